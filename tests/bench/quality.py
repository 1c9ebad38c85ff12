#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Prints the table of docs/quality.md: cvbsdec beside ld-chroma-decoder, on the same .tbc files.

Needs python3-skimage, fonts-dejavu-core, hacktv and ld-chroma-decoder, and the plugin on GST_PLUGIN_PATH.
"""
import argparse
import json
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy import optimize, signal

PHOTOS = Path("/usr/lib/python3/dist-packages/skimage/data")
BT601 = np.array([[0.299, 0.587, 0.114], [-0.168736, -0.331264, 0.5], [0.5, -0.418688, -0.081312]], "f4")
TO_CODES = BT601 * np.array([[219], [224], [224]], "f4") / 255
BLACK = np.array([16, 128, 128], "f4")
FRAMES, SCORED = 11, 4
ROWS = [("cvbsenc", scene) for scene in ("still", "pan", "object", "zone plate", "titles", "noisy pan")]
ROWS += [("hacktv", scene) for scene in ("still", "pan", "object", "titles")]
CROPS = {"titles": (130, 80), "zone plate": (530, 64)}
CROP_SIZE = (140, 120)
Planes = list[np.ndarray]


@dataclass(frozen=True)
class System:
    name: str
    height: int
    frame_rate: str
    pixels: int            # a line, at 13.5 MHz
    first_pixel: int
    hacktv_columns: slice
    tbc_zero_h: float      # where 0H lies in a row of a .tbc
    peer_first_row: int    # line 23
    peers: tuple[str, ...]


SYSTEMS = [System("ntsc", 480, "30000/1001", 858, 122, slice(2, 717), 123 / 90, 4, ("ntsc2d", "ntsc3d")),
           System("pal", 576, "25/1", 864, 132, slice(8, 710), 0, 0, ("pal2d", "transform3d", "transform2d"))]


def photo(name: str, width: int, height: int) -> np.ndarray:
    return np.asarray(Image.open(PHOTOS / name).convert("RGB").resize((width, height), Image.LANCZOS))


def titles(height: int) -> np.ndarray:
    picture = Image.new("RGB", (1440, 2 * height), (60, 60, 60))
    draw, font = ImageDraw.Draw(picture), ImageFont.truetype("DejaVuSans-Bold.ttf", 40)
    bars = [(191, 191, 0), (0, 191, 191), (0, 191, 0), (191, 0, 191), (191, 0, 0), (0, 0, 191)]
    for top in range(100, 2 * height - 400, 400):
        for i in range(12):
            draw.rectangle([80 + 100 * i, top, 180 + 100 * i, top + 80], fill=bars[i % 6])
            draw.rectangle([80 + 100 * i, top + 80, 180 + 100 * i, top + 140], fill=bars[-1 - i % 6])
        draw.rectangle([280, top + 170, 1280, top + 310], fill=bars[5])
        draw.text((290, top + 180), "Yellow letters on a blue ground", font=font, fill=(230, 230, 0))
        draw.text((290, top + 245), "White minimum, 1234567890", font=font, fill=(230, 230, 230))
    return np.asarray(picture.resize((720, height), Image.LANCZOS))


def make_scene(scene: str, height: int) -> np.ndarray:
    """Interlaced RGB frames, top field first."""
    wide = photo("chelsea.png" if scene == "object" else "motorcycle_left.png", 720 + 4 * FRAMES, height)
    inset, still = photo("coffee.png", 300, 200), titles(height) if scene == "titles" else wide[:, :720]
    y, x = np.mgrid[-height // 2:height // 2, -360:360]

    def instant(field: int) -> np.ndarray:
        if scene == "zone plate":
            cycles = 0.4 * x * x / 720 + 0.33 * y * y / height + 0.05 * field
            return np.rint(128 + 89 * np.cos(2 * np.pi * cycles))[..., None]
        picture = np.array(wide[:, 2 * field:][:, :720] if scene.endswith("pan") else still)
        if scene == "object":
            picture[60 + 3 * field:, 100 + 7 * field:][:200, :300] = inset
        return picture

    frames = np.empty((FRAMES, height, 720, 3), "u1")
    for field in range(2 * FRAMES):
        frames[field // 2, field % 2::2] = instant(field)[field % 2::2]
    return frames


def to_422(full: np.ndarray) -> Planes:
    return [full[0], *signal.resample(full[1:], 360, axis=-1)]


def planes_of(rgb: np.ndarray) -> Planes:
    return to_422(np.moveaxis(rgb @ TO_CODES.T + BLACK, -1, 0))


def run(command: str, folder: Path) -> None:
    subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)


def encode(frames: np.ndarray, system: System, encoder: str, folder: Path) -> np.ndarray:
    """Signed 16-bit samples at 13.5 MHz."""
    if encoder == "hacktv":
        frames = frames[:, :, system.hacktv_columns]
        frames.tofile(folder / "in")
        run(f"hacktv -m {system.name} -s 13500000 -t int16 -o file:signal --ffmt rawvideo --fopts video_size="
            f"{frames.shape[2]}x{system.height}:pixel_format=rgb24:framerate={system.frame_rate} ffmpeg:in", folder)
    else:
        planes = [np.rint(4 * plane).astype("<u2").ravel() for frame in frames for plane in planes_of(frame)]
        np.concatenate(planes).tofile(folder / "in")
        run(f"gst-launch-1.0 filesrc location=in ! rawvideoparse format=i422-10le width=720 height={system.height}"
            f" framerate={system.frame_rate} interlaced=true top-field-first=true ! cvbsenc wss=false"
            " ! video/x-cvbs,format=S16LE,sample-rate=13500000/1 ! filesink location=signal", folder)
    return np.fromfile(folder / "signal", "<i2").astype("f4")


def write_tbc(samples: np.ndarray, snr_db: float, folder: Path) -> None:
    white = -2.4 * np.percentile(samples, 3)
    noise = np.random.default_rng(1).standard_normal(samples.size, "f4") * white * 10 ** (-snr_db / 20)
    np.rint((samples + noise) / 2).astype("<i2").tofile(folder / "signal")
    run("gst-launch-1.0 filesrc location=signal ! cvbsparse format=s16le sample-rate=13500000 ! cvbsgenlock"
        " ! tbcsink location=in.tbc", folder)


def decode_ours(comb: str, system: System, folder: Path) -> Planes:
    run(f"gst-launch-1.0 tbcsrc location=in.tbc ! cvbsdec comb={comb} ! video/x-raw,format=I422_10LE"
        " ! filesink location=out", folder)
    frame = np.fromfile(folder / "out", "<u2").reshape(-1, 2, system.height * 720)[SCORED] / 4
    return [frame[0].reshape(-1, 720), *frame[1].reshape(2, -1, 360)]


def decode_peer(name: str, system: System, folder: Path) -> Planes:
    run(f"ld-chroma-decoder -q -t 1 -f {name} -p yuv --pad 1 -s {SCORED + 1} -l 1 in.tbc out", folder)
    video = json.loads((folder / "in.tbc.json").read_text())["videoParameters"]
    start, width = video["activeVideoStart"], video["activeVideoEnd"] - video["activeVideoStart"]
    rows = np.fromfile(folder / "out", "<u2").reshape(3, -1, width)[:, system.peer_first_row:][:, :system.height]
    at = (system.first_pixel + np.arange(720)) * video["fieldWidth"] / system.pixels + system.tbc_zero_h - start
    distance = at - np.arange(width)[:, None]
    kernel = np.sinc(distance) * np.cos(np.pi / 2 * np.clip(distance / 16, -1, 1)) ** 2
    black = BLACK[:, None, None]
    return to_422((rows / 256 - black) @ kernel + black)


def psnr(got: Planes, truth: Planes) -> float:
    """At the sideways shift, of up to a pixel, that suits the luma best."""
    def error(plane: int, pixels: float, step: int) -> float:
        rows, scale = got[plane][8:-8:step], got[plane].shape[1] / 720
        turn = np.exp(2j * np.pi * np.fft.rfftfreq(rows.shape[1]) * pixels * scale)
        margin = round(24 * scale)
        return ((np.fft.irfft(np.fft.rfft(rows) * turn) - truth[plane][8:-8:step])[:, margin:-margin] ** 2).mean()

    shift = optimize.minimize_scalar(lambda pixels: error(0, pixels, 7), bounds=(-1, 1), method="bounded").x
    return 10 * np.log10(255 ** 2 / sum(error(plane, shift, 1) * share for plane, share in enumerate((0.5, 0.25, 0.25))))


def crop(planes: Planes, scene: str) -> np.ndarray:
    full = np.stack([planes[0], *signal.resample(planes[1:], 720, axis=-1)], -1)
    left, top = CROPS[scene]
    return ((full - BLACK) @ np.linalg.inv(TO_CODES).T)[top:, left:][:CROP_SIZE[1], :CROP_SIZE[0]]


def measure(system: System, encoder: str, scene: str) -> tuple[list[float], list[Planes]]:
    """Our 2D, the peer's 2D, our 3D and the peer's best."""
    frames = make_scene(scene, system.height)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_tbc(encode(frames, system, encoder, folder), 36 if scene == "noisy pan" else np.inf, folder)
        ours = [decode_ours(comb, system, folder) for comb in ("2d", "3d")]
        theirs = [decode_peer(name, system, folder) for name in system.peers]
    # An encoder or the lock may start a frame or two late.
    truth = min((planes_of(frame) for frame in frames[SCORED:SCORED + 3]), key=lambda t: np.abs(t[0] - ours[0][0]).mean())
    pictures = [ours[0], theirs[0], ours[1], max(theirs, key=lambda planes: psnr(planes, truth))]
    return [psnr(planes, truth) for planes in pictures], pictures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--crops", type=Path, help="write a picture of details here")
    options = parser.parse_args()
    crops = []
    print("| Standard | Encoder | Scene | `2d` | Peer's 2D | `3d` | Peer's best |\n|---|---|---|--:|--:|--:|--:|")
    for system in SYSTEMS:
        for encoder, scene in ROWS:
            scores, pictures = measure(system, encoder, scene)
            print("|", " | ".join([system.name.upper(), encoder, scene, *(f"{s:.1f}" for s in scores)]), "|", flush=True)
            if encoder == "cvbsenc" and scene in CROPS:
                crops.append(np.hstack([np.pad(crop(p, scene), ((2, 2), (2, 2), (0, 0))) for p in pictures]))
    if options.crops:
        Image.fromarray(np.clip(np.rint(np.vstack(crops)), 0, 255).astype("u1")).save(options.crops, optimize=True)


if __name__ == "__main__":
    main()
