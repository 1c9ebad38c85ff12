#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Measures each job's CPU time and memory, beside a peer where one is installed.

    tests/bench/bench.py [decode] [scan] [encode] [sdi] [threads] [convert] [hostile] [memory]

Run it from an idle machine after building in build/. Each figure is the best of three runs.
"""
import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

BUILD = Path(__file__).resolve().parents[2] / "build"
SDTV = str(BUILD / "tools" / "sdtv")
PAL_FRAMES = ("format=UYVY,width=720,height=576,framerate=25/1,pixel-aspect-ratio=12/11,"
              "interlace-mode=interleaved")
LOOP_FRAMES = 12


@dataclass(frozen=True)
class Cost:
    cpu_s: float
    wall_s: float
    peak_mb: float


@dataclass(frozen=True)
class Capture:
    name: str
    rows: int
    frame_rate: float
    sample_format: str
    rate: str
    peers: tuple[str, str]

    def source(self) -> str:
        numerator, denominator = map(int, self.rate.split("/"))
        return (f"filesrc location={self.name}.raw ! cvbsparse format={self.sample_format.lower()}"
                f" sample-rate={numerator / denominator:.3f}")


NTSC = Capture("ntsc", 480, 30000 / 1001, "U8", "315000000/11", ("ntsc2d", "ntsc3d"))
PAL = Capture("pal", 576, 25, "S16LE", "40000000/1", ("pal2d", "transform3d"))


def run_once(command: str | list[str]) -> Cost:
    began = time.monotonic()
    words = command.split() if isinstance(command, str) else command
    with subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                          stderr=subprocess.DEVNULL) as child:
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        sys.exit(f"failed: {' '.join(words)}")
    return Cost(usage.ru_utime + usage.ru_stime, time.monotonic() - began, usage.ru_maxrss / 1024)


def run(command: str | list[str]) -> Cost:
    costs = [run_once(command) for _ in range(3)]
    return Cost(min(c.cpu_s for c in costs), min(c.wall_s for c in costs), costs[0].peak_mb)


def gst(pipeline: str) -> Cost:
    return run(f"gst-launch-1.0 -q {pipeline} ! fakesink")


def frozen(caps: str, frames: int) -> str:
    """No element looks at whether a frame is a repeat, and this keeps the source's cost out."""
    return (f"videotestsrc num-buffers=1 ! video/x-raw,{caps} ! imagefreeze num-buffers={frames}"
            f" ! video/x-raw,{caps}")


def report(job: str, frames: int, ours: Cost, peer: str = "", peer_fps: float = 0) -> None:
    fps = frames / ours.cpu_s
    beside = f"; {peer} {peer_fps:.1f}, so {fps / peer_fps:.2f} times" if peer_fps else ""
    print(f"{job}: {fps:.0f} frames a CPU second in {ours.peak_mb:.0f} MB{beside}", flush=True)


def repeat_to(path: str, loop: bytes, count: int) -> None:
    with open(path, "wb") as file:
        for _ in range(count):
            file.write(loop)


def make_capture(capture: Capture, frames: int) -> None:
    """Moving bars and a patch of noise, in whole colour sequences so that the loop has no seam."""
    run_once(f"gst-launch-1.0 -q videotestsrc horizontal-speed=3 num-buffers={LOOP_FRAMES}"
             f" ! video/x-raw,format=UYVY,width=720,height={capture.rows},"
             f"framerate={'25/1' if capture.rows == 576 else '30000/1001'} ! cvbsenc"
             f" ! video/x-cvbs,format={capture.sample_format},sample-rate={capture.rate}"
             " ! filesink location=loop.raw")
    repeat_to(f"{capture.name}.raw", Path("loop.raw").read_bytes(), frames // LOOP_FRAMES)


def decode() -> None:
    for capture in (NTSC, PAL):
        for comb, peer, frames in zip(("2d", "3d"), capture.peers, (480, 120)):
            make_capture(capture, frames)
            ours = gst(f"{capture.source()} ! cvbsgenlock ! cvbsdec comb={comb} ! video/x-raw,format=UYVY")
            peer_fps = 0.0
            if shutil.which("ld-chroma-decoder"):
                make_capture(capture, frames // 2)
                run_once([SDTV, "convert", "--force", f"{capture.name}.raw", "peer.tbc"])
                theirs = run(f"ld-chroma-decoder -q -t 1 -f {peer} -p yuv peer.tbc /dev/null")
                peer_fps = frames // 2 / theirs.cpu_s
            report(f"decode {capture.name} {comb}", frames, ours, peer, peer_fps)


def scan() -> None:
    for width, rows, rate in ((1024, 768, 75), (1920, 1080, 60)):
        frames, tall = 15 * rate, 640 * rows // width
        ours = gst(frozen(f"format=BGRx,width={width},height={rows},framerate={rate}/1", frames)
                   + " ! scanconvert ! video/x-raw,format=UYVY,height=480")
        theirs = shutil.which("ffmpeg") and run(
            f"ffmpeg -filter_threads 1 -f lavfi -i smptebars=s={width}x{rows}:r={rate}:d=0.01,format=bgr0"
            f" -vf loop={frames}:1,setpts=N/{rate}/TB,fps=60000/1001,zscale=704:{tall}:f=bilinear:m=170m:r=tv,"
            f"format=yuv422p,interlace=lowpass=linear,pad=720:480:8:{(480 - tall) // 2}"
            " -pix_fmt uyvy422 -f null -")
        report(f"scan {width}x{rows}", 450, ours, "ffmpeg with zscale", 450 / theirs.cpu_s if theirs else 0)


def encode() -> None:
    ours = gst(frozen(PAL_FRAMES, 500) + " ! cvbsenc ! video/x-cvbs,format=S16LE,sample-rate=27000000/1")
    theirs = shutil.which("hacktv") and run(
        "hacktv -m pal -s 27000000 -t int16 -o file:/dev/null --ffmt lavfi ffmpeg:smptebars=s=702x576:r=25:d=20")
    report("encode pal", 500, ours, "hacktv", 500 / theirs.cpu_s if theirs else 0)


def sdi() -> None:
    source = frozen(PAL_FRAMES, 2000)
    repack_fps = 2000 / gst(source + " ! videoconvert dither=none ! video/x-raw,format=v210").cpu_s
    send = source + " ! sdienc ! sdiserialize"
    report("sdi sent", 2000, gst(send), "repacking to v210", repack_fps)
    report("sdi sent and received", 2000, gst(send + " ! sdiparse ! sdidec ! video/x-raw,format=UYVY"),
           "repacking to v210", repack_fps)


def threads() -> None:
    for capture in (NTSC, PAL):
        for comb, frames in (("2d", 960), ("3d", 240)):
            make_capture(capture, frames)
            one, two = (gst(f"{capture.source()} ! cvbsgenlock n-threads={count} ! {queue}"
                            f" cvbsdec comb={comb} n-threads={count} ! video/x-raw,format=UYVY")
                        for count, queue in ((1, ""), (2, "queue !")))
            print(f"two cores, {capture.name} {comb}: {one.wall_s / two.wall_s:.2f} times one", flush=True)


def convert() -> None:
    if not shutil.which("flac"):
        return
    make_capture(NTSC, 240)
    run_once("flac -f --force-raw-format --endian=little --sign=unsigned --bps=8 --channels=1"
             " --sample-rate=28636 --lax --blocksize=65535 ntsc.raw -o ntsc.flac")
    cost = run([SDTV, "convert", "--force", "ntsc.flac", "out.mkv"])
    print(f"FLAC to FFV1: {240 / cost.wall_s:.0f} frames a second on {cost.cpu_s / cost.wall_s:.2f} cores"
          f" in {cost.peak_mb:.0f} MB", flush=True)


def hostile() -> None:
    """A good start, so that the genlock is running, and then the worst that we can think of."""
    line = 1820
    make_capture(NTSC, 240)
    clean = gst(f"{NTSC.source()} ! cvbsgenlock").cpu_s
    good = Path("loop.raw").read_bytes()
    dice = random.Random(1)

    def torn(piece: int) -> bytes:
        starts = (dice.randrange(len(good) - piece) for _ in range(len(good) // piece))
        return b"".join(good[start:start + piece] for start in starts)

    signals = {"snow": dice.randbytes(len(good)), "a cut on every line": torn(line + 100),
               "a cut every four lines": torn(4 * line), "a cut every 150 lines": torn(150 * line),
               "nothing but syncs": (bytes([20]) * 135 + bytes([70]) * 147) * (len(good) // 282)}
    for name, signal in signals.items():
        repeat_to("ntsc.raw", good[:len(good) // 6] + signal[len(good) // 6:], 1)
        with open("ntsc.raw", "ab") as file:
            file.write(signal * 19)
        print(f"genlock on {name}: {gst(f'{NTSC.source()} ! cvbsgenlock').cpu_s / clean:.1f} times a clean signal",
              flush=True)


def memory() -> None:
    for capture in (NTSC, PAL):
        for frames in (60, 600):
            make_capture(capture, frames)
            cost = run_once(f"gst-launch-1.0 -q filesrc location={capture.name}.raw ! cvbsparse ! cvbsgenlock"
                            " ! cvbsdec comb=3d ! framestore ! sdienc ! sdiserialize ! fakesink")
            print(f"whole chain, {capture.name}, {frames} frames: {cost.peak_mb:.0f} MB", flush=True)


def main(names: list[str]) -> None:
    jobs: dict[str, Callable[[], None]] = {
        job.__name__: job for job in (decode, scan, encode, sdi, threads, convert, hostile, memory)}
    if not set(names) <= set(jobs):
        sys.exit(__doc__)
    os.environ["GST_PLUGIN_PATH"] = str(BUILD / "gst")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in names or jobs:
            jobs[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
