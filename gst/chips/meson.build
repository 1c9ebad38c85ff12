plugin_sources += files(
  'chip_base.c',
  'chip_output.c',
  'chip_two_wire.c',
  'clc021.c',
  'digitizer_base.c',
  'second_output.c',
  'tmc2072.c',
  'tmc22071a.c',
  'tmc2376.c',
  'tmc2376_stream.c',
  'wires.c',
)
