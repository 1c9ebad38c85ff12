# SPDX-License-Identifier: LGPL-2.1-or-later
"""Running the command as a user does, and reading what it wrote with ffmpeg."""
import array
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

BUILD = Path(os.environ["SDTV_BUILD_DIR"])
SOURCE = Path(os.environ["SDTV_SOURCE_DIR"])
SDTV = BUILD / "tools/sdtv"
PATIENCE_S = int(os.environ.get("SDTV_PATIENCE_S", 300))

NTSC, PAL, PAL_M = 1, 4, 5
CXADC_HZ = 315e6 / 11
NTSC_FRAME_S = 1001 / 30000
WIDTH = 720

Argument = str | bytes | Path | float


def capture(**settings: float) -> bytes:
    """The test card as u8 samples; see make_capture.c. Kept in the build folder, as it is slow."""
    program = BUILD / "tests/command/make-capture"
    arguments = [f"--{name.replace('_', '-')}={value}" for name, value in sorted(settings.items())]
    kept = program.with_name("capture" + "".join(arguments))
    if not kept.exists() or kept.stat().st_mtime < program.stat().st_mtime:
        with tempfile.NamedTemporaryFile(dir=kept.parent, delete=False) as file:
            subprocess.run([program, *arguments], stdout=file, check=True)
        os.replace(file.name, kept)
    return kept.read_bytes()


def short_capture(**settings: float) -> bytes:
    """Four whole frames, with a little of the fields either side."""
    return capture(**{"first_field": 1.6, "fields": 8.8, **settings})


def widen(samples: bytes) -> bytes:
    """u8 to s16le."""
    wide = bytearray(2 * len(samples))
    wide[1::2] = samples.translate(bytes(code ^ 0x80 for code in range(256)))
    return bytes(wide)


def words(arguments: tuple[Argument, ...]) -> list[str | bytes]:
    return [each if isinstance(each, bytes) else str(each) for each in arguments]


def tool(*arguments: Argument, feed: bytes = b"") -> bytes:
    """Another project's program, which must succeed."""
    return subprocess.run(words(arguments), input=feed, stdout=subprocess.PIPE, check=True,
                          timeout=PATIENCE_S).stdout


def gst_launch(description: str) -> list[str]:
    """The command line of a pipeline with our elements in it."""
    if os.environ.get("SDTV_SANITIZED"):
        raise unittest.SkipTest("gst-launch-1.0 cannot load a plugin that has a sanitizer in it")
    return ["gst-launch-1.0", "-q", *description.split()]


def has_element(name: str) -> bool:
    return subprocess.run(["gst-inspect-1.0", name], capture_output=True).returncode == 0


def ffmpeg(*arguments: Argument) -> bytes:
    return tool("ffmpeg", "-v", "error", *arguments)


def ffprobe(path: Argument, *what: str) -> dict[str, Any]:
    return json.loads(tool("ffprobe", "-v", "error", "-of", "json", "-show_streams", *what, path))


def flac(samples: bytes, *options: str, rate: int = 28636) -> bytes:
    """Through a pipe, so the header has no length."""
    return tool("flac", "--totally-silent", "-0", "--force-raw-format", "--endian=little",
                "--channels=1", f"--sample-rate={rate}", "--lax", "--blocksize=65535",
                *(options or ("--sign=unsigned", "--bps=8")), "-c", "-", feed=samples)


class Picture:
    """A frame of the test card, in 10-bit planar 4:2:2."""

    def __init__(self, data: bytes, rows: int) -> None:
        self.codes, self.rows = array.array("H", data), rows

    def luma(self, row: int, bar: int) -> int:
        return self.codes[row * WIDTH + 75 + 81 * bar]

    def field_number(self) -> int:
        return sum(1 << bit for bit in range(8) if self.luma(338, bit) > 500)

    def bar(self, bar: int) -> tuple[int, int, int]:
        chroma = self.rows * WIDTH + (240 * WIDTH + 75 + 81 * bar) // 2
        return self.luma(240, bar), self.codes[chroma], self.codes[chroma + self.rows * WIDTH // 2]


def pictures(path: Path) -> list[Picture]:
    if path.suffix == ".y4m":
        header, data = path.read_bytes().split(b"\n", 1)
        rows, gap = int(header.split()[2][1:]), len(b"FRAME\n")
    else:
        rows, gap = ffprobe(path)["streams"][0]["height"], 0
        data = ffmpeg("-i", path, "-vsync", "0", "-enc_time_base", "1:1000",
                      "-pix_fmt", "yuv422p10le", "-f", "rawvideo", "-")
    size = 4 * WIDTH * rows
    return [Picture(data[at:at + size], rows) for at in range(gap, len(data) - size + 1, gap + size)]


def frame_numbers(path: Path) -> list[int]:
    return [picture.field_number() // 2 for picture in pictures(path)]


class CommandTest(unittest.TestCase):
    """Each test runs in an empty folder of its own."""

    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory(prefix="sdtv-test-")
        self.addCleanup(folder.cleanup)
        os.chdir(folder.name)

    def write(self, name: str, data: bytes) -> Path:
        Path(name).write_bytes(data)
        return Path(name)

    def sdtv(self, *arguments: Argument, status: int = 0,
             **options: Any) -> subprocess.CompletedProcess[bytes]:
        if "input" not in options:
            options.setdefault("stdin", subprocess.DEVNULL)
        done = subprocess.run(words((SDTV, *arguments)), capture_output=True, timeout=PATIENCE_S,
                              **options)
        self.assertEqual(done.returncode, status, done.stderr.decode(errors="replace"))
        self.assertNotRegex(done.stderr, b"CRITICAL|WARNING")
        return done

    def convert(self, source: Argument, target: str, *arguments: Argument,
                **options: Any) -> dict[str, Any]:
        """Returns the report."""
        self.sdtv("convert", source, target, "--report", f"{target}.report", *arguments, **options)
        return json.loads(Path(f"{target}.report").read_text())

    def refused(self, reason: str, *arguments: Argument, status: int = 1, **options: Any) -> None:
        said = self.sdtv(*arguments, status=status, **options).stderr.decode(errors="replace")
        self.assertRegex(said, f"sdtv: .*{reason}")

    def assert_bars(self, picture: Picture, tolerance: int = 12) -> None:
        """BT.601's codes for 75 % yellow and red."""
        for bar, codes in ((1, (646, 176, 567)), (5, (260, 399, 848))):
            for found, wanted in zip(picture.bar(bar), codes):
                self.assertAlmostEqual(found, wanted, delta=tolerance)
