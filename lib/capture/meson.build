lib_sources += files(
  'detect.c',
)
