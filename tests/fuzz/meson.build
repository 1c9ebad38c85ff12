fuzz_deps = [support_dep]
if have_plugin
  fuzz_deps += plugin_code_dep
endif

fuzz_targets = [
  'caption_text', 'capture_file', 'chip_buses', 'demod', 'detect', 'genlock', 'matroska', 'sdi',
  'sdi_ancillary', 'st2022', 'tbc_sidecar', 'teletext', 'vbi', 'video_file']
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
