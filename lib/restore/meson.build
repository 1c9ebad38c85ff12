lib_sources += files(
  'deinterlacer.c',
  'denoiser.c',
  'film_finder.c',
  'history.c',
  'motion.c',
  'noise_meter.c',
  'pulldown.c',
  'restorer.c',
  'streaks.c',
)
