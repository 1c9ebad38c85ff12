test_includes = include_directories('.')
test_args = ['-Wno-unused-parameter', '-Wno-missing-field-initializers', '-Wno-sign-compare']

support_sources = []
gst_support_sources = []
foreach name : run_command(list_sources, 'support/*.c', check: true).stdout().split()
  if name.startswith('support/gst_')
    gst_support_sources += files(name)
  else
    support_sources += files(name)
  endif
endforeach
support_dep = declare_dependency(
  link_with: static_library('support', support_sources, c_args: test_args,
    include_directories: test_includes, dependencies: sdtv_internal_dep),
  compile_args: test_args, include_directories: test_includes, dependencies: sdtv_internal_dep)

foreach suite : ['lib', 'kernels']
  foreach source : run_command(list_sources, suite / '*.c', check: true).stdout().split()
    name = source.split('/')[1].split('.')[0]
    test(name, executable(suite + '-' + name, source, dependencies: support_dep),
      suite: suite, protocol: 'tap', timeout: 300)
  endforeach
endforeach

test_deps = [support_dep]
test_env = environment()
check_dep = dependency('gstreamer-check-1.0', include_type: 'system',
  required: have_plugin and get_option('tests').enabled())
if have_plugin and check_dep.found()
  gst_support_deps = [support_dep, gst_common_dep, check_dep,
    dependency('gstreamer-controller-1.0', include_type: 'system')]
  gst_support_dep = declare_dependency(
    link_with: static_library('gst-support', gst_support_sources, dependencies: gst_support_deps),
    dependencies: gst_support_deps)
  test_deps = [gst_support_dep]
  test_env = environment({
    'GST_PLUGIN_PATH': plugin_build_dir,
    'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
    'CK_DEFAULT_TIMEOUT': '120',
    'SDTV_BUILD_DIR': meson.project_build_root(),
    'SDTV_SOURCE_DIR': meson.project_source_root()})
  foreach suite : ['elements', 'pipelines']
    foreach source : run_command(list_sources, suite / '*.c', check: true).stdout().split()
      name = source.split('/')[1].split('.')[0]
      test(name, executable(suite + '-' + name, source, dependencies: gst_support_dep),
        suite: suite, env: test_env, depends: plugin, timeout: 600)
    endforeach
  endforeach
endif

fs = import('fs')
foreach folder : ['fuzz', 'bench', 'devices', 'command', 'release']
  if fs.exists(folder / 'meson.build')
    subdir(folder)
  endif
endforeach
