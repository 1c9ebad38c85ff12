lib_sources += files(
  'base.c',
  'layout.c',
  'share.c',
  'standard.c',
)
