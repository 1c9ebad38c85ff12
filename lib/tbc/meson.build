lib_sources += files(
  'tbc_format.c',
  'tbc_names.c',
  'tbc_read.c',
  'tbc_write.c',
)
