dsp_sources = files(
  'dsp.c', 'filter.c', 'least_squares.c', 'pair_design.c', 'pair_resampler.c', 'resampler.c',
  'rows.c')
dsp_sources += files(
  'decode_c.c', 'decode_chroma_c.c', 'decode_comb_c.c', 'decode_dots_c.c', 'demod_c.c',
  'encode_c.c', 'ffv1_c.c', 'genlock_c.c', 'overlay_c.c', 'restore_c.c', 'rows_c.c', 'scan_c.c',
  'sdi_c.c', 'teletext_c.c')

# Built once for each level.
vector_sources = files(
  'decode_analyse_vec.c', 'decode_chroma_vec.c', 'decode_comb_vec.c', 'decode_comb_weigh_vec.c',
  'decode_dots_vec.c', 'decode_still_vec.c', 'decode_synthesise_vec.c', 'decode_vec.c',
  'demod_vec.c', 'encode_vec.c', 'ffv1_vec.c', 'genlock_vec.c', 'overlay_vec.c',
  'resample_few_vec.c', 'resample_halve_vec.c', 'resample_pairs_vec.c', 'resample_vec.c',
  'restore_tiles_vec.c', 'restore_vec.c', 'rows_vec.c', 'scan_across_vec.c', 'scan_rgb_vec.c',
  'scan_vec.c', 'sdi_scrambler_vec.c', 'sdi_vec.c', 'teletext_vec.c')

dsp_args = []
levels = {}
if get_option('simd')
  levels += {'baseline': []}
  if host_machine.cpu_family() == 'x86_64'
    avx2 = ['-mavx2', '-mfma', '-mbmi', '-mbmi2', '-mpclmul']
    levels += {'avx2': avx2, 'avx512': avx2 + ['-mavx512bw', '-mavx512dq', '-mavx512vl',
      '-mavx512vbmi', '-mavx512vbmi2', '-mavx512vnni', '-mgfni', '-mvpclmulqdq']}
  endif
endif

# Whatever a packager's flags, the kernels need the vectoriser.
tuning = get_option('b_sanitize') == 'none' ? ['-O3'] : ['-DSDTV_SANITIZED', '-fno-unroll-loops']

dsp_archives = []
foreach level, flags : levels
  dsp_args += '-DSDTV_HAVE_' + level.to_upper()
  dsp_archives += static_library('sdtv-' + level, vector_sources,
    c_args: lib_args + flags + tuning + ['-DSDTV_VEC_LEVEL=' + level],
    include_directories: lib_includes,
    dependencies: lib_deps,
    gnu_symbol_visibility: 'hidden',
    pic: true)
endforeach

orc_dep = dependency('orc-0.4', include_type: 'system', required: get_option('orc'))
if orc_dep.found()
  orcc = [find_program('orcc'), '--internal', '--include', 'glib.h']
  orc_sources = []
  foreach family : ['rows', 'restore']
    dsp_sources += files(family + '_orc.c')
    dsp_sources += custom_target(input: family + '.orc', output: family + '_programs.h',
      command: orcc + ['--header', '-o', '@OUTPUT@', '@INPUT@'])
    orc_sources += custom_target(input: family + '.orc', output: family + '_programs.c',
      command: orcc + ['--implementation', '-o', '@OUTPUT@', '@INPUT@'])
  endforeach
  dsp_archives += static_library('sdtv-orc', orc_sources, c_args: '-w',
    dependencies: [glib_dep, orc_dep], gnu_symbol_visibility: 'hidden', pic: true)
  dsp_args += '-DSDTV_HAVE_ORC'
endif
