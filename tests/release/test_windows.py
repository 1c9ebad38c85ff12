# SPDX-License-Identifier: LGPL-2.1-or-later
"""Every documented pipeline that opens a window runs on a display without Xv, as over ssh or VNC."""
import os
import re
import shlex
import shutil
import subprocess
import sys
import time
import unittest
from pathlib import Path

sys.path.append(str(Path(__file__).parent.parent / "command"))
from harness import BUILD, PATIENCE_S, SOURCE, CommandTest, capture, flac, has_element, tool


def documented_pipelines() -> list[str]:
    pipelines = []
    for path in sorted([*SOURCE.glob("*.md"), *SOURCE.glob("docs/*.md"), *SOURCE.glob("gst/**/*.c")]):
        text = re.sub(r" *\\\n( \*)? *", " ", path.read_text())
        pipelines += re.findall(r"gst-launch-1\.0 (.*autovideosink.*)", text)
    return pipelines


def on_this_machine(pipeline: str) -> str:
    """No device and no socket is opened."""
    pipeline = re.sub(r"udpsrc .*?! rtpjitterbuffer", "sdisrc ! rtpsdipay ! rtpjitterbuffer", pipeline)
    pipeline = re.sub(r"\b(cvbssrc|tvsrc|sdisrc)\b", r"\1 device=none", pipeline)
    return pipeline.replace("autoaudiosink", "fakesink")


class Windows(CommandTest):
    def start_display(self) -> str:
        server = subprocess.Popen(["Xvfb", "-displayfd", "1", "-noreset", "-nolisten", "tcp", "-extension", "XVideo",
                                   "-extension", "GLX", "-screen", "0", "1024x768x24"],
                                  stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        self.addCleanup(server.communicate)
        self.addCleanup(server.terminate)
        assert server.stdout
        return ":" + server.stdout.readline().decode().strip()

    def make_inputs(self) -> None:
        samples = capture(fields=24)
        for name in ("capture.u8", "tape.u8"):
            self.write(name, samples)
        for name in ("capture.flac", "tape.flac"):
            self.write(name, flac(samples))
        tool(BUILD / "tests/bench-rf-capture", "vhs", "ntsc", "rf.u8")
        for name in ("capture.tbc", "disc.tbc", "film.tbc", "tape.tbc", "in.sdi"):
            self.sdtv("convert", "capture.u8", name)

    def assert_shows(self, pipeline: str, display: str) -> None:
        log = Path("log")
        with log.open("wb") as output, subprocess.Popen(
                ["gst-launch-1.0", "-v", *shlex.split(pipeline)], stdout=output, stderr=output,
                env={**os.environ, "DISPLAY": display, "WAYLAND_DISPLAY": "none"}) as launch:
            deadline = time.monotonic() + PATIENCE_S
            while launch.poll() is None and time.monotonic() < deadline and not self.shown(log):
                time.sleep(0.05)
            launch.kill()
        self.assertTrue(self.shown(log), log.read_text()[-1500:])

    @staticmethod
    def shown(log: Path) -> bool:
        return bool(re.search(r"GstXImageSink:\S*GstPad:sink: caps = video/x-raw", log.read_text()))

    def test_pipelines(self) -> None:
        if not shutil.which("Xvfb") or not has_element("ximagesink"):
            self.skipTest("Xvfb or ximagesink is not installed")
        display = self.start_display()
        self.make_inputs()
        pipelines = documented_pipelines()
        self.assertGreater(len(pipelines), 10)
        for pipeline in pipelines:
            with self.subTest(pipeline=pipeline):
                self.assert_shows(on_this_machine(pipeline), display)


if __name__ == "__main__":
    unittest.main()
