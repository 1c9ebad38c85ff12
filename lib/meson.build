lib_includes = include_directories('include', '.')
lib_deps = [glib_dep, math_dep]
lib_args = strict_args + ['-DG_LOG_DOMAIN="sdtv"']

subdir('dsp')

lib_sources = []
foreach folder : ['base', 'capture', 'demod', 'genlock', 'colour', 'vbi', 'tbc', 'restore',
    'scan', 'sdi', 'ffv1', 'chains', 'chips']
  subdir(folder)
endforeach

# The tests link this archive, to reach what is not exported.
sdtv_archive = static_library('sdtv-internal', lib_sources, dsp_sources,
  c_args: lib_args + dsp_args,
  include_directories: lib_includes,
  dependencies: [lib_deps, orc_dep],
  link_whole: dsp_archives,
  gnu_symbol_visibility: 'hidden',
  pic: true)
sdtv_internal_dep = declare_dependency(link_with: sdtv_archive,
  include_directories: lib_includes, dependencies: lib_deps)

libsdtv = shared_library('sdtv', link_whole: sdtv_archive,
  dependencies: [lib_deps, orc_dep],
  version: meson.project_version(), soversion: 0, install: true)
sdtv_dep = declare_dependency(link_with: libsdtv,
  include_directories: include_directories('include'), dependencies: glib_dep)
sdtv_headers_dep = sdtv_dep.partial_dependency(compile_args: true, includes: true)
meson.override_dependency('sdtv', sdtv_dep)

install_subdir('include/sdtv', install_dir: get_option('includedir'))
import('pkgconfig').generate(libsdtv, requires: 'glib-2.0',
  description: 'Standard-definition television: composite video, scan conversion and SDI')
