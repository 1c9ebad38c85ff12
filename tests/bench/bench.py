#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Measures each job's CPU time and memory, beside a peer where one is installed.

    tests/bench/bench.py [decode] [baseline] [scan] [encode] [sdi] [threads] [convert] [hostile] [memory]

Run it from an idle machine after building in build/. It needs GNU time.
Each figure is the best of three runs.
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
ROUNDS = 3
NOISE_CODES = 2.0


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
    """Through GNU time, as a child of this process would count its memory too."""
    began = time.monotonic()
    words = command.split() if isinstance(command, str) else command
    with subprocess.Popen(["time", "-f", "%M", "-o", "peak", *words], stdin=subprocess.DEVNULL,
                          stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as child:
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        sys.exit(f"failed: {' '.join(words)}")
    return Cost(usage.ru_utime + usage.ru_stime, time.monotonic() - began,
                int(Path("peak").read_text()) / 1024)


def race(*commands: str | list[str]) -> list[Cost]:
    """They take turns, so that a change in the machine's speed falls on all alike."""
    rounds = [[run_once(command) for command in commands] for _ in range(ROUNDS)]
    return [Cost(min(c.cpu_s for c in costs), min(c.wall_s for c in costs), costs[0].peak_mb)
            for costs in zip(*rounds)]


def gst(pipeline: str) -> str:
    return f"gst-launch-1.0 -q {pipeline} ! fakesink"


def frozen(caps: str, frames: int) -> str:
    """No element looks at whether a frame is a repeat, and this keeps the source's cost out."""
    return (f"videotestsrc num-buffers=1 ! video/x-raw,{caps} ! imagefreeze num-buffers={frames}"
            f" ! video/x-raw,{caps}")


def compare(job: str, frames: int, ours: str, peer_name: str, peer: str, peer_frames: int = 0) -> None:
    """The peer is left out if it is not installed."""
    cost, *others = race(ours, *([peer] if shutil.which(peer.split()[0]) else []))
    fps = frames / cost.cpu_s
    said = f"{job}: {fps:.0f} frames a CPU second in {cost.peak_mb:.0f} MB"
    for other in others:
        peer_fps = (peer_frames or frames) / other.cpu_s
        said += f"; {peer_name} {peer_fps:.1f} in {other.peak_mb:.0f} MB, so {fps / peer_fps:.2f} times"
    print(said, flush=True)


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


def decoding(capture: Capture, comb: str, between: str = "", threads: int = 1) -> str:
    return (f"{capture.source()} ! cvbsgenlock ! {between} cvbsdec comb={comb} n-threads={threads}"
            " ! video/x-raw,format=UYVY")


def decode() -> None:
    for capture in (NTSC, PAL):
        for comb, peer, frames in zip(("2d", "3d"), capture.peers, (480, 192)):
            make_capture(capture, frames // 4)
            run_once([SDTV, "convert", "--force", f"{capture.name}.raw", "peer.tbc"])
            make_capture(capture, frames)
            compare(f"decode {capture.name} {comb}", frames, gst(decoding(capture, comb)), peer,
                    f"ld-chroma-decoder -q -t 1 -f {peer} -p yuv peer.tbc /dev/null",
                    frames // 4)


def baseline() -> None:
    for capture in (NTSC, PAL):
        make_capture(capture, 240)
        (cost,) = race("env SDTV_CPU=baseline " + gst(decoding(capture, "2d")))
        print(f"decode {capture.name} 2d at baseline: {240 / capture.frame_rate / cost.cpu_s:.1f} times real time",
              flush=True)


def scan() -> None:
    for width, rows, rate in ((1024, 768, 75), (1920, 1080, 60)):
        frames, tall = 15 * rate, 640 * rows // width
        compare(f"scan {width}x{rows}", 450,
                gst(frozen(f"format=BGRx,width={width},height={rows},framerate={rate}/1", frames)
                    + " ! scanconvert ! video/x-raw,format=UYVY,height=480"), "ffmpeg with zscale",
                f"ffmpeg -filter_threads 1 -f lavfi -i smptebars=s={width}x{rows}:r={rate}:d=0.01,format=bgr0"
                f" -vf loop={frames}:1,setpts=N/{rate}/TB,fps=60000/1001,zscale=704:{tall}:f=bilinear:m=170m:r=tv,"
                f"format=yuv422p,interlace=lowpass=linear,pad=720:480:8:{(480 - tall) // 2}"
                " -pix_fmt uyvy422 -f null -")


def encode() -> None:
    compare("encode pal", 500,
            gst(frozen(PAL_FRAMES, 500) + " ! cvbsenc ! video/x-cvbs,format=S16LE,sample-rate=27000000/1"), "hacktv",
            "hacktv -m pal -s 27000000 -t int16 -o file:/dev/null --ffmt lavfi ffmpeg:smptebars=s=702x576:r=25:d=20")


def sdi() -> None:
    source = frozen(PAL_FRAMES, 2000)
    repack = gst(source + " ! videoconvert dither=none ! video/x-raw,format=v210")
    send = source + " ! sdienc ! sdiserialize"
    compare("sdi sent", 2000, gst(send), "repacking to v210", repack)
    compare("sdi sent and received", 2000, gst(send + " ! sdiparse ! sdidec ! video/x-raw,format=UYVY"),
            "repacking to v210", repack)


def threads() -> None:
    """The two stages of 2D are about equal, so each takes a core. 3D is mostly the decoder's."""
    for capture in (NTSC, PAL):
        for comb, frames, count in (("2d", 720, 1), ("3d", 240, 2)):
            make_capture(capture, frames)
            alone = gst(decoding(capture, comb))
            one, two, pair = race(alone, gst(decoding(capture, comb, "queue !", count)),
                                  ["sh", "-c", '"$@" & "$@"; wait $!', "pair", *alone.split()])
            print(f"two cores, {capture.name} {comb}: {one.wall_s / two.wall_s:.2f} times one;"
                  f" two separate decodings get {2 * one.wall_s / pair.wall_s:.2f}", flush=True)


def convert() -> None:
    """The job that people run, on a noisy capture. The peers do only its two ends."""
    if not (shutil.which("flac") and shutil.which("ffmpeg")):
        return
    frames = 120
    make_capture(NTSC, LOOP_FRAMES)
    clean, dice = Path("ntsc.raw").read_bytes(), random.Random(1)
    noise = [round(dice.gauss(0, NOISE_CODES)) for _ in range(1 << 16)]
    noisy = bytes(min(max(code + error, 0), 255) for code, error in zip(clean, dice.choices(noise, k=len(clean))))
    repeat_to("ntsc.raw", noisy, frames // LOOP_FRAMES)
    run_once("flac -f --force-raw-format --endian=little --sign=unsigned --bps=8 --channels=1"
             " --sample-rate=28636 --lax --blocksize=65535 ntsc.raw -o ntsc.flac")
    run_once([SDTV, "convert", "--force", "ntsc.flac", "out.mkv"])
    run_once("ffmpeg -y -i out.mkv -c:v rawvideo pictures.nut")
    ours, unpack, pack = race(
        [SDTV, "convert", "--force", "ntsc.flac", "out.mkv"], "flac -t ntsc.flac",
        "ffmpeg -y -i pictures.nut -threads 1 -c:v ffv1 -level 3 -coder 1 -g 1 -slices 16 -slicecrc 1 peer.mkv")
    print(f"FLAC to FFV1: {frames / ours.cpu_s:.0f} frames a CPU second, {frames / ours.wall_s:.0f} a second,"
          f" in {ours.peak_mb:.0f} MB; flac and ffmpeg {frames / (unpack.cpu_s + pack.cpu_s):.1f},"
          f" so {(unpack.cpu_s + pack.cpu_s) / ours.cpu_s:.2f} times", flush=True)


def hostile() -> None:
    """A good start, so that the genlock is running, and then the worst that we can think of."""
    line = 1820
    make_capture(NTSC, 240)
    lock = gst(f"{NTSC.source()} ! cvbsgenlock")
    clean = race(lock)[0].cpu_s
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
        print(f"genlock on {name}: {race(lock)[0].cpu_s / clean:.1f} times a clean signal", flush=True)


def memory() -> None:
    for capture in (NTSC, PAL):
        for frames in (60, 600):
            make_capture(capture, frames)
            cost = run_once(f"gst-launch-1.0 -q filesrc location={capture.name}.raw ! cvbsparse ! cvbsgenlock"
                            " ! cvbsdec comb=3d ! framestore ! sdienc ! sdiserialize ! fakesink")
            print(f"whole chain, {capture.name}, {frames} frames: {cost.peak_mb:.0f} MB", flush=True)


def main(names: list[str]) -> None:
    jobs: dict[str, Callable[[], None]] = {
        job.__name__: job for job in (decode, baseline, scan, encode, sdi, threads, convert, hostile, memory)}
    if not set(names) <= set(jobs):
        sys.exit(__doc__)
    os.environ["GST_PLUGIN_PATH"] = str(BUILD / "gst")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in names or jobs:
            jobs[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
