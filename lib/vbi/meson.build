lib_sources += files(
  'vbi_read.c',
  'vbi_write.c',
)
