targets = ['chip_buses', 'detect', 'genlock', 'sdi', 'sdi_ancillary', 'st2022', 'vbi']
fuzz_deps = [support_dep]
if have_plugin
  targets += 'tbc_sidecar'
  fuzz_deps += plugin_code_dep
endif

foreach target : targets
  name = 'fuzz-' + target
  if get_option('fuzzers')
    executable(name, target + '.c', 'driver/seeds.c', dependencies: fuzz_deps,
      link_args: '-fsanitize=fuzzer')
  else
    test(name, executable(name, target + '.c', 'driver/replay.c', dependencies: fuzz_deps),
      suite: 'fuzz', protocol: 'tap', env: test_env, timeout: 300)
  endif
endforeach
