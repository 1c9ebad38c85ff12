project('gst-sdtv', 'c',
  version: '0.2.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 1.0',
  default_options: ['c_std=c11', 'warning_level=2', 'optimization=3', 'debug=true'])

cc = meson.get_compiler('c')
add_project_arguments('-D_GNU_SOURCE', '-D_FILE_OFFSET_BITS=64', '-ffp-contract=off',
  '-fno-math-errno', '-DSDTV_VERSION="@0@"'.format(meson.project_version()), language: 'c')
if get_option('fuzzers')
  # Tracing each comparison in the loops over samples would slow the search several times.
  add_project_arguments('-fsanitize=fuzzer-no-link', '-fno-sanitize-coverage=trace-cmp',
    language: 'c')
endif
# The product is held to these; the tests are not.
strict_args = ['-Wconversion', '-Wshadow', '-Wmissing-prototypes', '-Wvla']

glib_dep = dependency('glib-2.0', version: '>= 2.68', include_type: 'system')
math_dep = cc.find_library('m')

gst_deps = []
have_plugin = true
foreach name : ['', '-base', '-video', '-audio', '-rtp', '-app']
  gst_deps += dependency('gstreamer@0@-1.0'.format(name), version: '>= 1.22',
    include_type: 'system', required: get_option('plugin'))
  have_plugin = have_plugin and gst_deps[-1].found()
endforeach
have_devices = have_plugin and get_option('devices').require(host_machine.system() == 'linux').allowed()

subdir('lib')
if have_plugin
  subdir('gst')
endif
subdir('tools')
if get_option('tests').allowed()
  subdir('tests')
endif
