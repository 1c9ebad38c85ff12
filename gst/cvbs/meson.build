plugin_sources += files(
  'cvbsdec.c',
  'cvbsdec_controls.c',
  'cvbsdec_stats.c',
  'cvbsenc.c',
  'cvbsgenlock.c',
  'cvbsgenlock_settings.c',
  'lock_report.c',
  'teletext_tap.c',
  'vbi_reader.c',
  'vbi_writer.c',
)
