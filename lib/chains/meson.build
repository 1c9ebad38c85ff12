lib_sources += files(
  'composite_sdi.c',
)
