plugin_sources += files(
  'carried_metas.c',
  'controls.c',
  'framestore.c',
  'input_timing.c',
  'output_drawer.c',
  'pacer.c',
  'playout.c',
  'scaler_caps.c',
  'scaling.c',
  'scanconvert.c',
  'tvscale.c',
)
