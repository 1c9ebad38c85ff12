# SPDX-License-Identifier: LGPL-2.1-or-later
"""Each kind of output, as ffmpeg sees it, and the options that shape it."""
import json
import struct
import subprocess
import unittest
from pathlib import Path

from harness import (CXADC_HZ, PAL, PAL_M, CommandTest, ffmpeg, ffprobe, frame_numbers, has_element,
                     pictures, short_capture)


class Outputs(CommandTest):
    def setUp(self) -> None:
        super().setUp()
        self.write("ntsc", short_capture())

    def test_archive_tags(self) -> None:
        self.write("pal", short_capture(standard=PAL))
        for name, options, wanted in (
                ("ntsc", (), (486, "bt", "10:11", "30000/1001", "smpte170m")),
                ("pal", (), (576, "tb", "12:11", "25/1", "bt470bg")),
                ("ntsc", ("--rows=480", "--aspect=16:9"), (480, "tb", "40:33", "30000/1001", "smpte170m"))):
            with self.subTest(wanted):
                self.convert(name, "out.mkv", "--force", *options)
                found = ffprobe("out.mkv", "-show_packets", "-show_frames")
                stream = found["streams"][0]
                self.assertEqual(wanted, tuple(stream[key] for key in (
                    "height", "field_order", "sample_aspect_ratio", "r_frame_rate", "color_primaries")))
                self.assertEqual(("ffv1", "yuv422p10le", "tv", "smpte170m", "smpte170m", "topleft"),
                                 tuple(stream[key] for key in (
                                     "codec_name", "pix_fmt", "color_range", "color_space",
                                     "color_transfer", "chroma_location")))
                for each in found["packets_and_frames"]:
                    if each["type"] == "packet":
                        self.assertEqual(each["flags"][0], "K")
                    else:
                        self.assertEqual((each["interlaced_frame"], each["top_field_first"]),
                                         (1, wanted[1] == "tb"))

    def test_archive_is_lossless_version_3_with_crcs_on_any_number_of_threads(self) -> None:
        self.convert("ntsc", "out.mkv", "--rows=525")
        self.convert("ntsc", "out.y4m", "--rows=525", "--threads=1", "--comb=3d")
        self.assertTrue([each.codes for each in pictures(Path("out.mkv"))] ==
                        [each.codes for each in pictures(Path("out.y4m"))])
        log = subprocess.run(["ffprobe", "-debug", "1", "out.mkv"], capture_output=True).stderr
        self.assertIn(b"\x42\x87\x81\x04", Path("out.mkv").read_bytes()[:64], "DocTypeVersion 4")
        self.assertRegex(log, rb"global: ver:3\.\d.* ec:1 intra:1")

    def test_y4m_on_standard_output(self) -> None:
        self.write("out.y4m", self.sdtv("convert", "ntsc", "-").stdout)
        stream = ffprobe("out.y4m", "-count_frames")["streams"][0]
        self.assertEqual((stream["pix_fmt"], stream["field_order"], stream["sample_aspect_ratio"],
                          stream["nb_read_frames"]), ("yuv422p10le", "bb", "10:11", "4"))

    def test_png_is_one_frame_in_square_pixels(self) -> None:
        made = self.convert("ntsc", "out.PNG")["outputs"][0]
        self.assertEqual((made["width"], made["pixel-aspect"]), (655, "1/1"))
        self.assertEqual(struct.unpack(">II", Path("out.PNG").read_bytes()[16:24]), (655, 486))
        self.assertEqual(Path("out.PNG").read_bytes().count(b"IHDR"), 1)
        rgb = ffmpeg("-i", "out.PNG", "-pix_fmt", "rgb24", "-f", "rawvideo", "-")
        red_bar = 3 * (240 * 655 + 436)
        for found, wanted in zip(rgb[red_bar:red_bar + 3], (191, 0, 0)):
            self.assertAlmostEqual(found, wanted, delta=6)

    def test_mp4_has_a_frame_for_each_field(self) -> None:
        """The lowest bit of the card's field number is a still pattern of lines, and stays one."""
        ffmpeg("-f", "lavfi", "-i", "sine=d=1", "sound.wav")
        if not (has_element("x264enc") or has_element("openh264enc")):
            self.refused("needs x264enc", "convert", "ntsc", "out.mp4")
            self.skipTest("no H.264 encoder is installed")
        made = self.convert("ntsc", "out.mp4", "--audio", "sound.wav")["outputs"][0]
        self.assertEqual((made["frame-rate"], made["field-order"]), ("60000/1001", "progressive"))
        picture, sound = ffprobe("out.mp4")["streams"]
        self.assertEqual((picture["codec_name"], picture["pix_fmt"], picture["sample_aspect_ratio"],
                          sound["codec_name"]), ("h264", "yuv420p", "10:11", "aac"))
        decoded = pictures(Path("out.mp4"))
        self.assertEqual([each.field_number() // 2 for each in decoded], [1, 1, 2, 2, 3, 3, 4, 4])
        self.assert_bars(decoded[4], tolerance=20)

    def test_raw_samples_keep_the_standard_and_rate(self) -> None:
        self.write("pal-m", short_capture(standard=PAL_M))
        for extension, sample_format in (("u8", "u8"), ("s8", "s8"), ("u16", "u16le"),
                                         ("s16", "s16le"), ("f32", "f32le")):
            with self.subTest(extension):
                made = self.convert("pal-m", f"out.{extension}", "--comb=2d")
                self.assertAlmostEqual(made["outputs"][0]["sample-rate"], CXADC_HZ, delta=0.01)
                found = self.convert(f"out.{extension}", "back.y4m", "--force", "--comb=2d")
                self.assertEqual((found["standard"], found["sample-format"]), ("pal-m", sample_format))
                self.assert_bars(pictures(Path("back.y4m"))[1], tolerance=20)

    def test_a_copy_of_a_tbc_pair_is_advised_against(self) -> None:
        self.convert("ntsc", "in.mkv", "--comb=2d")
        self.convert("in.mkv", "yc.s16", "--signal=yc")
        self.convert("yc.s16", "pair.tbc")
        for name, is_advised in (("copy.tbc", True), ("copy.y4m", False)):
            self.assertEqual("keep the original" in str(self.convert("pair.tbc", name)["advice"]), is_advised)

    def test_signals_from_a_video_file(self) -> None:
        self.convert("ntsc", "in.mkv")
        made = self.convert("in.mkv", "out.s16", "--sample-rate=27", "--standard=ntsc-443")
        self.assertEqual(made["outputs"][0]["sample-rate"], 27e6)
        self.assertEqual(Path("out.s16").stat().st_size, 4 * 525 * 1716 * 2)
        self.assertEqual(self.convert("out.s16", "back.y4m")["standard"], "ntsc-443")
        self.convert("in.mkv", "out.tbc")
        self.convert("out.tbc", "again.y4m")
        self.assertEqual(frame_numbers(Path("again.y4m"))[:3], [1, 2, 3])

    def test_overrides_reach_the_decoder(self) -> None:
        def bar(index: int, *options: str) -> tuple[int, int, int]:
            self.convert("ntsc", "out.y4m", "--force", *options)
            return pictures(Path("out.y4m"))[2].bar(index)

        self.assertEqual(bar(5, "--comb=mono")[1:], (512, 512))
        self.assertAlmostEqual(bar(7, "--setup=on")[0], 64, delta=6)
        self.assertAlmostEqual(bar(7, "--setup=off")[0], 64 + 0.075 * 876, delta=6)
        report = self.convert("ntsc", "told.y4m", "--standard=ntsc-j", "--sample-format=u8",
                              "--sample-rate=28636000")
        self.assertEqual((report["standard"], report["sample-rate"], report["signal"]["rate-guessed"]),
                         ("ntsc-j", 28636000, False))

    def test_overrides_reach_a_tbcs_sidecar(self) -> None:
        for source, name, options, wanted in (
                ("ntsc", "a.tbc", (), (False, 18048)),
                ("ntsc", "b.tbc", ("--aspect=16:9", "--setup=off"), (True, 15360)),
                ("b.tbc", "c.tbc", (), (True, 15360)),
                ("b.tbc", "d.tbc", ("--aspect=4:3", "--setup=on"), (False, 18048))):
            self.convert(source, name, *options)
            stated = json.loads(Path(f"{name}.json").read_text())["videoParameters"]
            self.assertEqual((stated["isWidescreen"], stated["black16bIre"]), wanted)

    def test_no_conceal_leaves_dropouts(self) -> None:
        def dark_in_the_grey(*options: str) -> int:
            self.convert("worn", "out.y4m", "--force", *options)
            codes = pictures(Path("out.y4m"))[2].codes
            return sum(code < 100 for row in range(380, 470) for code in codes[row * 720 + 40:row * 720 + 680])

        self.write("worn", short_capture(dropouts=0.1))
        self.assertGreater(dark_in_the_grey("--no-conceal"), 5 * dark_in_the_grey() + 20)

    def test_rows_of_the_other_raster(self) -> None:
        self.refused("--rows 576 does not suit", "convert", "ntsc", "out.mkv", "--rows=576")
        self.convert("ntsc", "in.sdi", "--comb=2d")
        self.refused("interlaced and cannot give 240 rows", "convert", "in.sdi", "out.mkv", "--rows=240")

    def test_a_change_of_raster_begins_another_file(self) -> None:
        self.write("both", short_capture() + short_capture(standard=PAL, fields=14))
        report = self.convert("both", "out.mkv", "--comb=2d")
        self.assertEqual([(each["path"], each["height"]) for each in report["outputs"]],
                         [("out.mkv", 486), ("out.2.mkv", 576)])
        self.assertEqual(frame_numbers(Path("out.mkv"))[:4], [1, 2, 3, 4])
        self.assertEqual(frame_numbers(Path("out.2.mkv"))[-3:], [5, 6, 7])


if __name__ == "__main__":
    unittest.main()
