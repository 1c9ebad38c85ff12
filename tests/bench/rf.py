#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Measures RF and IQ to colour pictures on one thread, beside vhs-decode if that is on PATH.

    tests/bench/rf.py

Run it from an idle machine after building in build/. It needs GNU time, and hacktv for IQ.
"""
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from bench import BUILD, SDTV, run_once

FRAMES = 12
LOOPS = 10
ROUNDS = 3
FRAME_RATES = {"ntsc": 30000 / 1001, "pal": 25}


def measure(title: str, name: str, seconds: float) -> float:
    """Returns CPU seconds for each second of signal."""
    command = [SDTV, "convert", "-q", "--comb", "2d", "--threads", "1", name, "-"]
    cost = min((run_once(command) for _ in range(ROUNDS)), key=lambda cost: cost.cpu_s)
    print(f"{title:24}{seconds / cost.cpu_s:6.2f} times real time {cost.peak_mb:5.0f} MB", flush=True)
    return cost.cpu_s / seconds


def recording(source: str, standard: str) -> None:
    subprocess.run([BUILD / "tests" / "bench-rf-capture", source, standard, "short.u8"], check=True)
    Path("long.u8").write_bytes(Path("short.u8").read_bytes() * LOOPS)
    seconds = LOOPS * FRAMES / FRAME_RATES[standard]
    ours = measure(f"{source} {standard}, 40 MS/s", "long.u8", seconds)
    if source == "vhs" and shutil.which("vhs-decode"):
        peer = run_once(f"vhs-decode --system {standard} -f 40 -t 1 --overwrite long.u8 peer")
        print(f"{'':24}{peer.cpu_s / seconds / ours:6.0f} times vhs-decode, which makes only a .tbc")


def radio() -> None:
    seconds = 4
    with subprocess.Popen(["hacktv", "-o", "file:-", "-m", "i", "-s", "20000000", "-t", "int8", "test"],
                          stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as maker:
        assert maker.stdout
        Path("air.cs8").write_bytes(maker.stdout.read(seconds * 2 * 20_000_000))
        maker.kill()
    measure("am pal, 20 MS/s", "air.cs8", seconds)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for source in ("vhs", "laserdisc"):
            for standard in FRAME_RATES:
                recording(source, standard)
        if shutil.which("hacktv"):
            radio()


if __name__ == "__main__":
    main()
