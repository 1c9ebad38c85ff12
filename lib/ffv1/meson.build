lib_sources += files(
  'ffv1.c',
  'range_coder.c',
)
