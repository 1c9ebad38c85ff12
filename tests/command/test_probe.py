# SPDX-License-Identifier: LGPL-2.1-or-later
"""probe, play and devices."""
import json
import os
import random
import unittest
from pathlib import Path
from typing import Any

from harness import (BUILD, CXADC_HZ, PAL, Argument, CommandTest, capture, ffmpeg, flac,
                     has_element, short_capture, tool)

PLOT_WIDTH, PANEL_WIDTH, PANEL_HEIGHT, MARGIN = 1412, 640, 480, 44


class Probe(CommandTest):
    def probe(self, *arguments: Argument, status: int = 0) -> dict[str, Any]:
        return json.loads(self.sdtv("probe", "--json", *arguments, status=status).stdout)

    def test_rf_that_begins_like_text(self) -> None:
        """To GStreamer's finders, one RF capture in 150 begins like a file of lyrics."""
        tool(BUILD / "tests/bench-rf-capture", "vhs", "ntsc", "rf")
        samples = Path("rf").read_bytes()
        for start in (b"[ID", b"<?xml "):
            with self.subTest(start):
                found = self.probe(self.write("tape", start + samples[len(start):]))
                self.assertEqual((found["kind"], found["standard"]), ("raw", "ntsc"))

    def test_a_healthy_capture(self) -> None:
        tape = self.write("tape", flac(short_capture(standard=PAL)))
        found = self.probe(tape)
        self.assertEqual([found[key] for key in ("kind", "standard", "sample-format", "lines", "advice")],
                         ["flac", "pal", "s8", 625, []])
        self.assertAlmostEqual(found["sample-rate"], CXADC_HZ, delta=0.01)
        self.assertAlmostEqual(found["duration"], 8.8 / 50, delta=0.001)
        self.assertRegex(self.sdtv("probe", tape).stdout, rb"28.6363636 MS/s(.|\n)*healthy")

    def test_advice(self) -> None:
        for settings, advice in (({"gain": 1.7}, "lower the gain"), ({"gain": 0.25}, "raise the gain"),
                                 ({"snr": 18}, "noisy")):
            said = self.sdtv("probe", self.write("tape", short_capture(**settings))).stdout
            self.assertIn(advice, said.decode())
        said = self.sdtv("probe", "--standard=pal", self.write("tape", short_capture())).stdout
        self.assertIn(b"--standard, leave it out", said)

    def test_a_long_capture_is_sampled(self) -> None:
        """Five gigabytes, all holes but for a signal three quarters of the way in."""
        size, piece = 5 << 30, 32 << 20
        with open("long", "wb") as file:
            file.seek((size - piece) * 3 // 4)
            file.write(capture(first_field=1.6, fields=24, snr=35))
            file.truncate(size)
        found = self.probe("long")
        self.assertEqual(found["standard"], "ntsc")
        self.assertAlmostEqual(found["duration"], size / CXADC_HZ, delta=0.01)
        signal_start_s = 0.75 * (size - piece) / CXADC_HZ
        self.assertTrue(signal_start_s <= found["measured-at"] <= signal_start_s + 0.3, found["measured-at"])

    def test_every_kind_has_the_keys(self) -> None:
        self.write("tape", short_capture())
        for name, kind, standard in (("a.tbc", "tbc", "ntsc"), ("a.sdi", "sdi", None), ("a.mkv", "video", None)):
            self.convert("tape", name, "--comb=2d")
            found = self.probe(name, f"--plot={name}.png")
            self.assertEqual((found["kind"], found["standard"], found["height"]), (kind, standard, 486))
            self.assertLessEqual({"sample-format", "sample-rate"}, found.keys())
        found = self.probe(self.write("noise", random.Random(1).randbytes(3000000)), status=1)
        self.assertEqual((found["kind"], found["standard"]), ("raw", None))
        self.assertIn("noise", found["error"])

    def test_plot(self) -> None:
        """The capture ends within the last rows of a field, whose syncs are then missing."""
        self.probe(self.write("tape", short_capture(fields=8.15)), "--plot=plot.png")
        rgb = ffmpeg("-i", "plot.png", "-pix_fmt", "rgb24", "-f", "rawvideo", "-")

        def near(column: int, row: int, x: float, y: float) -> list[bytes]:
            left = MARGIN + column * (PANEL_WIDTH + MARGIN) + round(x)
            top = MARGIN + row * (PANEL_HEIGHT + MARGIN) + round(y)
            starts = [3 * ((top + down) * PLOT_WIDTH + left + across)
                      for down in range(-4, 5) for across in range(-4, 5)]
            return [rgb[start:start + 3] for start in starts]

        def lit(column: int, row: int, x: float, y: float) -> bool:
            return any(green > 100 and green > 1.5 * red for red, green, _ in near(column, row, x, y))

        self.assertTrue(all(red > 170 and green < 20 for red, green, _ in near(0, 0, 426, 240)), "red bar")
        sync_tip, sync_level = 2.3 / 63.556 * PANEL_WIDTH, (1.4 + 0.4) / 1.9 * PANEL_HEIGHT
        self.assertTrue(lit(1, 0, sync_tip, sync_level))
        self.assertFalse(lit(1, 0, PANEL_WIDTH / 2, sync_level))
        self.assertTrue(lit(0, 1, 320 - 400 * 0.1265, 240 - 400 * 0.375), "red's vector")
        self.assertFalse(lit(0, 1, 320 + 400 * 0.45, 240 - 400 * 0.375))
        self.assertTrue(any(lit(1, 1, x, 240) for x in range(100, 500, 10)), "even line timing")
        self.assertFalse(any(red > 200 for red, _, _ in near(1, 1, 620, PANEL_HEIGHT - 5)), "lost syncs")


class Play(CommandTest):
    def test_shows_the_lock(self) -> None:
        if not has_element("fakevideosink"):
            self.skipTest("fakevideosink is not installed")
        signal = capture(first_field=1.6, fields=24, snr=35)
        self.write("tape", signal + bytes(len(signal)) + signal)
        said = self.sdtv("play", "tape", env={**os.environ, "GST_PLUGIN_FEATURE_RANK": "fakevideosink:MAX"})
        self.assertRegex(said.stderr, rb"locked: ntsc\nno lock: (.|\n)*\nlocked: ntsc\n")


class Devices(CommandTest):
    def test_lists_only_what_is_there(self) -> None:
        # gst-inspect-1.0 cannot load a plugin that was built with a sanitizer.
        if b"sdtvdeviceprovider" not in (BUILD / "gst/libgstsdtv.so").read_bytes():
            self.refused("no support for devices", "devices")
            return
        devices = json.loads(self.sdtv("devices", "--json").stdout)
        self.assertTrue(all(os.path.exists(device["path"]) for device in devices))
        self.assertEqual(len(self.sdtv("devices").stdout.splitlines()), max(len(devices), 1))


if __name__ == "__main__":
    unittest.main()
