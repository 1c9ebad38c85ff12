# SPDX-License-Identifier: LGPL-2.1-or-later
"""Each kind of input is found by its content."""
import os
import threading
import unittest
import wave
from pathlib import Path

from harness import (CXADC_HZ, CommandTest, ffmpeg, ffprobe, flac, frame_numbers,
                     pictures, short_capture, widen)

FRAMES = [1, 2, 3, 4]


def pack_lds(samples: bytes) -> bytes:
    """Four samples, widened to 10 bits, in five bytes."""
    packed = bytearray(len(samples) // 4 * 5)
    for byte in range(5):
        parts = [samples[n:len(samples) // 4 * 4:4].translate(
            bytes(code << 32 - 10 * n >> 32 - 8 * byte & 255 for code in range(256))) for n in range(4)]
        packed[byte::5] = sum(int.from_bytes(part, "big") for part in parts).to_bytes(len(parts[0]), "big")
    return bytes(packed)


class Inputs(CommandTest):
    def check(self, source: Path | str, kind: str, sample_format: str | None, feed: bytes = b"") -> None:
        report = self.convert(source, "out.y4m", "--force", "--comb=2d", input=feed)
        self.assertEqual((report["kind"], report["sample-format"]), (kind, sample_format))
        if sample_format:
            self.assertAlmostEqual(report["sample-rate"], CXADC_HZ, delta=0.01)
        self.assertEqual(frame_numbers(Path("out.y4m")), FRAMES)
        self.assert_bars(pictures(Path("out.y4m"))[2])

    def test_containers_under_wrong_names(self) -> None:
        samples = short_capture()
        with wave.open("made.wav", "wb") as file:
            file.setparams((1, 2, round(CXADC_HZ), 0, "NONE", ""))
            file.writeframes(widen(samples))
        ffmpeg("-i", "made.wav", "-rf64", "always", "-c:a", "pcm_s24le", "rf64.wav")
        for name, data, kind, sample_format in (
                ("a.flac", samples, "raw", "u8"),
                ("b.u8", widen(samples), "raw", "s16le"),
                ("c.wav", pack_lds(samples), "raw", "lds"),
                ("d.mkv", flac(samples), "flac", "s8"),
                ("e", flac(widen(samples), "--sign=signed", "--bps=16", "--ogg"), "ogg-flac", "s16le"),
                ("f.tbc", Path("made.wav").read_bytes(), "wav", "s16le"),
                ("g", Path("rf64.wav").read_bytes(), "wav", "s16le")):
            with self.subTest(name):
                self.check(self.write(name, data), kind, sample_format)
                self.check("-", kind, sample_format, feed=data)

    def test_header_with_a_sound_editors_rate(self) -> None:
        self.check(self.write("tape.flac", flac(short_capture(), rate=48000)), "flac", "s8")

    def test_video_on_one_of_two_channels(self) -> None:
        pairs = bytearray(b"\x80" * 2 * len(short_capture()))
        pairs[::2] = short_capture()
        with wave.open("pair.wav", "wb") as file:
            file.setparams((2, 1, 28636, 0, "NONE", ""))
            file.writeframes(pairs)
        ffmpeg("-i", "pair.wav", "pair.flac")
        for name in ("pair.wav", "pair.flac"):
            self.convert(name, f"{name}.y4m")
            self.assertEqual(frame_numbers(Path(f"{name}.y4m")), FRAMES)
            self.assert_bars(pictures(Path(f"{name}.y4m"))[2])

    def test_named_pipe(self) -> None:
        os.mkfifo("pipe")
        writer = threading.Thread(target=self.write, args=("pipe", short_capture()), daemon=True)
        writer.start()
        self.check("pipe", "raw", "u8")
        writer.join()

    def test_own_outputs(self) -> None:
        self.write("tape", short_capture())
        for extension, kind in (("tbc", "tbc"), ("sdi", "sdi"), ("mkv", "video")):
            with self.subTest(extension):
                self.convert("tape", f"made.{extension}")
                for path in Path().glob(f"made.{extension}*"):
                    path.rename(path.name.replace(f"made.{extension}", f"was-{kind}"))
                self.check(f"was-{kind}", kind, None)

    def test_video_file_with_its_sound(self) -> None:
        ffmpeg("-f", "lavfi", "-i", "testsrc=s=320x240:r=50:d=0.4", "-f", "lavfi", "-i", "sine=d=0.4",
               "-c:v", "mjpeg", "-c:a", "pcm_s16le", "clip.avi")
        self.convert("clip.avi", "out.mkv")
        picture, sound = ffprobe("out.mkv")["streams"]
        self.assertEqual((picture["height"], picture["field_order"]), (576, "tb"))
        self.assertEqual(sound["sample_rate"], "44100")
        self.convert("-", "piped.mkv", input=Path("clip.avi").read_bytes())
        self.assertEqual(*(ffmpeg("-i", name, "-f", "streamhash", "-") for name in ("out.mkv", "piped.mkv")))
        report = self.convert("clip.avi", "out.y4m", "--standard=ntsc", "--aspect=16:9")
        self.assertEqual((report["outputs"][0]["height"], report["outputs"][0]["pixel-aspect"]),
                         (486, "40/33"))

    def test_sound_that_cannot_be_decoded_is_not_dropped_in_silence(self) -> None:
        ffmpeg("-f", "lavfi", "-i", "testsrc=s=320x240:r=25:d=0.2", "-f", "lavfi", "-i", "sine=d=0.2",
               "-c:v", "mjpeg", "-c:a", "flac", "clip.mkv")
        no_decoder = {**os.environ, "GST_PLUGIN_FEATURE_RANK": "flacdec:NONE,avdec_flac:NONE"}
        self.refused("clip.mkv: A sound track cannot be read.*only the pictures", "convert", "clip.mkv", "out.mkv",
                     env=no_decoder)
        self.assertEqual(len(pictures(Path("out.mkv"))), 5)

    def test_a_video_file_past_the_limits(self) -> None:
        for name, source, reason in (("wide.mkv", "s=20000x16:d=0.1", "width is 20000"),
                                     ("fast.mov", "s=64x64:r=100000:d=0.001", "framerate is 100000/1")):
            ffmpeg("-f", "lavfi", "-i", f"color={source}", "-c:v", "mjpeg", name)
            self.refused(f"{reason}, but must be within", "convert", name, "out.mkv")

    def test_y4m_of_any_depth(self) -> None:
        self.convert(self.write("tape", short_capture()), "deep.y4m", "--comb=2d")
        ffmpeg("-i", "deep.y4m", "-pix_fmt", "yuv422p", "plain.y4m")
        self.check("plain.y4m", "video", None)
        ffmpeg("-f", "lavfi", "-i", "color=s=20000x16:d=0.1", "wide.y4m")
        self.refused("width is 20000, but must be within", "convert", "wide.y4m", "out.mkv")
        self.check("deep.y4m", "video", None)

    def test_what_is_not_a_capture(self) -> None:
        ffmpeg("-f", "lavfi", "-i", "sine=d=0.1", "-ac", "6", "music.flac")
        os.mkdir("folder")
        for source, reason in (("missing", "No such file"), ("folder", "is a folder"),
                               (self.write("empty", b""), "is empty"),
                               (self.write("text", b"not a capture\n" * 50000), "(?i:no .*video|signal)"),
                               ("music.flac", "6 channels"),
                               (self.write("lone.tbc", bytes(2000000)), "lone.tbc.json"),
                               (self.write("torn", b"fLaC\0\0"), "FLAC header")):
            with self.subTest(source):
                self.refused(reason, "convert", source, "out.mkv")
                self.assertFalse(Path("out.mkv").exists())

    def test_a_device_that_cannot_be_used_is_an_error(self) -> None:
        self.refused("/dev/null", "convert", "/dev/null", "out.mkv")
        self.assertFalse(Path("out.mkv").exists())


if __name__ == "__main__":
    unittest.main()
