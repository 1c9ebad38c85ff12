plugin_sources += files(
  'cvbsparse.c',
  'sample_cutter.c',
)
