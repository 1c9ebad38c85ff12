#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Measures the CPU time and memory of the restorer, the film finder, the deinterlacer and the overlay.

    tests/bench/filters.py [restore] [film] [deinterlace] [memory] [overlay]

It works as bench.py does, and needs ffmpeg, which is also the peer.
"""
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import bench

FRAMES = 100
FRAME_BYTES = 720 * 576 * 4
# Noise, and a pan by fractions of a pixel both ways, which is the slowest case.
SCENE = ("testsrc2=s=2880x2304:r=50:d=0.02,loop=-1:1,crop=2160:1728:5*n:2*n,scale=720:576,"
         "format=yuv422p,noise=alls=12:allf=t,interlace=lowpass=0")
BOX = "format=rgba,geq=r=X:g=Y:b=128:a='{}'"


def ffmpeg(*words: str) -> None:
    subprocess.run(["ffmpeg", "-v", "error", "-y", "-f", "lavfi", "-i", *words], check=True)


def ours(element: str) -> str:
    if not Path("scene.yuv").exists():
        ffmpeg(SCENE, "-frames:v", str(FRAMES), "-pix_fmt", "yuv422p10le", "-f", "rawvideo", "scene.yuv")
    return bench.gst(f"filesrc location=scene.yuv blocksize={FRAME_BYTES} ! rawvideoparse format=i422-10le"
                     f" width=720 height=576 interlaced=true top-field-first=true ! {element}")


def theirs(filters: str) -> str:
    return ("ffmpeg -threads 1 -filter_threads 1 -f rawvideo -pix_fmt yuv422p10le -s 720x576 -i scene.yuv"
            f" -vf {filters} -f null -")


def restore() -> None:
    for peer in ("hqdn3d", "fftdnoiz=sigma=4:prev=1:next=1"):
        bench.compare("tvrestore", FRAMES, ours("tvrestore"), peer, theirs(peer))


def film() -> None:
    bench.compare("tvfilm", FRAMES, ours("tvfilm"), "pullup", theirs("pullup"))


def deinterlace() -> None:
    bench.compare("tvdeinterlace", FRAMES, ours("tvdeinterlace"), "bwdif", theirs("bwdif"))


def memory() -> None:
    for frames in (30, 300):
        cost = bench.run_once(bench.gst(
            f"videotestsrc pattern=snow num-buffers={frames} ! video/x-raw,{bench.PAL_FRAMES}"
            " ! tvrestore ! tvfilm ! tvdeinterlace"))
        print(f"all three, {frames} frames: {cost.peak_mb:.0f} MB", flush=True)


def overlay() -> None:
    for capture in (bench.NTSC, bench.PAL):
        bench.make_capture(capture, 3 * FRAMES)
        for name, opacity in (("a caption", "255*between(Y,400,460)"), ("the whole screen", "200")):
            ffmpeg(f"color=s=720x{capture.rows},{BOX.format(opacity)}", "-frames:v", "1", "-f", "rawvideo", "key.rgba")
            keyed, locked = bench.race(
                bench.gst(f"filesrc location=key.rgba ! rawvideoparse format=rgba width=720 height={capture.rows}"
                          f" ! key.overlay {capture.source()} ! cvbsoverlay name=key"),
                bench.gst(f"{capture.source()} ! cvbsgenlock"))
            seconds = 3 * FRAMES / capture.frame_rate
            print(f"cvbsoverlay, {capture.name}, {name}: {seconds / keyed.cpu_s:.1f} times real time in"
                  f" {keyed.peak_mb:.0f} MB; cvbsgenlock alone {seconds / locked.cpu_s:.1f}", flush=True)


def main(names: list[str]) -> None:
    jobs = {job.__name__: job for job in (restore, film, deinterlace, memory, overlay)}
    if not set(names) <= set(jobs):
        sys.exit(__doc__)
    os.environ["GST_PLUGIN_PATH"] = str(bench.BUILD / "gst")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in names or jobs:
            jobs[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
