lib_sources += files(
  'candidates.c',
  'carrier_search.c',
  'channels.c',
  'coding.c',
  'detection.c',
  'line_search.c',
  'meter.c',
  'rates.c',
  'texture.c',
)
