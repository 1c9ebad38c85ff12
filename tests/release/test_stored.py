# SPDX-License-Identifier: LGPL-2.1-or-later
"""What earlier releases wrote still opens, whole.

Each archive in stored/ holds what that release's `sdtv convert` made of three NTSC frames, 75 % blue on
the left and red on the right, with 64 ms of a 1 kHz tone. report.json and probe.json are of stored.u8.
"""
import array
import json
import sys
import unittest
from pathlib import Path

sys.path.append(str(Path(__file__).parent.parent / "command"))
from harness import SOURCE, CommandTest, ffmpeg, pictures, tool

ARCHIVES = sorted(SOURCE.glob("tests/release/stored/*.tar.xz"))
BLUE, RED = (139, 848, 457), (260, 399, 848)


def keys(value, prefix=""):
    if isinstance(value, list):
        return set().union(*(keys(each, prefix) for each in value))
    if isinstance(value, dict):
        return set().union(*({prefix + name} | keys(each, f"{prefix}{name}.") for name, each in value.items()))
    return set()


class Stored(CommandTest):
    def assert_opens(self, name, has_sound):
        self.sdtv("convert", "--force", name, "out.mkv")
        frames = pictures(Path("out.mkv"))
        self.assertEqual(len(frames), 3)
        for frame in frames:
            for found, wanted in zip(frame.bar(1) + frame.bar(6), BLUE + RED):
                self.assertAlmostEqual(found, wanted, delta=14)
        if has_sound:
            sound = array.array("h", ffmpeg("-i", "out.mkv", "-ac", 1, "-f", "s16le", "-"))[1200:2880]
            rises = sum(a <= 0 < b for a, b in zip(sound, sound[1:]))
            self.assertAlmostEqual(rises, 35, delta=1)

    def test_files_open(self):
        self.assertTrue(ARCHIVES)
        for archive in ARCHIVES:
            tool("tar", "-xf", archive)
            for kind in ("mkv", "mp4", "sdi", "u8", "tbc"):
                with self.subTest(archive=archive.name, kind=kind):
                    self.assert_opens(f"stored.{kind}", has_sound=kind in ("mkv", "mp4", "sdi"))
            for sidecar in (Path("stored.tbc.json"), Path("stored.tbc.db")):
                with self.subTest(archive=archive.name, without=sidecar.name):
                    sidecar.rename("aside")
                    self.assert_opens("stored.tbc", has_sound=False)
                    Path("aside").rename(sidecar)

    def test_reports_keep_their_keys(self):
        for archive in ARCHIVES:
            tool("tar", "-xf", archive)
            now = {"report.json": self.convert("stored.u8", "out.y4m", "--force"),
                   "probe.json": json.loads(self.sdtv("probe", "--json", "stored.u8").stdout)}
            for name, report in now.items():
                self.assertEqual(keys(json.loads(Path(name).read_text())) - keys(report), set(), name)


if __name__ == "__main__":
    unittest.main()
