# SPDX-License-Identifier: LGPL-2.1-or-later
"""The files that are handed over, several at a time."""
import os
import re
import unittest
from pathlib import Path

from harness import CommandTest, capture, ffmpeg, ffprobe, frame_numbers, has_element, pictures, short_capture, tool

RATE_HZ = 13.5e6
LINE_SAMPLES = 858


def with_captions(tape: bytes, pairs: list[tuple[int, int]]) -> bytes:
    """Draws a pair on line 21 of each frame (CTA-608), of a tape that begins at line 1."""
    samples = bytearray(tape)
    for frame in range(len(tape) // (525 * LINE_SAMPLES)):
        line = (frame * 525 + 20) * LINE_SAMPLES
        blank, sync = samples[line + 125], samples[line + 30]
        pair = pairs[frame] if frame < len(pairs) else (0, 0)
        bits = [0, 0, 1] + [(byte | (byte.bit_count() + 1) % 2 << 7) >> k & 1 for byte in pair for k in range(8)]
        for n in range(128, 846):
            clock = (n - 10.5e-6 * RATE_HZ) * 32 / LINE_SAMPLES + 0.25
            level = 0.25 <= clock % 1 < 0.75 if 0 <= clock < 6.75 else 6.75 <= clock < 25.75 and bits[int(clock - 6.75)]
            samples[line + n] = blank + round(level * (blank - sync) * 50 / 40)
    return bytes(samples)


class Deliverables(CommandTest):
    def setUp(self) -> None:
        super().setUp()
        self.write("tape", short_capture(snr=30))

    def need(self, *elements: str) -> None:
        if not any(map(has_element, elements)):
            self.skipTest(f"{elements[0]} is not installed")

    def test_one_pass_gives_what_separate_runs_give(self) -> None:
        names = ("a.mkv", "a.y4m", "a.tbc", "a.sdi", "a.png")
        report = self.convert("-", *names, "--comb=2d", input=Path("tape").read_bytes())
        self.assertEqual([(each["path"], each["frames"]) for each in report["outputs"]],
                         [(name, 1 if name == "a.png" else 4) for name in names])
        self.assertEqual(frame_numbers(Path("a.mkv")), [1, 2, 3, 4])
        self.convert("a.tbc", "back.y4m", "--comb=2d")
        self.assertEqual(frame_numbers(Path("back.y4m")), [1, 2, 3, 4])
        for name in ("a.y4m", "a.sdi", "a.png"):
            self.convert("-", "b" + name, "--comb=2d", input=Path("tape").read_bytes())
            self.assertTrue(Path(name).read_bytes() == Path("b" + name).read_bytes(), name)

    def test_an_output_that_fails_does_not_stop_the_others(self) -> None:
        os.symlink("/dev/full", "full.y4m")
        self.refused("cannot write full.y4m", "convert", "tape", "full.y4m", "a.mkv", "--comb=2d")
        self.assertEqual(frame_numbers(Path("a.mkv")), [1, 2, 3, 4])
        self.refused("both", "convert", "tape", "b.mkv", "./b.mkv", status=2)

    def test_the_master_is_not_restored_beside_a_copy(self) -> None:
        def codes(name: str) -> list[bytes]:
            return [each.codes.tobytes() for each in pictures(Path(name))]

        self.convert("tape", "plain.y4m", "--comb=2d")
        self.convert("tape", "master.mkv", "copy.y4m", "--comb=2d", "--restore")
        self.convert("tape", "alone.mkv", "--comb=2d", "--restore")
        self.assertTrue(codes("master.mkv") == codes("plain.y4m") != codes("copy.y4m") == codes("alone.mkv"))
        self.refused("cannot hold --film", "convert", "tape", "a.sdi", "--film", status=2)
        self.refused("--signal is for", "convert", "tape", "a.tbc", "--signal=yc", status=2)

    def test_the_access_copy_beside_a_master(self) -> None:
        self.need("x264enc", "openh264enc")
        self.convert("tape", "a.mkv", "a.mp4", "--mask", "--title=Café 1", "--comb=2d")
        self.convert("tape", "low.mp4", "--quality=low", "--comb=2d")
        masked, plain = pictures(Path("a.mp4")), pictures(Path("low.mp4"))
        self.assertEqual([(each.rows, each.field_number() // 2) for each in masked], [(480, n // 2) for n in range(2, 10)])
        self.assertAlmostEqual(masked[3].luma(472, 0), 64, delta=6)
        self.assertGreater(plain[3].luma(472, 0), 150)
        self.assertLess(os.path.getsize("low.mp4"), os.path.getsize("a.mp4") / 2)
        for name in ("a.mkv", "a.mp4"):
            self.assertEqual(ffprobe(name, "-show_format")["format"]["tags"]["title"], "Café 1")

    def test_prores_for_an_editor(self) -> None:
        self.need("avenc_prores_ks")
        ffmpeg("-f", "lavfi", "-i", "sine=d=0.3", "-ac", 4, "-c:a", "pcm_f32le", "a.wav")
        self.convert("tape", "a.mov", "--audio=a.wav", "--language=deu", "--comb=2d")
        picture, sound = ffprobe("a.mov")["streams"]
        self.assertEqual([picture[key] for key in ("codec_name", "field_order", "sample_aspect_ratio", "color_space")],
                         ["prores", "bt", "10:11", "smpte170m"])
        self.assertEqual((sound["codec_name"][:4], sound["channels"], sound["tags"]["language"]), ("pcm_", 4, "deu"))
        self.assertEqual(frame_numbers(Path("a.mov")), [1, 2, 3, 4])
        self.refused("avenc_prores_ks; on Debian, install gstreamer1.0-libav", "convert", "tape", "b.mov",
                     env={**os.environ, "GST_PLUGIN_SYSTEM_PATH": self.few_plugins(),
                          "GST_REGISTRY": "registry.bin"})

    def few_plugins(self) -> str:
        """A folder of the few plugins that a conversion needs."""
        os.mkdir("plugins")
        for name in ("coreelements", "app", "isomp4", "typefindfunctions"):
            path = Path(re.findall(r"Filename +(.*)", tool("gst-inspect-1.0", "--plugin", name).decode())[0])
            Path("plugins", path.name).symlink_to(path)
        return "plugins"

    def test_captions(self) -> None:
        self.need("srtenc")
        load, row, show, erase = (0x14, 0x20), (0x14, 0x70), (0x14, 0x2f), (0x14, 0x2c)
        pairs = [(0, 0), load, row, tuple(b"Ni"), tuple(b"~o"), show, show, (0, 0), (0, 0), erase]
        self.write("told", with_captions(capture(rate=RATE_HZ, fields=24.5), pairs))
        names = ["a.mkv", "a.srt", "a.scc"] + ["a.mp4"] * (has_element("x264enc") or has_element("openh264enc"))
        first = self.convert("told", *names, "--comb=mono")["outputs"][0]["start"]
        self.assertIn("\t9420 9470 cee9 feef 942f 942f\n", Path("a.scc").read_text())
        for name in names:
            text = ffmpeg("-copyts", "-i", name, "-map", "0:s", "-f", "srt", "-").decode()
            start, end = re.findall(r"00:00:00,(\d+) --> 00:00:00,(\d+)\s.*Niño", text)[0]
            if name != "a.scc":
                self.assertAlmostEqual(first + int(start) / 1000, 5 / 29.97, delta=0.002, msg=text)
                self.assertAlmostEqual(first + int(end) / 1000, 9 / 29.97, delta=0.002, msg=text)

    def test_no_captions_make_no_file(self) -> None:
        self.assertIn(b"has no captions, so a.srt was not", self.sdtv("convert", "tape", "a.png", "a.srt").stderr)
        self.refused("nothing to write", "convert", "tape", "a.scc")
        self.assertEqual(list(Path().glob("a.s*")), [])

    def test_a_video_files_chapters(self) -> None:
        chapters = "".join(f"[CHAPTER]\nTIMEBASE=1/10\nSTART={n}\nEND={n + 1}\ntitle=Scene {n}\n" for n in range(5))
        ffmpeg("-f", "lavfi", "-i", "color=s=64x48:r=25:d=0.5", "-i", self.write("list", f";FFMETADATA1\n{chapters}".encode()),
               "-c:v", "ffv1", "in.mkv")
        self.convert("in.mkv", "a.mkv", "--start=0.16", "--length=0.2")
        self.assertEqual([(each["tags"]["title"], round(float(each["start_time"]), 2))
                          for each in ffprobe("a.mkv", "-show_chapters")["chapters"]],
                         [("Scene 1", 0), ("Scene 2", 0.04), ("Scene 3", 0.14)])

    def test_picture_controls(self) -> None:
        self.convert("tape", "a.y4m", "--saturation=0", "--contrast=0.5", "--brightness=0.1", "--comb=2d")
        luma, *chroma = pictures(Path("a.y4m"))[2].bar(1)
        self.assertAlmostEqual(luma, 64 + (646 - 64) / 2 + 87.6, delta=30)
        self.assertEqual(chroma, [512, 512])


if __name__ == "__main__":
    unittest.main()
