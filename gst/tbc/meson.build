plugin_sources += files(
  'tbc_database.c',
  'tbc_files.c',
  'tbc_input.c',
  'tbc_json.c',
  'tbc_json_index.c',
  'tbc_listing.c',
  'tbc_meta.c',
  'tbc_output.c',
  'tbc_sidecar.c',
  'tbc_sqlite.c',
  'tbcsink.c',
  'tbcsrc.c',
)
