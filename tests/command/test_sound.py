# SPDX-License-Identifier: LGPL-2.1-or-later
"""Every track and channel is kept, or its loss is told."""
import array
import math
import os
import unittest
from pathlib import Path

from harness import CommandTest, capture, ffmpeg, ffprobe, has_element, tool

QUICK = ("--comb=mono", "--sample-rate=13500000")
RATE = 48000


def make_sound(name: str, *channels: str, seconds: float = 0.5, rate: int = RATE, options: tuple[str, ...] = ()) -> None:
    ffmpeg("-y", "-f", "lavfi", "-i", f"aevalsrc='{'|'.join(channels)}':s={rate}:d={seconds}", *options, name)


def tone(hertz: int) -> str:
    return f"sin(2*PI*{hertz}*t)/4"


def heard(name: str, channel: int = 0, track: int = 0) -> array.array:
    return array.array("f", ffmpeg("-i", name, "-map", f"0:a:{track}", "-af", f"pan=1c|c0=c{channel}",
                                   "-ar", RATE, "-f", "f32le", "-"))


def level(samples: array.array, hertz: int) -> float:
    """1 for a tone as tone() makes it."""
    turns = [2 * math.pi * hertz * n / RATE for n in range(4800)]
    return math.hypot(*(sum(sample * wave(turn) for sample, turn in zip(samples[2400:], turns))
                        for wave in (math.sin, math.cos))) / 600


class Sound(CommandTest):
    def setUp(self) -> None:
        super().setUp()
        self.write("tape", capture(rate=13.5e6, fields=24.5))

    def need_mp4(self) -> None:
        if not (has_element("avenc_aac") and (has_element("x264enc") or has_element("openh264enc"))):
            self.skipTest("no H.264 or AAC encoder is installed")

    def test_each_file_is_a_track_with_its_own_offset(self) -> None:
        make_sound("a.wav", "gte(t,0.1)/2")
        make_sound("b.wav", "gte(t,0.1)/2", rate=78125)
        tool("flac", "--totally-silent", "--lax", "b.wav")
        report = self.convert("tape", "out.mkv", "--audio=a.wav", "--audio-offset=0", "--audio=b.flac",
                              "--audio-offset=0.1", *QUICK)
        self.assertEqual([each["rate"] for each in report["sound-tracks"]], [RATE, 78125])
        for track, wanted in enumerate((0.1, 0.2)):
            onset = next(n for n, sample in enumerate(heard("out.mkv", track=track)) if sample > 0.25)
            self.assertAlmostEqual(onset / RATE + report["outputs"][0]["start"], wanted, delta=0.0002)

    def test_every_track_of_a_video_file_even_from_a_pipe(self) -> None:
        ffmpeg("-f", "lavfi", "-i", "color=s=64x48:r=25:d=0.4", "-f", "lavfi", "-i", "sine=400:r=48000:d=0.4",
               "-f", "lavfi", "-i", "anoisesrc=d=0.4", "-map", 0, "-map", 1, "-map", 2, "-c:v", "ffv1",
               "-c:a", "pcm_s24le", "in.mkv")
        self.convert("-", "out.mkv", input=Path("in.mkv").read_bytes())
        for track in (0, 1):
            self.assertTrue(heard("out.mkv", track=track) == heard("in.mkv", track=track))
        self.assertIn(b"only the first goes to out.sdi", self.sdtv("convert", "in.mkv", "out.sdi").stderr)
        self.assertIn(b"sound in in.mkv is left out", self.sdtv("convert", "in.mkv", "out.y4m").stderr)

    def test_sdi_from_a_pipe_keeps_its_sound(self) -> None:
        make_sound("a.wav", tone(400), tone(1000))
        self.convert("tape", "out.sdi", "--audio=a.wav", *QUICK)
        self.convert("-", "out.mkv", input=Path("out.sdi").read_bytes())
        self.assertAlmostEqual(level(heard("out.mkv", channel=1), 1000), 1, delta=0.01)

    def test_a_long_hole_in_a_video_files_sound(self) -> None:
        ffmpeg("-f", "lavfi", "-i", "color=s=64x48:r=25:d=4", "-f", "lavfi", "-i", "aevalsrc=0.5:s=48000:d=4:n=480",
               "-af", "aselect='not(between(t,0.195,3.695))'", "-c:v", "mjpeg", "-c:a", "pcm_s16le", "in.mkv")
        report = self.convert("in.mkv", "out.mkv", "--rows=288")
        sound = heard("out.mkv")
        self.assertEqual([sound[round(time * RATE)] for time in (0.19, 0.21, 3.69, 3.71)], [0.5, 0, 0, 0.5])
        self.assertRegex(" ".join(report["advice"]), "holes, the first at 0:00:00.20")

    def test_odd_lengths_and_depths_are_kept_bit_for_bit(self) -> None:
        for name, codec in (("a.wav", "pcm_s24le"), ("b.wav", "pcm_f32le"), ("c.aiff", "pcm_s16be"), ("d.flac", "flac")):
            make_sound(name, "random(0)-0.5", seconds=24001 / RATE, options=("-c:a", codec))
            report = self.convert("tape", "out.mkv", "-f", f"--audio={name}", *QUICK)
            first = round(report["outputs"][0]["start"] * RATE)
            self.assertTrue(heard("out.mkv")[:9000] == heard(name)[first:first + 9000], name)

    def test_mp3_and_mp4_are_on_time_and_keep_left_from_right(self) -> None:
        self.need_mp4()
        make_sound("a.mp3", f"gte(t,0.04)*{tone(400)}", tone(1000), rate=44100)
        report = self.convert("tape", "out.mp4", "--audio=a.mp3", *QUICK)
        left, right = heard("out.mp4"), heard("out.mp4", channel=1)
        onset = next(n for n, sample in enumerate(left) if sample > 0.1) / RATE
        self.assertAlmostEqual(onset + report["outputs"][0]["start"], 0.04, delta=0.001)
        self.assertAlmostEqual(level(left, 400), 1, delta=0.1)
        self.assertLess(level(right, 400), 0.02)

    def test_of_more_channels_an_mp4_takes_the_first_pair_and_says_so(self) -> None:
        self.need_mp4()
        make_sound("a.wav", tone(400), tone(1000), tone(2500))
        said = self.sdtv("convert", "tape", "out.mp4", "out.mkv", "--audio=a.wav", *QUICK).stderr
        self.assertIn(b"of the 3 channels of a.wav, only the first two go to out.mp4", said)
        self.assertAlmostEqual(level(heard("out.mp4"), 400), 1, delta=0.05)
        self.assertLess(level(heard("out.mp4"), 2500), 0.01)
        self.assertEqual(ffprobe("out.mkv")["streams"][1]["channels"], 3)

    def test_sound_that_does_not_fit_the_pictures_is_told(self) -> None:
        for seconds, offset, advice in ((0.1, 0, "ends at 0:00:00.10"), (0.5, 60, "misses the pictures"),
                                        (2, 0, "goes on to 0:00:02.00"), (0.5, 0, None)):
            make_sound("a.wav", tone(400), seconds=seconds)
            report = self.convert("tape", "out.mkv", "-f", "--audio=a.wav", f"--audio-offset={offset}", *QUICK)
            told = [each for each in report["advice"] if "sound" in each]
            self.assertEqual([advice in each for each in told], [True] if advice else [], told)

    def test_a_damaged_file_is_used_as_far_as_it_goes_and_fails(self) -> None:
        for name in ("cut.wav", "cut.flac", "holed.flac"):
            with self.subTest(name):
                make_sound(name, "random(0)-0.5", seconds=0.7, options=("-frame_size", "1024"))
                size = os.path.getsize(name)
                if name.startswith("cut"):
                    os.truncate(name, size // 2)
                else:
                    with open(name, "r+b") as file:
                        file.seek(size * 3 // 10)
                        file.write(bytes(500))
                self.refused(f"{name}.* damaged.* 0:00:00", "convert", "tape", "out.mkv", "-f", f"--audio={name}", *QUICK)
                self.assertGreater(max(heard("out.mkv")[:2000]), 0.4)
                self.assertEqual(max(heard("out.mkv")[-300:]) > 0.4, name == "holed.flac")

    def test_a_file_without_sound_writes_nothing(self) -> None:
        self.write("notes.wav", b"not sound\n" * 1000)
        self.refused("notes.wav", "convert", "tape", "out.mkv", "--audio=notes.wav", *QUICK)
        self.assertFalse(Path("out.mkv").exists())


if __name__ == "__main__":
    unittest.main()
