lib_sources += files(
  'clc021.c',
  'converter.c',
  'digitizer_bus.c',
  'digitizer_core.c',
  'registers.c',
  'tmc2072.c',
  'tmc22071a.c',
  'tmc2376.c',
  'tmc2376_presets.c',
  'two_wire.c',
  'vga_modes.c',
)
