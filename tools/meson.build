tools_option = get_option('tools').require(have_plugin,
  error_message: 'the sdtv command needs the plugin')
command_deps = [dependency('cairo', include_type: 'system', required: tools_option)]
have_command = command_deps[0].found()
if not have_command
  subdir_done()
endif

# The way from the installed command to the library and the plugin, which holds wherever they are moved.
bindir = get_option('prefix') / get_option('bindir')
up_to_prefix = ''
foreach part : get_option('bindir').split('/')
  up_to_prefix += '../'
endforeach
library_from_bindir = (get_option('bindir').startswith('/') ? get_option('prefix') : up_to_prefix) / get_option('libdir')

x11_dep = dependency('x11', include_type: 'system', required: false) # for a full screen
if x11_dep.found()
  command_deps += declare_dependency(dependencies: x11_dep, compile_args: '-DSDTV_HAVE_X11')
endif
command_deps += [gst_deps, sdtv_dep, math_dep, dependency('json-glib-1.0', include_type: 'system')]
command_deps += [declare_dependency(include_directories: 'command',
  compile_args: '-Wno-missing-field-initializers')] # a row of options ends where its defaults begin

command_sources = files(
  'command/chain.c', 'command/commands/check.c', 'command/commands/commands.c',
  'command/commands/convert.c', 'command/commands/devices.c', 'command/commands/join.c',
  'command/commands/play.c', 'command/commands/probe.c', 'command/commands/record.c',
  'command/common.c', 'command/options/option.c', 'command/options/options.c',
  'command/playing/keys.c', 'command/playing/viewer.c', 'command/reading/captions.c',
  'command/reading/chapters.c', 'command/reading/decoder.c', 'command/reading/frame.c',
  'command/reading/range.c', 'command/reading/reader.c', 'command/reading/reader_messages.c',
  'command/reading/reader_sound.c', 'command/reading/sound.c', 'command/reading/tracks.c',
  'command/recording/preview.c', 'command/recording/recorder.c', 'command/report/advice.c',
  'command/report/canvas.c', 'command/report/checksums.c', 'command/report/evidence.c',
  'command/report/findings.c', 'command/report/members.c', 'command/report/merge.c',
  'command/report/plot.c', 'command/report/report.c', 'command/report/summary.c',
  'command/report/timeline_plot.c', 'command/writing/copies.c', 'command/writing/files.c',
  'command/writing/formats.c', 'command/writing/job.c', 'command/writing/output.c',
  'command/writing/picture_mark.c', 'command/writing/plan.c', 'command/writing/progress.c',
  'command/writing/services.c', 'command/writing/side_by_side.c', 'command/writing/signals.c',
  'command/writing/target.c', 'command/writing/transfer.c', 'command/writing/writer.c')

# The maker of the manual links this too.
command_archive = static_library('sdtv-command', command_sources,
  c_args: strict_args,
  dependencies: command_deps)
command_dep = declare_dependency(link_with: command_archive,
  include_directories: include_directories('.'), dependencies: command_deps)

command = executable('sdtv', 'command/main.c',
  c_args: strict_args + [
    '-DSDTV_BINDIR="@0@"'.format(bindir),
    '-DSDTV_PLUGIN_FROM_BUILD="../gst/libgstsdtv.so"',
    '-DSDTV_PLUGIN_FROM_BINDIR="@0@"'.format(library_from_bindir / 'gstreamer-1.0/libgstsdtv.so')],
  dependencies: command_dep,
  install_rpath: (library_from_bindir.startswith('/') ? '' : '$ORIGIN/') + library_from_bindir,
  install: true)

manual = executable('sdtv-manual', 'manual.c', c_args: strict_args, dependencies: command_dep)
if meson.can_run_host_binaries()
  custom_target(input: 'command/options/sdtv.1.in', output: 'sdtv.1', command: [manual, '@INPUT@'],
    capture: true, install: true, install_dir: get_option('mandir') / 'man1')
endif
