gst_includes = include_directories('.')
plugin_args = strict_args
plugin_deps = [gst_deps, sdtv_internal_dep]
foreach name : ['gio-2.0', 'json-glib-1.0', 'sqlite3']
  plugin_deps += dependency(name, include_type: 'system')
endforeach

plugin_sources = files(
  'cvbs/cvbsdec.c', 'cvbs/cvbsdec_controls.c', 'cvbs/cvbsenc.c', 'cvbs/cvbsgenlock.c',
  'cvbs/cvbsparse.c', 'cvbs/framer.c', 'cvbs/lock_report.c', 'cvbs/tbc_json.c',
  'cvbs/tbc_json_index.c', 'cvbs/tbc_listing.c', 'cvbs/tbc_output.c', 'cvbs/tbc_sidecar.c',
  'cvbs/tbc_sqlite.c', 'cvbs/tbcsink.c', 'cvbs/tbcsrc.c', 'cvbs/vbi_reader.c', 'cvbs/vbi_writer.c',
  'scan/carried.c', 'scan/controls.c', 'scan/formats.c', 'scan/framestore.c', 'scan/intake.c',
  'scan/pacer.c', 'scan/painter.c', 'scan/playout.c', 'scan/scaling.c', 'scan/scanconvert.c',
  'scan/tvscale.c',
  'sdi/ancillary.c', 'sdi/caps.c', 'sdi/colour.c', 'sdi/monitor.c', 'sdi/reader.c',
  'sdi/rtpsdidepay.c', 'sdi/rtpsdipay.c', 'sdi/sdidec.c', 'sdi/sdiembed.c', 'sdi/sdienc.c',
  'sdi/sdiextract.c', 'sdi/sdiparse.c', 'sdi/sdiserialize.c', 'sdi/sditestsrc.c', 'sdi/timeline.c',
  'sdi/typefind.c',
  'chips/chip.c', 'chips/chip_output.c', 'chips/chip_two_wire.c', 'chips/clc021.c',
  'chips/digitizer_base.c', 'chips/tmc2072.c', 'chips/tmc22071a.c', 'chips/tmc2376.c',
  'chips/tmc2376_stream.c', 'chips/wires.c')
if have_devices
  plugin_args += '-DSDTV_HAVE_DEVICES'
  plugin_sources += files(
    'device/bars.c', 'device/bin.c', 'device/card.c', 'device/cvbssrc.c', 'device/cxadc.c',
    'device/find.c', 'device/gpio.c', 'device/i2c.c', 'device/linsys.c', 'device/node.c',
    'device/provider.c', 'device/sdisink.c', 'device/sdisrc.c', 'device/tvrows.c',
    'device/tvsink.c', 'device/tvsrc.c', 'device/v4l2.c', 'device/writer.c')
endif

# The command and the element tests use these too.
gst_common = static_library('gstsdtv-common',
  'common/element.c', 'common/filter.c', 'common/locked.c', 'common/pictures.c', 'common/runner.c',
  'common/samples.c', 'common/sound.c',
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
  dependencies: gst_common_dep,
  link_args: cc.get_supported_link_arguments('-Wl,--exclude-libs,ALL'),
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_dir: get_option('libdir') / 'gstreamer-1.0')
plugin_build_dir = meson.current_build_dir()
