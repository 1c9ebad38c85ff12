# SPDX-License-Identifier: LGPL-2.1-or-later
"""Ranges, the two timings, and sound that stays in step."""
import array
import random
import struct
import unittest
import wave
from pathlib import Path

from harness import NTSC_FRAME_S, PAL, CommandTest, capture, ffmpeg, ffprobe, flac, frame_numbers, pictures

RATE_HZ = 13.5e6
SPEED = 1.012
TAPE = {"rate": RATE_HZ, "fields": 188.7, "first_field": 1.5, "speed_error": SPEED - 1}
# A quick decode: these tests look at which frames come, and when.
QUICK = ("--comb=mono", f"--sample-rate={RATE_HZ:.0f}")
SOUND_HZ = 48000


def true_start(frame: int) -> float:
    """Seconds from the tape's first sample to line 1 of a frame."""
    return (frame - TAPE["first_field"] / 2) * NTSC_FRAME_S / SPEED


def with_snow(samples: bytes, *stretches: tuple[float, float]) -> bytes:
    spoilt = bytearray(samples)
    for start, end in stretches:
        first, last = round(start * RATE_HZ), round(end * RATE_HZ)
        spoilt[first:last] = random.Random(1).randbytes(last - first)
    return bytes(spoilt)


def write_clock(path: str, seconds: float, step: int = 1) -> None:
    """Sound whose every sample holds its own number, times `step`."""
    with wave.open(path, "wb") as file:
        file.setparams((1, 4, SOUND_HZ, 0, "NONE", ""))
        file.writeframes(array.array("i", range(0, round(seconds * SOUND_HZ) * step, step)).tobytes())


def read_clock(path: str) -> list[int]:
    return list(array.array("i", ffmpeg("-i", path, "-vn", "-f", "s32le", "-")))


def stamps(path: str) -> list[float]:
    packets = ffprobe(path, "-show_packets", "-select_streams", "v")["packets"]
    return [float(packet["pts_time"]) for packet in packets]


class Ranges(CommandTest):
    def cut(self, source: str, cuts: list[float], *options: str) -> list[int]:
        numbers = []
        for start, end in zip(cuts, cuts[1:]):
            self.convert(source, "part.y4m", "--force", f"--start={start}",
                         f"--length={end - start:.6f}", *options)
            numbers += frame_numbers(Path("part.y4m"))
        return numbers

    def test_ranges_join_in_each_kind_of_file(self) -> None:
        self.write("raw", capture(**TAPE))
        self.write("flac", flac(capture(**TAPE), rate=13500))
        self.convert("raw", "tape.tbc", QUICK[1])
        self.convert("raw", "tape.sdi", *QUICK)
        for source, options in (("raw", QUICK), ("flac", QUICK), ("tape.tbc", QUICK[:1]), ("tape.sdi", ())):
            with self.subTest(source):
                numbers = self.cut(source, [1.9, 2.25, 2.6, 9], *options)
                self.assertEqual(numbers, list(range(numbers[0], 95)))
                self.assertLess(numbers[0], 60)

    def test_ranges_join_through_the_frame_store(self) -> None:
        ffmpeg("-f", "lavfi", "-i", "color=s=64x48:r=24:d=3,geq=lum=16+2*N:cb=128:cr=128", "-c:v", "ffv1",
               "-g", "1", "film.mkv")

        def frames(start: float, length: float) -> list[int]:
            self.convert("film.mkv", "part.y4m", "-f", f"--start={start}", f"--length={length}")
            return [each.luma(row, 4) for each in pictures(Path("part.y4m")) for row in (240, 241)]

        self.assertEqual(frames(1.9, 0.3) + frames(2.2, 0.3), frames(1.9, 0.6))
        self.write("raw", capture(**TAPE))
        numbers = self.cut("raw", [2.1, 2.3, 2.5], "--timing=clock", *QUICK)
        self.assertEqual(len(numbers), sum(2.1 <= tick * NTSC_FRAME_S < 2.5 for tick in range(99)))

    def test_cuts_exactly_on_frame_starts(self) -> None:
        self.write("pal", capture(standard=PAL, rate=RATE_HZ, fields=16.5))
        self.assertEqual(self.cut("pal", [0.04, 0.08, 0.2, 0.28], *QUICK), [1, 2, 3, 4, 5, 6])

    def test_ranges_of_a_pipe_and_of_a_tbc_output(self) -> None:
        self.convert("-", "piped.tbc", "--start=2.1", "--length=0.1", QUICK[1], input=capture(**TAPE))
        self.convert("piped.tbc", "out.y4m")
        self.assertEqual(frame_numbers(Path("out.y4m")),
                         [frame for frame in range(95) if 2.1 <= true_start(frame) < 2.2])

    def test_a_range_of_a_tape_that_begins_in_snow(self) -> None:
        self.write("raw", with_snow(capture(**TAPE), (0, 0.6)))
        self.assertEqual(self.cut("raw", [2.1, 2.2], *QUICK), [frame for frame in range(95) if 2.1 <= true_start(frame) < 2.2])

    def test_start_past_the_end(self) -> None:
        self.write("raw", capture(**TAPE))
        self.refused("past the end of raw, which lasts 0:00:03", "convert", "raw", "out.mkv", "--start=1:00")

    def test_a_range_far_into_a_sparse_file(self) -> None:
        """The WAV header's length has wrapped, as that of a real capture over 4 GB does."""
        tape = capture(**TAPE)
        for name, seconds in (("raw", 25 * 3600), ("wav", 400)):
            far = round(seconds * RATE_HZ)
            size = (far + len(tape)) % 2**32
            header = struct.pack("<4sI8sIHHIIHH4sI", b"RIFF", size + 36, b"WAVEfmt ", 16, 1, 1, int(RATE_HZ),
                                 int(RATE_HZ), 1, 8, b"data", size) if name == "wav" else b""
            with self.subTest(name):
                with open(name, "wb") as file:
                    file.write(header + tape)
                    file.seek(len(header) + far)
                    file.write(tape)
                self.assertEqual(self.cut(name, [seconds + 2.1, seconds + 2.2], *QUICK),
                                 [frame for frame in range(95) if 2.1 <= true_start(frame) < 2.2])

    def test_sound_joins_to_the_sample(self) -> None:
        self.write("raw", capture(**TAPE))
        write_clock("clock.wav", 4)
        for name, start in (("a.mkv", 2.4), ("b.mkv", 2.6)):
            self.convert("raw", name, f"--start={start}", "--length=0.2", "--audio=clock.wav", *QUICK)
        joined = read_clock("a.mkv") + read_clock("b.mkv")
        self.assertEqual(joined[0], round(true_start(74) * SOUND_HZ))
        self.assertEqual({after - before for before, after in zip(joined, joined[1:])}, {1})


class InStep(CommandTest):
    def setUp(self) -> None:
        super().setUp()
        self.write("tape", with_snow(capture(**TAPE), (0, 0.5), (1.2, 1.5), (2.0, 2.13)))
        write_clock("clock.wav", 4)

    def lateness(self, path: str, offset: float = 0) -> float:
        """How much later the last frame is shown than the sound that was recorded with it."""
        heard = read_clock(path)[round(stamps(path)[-1] * SOUND_HZ)] / SOUND_HZ + offset
        return heard - true_start(frame_numbers(Path(path))[-1])

    def test_every_frame_is_kept_at_its_own_time(self) -> None:
        report = self.convert("tape", "out.mkv", "--audio=clock.wav", *QUICK)
        self.assertEqual(frame_numbers(Path("out.mkv"))[-25:], list(range(70, 95)))
        self.assertAlmostEqual(self.lateness("out.mkv"), 0, delta=0.001)
        self.assertAlmostEqual(report["outputs"][0]["start"], 0.5, delta=0.07)
        self.assertEqual(len(report["lock-losses"]), 2)
        for loss, (start, end) in zip(report["lock-losses"], ((1.2, 1.5), (2.0, 2.13))):
            self.assertAlmostEqual(loss["start"], start, delta=0.04)
            self.assertAlmostEqual(loss["end"], end, delta=0.08)

    def test_clock_timing_gives_the_standards_rate(self) -> None:
        said = self.sdtv("convert", "tape", "out.mkv", "--audio=clock.wav", "--timing=clock", *QUICK)
        for index, stamp in enumerate(stamps("out.mkv")):
            self.assertAlmostEqual(stamp, index * NTSC_FRAME_S, delta=0.001)
        self.assertAlmostEqual(self.lateness("out.mkv"), 0, delta=NTSC_FRAME_S)
        self.assertRegex(said.stderr, rb"Standard: ntsc(.|\n)*lost from 0:00:01\.\d+ to 0:00:01\.")

    def test_sound_through_sdi(self) -> None:
        write_clock("loud.wav", 1, step=256)
        self.convert("tape", "out.sdi", "--audio=loud.wav", "--start=0.6", "--length=0.3", *QUICK)
        self.convert("out.sdi", "out.mkv")
        heard = array.array("i", ffmpeg("-i", "out.mkv", "-af", "pan=1c|c0=c0", "-vn", "-f", "s32le", "-"))
        self.assertEqual({after - before for before, after in zip(heard, heard[1:])}, {256})
        self.assertAlmostEqual(heard[0] / 256 / SOUND_HZ, true_start(frame_numbers(Path("out.mkv"))[0]),
                               delta=NTSC_FRAME_S)

    def test_offset_either_way(self) -> None:
        for offset in (-0.75, 0.75):
            self.convert("tape", "out.mkv", "--force", "--audio=clock.wav", f"--audio-offset={offset}",
                         "--start=0.6", "--length=0.3", *QUICK)
            self.assertAlmostEqual(self.lateness("out.mkv", offset), 0, delta=0.001)
        self.assertEqual(read_clock("out.mkv")[:4000], [0] * 4000)

    def test_sound_that_cannot_be_used(self) -> None:
        self.refused("gone.wav: No such file", "convert", "tape", "out.mkv", "--audio=gone.wav")
        self.refused("cannot hold --audio", "convert", "tape", "out.y4m", "--audio=clock.wav", status=2)


if __name__ == "__main__":
    unittest.main()
