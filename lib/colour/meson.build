lib_sources += files(
  'comb_design.c',
  'comb_fits.c',
  'decoder.c',
  'decoder_field.c',
  'decoder_plan.c',
  'decoder_rows.c',
  'dropouts.c',
  'encoder.c',
  'encoder_filters.c',
  'encoder_raster.c',
)
