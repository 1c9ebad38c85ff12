lib_sources += files(
  'tbc_paths.c',
  'tbc_read.c',
  'tbc_write.c',
)
