plugin_sources += files(
  'cvbsoverlay.c',
  'overlay_pad.c',
)
