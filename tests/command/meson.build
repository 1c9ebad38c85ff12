if not (have_command and check_dep.found())
  subdir_done()
endif

make_capture = executable('make-capture', 'make_capture.c', dependencies: support_dep)

container_deps = [command_dep, support_dep]
test('samples', executable('command-samples', 'samples.c', 'containers.c',
    dependencies: container_deps),
  suite: 'command', protocol: 'tap', timeout: 300)

fuzz_sources = ['fuzz_containers.c', 'containers.c']
if get_option('fuzzers')
  executable('fuzz-containers', fuzz_sources, '../fuzz/driver/seeds.c',
    dependencies: container_deps, link_args: '-fsanitize=fuzzer')
else
  test('fuzz-containers', executable('fuzz-containers', fuzz_sources, '../fuzz/driver/replay.c',
      dependencies: container_deps),
    suite: 'fuzz', protocol: 'tap', timeout: 300)
endif

python = find_program('python3')
foreach name : run_command(list_sources, 'tests/command', 'test_*.py', check: true).stdout().replace('test_', '').replace('.py', '').split()
  test(name, python, args: ['-B', files('test_' + name + '.py')], suite: 'command', env: test_env,
    depends: [command, manual, plugin, make_capture], timeout: 900)
endforeach
