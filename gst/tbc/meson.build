plugin_sources += files(
  'tbc_json.c',
  'tbc_json_index.c',
  'tbc_listing.c',
  'tbc_output.c',
  'tbc_sidecar.c',
  'tbc_sqlite.c',
  'tbcsink.c',
  'tbcsrc.c',
)
