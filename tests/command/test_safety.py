# SPDX-License-Identifier: LGPL-2.1-or-later
"""No file is lost, and no fault passes for success."""
import json
import os
import pty
import resource
import signal
import subprocess
import time
import unittest
from pathlib import Path

from harness import (PAL, PATIENCE_S, SDTV, CommandTest, capture, ffmpeg, ffprobe, flac, frame_numbers,
                     short_capture)

WORK = b"a day's work"


class Files(CommandTest):
    def setUp(self) -> None:
        super().setUp()
        self.write("tape.u8", short_capture())

    def test_nothing_is_replaced_without_force(self) -> None:
        for existing, arguments in (("a.mkv", ("convert", "tape.u8", "a.mkv")),
                                    ("b.tbc.db", ("convert", "tape.u8", "b.tbc")),
                                    ("c.json", ("convert", "tape.u8", "c.png", "--report=c.json")),
                                    ("d.png", ("probe", "tape.u8", "--plot=d.png"))):
            with self.subTest(existing):
                path = self.write(existing, WORK)
                self.refused(f"{existing} exists already; --force", *arguments)
                self.assertEqual(path.read_bytes(), WORK)
                self.sdtv(*arguments, "--force")
                self.assertNotEqual(path.read_bytes(), WORK)

    def test_force_keeps_the_old_file_if_nothing_can_be_converted(self) -> None:
        self.write("old.mkv", WORK)
        self.sdtv("convert", self.write("zeros", bytes(3000000)), "old.mkv", "--force", status=1)
        self.assertEqual(Path("old.mkv").read_bytes(), WORK)

    def test_force_keeps_the_old_file_if_the_encoder_refuses(self) -> None:
        self.convert("tape.u8", "in.tbc")
        self.write("old.u8", WORK)
        for name in ("old.u8", "new.u8"):
            report = self.convert("in.tbc", name, "--force", "--sample-rate=5", status=1)
            self.assertEqual(report["outputs"], [])
            self.assertIn("too low", report["error"])
        self.assertEqual((Path("old.u8").read_bytes(), Path("new.u8").exists()), (WORK, False))

    def test_force_leaves_nothing_of_a_longer_file(self) -> None:
        self.convert("tape.u8", "new.png")
        self.write("old.png", WORK * 200000)
        self.write("old.png.report", WORK * 200000)
        self.convert("tape.u8", "old.png", "--force")
        self.assertEqual(Path("old.png").read_bytes(), Path("new.png").read_bytes())

    def test_standard_output_is_written_from_where_it_stands(self) -> None:
        with open("both", "wb", buffering=0) as file:
            file.write(WORK)
            subprocess.run([SDTV, "convert", "-q", "tape.u8", "-", "--length=0.05"], stdout=file, check=True)
        self.assertTrue(Path("both").read_bytes().startswith(WORK + b"YUV4MPEG2 "))

    def test_an_input_is_never_written_to(self) -> None:
        os.link("tape.u8", "hard.mkv")
        os.symlink("tape.u8", "soft.mkv")
        self.convert("tape.u8", "in.tbc")
        self.write("sound.mkv", WORK)
        os.link("tape.u8", "A_chroma.TBC")
        for arguments in (("tape.u8", "./tape.u8"), ("tape.u8", "hard.mkv"), ("tape.u8", "soft.mkv"),
                          ("tape.u8", "out.mkv", "--report=tape.u8"), ("A_chroma.TBC", "A.TBC"),
                          ("in.tbc", "out.mkv", "--report=in.tbc.json"),
                          ("tape.u8", "sound.mkv", "--audio=sound.mkv"), ("-", "tape.u8")):
            with self.subTest(arguments), open("tape.u8", "rb") as redirected:
                self.refused("is an input", "convert", "--force", *arguments, stdin=redirected)
        self.assertEqual(Path("tape.u8").read_bytes(), short_capture())
        self.refused("both", "convert", "tape.u8", "out.mkv", "--report=./out.mkv", status=2)

    def test_any_name_works(self) -> None:
        for name in (b"-a ! b=\"c\" 'd' %d $(e) \\ \n\xc3\xa9", b"latin-1 \xe9t\xe9",
                     b"file:a?mode=memory#"):
            for locale in ("C", "C.UTF-8"):
                environment = {**os.environ, "LC_ALL": locale}
                os.link(b"tape.u8", name)
                self.sdtv("convert", "-f", b"--report=" + name + b".report", "--", name, name + b".tbc",
                          env=environment)
                self.sdtv("convert", "-f", "--comb=2d", "--", name + b".tbc", name + b".y4m",
                          env=environment)
                os.rename(name + b".y4m", b"out.y4m")
                self.assertEqual(frame_numbers(Path("out.y4m")), [1, 2, 3, 4])
                self.assertEqual(json.loads(Path(os.fsdecode(name + b".report")).read_bytes())["result"],
                                 "done")
                os.remove(name)

    def test_no_room_at_all(self) -> None:
        for name in ("full.mkv", "full.y4m", "full.sdi"):
            os.symlink("/dev/full", name)
            self.refused(f"cannot write {name}: No space left", "convert", "tape.u8", name)
        self.refused("cannot write a.png: File too large", "convert", "tape.u8", "a.png", "--report=a.json",
                     preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0)),
                     env={**os.environ, "GST_REGISTRY_UPDATE": "no"})
        self.assertEqual(list(Path().glob("a.*")), [])
        self.refused("cannot write gone/out.mkv: No such file", "convert", "tape.u8", "gone/out.mkv")

    def test_running_out_of_room_keeps_what_was_converted(self) -> None:
        self.write("noisy", capture(first_field=1.6, fields=24, snr=35))
        for name in ("out.mkv", "out.tbc"):
            report = self.convert("noisy", name, "--comb=2d", status=1, preexec_fn=lambda: resource.setrlimit(
                resource.RLIMIT_FSIZE, (2500000, 2500000)))
            self.assertRegex(report["error"], f"annot write .*{name}: .*File too large")
            self.assertEqual((report["result"], report["outputs"][0]["whole"]), ("failed", False))
        self.assertEqual(frame_numbers(Path("out.mkv"))[:2], [1, 2])
        self.convert("out.tbc", "kept.y4m")
        self.assertEqual(frame_numbers(Path("kept.y4m"))[:2], [1, 2])

    def test_after_a_failed_write_the_report_counts_what_the_file_holds(self) -> None:
        self.write("noisy", capture(first_field=1.6, fields=24, snr=35))
        for name in ("out.mkv", "out.y4m"):
            report = self.convert("noisy", name, "--comb=2d", status=1, preexec_fn=lambda: resource.setrlimit(
                resource.RLIMIT_FSIZE, (3300000, 3300000)))
            self.assertEqual(report["outputs"][0]["frames"], len(frame_numbers(Path(name))))

    def test_a_report_never_empties_a_log_or_replaces_the_output(self) -> None:
        for name in ("/dev/stdout", "log"):
            with open(self.write("log", WORK), "ab") as log:
                subprocess.run([SDTV, "convert", "-qf", "tape.u8", "out.png", "--report", name], stdout=log, check=True)
            self.assertTrue(Path("log").read_bytes().startswith(WORK + b"{"))
        os.symlink("new.mkv", "link")
        self.refused("both", "convert", "-f", "tape.u8", "new.mkv", "--report=link", status=2)
        self.refused("both", "convert", "tape.u8", "-", "--report=/dev/stdout", status=2)

    def test_force_replaces_only_the_file_that_was_named(self) -> None:
        self.write("both", short_capture() + short_capture(standard=PAL, fields=14))
        self.write("out.2.mkv", WORK)
        said = self.sdtv("convert", "both", "out.mkv", "-f", "--comb=2d", "--report=out.3.mkv").stderr
        self.assertTrue(said.startswith(b"sdtv: warning: out.2.mkv exists already"))
        self.assertEqual(Path("out.2.mkv").read_bytes(), WORK)
        self.assertEqual(frame_numbers(Path("out.4.mkv"))[-3:], [5, 6, 7])
        for number in range(5, 101):
            self.write(f"out.{number}.mkv", WORK)
        self.refused("numbered only up to 100", "convert", "both", "out.mkv", "-f", "--comb=2d")

    def test_damaged_flac_is_converted_and_reported(self) -> None:
        whole = flac(capture(first_field=1.6, fields=24, snr=35))
        middle = len(whole) // 2
        self.write("corrupt", whole[:middle] + bytes(999) + whole[middle + 999:])
        self.write("cut", whole[:middle])
        for name, reason, last in (("corrupt", "corrupt at 0:00:00", 11), ("cut", "cut short", 5)):
            self.refused(f"{name}.* is damaged.*{reason}", "convert", name, f"{name}.y4m", "--comb=2d")
            numbers = frame_numbers(Path(f"{name}.y4m"))
            self.assertEqual(numbers[:4], [1, 2, 3, 4])
            self.assertEqual(numbers[last - 1], last)

    def test_a_file_that_is_cut_short_is_converted_and_reported(self) -> None:
        self.convert(self.write("noisy", capture(first_field=1.6, fields=24, snr=35)), "in.tbc")
        self.convert("in.tbc", "in.mkv", "--comb=2d")
        ffmpeg("-i", "in.mkv", "-c:v", "mjpeg", "-movflags", "faststart", "in.mov", "-c:v", "mjpeg", "in.avi")
        for name in ("in.tbc", "in.mkv", "in.mov", "in.avi"):
            with self.subTest(name):
                self.convert(name, "out.y4m", "-f", "--comb=2d")
                os.truncate(name, os.path.getsize(name) * 3 // 4)
                self.convert(name, "out.y4m", "-f", "--comb=2d", "--length=0.1")
                self.refused(f"{name}.*cut short", "convert", name, "out.y4m", "-f", "--comb=2d")
                self.assertEqual(frame_numbers(Path("out.y4m"))[:4], [1, 2, 3, 4])

    def test_ctrl_c_leaves_a_finished_file(self) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            name = f"{number.name}.mkv"
            with subprocess.Popen([SDTV, "convert", "-", name, "--comb=2d"], stdin=subprocess.PIPE,
                                  stderr=subprocess.PIPE) as process:
                assert process.stdin and process.stderr
                process.stdin.write(capture(first_field=1.6, fields=24, snr=35))
                process.stdin.flush()
                deadline = time.monotonic() + PATIENCE_S
                while not (Path(name).exists() and Path(name).stat().st_size):
                    self.assertLess(time.monotonic(), deadline)
                    self.assertIsNone(process.poll())
                    time.sleep(0.02)
                process.send_signal(number)
                self.assertEqual(process.wait(PATIENCE_S), 128 + number)
                self.assertIn(b"Stopped", process.stderr.read())
            numbers = frame_numbers(Path(name))
            self.assertEqual(numbers, list(range(1, max(len(numbers), 1) + 1)))
            self.assertAlmostEqual(float(ffprobe(name, "-show_format")["format"]["duration"]),
                                   len(numbers) / 29.97, delta=0.002)


class CommandLine(CommandTest):
    def test_mistakes_name_the_option(self) -> None:
        for option in ("--start=soon", "--start=-1", "--start=1:2:3:4", "--start=1e3", "--length=0",
                       "--start=99999999999", "--standard=mac", "--sample-rate=nan",
                       "--sample-rate=44100", "--sample-format=u9", "--setup=7.5", "--comb=4d",
                       "--aspect=1:1", "--rows=500", "--threads=-1", "--timing=fast",
                       "--audio-offset=late", "--frobnicate"):
            self.refused(option.split("=")[0], "convert", "in", "out.mkv", option, status=2)
        self.refused("must end in one of .mkv", "convert", "in", "out.avi", status=2)
        self.refused("convert takes IN OUT", "convert", "in", status=2)
        self.refused("does not suit --standard pal", "convert", "in", "out.mkv", "--rows=486", "--standard=pal",
                     status=2)
        self.refused("SDI is interlaced", "convert", "in", "out.sdi", "--rows=240", status=2)
        self.refused("not a command", "transmogrify", status=2)

    def test_help_shows_examples(self) -> None:
        for command in ((), ("convert",), ("play",), ("probe",), ("devices",)):
            self.assertRegex(self.sdtv(*command, "--help").stdout, rb"Examples:\n  sdtv ")

    def test_progress_only_on_a_terminal(self) -> None:
        tape = self.write("tape", capture(first_field=1.6, fields=24, snr=35))
        self.assertNotIn(b"\r", self.sdtv("convert", tape, "plain.png").stderr)
        self.assertEqual(self.sdtv("convert", tape, "quiet.png", "-q").stderr, b"")

        # The output is a pipe that is read slowly, so the line is drawn however fast the machine is.
        terminal, far_end = pty.openpty()
        with subprocess.Popen([SDTV, "convert", tape, "-", "--comb=2d"], stdout=subprocess.PIPE,
                              stderr=far_end) as process:
            assert process.stdout
            process.stdout.read(1)
            time.sleep(0.3)
            process.stdout.read()
        self.assertRegex(os.read(terminal, 4096),
                         rb"\r\x1b\[K0:00:00\.\d\d of 0:00:00\.40  [\d.]+x  \d+ %  0:\d\d:\d\d left  locked: ntsc")
        self.assertEqual(subprocess.run([SDTV, "convert", tape, "-"], stdout=far_end, stderr=far_end,
                                        timeout=PATIENCE_S).returncode, 2, "pictures to a terminal")
        os.close(terminal)
        os.close(far_end)


if __name__ == "__main__":
    unittest.main()
