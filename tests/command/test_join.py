# SPDX-License-Identifier: LGPL-2.1-or-later
"""sdtv join."""
import hashlib
import json
import unittest
from pathlib import Path

from harness import CommandTest, capture, frame_numbers


class Join(CommandTest):
    def test_parts_become_one_file_and_one_report(self):
        self.write("in.u8", capture(fields=24))
        whole = self.convert("in.u8", "whole.mkv")
        parts = [self.convert("in.u8", f"{k}.mkv", "--part", f"{k}/2") for k in (1, 2)]
        self.refused("part 1 of 2 is missing", "join", "2.mkv", "out.mkv")
        self.refused("is an input", "join", "1.mkv", "2.mkv", "2.mkv", "--force")
        self.refused("not a part", "join", "1.mkv", "whole.mkv", "out.mkv")
        self.sdtv("join", "2.mkv", "1.mkv", "out.mkv", "--report", "out.json")
        self.assertEqual(frame_numbers(Path("out.mkv")), frame_numbers(Path("whole.mkv")))

        report = json.loads(Path("out.json").read_text())
        self.assertEqual(report["outputs"], [whole["outputs"][0] | {"path": "out.mkv"}])
        self.assertEqual((report["result"], report["standard"], len(report["parts"])), ("done", whole["standard"], 2))
        self.assertEqual({(each["path"], each["role"], each["sha256"]) for each in report["checksums"]},
                         {(name, role, hashlib.sha256(Path(name).read_bytes()).hexdigest())
                          for name, role in (("1.mkv", "input"), ("2.mkv", "input"), ("out.mkv", "output"))})
        self.assertEqual(report["signal"]["lines"], whole["signal"]["lines"])
        self.assertAlmostEqual(report["signal"]["burst-level"], parts[0]["signal"]["burst-level"], delta=0.01)


if __name__ == "__main__":
    unittest.main()
