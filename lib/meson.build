lib_includes = include_directories('include', '.')
lib_deps = [glib_dep, math_dep]
lib_args = strict_args + ['-DG_LOG_DOMAIN="sdtv"']

subdir('dsp')

lib_sources = files(
  'base/base.c', 'base/layout.c', 'base/share.c', 'base/standard.c',
  'genlock/burst.c', 'genlock/carrier.c', 'genlock/colour_lock.c', 'genlock/crystal.c',
  'genlock/detect.c', 'genlock/digitizer.c', 'genlock/field_lock.c', 'genlock/genlock.c',
  'genlock/levels.c', 'genlock/line_lock.c', 'genlock/noise.c', 'genlock/rf.c',
  'genlock/separator.c', 'genlock/series.c', 'genlock/sync.c', 'genlock/timebase.c',
  'colour/comb_design.c', 'colour/comb_fits.c', 'colour/decoder.c', 'colour/decoder_field.c',
  'colour/decoder_plan.c', 'colour/decoder_rows.c', 'colour/dropouts.c', 'colour/encoder.c',
  'colour/encoder_filters.c', 'colour/encoder_raster.c', 'colour/tbc_paths.c', 'colour/tbc_read.c',
  'colour/tbc_write.c', 'colour/vbi_read.c', 'colour/vbi_write.c',
  'scan/cadence.c', 'scan/fallback.c', 'scan/geometry.c', 'scan/matrix.c', 'scan/reader.c',
  'scan/scaler.c', 'scan/taps.c',
  'sdi/anc.c', 'sdi/composite.c', 'sdi/crc.c', 'sdi/decoder.c', 'sdi/edh.c', 'sdi/embedder.c',
  'sdi/encoder.c', 'sdi/extractor.c', 'sdi/flywheel.c', 'sdi/framer.c', 'sdi/packing.c',
  'sdi/pattern.c', 'sdi/raster.c', 'sdi/receiver.c', 'sdi/search.c', 'sdi/self_test.c',
  'sdi/serializer.c', 'sdi/st2022.c',
  'chips/clc021.c', 'chips/converter.c', 'chips/digitizer_bus.c', 'chips/digitizer_core.c',
  'chips/registers.c', 'chips/tmc2072.c', 'chips/tmc22071a.c', 'chips/tmc2376.c',
  'chips/tmc2376_presets.c', 'chips/two_wire.c', 'chips/vga_modes.c')

# The plugin and the tests link this archive, so that what only they need is not exported.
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
meson.override_dependency('sdtv', sdtv_dep)

install_subdir('include/sdtv', install_dir: get_option('includedir'))
import('pkgconfig').generate(libsdtv, requires: 'glib-2.0',
  description: 'Standard-definition television: composite video, scan conversion and SDI')
