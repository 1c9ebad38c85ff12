# SPDX-License-Identifier: LGPL-2.1-or-later
"""sdtv record keeps every sample, however it ends."""
import contextlib
import os
import random
import resource
import signal
import subprocess
import time
import unittest
from pathlib import Path

from harness import CXADC_HZ, SDTV, CommandTest, frame_numbers, short_capture, tool, widen

STATED = ("--no-preview", "--sample-rate", str(CXADC_HZ), "--sample-format")


def samples_of(path, sign="unsigned"):
    return tool("flac", "-sdcF", "--force-raw-format", "--endian=little", f"--sign={sign}", path)


class Record(CommandTest):
    def test_every_sample_is_kept_and_the_file_converts(self):
        tape = random.Random(1).randbytes(500_001) + short_capture()
        for name, data, sign in (("u8", tape, "unsigned"), ("s16le", widen(tape), "signed")):
            with self.subTest(name):
                self.sdtv("record", "-", f"{name}.flac", *STATED, name, input=data)
                self.assertEqual(samples_of(f"{name}.flac", sign), data)
                self.assertEqual(tool("metaflac", "--show-total-samples", f"{name}.flac"), b"%d\n" % len(tape))
        self.convert("u8.flac", "out.y4m", "--comb=2d")
        self.assertEqual(frame_numbers(Path("out.y4m"))[-3:], [2, 3, 4])

    def test_clipping_is_told(self):
        said = self.sdtv("record", "-", "out.flac", *STATED, "u8", input=bytes([0, 100, 200, 255]) * 9000).stderr
        self.assertIn(b"50.0 % of the samples are clipped", said)

    def test_a_stop_and_a_kill_leave_a_file_that_opens(self):
        data = short_capture()
        for stop in (signal.SIGINT, signal.SIGKILL):
            name = f"{stop.name}.flac"
            with subprocess.Popen([SDTV, "record", "-q", "-", name, *STATED, "u8"], stdin=subprocess.PIPE) as recorder:
                recorder.stdin.write(data)
                recorder.stdin.flush()
                deadline = time.monotonic() + 120
                while time.monotonic() < deadline and not (os.path.exists(name) and os.path.getsize(name) > 300_000):
                    time.sleep(0.02)
                recorder.send_signal(stop)
                recorder.wait()
            kept = subprocess.run(["flac", "-sdcF", "--force-raw-format", "--endian=little", "--sign=unsigned", name],
                                  capture_output=True).stdout
            self.assertGreater(len(kept), 300_000)
            self.assertEqual(kept, data[:len(kept)])

    def test_a_failed_write_is_an_error(self):
        def limit():
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (900_000, 900_000))

        self.write("tape", short_capture())
        self.refused("cannot write out.flac", "record", "tape", "out.flac", *STATED, "u8", preexec_fn=limit)
        self.refused("cut short", "convert", "out.flac", "out.y4m", "--comb=2d")
        self.assertGreater(len(frame_numbers(Path("out.y4m"))), 0)

    def test_a_disk_that_fills_leaves_a_finished_file(self):
        if subprocess.run(["unshare", "-rm", "mount", "-t", "tmpfs", "none", "."], capture_output=True).returncode:
            self.skipTest("no file system can be mounted here")
        os.mkdir("disk")
        script = 'mount -t tmpfs -o size=40m none disk && "$@"; status=$?; cp disk/out.flac .; exit $status'
        block = random.Random(2).randbytes(200_000)
        with subprocess.Popen(["unshare", "-rm", "sh", "-c", script, "sh", SDTV, "record", "-q", "-", "disk/out.flac",
                               *STATED, "u8"], stdin=subprocess.PIPE, stderr=subprocess.PIPE, bufsize=0) as recorder:
            with contextlib.suppress(BrokenPipeError):
                while True:
                    recorder.stdin.write(block)
                    time.sleep(0.02)
            self.assertIn(b"the disk is full", recorder.stderr.read())
        self.assertEqual(recorder.returncode, 1)
        kept = samples_of("out.flac")
        self.assertGreater(len(kept), 7_000_000)
        self.assertEqual(kept, (block * (len(kept) // len(block) + 1))[:len(kept)])
        self.assertEqual(tool("metaflac", "--show-total-samples", "out.flac"), b"%d\n" % len(kept))

    def test_there_is_no_signal_in_software(self):
        self.write("old.flac", b"an earlier tape")
        for device, reason in (("none", "cannot open none"), ("auto", "cannot open auto"), ("/dev/null", "/dev/null")):
            self.refused(reason, "record", device, "old.flac", "--force", "--no-preview")
        self.refused("gave no samples", "record", "-", "old.flac", "--force", *STATED, "u8", input=b"")
        self.assertEqual(Path("old.flac").read_bytes(), b"an earlier tape")


if __name__ == "__main__":
    unittest.main()
