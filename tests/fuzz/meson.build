fuzz_deps = [support_dep]
fuzz_targets = ['caption_text', 'chip_buses', 'decoder', 'demod', 'detect', 'genlock', 'sdi',
  'st2022', 'teletext']
if have_plugin
  fuzz_deps += plugin_code_dep
  fuzz_targets += ['capture_file', 'matroska', 'sdi_ancillary', 'tbc_sidecar', 'vbi', 'video_file']
endif

foreach target : fuzz_targets
  name = 'fuzz-' + target
  if get_option('fuzzers')
    executable(name, target + '.c', 'driver/seeds.c', dependencies: fuzz_deps,
      link_args: '-fsanitize=fuzzer')
  else
    test(name, executable(name, target + '.c', 'driver/replay.c', dependencies: fuzz_deps),
      suite: 'fuzz', protocol: 'tap', env: test_env, timeout: 300)
  endif
endforeach
