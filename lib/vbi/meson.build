lib_sources += files(
  'caption_text.c',
  'teletext_channel.c',
  'teletext_line.c',
  'teletext_reader.c',
  'teletext_subtitles.c',
  'vbi_read.c',
  'vbi_write.c',
)
