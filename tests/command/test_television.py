# SPDX-License-Identifier: LGPL-2.1-or-later
"""Signals for a CRT or an SDI receiver, and the window."""
import os
import pty
import re
import shutil
import socket
import subprocess
import time
import unittest
from collections.abc import Callable
from pathlib import Path

from harness import PATIENCE_S, SDTV, CommandTest, capture, ffmpeg, frame_numbers, has_element, pictures, short_capture, tool

FRAME_SAMPLES = 525 * 858
SIGNAL = ("--to=s8", "--standard=ntsc", "--sample-rate=13.5")


class Signals(CommandTest):
    def test_a_still_picture_with_overscan(self) -> None:
        ffmpeg("-f", "lavfi", "-i", "color=white:640x480", "-frames:v", 1, "card.png")
        samples = self.sdtv("convert", "card.png", "-", *SIGNAL, "--length=0.2", "--overscan=0.1").stdout
        self.assertEqual(len(samples), 6 * FRAME_SAMPLES)
        self.convert(self.write("out.s8", samples), "back.y4m", "--comb=2d")
        row = pictures(Path("back.y4m"))[2].codes[240 * 720:241 * 720]
        self.assertAlmostEqual(sum(code > 500 for code in row), 704 * 0.8, delta=3)
        self.refused("needs --length", "convert", "card.png", "out.mkv", status=2)

    def test_the_channels_of_each_signal(self) -> None:
        self.convert(self.write("tape", short_capture()), "in.mkv", "--comb=2d")
        sizes = [len(self.sdtv("convert", "in.mkv", "-", *SIGNAL, f"--signal={name}").stdout) / (4 * FRAME_SAMPLES)
                 for name in ("composite", "yc", "ypbpr", "rgbs")]
        self.assertEqual(sizes, [1, 2, 3, 4])

    def test_a_loop_has_no_seam(self) -> None:
        self.convert(self.write("tape", short_capture()), "in.mkv", "--comb=2d")
        with subprocess.Popen([SDTV, "convert", "-q", "in.mkv", "-", *SIGNAL, "--loop"], stdout=subprocess.PIPE,
                              stderr=subprocess.DEVNULL) as sender:
            assert sender.stdout
            self.write("out.s8", sender.stdout.read(11 * FRAME_SAMPLES))
        self.assertEqual(self.convert("out.s8", "back.y4m", "--comb=2d")["lock-losses"], [])
        self.assertEqual(frame_numbers(Path("back.y4m"))[:10], [1, 2, 3, 4, 1, 2, 3, 4, 1, 2])

    def test_the_sound_goes_to_the_speakers(self) -> None:
        if not has_element("fakeaudiosink"):
            self.skipTest("fakeaudiosink is not installed")
        ffmpeg("-f", "lavfi", "-i", "color=s=64x48:r=30000/1001:d=0.2", "-f", "lavfi", "-i", "sine=d=0.2",
               "-c:v", "ffv1", "-c:a", "pcm_s16le", "film.mkv")
        done = self.sdtv("convert", "film.mkv", "-", *SIGNAL, "--speakers", env={
            **os.environ, "GST_PLUGIN_FEATURE_RANK": "fakeaudiosink:MAX", "GST_DEBUG": "basesink:5", "GST_DEBUG_NO_COLOR": "1"})
        self.assertEqual(len(done.stdout), 6 * FRAME_SAMPLES)
        self.assertNotIn(b"left out", done.stderr)
        self.assertTrue(re.search(rb"<sink> rendering object", done.stderr))

    def test_st_2022_6(self) -> None:
        with socket.socket(type=socket.SOCK_DGRAM) as receiver:
            receiver.bind(("127.0.0.1", 0))
            self.sdtv("convert", self.write("tape", short_capture()), f"rtp://127.0.0.1:{receiver.getsockname()[1]}")
            receiver.settimeout(PATIENCE_S)
            first, second = receiver.recv(9000), receiver.recv(9000)
        self.assertEqual((len(first), first[0], first[16:19].hex()), (12 + 8 + 1376, 0x80, "010171"))
        self.assertEqual((int.from_bytes(second[2:4], "big") - int.from_bytes(first[2:4], "big")) % 65536, 1)
        self.refused("rtp://HOST:PORT", "convert", "tape", "rtp://nowhere", status=2)


@unittest.skipUnless(shutil.which("Xvfb") and shutil.which("xdotool"), "Xvfb or xdotool is not installed")
class Window(CommandTest):
    """On a display that has no Xv."""

    def setUp(self) -> None:
        super().setUp()
        if not has_element("ximagesink"):
            self.skipTest("ximagesink is not installed")
        server = subprocess.Popen(["Xvfb", "-displayfd", "1", "-noreset", "-nolisten", "tcp", "-extension", "XVideo", "-extension", "GLX",
                                   "-screen", "0", "800x600x24"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        self.addCleanup(server.communicate)
        self.addCleanup(server.terminate)
        assert server.stdout
        self.display = ":" + server.stdout.readline().decode().strip()
        self.environment = {**os.environ, "DISPLAY": self.display, "WAYLAND_DISPLAY": "none"}

    def xdotool(self, *words: str) -> str:
        return subprocess.run(["xdotool", *words], env=self.environment, capture_output=True, text=True).stdout.strip()

    def title(self) -> str:
        return self.xdotool("search", "--name", "^[0-9]:", "getwindowname")

    def position(self) -> float:
        """While it is paused."""
        found = re.match(r"0:00:(\d\d\.\d\d)  paused", self.title())
        return float(found[1]) if found else -1

    def wait_until(self, holds: Callable[[], object]) -> None:
        deadline = time.monotonic() + PATIENCE_S
        while not holds():
            self.assertIsNone(self.player.poll())
            self.assertLess(time.monotonic(), deadline, self.title())
            time.sleep(0.03)

    def play(self, *arguments: str) -> subprocess.Popen[bytes]:
        player = self.player = subprocess.Popen([SDTV, "play", "-q", *arguments], env=self.environment,
                                                stdin=subprocess.DEVNULL)
        self.addCleanup(player.wait)
        self.addCleanup(player.kill)
        self.wait_until(self.title)
        return player

    def test_keys_in_the_window(self) -> None:
        ffmpeg("-f", "lavfi", "-i", "color=red:s=64x48:r=25:d=50", "-f", "lavfi", "-i", "sine=d=50:r=8000",
               "-c:v", "mjpeg", "-c:a", "pcm_s16le", "in.mkv")
        player = self.play("in.mkv", "--loop")
        self.xdotool("mousemove", "100", "100", "key", "space")
        self.wait_until(lambda: self.position() >= 0)
        for key, seconds in (("period", 0.04), ("comma", -0.04), ("Right", 10.04), ("Left", -9.96)):
            before = self.position()
            if before > 0.1 or seconds > 0:
                self.xdotool("key", key)
                self.wait_until(lambda: abs(self.position() - before - seconds) < 0.015)
        red, green, blue = ffmpeg("-f", "x11grab", "-video_size", "8x8", "-i", f"{self.display}+300,200", "-frames:v", 1,
                                  "-pix_fmt", "rgb24", "-f", "rawvideo", "-")[:3]
        self.assertTrue(red > 230 and green < 25 and blue < 25, (red, green, blue))
        self.xdotool("key", "f", "q")
        self.assertEqual(player.wait(PATIENCE_S), 0)

    def test_keys_on_the_terminal(self) -> None:
        terminal, far_end = pty.openpty()
        self.addCleanup(os.close, terminal)
        self.addCleanup(os.close, far_end)
        self.write("tape", capture(first_field=1.6, fields=24, snr=35))
        player = self.player = subprocess.Popen(["setsid", "--ctty", "--wait", SDTV, "play", "-q", "tape", "--loop", "--rows=240"],
                                                stdin=far_end, env=self.environment)
        self.addCleanup(player.wait)
        self.addCleanup(player.kill)
        self.wait_until(lambda: "locked: ntsc" in self.title())
        os.write(terminal, b" ")
        self.wait_until(lambda: "paused" in self.title())
        os.write(terminal, b"q")
        self.assertEqual(player.wait(PATIENCE_S), 0)
        self.assertIn(b" echo ", tool("stty", "-a", "-F", os.ttyname(far_end)).replace(b"\n", b" "))


if __name__ == "__main__":
    unittest.main()
