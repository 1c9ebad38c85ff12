lib_sources += files(
  'cadence.c',
  'fallback.c',
  'geometry.c',
  'matrix.c',
  'row_source.c',
  'scaler.c',
  'taps.c',
)
