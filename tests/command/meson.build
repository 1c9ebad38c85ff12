if not (have_command and check_dep.found())
  subdir_done()
endif

make_capture = executable('make-capture', 'make_capture.c', dependencies: support_dep)

python = find_program('python3')
command_tests = [
  'check', 'deliverables', 'help', 'inputs', 'join', 'long_jobs', 'outputs', 'probe', 'record',
  'safety', 'services', 'sound', 'television', 'timing', 'video_files']
foreach name : command_tests
  test(name, python, args: ['-B', files('test_' + name + '.py')], suite: 'command', env: test_env,
    depends: [command, manual, plugin, make_capture, rf_capture], timeout: 900)
endforeach
