gst_includes = include_directories('.')
plugin_args = strict_args
plugin_deps = [gst_deps, sdtv_headers_dep, math_dep]
foreach name : ['gio-2.0', 'json-glib-1.0', 'sqlite3']
  plugin_deps += dependency(name, include_type: 'system')
endforeach

plugin_sources = []
foreach folder : ['capture', 'tbc', 'demod', 'cvbs', 'restore', 'scan', 'sdi', 'chips', 'archive',
    'overlay', 'bins']
  subdir(folder)
endforeach
if have_devices
  plugin_args += '-DSDTV_HAVE_DEVICES'
  subdir('device')
endif

common_sources = files(
  'common/dropouts.c', 'common/element.c', 'common/late_caps.c', 'common/loans.c',
  'common/locked.c', 'common/messages.c', 'common/parser.c', 'common/pictures.c',
  'common/runner.c', 'common/samples.c', 'common/sound_queue.c', 'common/teletext_meta.c',
  'common/transform.c', 'common/trick_play.c', 'common/windows.c')

# The element tests use these too.
gst_common = static_library('gstsdtv-common', common_sources,
  c_args: plugin_args,
  include_directories: gst_includes,
  dependencies: plugin_deps,
  gnu_symbol_visibility: 'hidden',
  pic: true)
gst_common_dep = declare_dependency(link_with: gst_common,
  include_directories: gst_includes, dependencies: plugin_deps)

# An archive, so that the fuzz targets can reach the parsers in it.
plugin_code = static_library('gstsdtv-elements', plugin_sources,
  c_args: plugin_args,
  dependencies: gst_common_dep,
  gnu_symbol_visibility: 'hidden',
  pic: true)
plugin_code_dep = declare_dependency(link_with: plugin_code, dependencies: gst_common_dep)

plugin = shared_module('gstsdtv', 'plugin.c',
  objects: plugin_code.extract_all_objects(recursive: false),
  c_args: plugin_args,
  dependencies: [gst_common_dep, sdtv_dep],
  link_args: cc.get_supported_link_arguments('-Wl,--exclude-libs,ALL'),
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_rpath: '$ORIGIN/..',
  install_dir: get_option('libdir') / 'gstreamer-1.0')
plugin_build_dir = meson.current_build_dir()
