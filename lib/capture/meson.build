lib_sources += files(
  'candidates.c',
  'channels.c',
  'coding.c',
  'detection.c',
  'line_search.c',
  'rates.c',
  'texture.c',
)
