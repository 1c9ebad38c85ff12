library_tests = {}
plugin_tests = {}
foreach suite : ['lib', 'kernels', 'elements', 'pipelines']
  names = run_command(list_sources, 'tests' / suite, '*.c', check: true).stdout().replace('.c', '').split()
  if suite in ['lib', 'kernels']
    library_tests += {suite: names}
  else
    plugin_tests += {suite: names}
  endif
endforeach

test_includes = include_directories('.')
test_args = ['-Wno-unused-parameter', '-Wno-missing-field-initializers', '-Wno-sign-compare']

support_sources = []
gst_support_sources = []
foreach name : run_command(list_sources, 'tests', 'support/*.c', check: true).stdout().split()
  if name.startswith('support/gst_')
    gst_support_sources += files(name)
  elif name != 'support/thread_sanitizer.c'
    support_sources += files(name)
  endif
endforeach
support_dep = declare_dependency(
  link_with: static_library('support', support_sources, c_args: test_args,
    include_directories: test_includes, dependencies: sdtv_internal_dep),
  compile_args: test_args, include_directories: test_includes, dependencies: sdtv_internal_dep)

foreach suite, names : library_tests
  foreach name : names
    test(name, executable(suite + '-' + name, suite / name + '.c', dependencies: support_dep),
      suite: suite, protocol: 'tap', timeout: 300)
  endforeach
endforeach

executable('bench-rf-capture', 'bench/rf_capture.c', dependencies: support_dep)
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
