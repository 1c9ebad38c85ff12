# SPDX-License-Identifier: LGPL-2.1-or-later
"""What a programmer meets: each header by itself, and the examples."""
import os
import re
import shutil
import subprocess
import sys
import unittest
from pathlib import Path

sys.path.append(str(Path(__file__).parent.parent / "command"))
from harness import BUILD, SOURCE, CommandTest, ffprobe, pictures, short_capture, tool

INCLUDE = SOURCE / "lib/include"


def python_with_gstreamer() -> str | None:
    """One whose PyGObject loads the GStreamer that the plugin was built with."""
    check = ("import gi; gi.require_version('Gst', '1.0'); from gi.repository import Gst;"
             "Gst.init(None); assert Gst.ElementFactory.make('cvbsdec')")
    for python in (sys.executable, "/usr/bin/python3"):
        if shutil.which(python) and subprocess.run([python, "-c", check], capture_output=True).returncode == 0:
            return python
    return None


class Programs(CommandTest):
    def test_each_header_stands_alone_in_c_and_cpp(self) -> None:
        glib = tool("pkg-config", "--cflags", "glib-2.0").decode().replace("-I", "-isystem").split()
        headers = sorted(INCLUDE.glob("sdtv/*.h"))
        self.assertTrue(headers)
        for compiler, language, standard in (("cc", "c", "c11"), ("c++", "c++", "c++11")):
            for header in headers if shutil.which(compiler) else ():
                with self.subTest(header=header.name, language=language):
                    tool(compiler, "-x", language, f"-std={standard}", "-Wall", "-Wextra", "-Wpedantic",
                         "-Werror", "-fsyntax-only", f"-I{INCLUDE}", *glib, "-",
                         feed=f"#include <sdtv/{header.name}>\n".encode())

    def test_one_header_has_all_and_the_version(self) -> None:
        text = (INCLUDE / "sdtv/sdtv.h").read_text()
        for header in INCLUDE.glob("sdtv/*.h"):
            self.assertTrue(header.name == "sdtv.h" or f"<sdtv/{header.name}>" in text, header.name)
        version = ".".join(re.findall(r"define SDTV_VERSION_\w+ (\d+)", text))
        self.assertIn(version, self.sdtv("--version").stdout.decode().split())

    def test_examples_that_make_signals(self) -> None:
        for program, name in (("encode", "bars.u8"), ("make-sdi", "bars.sdi")):
            self.sdtv("convert", self.write(name, tool(BUILD / "tests/release" / program)), f"{name}.mkv")
            frames = pictures(Path(f"{name}.mkv"))
            self.assertEqual(len(frames), 4)
            self.assert_bars(frames[1], tolerance=16)
        self.assertEqual(ffprobe("bars.sdi.mkv")["streams"][1]["channels"], 2)

    def test_scaling_example(self) -> None:
        frames = tool(BUILD / "tests/release/scale", feed=bytes((191, 0, 0)) * 1024 * 768 * 2)
        self.assertEqual(len(frames), 2 * 720 * 576 * 2)
        self.assertEqual(tuple(frames[2 * (288 * 720 + 360):][:3]), (100, 65, 212))

    def test_library_example(self) -> None:
        tool(BUILD / "tests/release/decode-library", self.write("tape", short_capture()), "28636363", "out.uyvy")
        frames = Path("out.uyvy").read_bytes()
        self.assertEqual(len(frames), 4 * 720 * 486 * 2)
        red_bar = 2 * (240 * 720 + 480)
        for found, wanted in zip(frames[red_bar:], (100, 65, 212)):
            self.assertAlmostEqual(found, wanted, delta=3)

    def check_pipeline_example(self, *command: str | Path) -> None:
        said = tool(*command, self.write("a ! b", short_capture())).decode()
        self.assertIn("locked to ntsc", said)
        self.assertIn("4 frames of 720x486", said)
        failed = subprocess.run([*command, self.write("zeros", bytes(999999))], capture_output=True)
        self.assertEqual(failed.returncode, 1)
        self.assertTrue(failed.stderr)

    def test_appsink_example(self) -> None:
        self.check_pipeline_example(BUILD / "tests/release/decode-appsink")

    def test_python_example(self) -> None:
        # A registry of its own, as this GStreamer may be another than the tests'.
        os.environ["GST_REGISTRY"] += ".python"
        python = python_with_gstreamer()
        if not python:
            self.skipTest("no PyGObject can load this build of the plugin")
        self.check_pipeline_example(python, SOURCE / "examples/decode.py")


if __name__ == "__main__":
    unittest.main()
