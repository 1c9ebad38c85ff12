lib_sources += files(
  'ffv1.c',
  'ffv1_crc.c',
  'ffv1_model.c',
  'range_coder.c',
)
