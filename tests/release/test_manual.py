# SPDX-License-Identifier: LGPL-2.1-or-later
"""The manual's commands run, its links lead somewhere, and it names every option."""
import os
import re
import signal
import subprocess
import sys
import unittest
from pathlib import Path

sys.path.append(str(Path(__file__).parent.parent / "command"))
from harness import BUILD, PATIENCE_S, SDTV, SOURCE, CommandTest, capture, ffmpeg
from interface import COMMANDS, flags

PAGES = sorted([*SOURCE.glob("*.md"), *SOURCE.glob("docs/*.md")])


def shell_blocks(page: Path) -> list[str]:
    return re.findall(r"^```sh\n(.*?)^```", page.read_text(), re.M | re.S)


class Manual(CommandTest):
    def run_block(self, block: str, folder: Path) -> None:
        environment = {**os.environ, "PATH": f"{SDTV.parent}:{os.environ['PATH']}",
                       "PARALLEL_HOME": str(folder)}
        with subprocess.Popen(["bash", "-e", "-o", "pipefail", "-c", block], cwd=folder, env=environment,
                              stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                              stderr=subprocess.PIPE, start_new_session=True) as shell:
            try:
                said = shell.communicate(timeout=PATIENCE_S)[1].decode(errors="replace")
            except subprocess.TimeoutExpired:
                os.killpg(shell.pid, signal.SIGKILL)
                raise
        self.assertEqual(shell.returncode, 0, said)
        self.assertNotIn("CRITICAL", said)

    def test_commands_run(self) -> None:
        """Each page's ```sh blocks, in order, in a folder with a capture, a .tbc and a video."""
        self.write("capture.u8", capture(first_field=1.6, fields=24, snr=35))
        self.sdtv("convert", "capture.u8", "capture.tbc")
        ffmpeg("-f", "lavfi", "-i", "testsrc=s=640x480:r=30:d=0.4", "-f", "lavfi", "-i", "sine=d=0.4:r=48000",
               "-pix_fmt", "yuv420p", "-c:v", "ffv1", "-c:a", "pcm_s16le", "clip.mkv")
        given = list(Path().iterdir())
        self.assertTrue(any(map(shell_blocks, PAGES)))
        for page in PAGES:
            folder = Path(page.stem).absolute()
            folder.mkdir()
            for path in given:
                (folder / path).write_bytes(path.read_bytes())
            for block in shell_blocks(page):
                with self.subTest(page=page.name, block=block):
                    self.run_block(block, folder)

    def test_links(self) -> None:
        for page in PAGES:
            for target in re.findall(r"\]\(([^):#]+)[#)]", page.read_text()):
                with self.subTest(page=page.name):
                    self.assertTrue((page.parent / target).exists(), target)

    def test_every_option_is_described(self) -> None:
        man_page = (BUILD / "tools/sdtv.1").read_text().replace("\\-", "-")
        for text in (man_page, (SOURCE / "docs/command.md").read_text()):
            for flag in {flag for command in COMMANDS for flag in flags(command)}:
                self.assertTrue(re.search(flag + r"(?![\w-])", text), flag)


if __name__ == "__main__":
    unittest.main()
