library_tests = {
  'lib': [
    'base', 'cadence', 'caption_text', 'carrier_finder', 'chip_buses', 'chip_converter',
    'chip_digitizers', 'decoder', 'decoder_picture', 'decoder_secam', 'decoder_shortcuts',
    'decoder_worn', 'deinterlacer', 'demod_formats', 'demod_radio', 'demod_sound', 'demod_streams',
    'detect', 'encoder', 'film_finder', 'genlock_controls', 'genlock_events', 'genlock_figures',
    'genlock_levels', 'genlock_loans', 'genlock_parts', 'genlock_rules', 'genlock_signals',
    'genlock_time', 'overlay', 'resampler', 'restorer', 'scaler', 'sdi_audio', 'sdi_encoder',
    'sdi_property', 'sdi_receiver', 'sdi_serializer', 'standards_table', 'teletext', 'vbi'],
  'kernels': [
    'decode', 'demod', 'encode', 'ffv1', 'genlock', 'overlay', 'restore', 'rows', 'scan', 'sdi',
    'teletext']}
plugin_tests = {
  'elements': [
    'archive', 'archive_jobs', 'capture_files', 'clc021', 'cvbsdec', 'cvbsdemod', 'cvbsenc',
    'cvbsgenlock', 'cvbsoverlay', 'cvbsparse', 'digitizer_chips', 'framestore', 'picture_inputs',
    'sdi_receive', 'sdi_rtp', 'sdi_send', 'sdi_sound', 'synchronizer', 'tbcsink', 'tbcsrc',
    'tbcsrc_cvbs_format', 'temporal_filters', 'tmc2376', 'tvscale'],
  'pipelines': [
    'chips', 'decode_bin', 'encode', 'hacktv_capture', 'sdi_composite', 'storms', 'teletext',
    'tv_output', 'vertical_interval']}

test_includes = include_directories('.')
test_args = ['-Wno-unused-parameter', '-Wno-missing-field-initializers', '-Wno-sign-compare']

support_sources = files(
  'support/checkasm.c', 'support/chip_settings.c', 'support/decoded.c', 'support/demodulated.c',
  'support/fields.c', 'support/generator.c', 'support/locked.c', 'support/rf_generator.c',
  'support/scenes.c', 'support/sdi_link.c', 'support/sdi_model.c', 'support/stored.c',
  'support/teletext.c')
gst_support_sources = files(
  'support/gst_archive.c', 'support/gst_chips.c', 'support/gst_peer.c', 'support/gst_run.c',
  'support/gst_scan.c', 'support/gst_sdi.c', 'support/gst_tbc.c')
support_dep = declare_dependency(
  link_with: static_library('support', support_sources, c_args: test_args,
    include_directories: test_includes, dependencies: sdtv_internal_dep),
  compile_args: test_args, include_directories: test_includes, dependencies: sdtv_internal_dep)

# Run by hand, each program draws a seed of its own.
fixed_seed = '--seed=R02S00000001000000020000000300000004'
foreach suite, names : library_tests
  foreach name : names
    test(name, executable(suite + '-' + name, suite / name + '.c', dependencies: support_dep),
      args: fixed_seed, suite: suite, protocol: 'tap', timeout: 300)
  endforeach
endforeach

rf_capture = executable('bench-rf-capture', 'bench/rf_capture.c', dependencies: support_dep)
executable('bench-kernels', 'bench/kernels.c', dependencies: support_dep)

test_deps = [support_dep]
test_env = environment()
check_dep = dependency('gstreamer-check-1.0', include_type: 'system',
  required: have_plugin and get_option('tests').enabled())
if have_plugin and check_dep.found()
  gst_support_deps = [support_dep, gst_common_dep, check_dep,
    dependency('gstreamer-controller-1.0', include_type: 'system')]
  # Built always, so that it is checked, but linked only under ThreadSanitizer.
  stand_ins = static_library('thread-sanitizer', 'support/thread_sanitizer.c', dependencies: gst_deps)
  gst_support_dep = declare_dependency(
    link_whole: get_option('b_sanitize') == 'thread' ? stand_ins : [],
    link_with: static_library('gst-support', gst_support_sources, dependencies: gst_support_deps),
    dependencies: gst_support_deps)
  test_deps = [gst_support_dep]
  test_env = environment({
    'GST_PLUGIN_PATH': plugin_build_dir,
    'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
    'CK_DEFAULT_TIMEOUT': '120',
    'SDTV_BUILD_DIR': meson.project_build_root(),
    'SDTV_SOURCE_DIR': meson.project_source_root()})
  foreach suite, names : plugin_tests
    foreach name : names
      test(name, executable(suite + '-' + name, suite / name + '.c', dependencies: gst_support_dep,
          override_options: 'optimization=1'),
        suite: suite, env: test_env, depends: plugin, timeout: 600)
    endforeach
  endforeach
endif

subdir('fuzz')
subdir('devices')
subdir('command')
subdir('release')
