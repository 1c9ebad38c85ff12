fuzz_deps = [support_dep]
if have_plugin
  fuzz_deps += plugin_code_dep
endif

foreach source : run_command(list_sources, '*.c', check: true).stdout().split()
  name = 'fuzz-' + source.split('.')[0]
  if get_option('fuzzers')
    executable(name, source, 'driver/seeds.c', dependencies: fuzz_deps,
      link_args: '-fsanitize=fuzzer')
  else
    test(name, executable(name, source, 'driver/replay.c', dependencies: fuzz_deps),
      suite: 'fuzz', protocol: 'tap', env: test_env, timeout: 300)
  endif
endforeach
