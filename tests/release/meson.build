if not (have_command and check_dep.found())
  subdir_done()
endif

examples = [
  executable('encode', '../../examples/encode.c', dependencies: sdtv_dep),
  executable('scale', '../../examples/scale.c', dependencies: sdtv_dep),
  executable('make-sdi', '../../examples/make_sdi.c', dependencies: [sdtv_dep, math_dep]),
  executable('decode-library', '../../examples/decode_library.c', dependencies: sdtv_dep),
  executable('decode-appsink', '../../examples/decode_appsink.c', dependencies: gst_deps)]

release_test = {'env': test_env, 'timeout': 3600,
  'depends': [command, plugin, libsdtv, make_capture, rf_capture, examples]}
foreach name : ['programs', 'limits', 'stored']
  test(name, python, args: ['-B', files('test_' + name + '.py')], suite: 'release',
    kwargs: release_test)
endforeach
test('layouts', python, args: ['-B', files('layouts.py')], suite: 'release', env: test_env)
foreach name : ['packages', 'git', 'subproject', 'options']
  test(name, python, args: ['-B', files('test_builds.py'), 'Builds.test_' + name], suite: 'slow',
    kwargs: release_test)
endforeach
test('cluster', python, args: ['-B', files('test_cluster.py')], suite: 'slow', kwargs: release_test)

# The manual and the pinned interface describe a full build.
if have_devices
  test('manual', python, args: ['-B', files('test_manual.py')], suite: 'release',
    kwargs: release_test)

  test('windows', python, args: ['-B', files('test_windows.py')], suite: 'release',
    kwargs: release_test)

  describe_plugin = executable('describe-plugin', 'describe_plugin.c',
    dependencies: [gst_common_dep, sdtv_dep])
  interface = {'env': test_env, 'depends': [command, plugin, libsdtv, describe_plugin]}
  test('interface', python, args: ['-B', files('interface.py')], suite: 'release', timeout: 300,
    kwargs: interface)
  run_target('update-interface', command: [python, '-B', files('interface.py'), '--update'],
    kwargs: interface)
endif
