if not have_devices or not is_variable('test_env')
  subdir_done()
endif

devices_dep = declare_dependency(dependencies: test_deps,
  link_with: static_library('devices-support', 'live.c', dependencies: test_deps))

foreach name, sources : {
    'streams': [],
    'software': [],
    'rows': files('../../gst/device/node.c', '../../gst/device/tvrows.c',
      '../../gst/device/v4l2.c')}
  test('device-' + name, executable(name, name + '.c', sources, dependencies: devices_dep),
    suite: 'elements', env: test_env, depends: plugin, timeout: 600)
endforeach

guest = executable('guest', 'guest.c', 'guest_buses.c', 'guest_cxadc.c', 'guest_linsys.c',
  'guest_v4l2.c', 'cuse.c', 'usb.c', dependencies: devices_dep)

# The first vivid is a webcam. The second has the usual four inputs, and outputs.
test('kernel-drivers', find_program('run-in-vm'),
  args: ['-m', 'vivid n_devs=2 node_types=0x1,0x101 num_inputs=1,4 input_types=0,0xe4',
    '-m', 'i2c-stub chip_addr=0x4a', '-m', '-a i2c-dev i2c-tiny-usb cp210x vhci-hcd cuse snd-dummy',
    guest, have_command ? [command] : []],
  suite: 'vm', env: test_env, depends: plugin, timeout: 900, priority: 10)
