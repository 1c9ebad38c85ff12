# SPDX-License-Identifier: LGPL-2.1-or-later
"""Jobs that are stopped, or cut into parts, give what an unbroken one gives."""
import os
import unittest
from pathlib import Path

from harness import CommandTest, capture, ffmpeg
from test_timing import QUICK, TAPE, stamps, with_snow, write_clock

JOB = (*QUICK, "--audio=clock.wav", "--audio-offset=0.01001")


class LongJobs(CommandTest):
    def setUp(self) -> None:
        super().setUp()
        self.write("tape", capture(**TAPE))
        write_clock("clock.wav", 3.5)

    def assert_same(self, name: str, whole: str = "whole.mkv") -> None:
        self.assertEqual(len(stamps(name)), len(stamps(whole)))
        self.assertLess(max(abs(one - other) for one, other in zip(stamps(name), stamps(whole))), 0.0011)
        self.assertEqual(*(ffmpeg("-i", each, "-vn", "-f", "md5", "-") for each in (name, whole)))

    def assert_same_pictures(self, name: str) -> None:
        self.assertEqual(*(ffmpeg("-i", each, "-an", "-c:v", "copy", "-f", "md5", "-") for each in (name, "whole.mkv")))

    def test_resume(self) -> None:
        self.convert("tape", "whole.mkv", *JOB)
        whole = Path("whole.mkv").read_bytes()
        self.write("out.mkv", whole[:len(whole) * 4 // 5])
        Path("tape").rename("moved")
        self.write("other", b"\x80" + Path("moved").read_bytes()[1:])
        for arguments in (("other", *JOB), ("moved", *JOB, "--contrast=0.9"), ("moved", *QUICK)):
            self.refused("another input, with other options", "convert", arguments[0], "out.mkv", *arguments[1:], "--resume")
        self.assertEqual(os.path.getsize("out.mkv"), len(whole) * 4 // 5)
        report = self.convert("moved", "out.mkv", *reversed(JOB), "--resume", "--threads=1")
        self.assertGreater(report["outputs"][0]["start"], 2)
        self.assert_same("out.mkv")
        self.assert_same_pictures("out.mkv")
        self.convert("moved", "out.mkv", *JOB, "--resume")
        self.assert_same("out.mkv")

    def test_what_cannot_be_resumed(self) -> None:
        self.refused("is for one .mkv", "convert", "tape", "a.mkv", "a.y4m", "--resume", status=2)
        self.refused("inputs that are files", "convert", "-", "a.mkv", "--part=1/2")
        self.refused("cannot resume", "convert", "tape", self.write("notes.mkv", b"notes"), "--resume")
        self.assertEqual(Path("notes.mkv").read_bytes(), b"notes")
        self.refused("--part takes K/N", "convert", "tape", "a.mkv", "--part=3/2", status=2)

    def test_parts_whose_cuts_fall_in_snow(self) -> None:
        """The cuts are near 1.1, 1.8 and 2.4 s, and the third part is all snow."""
        self.write("snowy", with_snow(capture(**TAPE), (0, 0.4), (1.0, 2.6)))
        self.convert("snowy", "whole.mkv", *JOB)
        for number in range(1, 5):
            self.convert("snowy", f"{number}.mkv", *JOB, f"--part={number}/4")
        self.sdtv("join", "3.mkv", "1.mkv", "4.mkv", "2.mkv", "joined.mkv")
        self.assert_same("joined.mkv")

    def test_jobs_side_by_side(self) -> None:
        self.convert("tape", "whole.mkv", *JOB)
        report = self.convert("tape", "out.mkv", *JOB, "--jobs=3")
        self.assertEqual([(each["path"], each["frames"]) for each in report["outputs"]], [("out.mkv", 94)])
        self.assert_same("out.mkv")
        self.assert_same_pictures("out.mkv")
        self.assertFalse(Path("out.mkv.parts").exists())

        os.mkdir("again.mkv.parts")
        self.convert("tape", "again.mkv.parts/2-of-3.mkv", *JOB, "--part=2/3")
        os.remove("again.mkv.parts/2-of-3.mkv.report")
        os.truncate("again.mkv.parts/2-of-3.mkv", os.path.getsize("again.mkv.parts/2-of-3.mkv") // 2)
        self.refused("--resume carries on", "convert", "tape", "again.mkv", *JOB, "--jobs=3")
        self.convert("tape", "again.mkv", *JOB, "--jobs=3", "--resume")
        self.assert_same("again.mkv")


if __name__ == "__main__":
    unittest.main()
