# SPDX-License-Identifier: LGPL-2.1-or-later
"""Past each limit of docs/reliability.md the refusal names the cause, within capped resources."""
import os
import subprocess
import sys
import unittest
from pathlib import Path

sys.path.append(str(Path(__file__).parent.parent / "command"))
from harness import CommandTest, short_capture

CAPPED = ("prlimit", f"--data={512 << 20}", "--cpu=30")
PICTURES = "videotestsrc num-buffers=1 pattern=black ! video/x-raw,format=I420,"
PARAMETERS = (b'{"videoParameters":{"system":"NTSC","fieldWidth":910,"fieldHeight":263,'
              b'"black16bIre":18048,"white16bIre":51200},"fields":[')
FIRST, SECOND = b'{"isFirstField":true', b'{"isFirstField":false}'


class Limits(CommandTest):
    def complaint(self, pipeline: str) -> str:
        """gst-launch 1.22 can hang after an early error, so it is stopped at the first."""
        with subprocess.Popen([*CAPPED, "gst-launch-1.0", "-q", *pipeline.split(), "!", "fakesink"],
                              stderr=subprocess.PIPE, text=True, env={**os.environ, "LC_ALL": "C"}) as launch:
            assert launch.stderr
            said = next((line for line in launch.stderr if line.startswith(("ERROR", "WARNING"))), "")
            if said:
                launch.kill()
        self.assertTrue(said or launch.returncode == 0)
        return said

    def test_pictures(self) -> None:
        self.assertEqual(self.complaint(PICTURES + "width=8192,height=8192 ! scanconvert"), "")
        self.assertEqual(self.complaint(PICTURES + "framerate=1000/1 ! scanconvert"), "")
        for caps, cause in (("width=8194", "can't handle caps.*8194"), ("height=2", "can't handle caps"),
                            ("framerate=1001/1", "can't handle caps.*1001"),
                            ("pixel-aspect-ratio=101/1", "pixel aspect is 101")):
            with self.subTest(caps):
                self.assertRegex(self.complaint(PICTURES + caps + " ! scanconvert"), cause)

    def test_sample_rates(self) -> None:
        self.write("tape", short_capture())
        stated = "filesrc location=tape ! video/x-cvbs,format=U8,sample-rate={}/1 ! cvbsgenlock"
        self.assertRegex(self.complaint(stated.format(200_000_000)), "No composite video signal")
        for rate in (4_999_999, 2_000_000_000):
            self.assertRegex(self.complaint(stated.format(rate)), "from 5 to 200 MHz")
        self.assertRegex(self.complaint(PICTURES + "width=64 ! scanconvert ! cvbsenc"
                                        " ! video/x-cvbs,sample-rate=2000000000/1"), "to 250 MHz")

    def test_sidecars(self) -> None:
        self.write("tape.tbc", bytes(4 * 910 * 263))
        for fields, cause in (
                (FIRST + b"}," + SECOND, "^$"),
                (FIRST + b',"a":' + b"[" * 10_000_000, "nested more than 32"),
                (FIRST + b',"a":[' + b"0," * 20_000_000 + b"0]}," + SECOND, "longer than 1048576 bytes"),
                (b"{}," * (1 << 24) + b"{}", "more than 16777216")):
            with self.subTest(cause):
                self.write("tape.tbc.json", PARAMETERS + fields + b"]}")
                self.assertRegex(self.complaint("tbcsrc location=tape.tbc"), cause)


if __name__ == "__main__":
    unittest.main()
