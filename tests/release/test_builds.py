# SPDX-License-Identifier: LGPL-2.1-or-later
"""Whole builds: the packages, an install from git, the subproject, and each option off.

They are unoptimised, which is several times quicker to compile.
"""
import os
import re
import shlex
import subprocess
import sys
import unittest
from pathlib import Path

sys.path.append(str(Path(__file__).parent.parent / "command"))
from harness import SOURCE, CommandTest, frame_numbers, short_capture

QUICK = ("-Doptimization=0", "-Ddebug=false")
EXAMPLE = SOURCE / "examples/decode_library.c"
CLEAN = {name: value for name, value in os.environ.items() if not name.startswith(("GST_", "SDTV_"))}


class Builds(CommandTest):
    def shell(self, *command: str | Path, **environment: str) -> str:
        done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                              env={**CLEAN, "GST_REGISTRY": os.path.abspath("registry"), **environment})
        self.assertEqual(done.returncode, 0, done.stdout[-4000:])
        return done.stdout

    def check_example(self, program: str, **environment: str) -> None:
        Path("out.uyvy").unlink(missing_ok=True)
        self.shell(program, self.write("tape", short_capture()), "28636363", "out.uyvy", **environment)
        self.assertEqual(Path("out.uyvy").stat().st_size, 4 * 720 * 486 * 2)

    def check_installed(self, prefix: Path) -> None:
        """The main job through the command and through gst-launch."""
        self.write("tape", short_capture())
        self.shell(prefix / "bin/sdtv", "convert", "--force", "tape", "out.mkv")
        self.assertEqual(frame_numbers(Path("out.mkv")), [1, 2, 3, 4])
        (plugin,) = prefix.glob("**/gstreamer-1.0/libgstsdtv.so")
        self.shell("gst-launch-1.0", *"filesrc location=tape ! cvbsparse ! cvbsgenlock ! cvbsdec ! "
                   "video/x-raw,format=UYVY,height=486 ! filesink location=launched".split(),
                   GST_PLUGIN_PATH=str(plugin.parent))
        self.assertEqual(Path("launched").stat().st_size, 4 * 720 * 486 * 2)
        self.assertTrue(list(prefix.glob("share/man/man1/sdtv.1*")))

    def check_source_install(self, source: Path) -> None:
        prefix = Path("a prefix").absolute()
        self.shell("meson", "setup", "build", source, f"--prefix={prefix}", "-Dtests=disabled", *QUICK)
        self.shell("meson", "install", "-C", "build")
        self.shell("rm", "-rf", "build", source)
        self.check_installed(prefix)

        (description,) = prefix.glob("**/sdtv.pc")
        flags = self.shell("pkg-config", "--cflags", "--libs", "sdtv", PKG_CONFIG_PATH=str(description.parent))
        self.shell("cc", EXAMPLE, "-o", "example", *shlex.split(flags))
        self.assertIn("[libsdtv.so.0]", self.shell("readelf", "--dynamic", "example"))
        self.check_example("./example", LD_LIBRARY_PATH=str(description.parent.parent))

    def test_packages(self) -> None:
        self.shell(SOURCE / "tools/package", "dist", *QUICK)
        (deb,), (tarball,) = Path("dist").glob("*.deb"), Path("dist").glob("*.tar.xz")
        self.assertRegex(self.shell("dpkg-deb", "--field", deb, "Depends"), "libflac.*gstreamer1.0-plugins-good")
        self.shell("dpkg-deb", "--extract", deb, "root")
        self.check_installed(Path("root/usr").absolute())
        self.shell("tar", "-xf", tarball)
        self.check_source_install(Path(tarball.name.removesuffix(".tar.xz")))

    def test_git(self) -> None:
        if not (SOURCE / ".git").exists():
            self.skipTest("this is not a git checkout")
        self.shell("git", "clone", SOURCE.as_uri(), "clone")
        self.check_source_install(Path("clone"))

    def test_subproject(self) -> None:
        Path("user/subprojects").mkdir(parents=True)
        Path("user/subprojects/gst-sdtv").symlink_to(SOURCE)
        self.write("user/main.c", EXAMPLE.read_bytes())
        (recipe,) = re.findall(r"^```meson\n(.*?)^```", (SOURCE / "docs/embedding.md").read_text(), re.M | re.S)
        self.write("user/meson.build", recipe.encode())
        self.shell("meson", "setup", "build", "user", "--wrap-mode=forcefallback", *QUICK)
        self.shell("ninja", "-C", "build")
        self.check_example("build/program")

    def test_options(self) -> None:
        """Each goes off in turn and stays off. The tests are built last, when that is quickest."""
        off = {"tests": "disabled", "devices": "disabled", "orc": "disabled", "simd": "false",
               "tools": "disabled", "plugin": "disabled"}
        declared = re.findall(r"^option\('(\w+)'", (SOURCE / "meson_options.txt").read_text(), re.M)
        self.assertEqual(set(declared) - {"fuzzers"}, off.keys())
        self.shell("meson", "setup", "build", SOURCE, "-Dwerror=true", *QUICK)
        for name, value in off.items():
            with self.subTest(name):
                self.shell("meson", "setup", "--reconfigure", "build", SOURCE, "-Dtests=auto", f"-D{name}={value}")
                self.shell("meson", "configure", "build", "-Dtests=disabled")
                self.shell("ninja", "-C", "build")
                if name == "simd":
                    self.shell("build/tools/sdtv", "convert", self.write("tape", short_capture()), "out.y4m")
                    self.assertEqual(frame_numbers(Path("out.y4m")), [1, 2, 3, 4])
        self.shell("meson", "configure", "build", "-Dtests=enabled")
        self.shell("ninja", "-C", "build")


if __name__ == "__main__":
    unittest.main()
