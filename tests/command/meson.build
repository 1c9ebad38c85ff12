if not (have_command and check_dep.found())
  subdir_done()
endif

make_capture = executable('make-capture', 'make_capture.c', dependencies: support_dep)

python = find_program('python3')
foreach name : run_command(list_sources, 'tests/command', 'test_*.py', check: true).stdout().replace('test_', '').replace('.py', '').split()
  test(name, python, args: ['-B', files('test_' + name + '.py')], suite: 'command', env: test_env,
    depends: [command, manual, plugin, make_capture], timeout: 900)
endforeach
