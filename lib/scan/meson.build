lib_sources += files(
  'cadence.c',
  'fill.c',
  'geometry.c',
  'matrix.c',
  'row_source.c',
  'scaler.c',
  'taps.c',
)
