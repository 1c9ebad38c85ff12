fuzz_deps = [support_dep]
if have_plugin
  fuzz_deps += plugin_code_dep
endif

foreach target : run_command(list_sources, 'tests/fuzz', '*.c', check: true).stdout().replace('.c', '').split()
  name = 'fuzz-' + target
  if get_option('fuzzers')
    executable(name, target + '.c', 'driver/seeds.c', dependencies: fuzz_deps,
      link_args: '-fsanitize=fuzzer')
  else
    test(name, executable(name, target + '.c', 'driver/replay.c', dependencies: fuzz_deps),
      suite: 'fuzz', protocol: 'tap', env: test_env, timeout: 300)
  endif
endforeach
