# SPDX-License-Identifier: LGPL-2.1-or-later
"""The manual's GNU Parallel recipes, through an sshd of the test's own on loopback."""
import getpass
import os
import shlex
import shutil
import socket
import subprocess
import sys
import time
import unittest
from pathlib import Path

sys.path.append(str(Path(__file__).parent.parent / "command"))
from harness import PATIENCE_S, SDTV, SOURCE, CommandTest, capture, ffmpeg, ffprobe, frame_numbers, tool
from test_manual import shell_blocks

SSHD = shutil.which("sshd", path=f"{os.environ['PATH']}:/usr/sbin")


@unittest.skipUnless(SSHD and shutil.which("ssh") and shutil.which("parallel"), "sshd, ssh or parallel is not installed")
class Cluster(CommandTest):
    def start_sshd(self) -> str:
        """Returns the login. The server knows one key, made here, and reads no file of the user's."""
        folder = Path("ssh").absolute()
        folder.mkdir()
        for name in ("host", "user"):
            tool("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", folder / name)
        with socket.create_server(("127.0.0.1", 0)) as spare:
            port = spare.getsockname()[1]
        (folder / "known").write_text(f"[127.0.0.1]:{port} {(folder / 'host.pub').read_text()}")
        (folder / "server").write_text(
            f"ListenAddress 127.0.0.1:{port}\nHostKey {folder}/host\nAuthorizedKeysFile {folder}/user.pub\n"
            "StrictModes no\nUsePAM no\nPasswordAuthentication no\nKbdInteractiveAuthentication no\nPidFile none\n"
            f"PermitUserRC no\nSetEnv PATH={SDTV.parent}:/usr/bin:/bin HOME={folder} GST_REGISTRY={os.environ['GST_REGISTRY']}\n")
        (folder / "client").write_text(
            f"Host node\nHostName 127.0.0.1\nPort {port}\nUser {getpass.getuser()}\nIdentityFile {folder}/user\n"
            f"IdentitiesOnly yes\nIdentityAgent none\nUserKnownHostsFile {folder}/known\nBatchMode yes\n")
        if os.getuid() == 0 and not os.path.isdir("/run/sshd"):
            self.skipTest("as root, sshd needs the folder /run/sshd")
        with open(folder / "log", "wb") as log:
            server = subprocess.Popen([str(SSHD), "-D", "-e", "-f", folder / "server"], stderr=log)
        self.addCleanup(server.wait)
        self.addCleanup(server.terminate)
        deadline = time.monotonic() + PATIENCE_S
        while "Server listening" not in (folder / "log").read_text():
            self.assertIsNone(server.poll(), (folder / "log").read_text())
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.05)
        return f"2/ssh -F {folder}/client node"

    def test_recipes(self) -> None:
        login = self.start_sshd()
        tape = capture(first_field=1.6, fields=24, snr=35)
        self.write("capture.u8", tape)
        self.write("Ann's tape; 2.u8", tape)
        self.sdtv("convert", "capture.u8", "pair.tbc")
        self.write("pair_chroma.tbc", b"\xff\x7f" * (os.path.getsize("pair.tbc") // 2))
        ffmpeg("-f", "lavfi", "-i", "anoisesrc=d=0.5", "-c:a", "pcm_s16le", "clip.mkv", "Ann's tape; 2.wav")

        recipes = [block for block in shell_blocks(SOURCE / "docs/command.md") if "parallel " in block]
        self.assertEqual(len(recipes), 2)
        for recipe in recipes:
            script = recipe.replace("parallel ", f"parallel --sshlogin {shlex.quote(login)} --workdir {os.getcwd()} ")
            subprocess.run(["bash", "-e", "-o", "pipefail", "-c", script], check=True, timeout=PATIENCE_S,
                           stdin=subprocess.DEVNULL, env={**os.environ, "PATH": f"{SDTV.parent}:{os.environ['PATH']}",
                                                          "PARALLEL_HOME": os.getcwd()})
        self.assertGreaterEqual(Path("ssh/log").read_text().count("Accepted publickey"), 6)

        self.sdtv("convert", "capture.u8", "whole.mkv", "--audio=clip.mkv")
        self.assertEqual(frame_numbers(Path("joined.mkv")), frame_numbers(Path("whole.mkv")))
        self.assertEqual(*(ffmpeg("-i", name, "-vn", "-f", "md5", "-") for name in ("joined.mkv", "whole.mkv")))
        self.assertEqual({path.name: len(ffprobe(path)["streams"]) for path in Path().glob("*.*.mkv")},
                         {"Ann's tape; 2.u8.mkv": 2, "capture.u8.mkv": 1, "pair.tbc.mkv": 1})


if __name__ == "__main__":
    unittest.main()
