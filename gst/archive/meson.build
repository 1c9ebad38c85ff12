plugin_deps += dependency('zlib', include_type: 'system')
plugin_sources += files(
  'archive_head.c',
  'archive_join.c',
  'archive_session.c',
  'archive_settings.c',
  'archive_tracks.c',
  'archive_writer.c',
  'archivesink.c',
  'ebml.c',
  'ffv1enc.c',
  'inspect.c',
  'interleaver.c',
  'matroska_walk.c',
)
