plugin_sources += files(
  'held_frames.c',
  'temporal_filter.c',
  'tvdeinterlace.c',
  'tvfilm.c',
  'tvrestore.c',
)
