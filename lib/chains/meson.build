lib_sources += files(
  'composite_sdi.c',
  'line_keyer.c',
  'overlay.c',
)
