plugin_deps += [
  dependency('flac', version: '>= 1.4', include_type: 'system'),
  dependency('ogg', include_type: 'system'),
  dependency('sndfile', include_type: 'system')]
plugin_sources += files(
  'capture_finder.c',
  'container.c',
  'container_kind.c',
  'csv_file.c',
  'csv_table.c',
  'cvbsflacenc.c',
  'cvbsparse.c',
  'cvbsparse_findings.c',
  'cvbsparse_settings.c',
  'flac_file.c',
  'flac_frame.c',
  'flac_links.c',
  'flac_stream.c',
  'radio_files.c',
  'sample_cutter.c',
  'sound_file.c',
  'stream_search.c',
  'survey.c',
)
