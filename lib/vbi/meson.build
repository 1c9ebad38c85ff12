lib_sources += files(
  'caption_text.c',
  'vbi_read.c',
  'vbi_write.c',
)
