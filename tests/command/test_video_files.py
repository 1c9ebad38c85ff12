# SPDX-License-Identifier: LGPL-2.1-or-later
"""Video files as other programs write them, whole and damaged."""
import json
import struct
import unittest
from pathlib import Path

from harness import WIDTH, CommandTest, ffmpeg, has_element, pictures, tool

NOISE = ("-f", "lavfi", "-i", "testsrc2=s=160x120:r=25:d=1,noise=alls=20:allf=t")


def luma(picture, row, column):
    return picture.codes[row * WIDTH + column]


class VideoFiles(CommandTest):
    def field_levels(self, name, *options):
        """The brightness of each field that comes out, in order of time."""
        self.convert(name, "out.y4m", "--force", *options)
        return [luma(picture, row, 360) // 4 for picture in pictures(Path("out.y4m")) for row in (300, 301)]

    def test_a_containers_field_order_and_aspect(self):
        """Bottom field first, which 576 rows do not usually have; each field is brighter than the last."""
        frames = b"".join((bytes([60 + 20 * n]) * WIDTH + bytes([50 + 20 * n]) * WIDTH) * 288 + b"\x80" * WIDTH * 576
                          for n in range(4))
        for name, codec in (("v210.mov", "-c:v v210"), ("2vuy.mov", "-c:v rawvideo -pix_fmt uyvy422"),
                            ("v210.avi", "-c:v v210"), ("v210.mkv", "-c:v v210 -field_order bb"),
                            ("deep.y4m", "-pix_fmt yuv422p16le -strict -1")):
            with self.subTest(name):
                tool("ffmpeg", "-v", "error", "-f", "rawvideo", "-pix_fmt", "yuv422p", "-s", "720x576", "-r", 25, "-i", "-",
                     "-vf", "setfield=bff,setsar=16/11", *codec.split(), name, feed=frames)
                levels = self.field_levels(name)[1:6]
                self.assertEqual(levels, list(range(levels[0], levels[0] + 50, 10)))
                self.assertIn(b" A16:11 ", Path("out.y4m").read_bytes()[:80])

    def test_a_capture_that_states_no_order_keeps_its_fields(self):
        tool("ffmpeg", "-v", "error", "-f", "rawvideo", "-pix_fmt", "uyvy422", "-s", "720x576", "-r", 25, "-i", "-",
             "-c:v", "copy", "in.avi", feed=(b"\x80\x3c" * WIDTH + b"\x80\xc8" * WIDTH) * 288 * 2)
        self.assertIn(b"states no field order", self.sdtv("convert", "in.avi", "told.y4m").stderr)
        self.assertEqual(self.field_levels("in.avi"), [60, 200] * 2)

    def test_full_range(self):
        self.write("grey.y4m", b"YUV4MPEG2 W64 H48 F25:1 Cmono XCOLORRANGE=FULL\n" + (b"FRAME\n" + b"\xff" * 64 * 48) * 2)
        self.assertEqual(self.field_levels("grey.y4m")[0], 235)
        if has_element("avdec_ffv1"):
            ffmpeg("-i", "grey.y4m", "-vf", "scale=out_range=pc,format=yuv444p", "-color_range", "pc", "-c:v", "ffv1", "in.mkv")
            self.assertEqual(self.field_levels("in.mkv")[0], 235)

    def test_rotation(self):
        """Turned a quarter to the right, the white left half is the top."""
        ffmpeg("-f", "lavfi", "-i", "color=white:s=32x48:r=25:d=0.1,pad=64:48", "-c:v", "mjpeg", "in.mov")
        data = bytearray(Path("in.mov").read_bytes())
        matrix = data.index(b"tkhd") + 44
        data[matrix:matrix + 36] = struct.pack(">9i", 0, 1 << 16, 0, -1 << 16, 0, 0, 0, 0, 1 << 30)
        self.convert(self.write("in.mov", data), "out.y4m")
        picture = pictures(Path("out.y4m"))[0]
        self.assertEqual([luma(picture, *place) > 500 for place in ((100, 300), (100, 420), (480, 300), (100, 100))],
                         [True, True, False, False])

    def test_a_photograph_is_turned_as_its_exif_says(self):
        """Orientation 6 is a quarter to the right, so the white left half is the top."""
        ffmpeg("-f", "lavfi", "-i", "color=white:s=32x48,pad=64:48", "-frames", 1, "plain.jpg")
        data = Path("plain.jpg").read_bytes()
        for order, mark in (("<", b"II"), (">", b"MM")):
            exif = b"Exif\0\0" + mark + struct.pack(order + "HIHHHIHHI", 42, 8, 1, 0x112, 3, 1, 6, 0, 0)
            self.write("in.jpg", data[:2] + struct.pack(">HH", 0xffe1, len(exif) + 2) + exif + data[2:])
            self.convert("in.jpg", "out.y4m", "--force", "--length=0.1")
            picture = pictures(Path("out.y4m"))[0]
            self.assertEqual([luma(picture, *place) > 500 for place in ((100, 300), (100, 420), (400, 300), (100, 100))],
                             [True, True, False, False])

    def test_a_stream_that_is_cut_within_a_packet_is_told(self):
        for name, needs in (("a.ts", "tsdemux"), ("a.m2ts", "tsdemux"), ("a.vob", "mpegpsdemux")):
            with self.subTest(name):
                if not has_element(needs):
                    self.skipTest(f"{needs} is not installed")
                ffmpeg(*NOISE, "-c:v", "mpeg2video", "-q:v", 2, name)
                self.sdtv("check", name)
                self.refused("damaged|cut short", "check", self.write(f"cut-{name}", Path(name).read_bytes()[:-20_001]))

    def test_hdr_is_told(self):
        ffmpeg("-f", "lavfi", "-i", "color=s=96x48:d=0.1", "-c:v", "v210", "-color_trc", "smpte2084", "-colorspace", "bt2020nc",
               "-color_primaries", "bt2020", "in.mov")
        self.assertRegex(self.sdtv("convert", "in.mov", "out.y4m").stderr, b"warning: .*HDR")

    def test_reordered_mpeg2_keeps_every_frame(self):
        """Several small pictures share a packet, and so a stamp."""
        if not has_element("mpegpsdemux") or not has_element("avdec_mpeg2video"):
            self.skipTest("there is no MPEG-2 decoder")
        ffmpeg("-f", "lavfi", "-i", "color=s=96x64:r=25:d=1,geq=lum=20+8*N+8*random(0)*lt(X\\,24):cb=128:cr=128",
               "-c:v", "mpeg2video", "-bf", 2, "-q:v", 1, "in.vob")
        self.assertEqual([round((level - 20) / 8) for level in self.field_levels("in.vob")[::2]], list(range(25)))

    def test_flat_mpeg2_is_not_taken_for_rf(self):
        if not has_element("mpegpsdemux") or not has_element("avdec_mpeg2video"):
            self.skipTest("there is no MPEG-2 decoder")
        ffmpeg("-f", "lavfi", "-i", "color=gray:s=720x480:r=24000/1001:d=1,geq=lum=30+8*N:cb=128:cr=128", "-c:v", "mpeg2video",
               "-q:v", 2, "in.vob")
        self.assertEqual(json.loads(self.sdtv("probe", "in.vob", "--json").stdout)["kind"], "video")

    def test_damage_is_read_past_and_told(self):
        for name, needs, codec in (("a.mp4", "avdec_h264", "-preset ultrafast -movflags faststart"),
                                   ("a.mkv", "avdec_ffv1", "-c:v ffv1 -level 3 -g 1"), ("a.avi", "jpegdec", "-c:v mjpeg"),
                                   ("a.ts", "tsdemux", "-c:v mpeg2video -q:v 2"), ("a.vob", "mpegpsdemux", "-c:v mpeg2video -q:v 2"),
                                   ("a.y4m", "queue", "-pix_fmt yuv420p")):
            with self.subTest(name):
                if not has_element(needs):
                    self.skipTest(f"{needs} is not installed")
                ffmpeg(*NOISE, *codec.split(), name)
                self.sdtv("check", name)
                data = bytearray(Path(name).read_bytes())
                data[len(data) // 2:len(data) * 6 // 10] = bytes(len(data) * 6 // 10 - len(data) // 2)
                report = json.loads(self.sdtv("check", self.write(f"hole-{name}", data), "--json", status=1).stdout)
                self.assertGreater(report["end"] - report["start"], 0.9)
                self.assertEqual(report["passages"][0]["reason"], "damaged")
                self.assertAlmostEqual(report["passages"][0]["start"] - report["start"], 0.5, delta=0.3)

    def test_a_cut_end_is_seen_through_a_pipe(self):
        ffmpeg(*NOISE, "-c:v", "mjpeg", "in.mkv")
        data = Path("in.mkv").read_bytes()
        self.sdtv("check", "-", input=data)
        self.refused("cut short", "check", "-", input=data[:len(data) // 2])

    def test_a_rate_that_changes_is_resampled_and_told(self):
        if not has_element("dvdemux"):
            self.skipTest("dvdemux is not installed")
        self.write("in.dv", b"".join(ffmpeg("-f", "lavfi", "-i", "color=s=720x576:r=25", "-f", "lavfi", "-i", f"sine=r={rate}", "-t", 0.16,
                                            "-ac", 2, "-pix_fmt", "yuv420p", "-f", "dv", "-") for rate in (44100, 32000)))
        done = self.sdtv("check", "in.dv", "--json")
        self.assertRegex(done.stderr, b"32000 Hz.*44100 Hz")
        self.assertEqual(json.loads(done.stdout)["sound-tracks"][0]["rate"], 44100)


if __name__ == "__main__":
    unittest.main()
