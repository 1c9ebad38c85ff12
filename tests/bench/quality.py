#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Prints the tables of docs/quality.md: cvbsdec beside ld-chroma-decoder, on the same .tbc files.

Needs python3-skimage, fonts-dejavu-core, hacktv and ld-chroma-decoder, and a build in build/.
"""
import argparse
import json
import os
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage, optimize, signal

from bench import BUILD

PHOTOS = Path("/usr/lib/python3/dist-packages/skimage/data")
BT601 = np.array([[0.299, 0.587, 0.114], [-0.168736, -0.331264, 0.5], [0.5, -0.418688, -0.081312]], "f4")
TO_CODES = BT601 * np.array([[219], [224], [224]], "f4") / 255
BLACK = np.array([16, 128, 128], "f4")
FRAMES, SCORED = 11, 4
ROWS = [("cvbsenc", scene) for scene in ("still", "pan", "object", "zone plate", "titles", "noisy pan")]
ROWS += [("hacktv", scene) for scene in ("still", "pan", "object", "titles")]
ROWS += [("cvbsenc", scene) for scene in ("disc pan", "tape pan")]
SNR_DB = {"noisy pan": 36, "disc pan": 32, "tape pan": 46}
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


def low_pass(rows: np.ndarray, hertz: float) -> np.ndarray:
    return ndimage.convolve1d(rows, signal.firwin(31, hertz, fs=13.5e6 * rows.shape[-1] / 720), axis=-1, mode="nearest")


def on_tape(planes: Planes) -> Planes:
    """What VHS can hold."""
    return [low_pass(plane, hertz) for plane, hertz in zip(planes, (2.8e6, 0.6e6, 0.6e6))]


def played(planes: Planes, rng: np.random.Generator) -> Planes:
    """With a recorder's grain and streaks of colour noise, and chroma four pixels late."""
    def noisy(plane: np.ndarray, hertz: float, codes: float) -> np.ndarray:
        noise = low_pass(rng.standard_normal(plane.shape), hertz)
        return plane + noise * codes / noise.std()

    luma, *chroma = on_tape(planes)
    return [noisy(luma, 2.8e6, 2.8), *(noisy(np.roll(plane, 2, axis=-1), 0.4e6, 4) for plane in chroma)]


def run(command: str, folder: Path) -> None:
    subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)


def encode(frames: np.ndarray, system: System, encoder: str, scene: str, folder: Path) -> np.ndarray:
    """Signed 16-bit samples at 13.5 MHz."""
    if encoder == "hacktv":
        frames = frames[:, :, system.hacktv_columns]
        frames.tofile(folder / "in")
        run(f"hacktv -m {system.name} -s 13500000 -t int16 -o file:signal --ffmt rawvideo --fopts video_size="
            f"{frames.shape[2]}x{system.height}:pixel_format=rgb24:framerate={system.frame_rate} ffmpeg:in", folder)
    else:
        rng = np.random.default_rng(1)
        pictures = [played(planes_of(frame), rng) if scene == "tape pan" else planes_of(frame) for frame in frames]
        planes = [np.rint(4 * plane).astype("<u2").ravel() for picture in pictures for plane in picture]
        np.concatenate(planes).tofile(folder / "in")
        run(f"gst-launch-1.0 filesrc location=in ! rawvideoparse format=i422-10le width=720 height={system.height}"
            f" framerate={system.frame_rate} interlaced=true top-field-first=true ! cvbsenc wss=false"
            " ! video/x-cvbs,format=S16LE,sample-rate=13500000/1 ! filesink location=signal", folder)
    return np.fromfile(folder / "signal", "<i2").astype("f4")


def write_tbc(samples: np.ndarray, scene: str, folder: Path) -> None:
    white = -2.4 * np.percentile(samples, 3)
    noise = np.random.default_rng(1).standard_normal(samples.size, "f4")
    if scene == "disc pan":
        noise = signal.lfilter(signal.firwin2(63, [0, 5e6, 6e6, 6.75e6], [0, 1, 0, 0], fs=13.5e6), 1, noise)
    noise *= white * 10 ** (-SNR_DB.get(scene, np.inf) / 20) / noise.std()
    np.rint((samples + noise) / 2).astype("<i2").tofile(folder / "signal")
    run("gst-launch-1.0 filesrc location=signal ! cvbsparse format=s16le sample-rate=13500000 ! cvbsgenlock"
        " ! tbcsink location=in.tbc", folder)


def decode_ours(comb: str, system: System, folder: Path, scored: int = SCORED) -> Planes:
    run(f"gst-launch-1.0 tbcsrc location=in.tbc ! cvbsdec comb={comb} ! video/x-raw,format=I422_10LE"
        " ! filesink location=out", folder)
    frame = np.fromfile(folder / "out", "<u2").reshape(-1, 2, system.height * 720)[scored] / 4
    return [frame[0].reshape(-1, 720), *frame[1].reshape(2, -1, 360)]


def decode_peer(name: str, system: System, folder: Path, scored: int = SCORED, tbc: str = "in.tbc") -> Planes:
    run(f"ld-chroma-decoder -q -t 1 -f {name} -p yuv --pad 1 -s {scored + 1} -l 1 --input-json in.tbc.json {tbc} out", folder)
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
        write_tbc(encode(frames, system, encoder, scene, folder), scene, folder)
        ours = [decode_ours(comb, system, folder) for comb in ("2d", "3d")]
        theirs = [decode_peer(name, system, folder) for name in system.peers]
    # An encoder or the lock may start a frame or two late.
    truth = min((planes_of(frame) for frame in frames[SCORED:SCORED + 3]), key=lambda t: np.abs(t[0] - ours[0][0]).mean())
    truth = on_tape(truth) if scene == "tape pan" else truth
    pictures = [ours[0], theirs[0], ours[1], max(theirs, key=lambda planes: psnr(planes, truth))]
    return [psnr(planes, truth) for planes in pictures], pictures


def chroma_noise(planes: Planes, patch: list[int]) -> tuple[float, float]:
    """The rms about the local mean, and the saturation, both in 8-bit codes."""
    top, bottom, left, right = patch
    chroma = np.array(planes[1:])[:, top:bottom, left // 2:right // 2] - 128
    return np.sqrt(((chroma - ndimage.gaussian_filter(chroma, (0, 8, 4))) ** 2).mean()), np.hypot(*chroma.mean((1, 2)))


def measure_real(tbc: Path, patch: list[int]) -> list[float]:
    """Chroma noise in the first frame, at the peer's saturation: ours unfiltered, ours, and the peer's 2D."""
    is_pal = json.loads(Path(f"{tbc}.json").read_text())["videoParameters"]["system"] == "PAL"
    system, chroma = SYSTEMS[is_pal], tbc.with_name(f"{tbc.stem}_chroma.tbc")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name, source in {"in.tbc": tbc, "in.tbc.json": Path(f"{tbc}.json"), "in_chroma.tbc": chroma}.items():
            if source.exists():
                (folder / name).symlink_to(source.resolve())
        pictures = [decode_ours(comb, system, folder, 0) for comb in ("2d chroma-filter=false", "2d")]
        peer = system.peers[0] + (" --ntsc-phase-comp" if chroma.exists() and not is_pal else "")
        pictures.append(decode_peer(peer, system, folder, 0, "in_chroma.tbc" if chroma.exists() else "in.tbc"))
    figures = [chroma_noise(planes, patch) for planes in pictures]
    return [noise * figures[-1][1] / saturation for noise, saturation in figures]


def main() -> None:
    os.environ["GST_PLUGIN_PATH"] = str(BUILD / "gst")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--crops", type=Path, help="write a picture of details here")
    parser.add_argument("--scene", action="append", help="measure only this one; may be repeated")
    parser.add_argument("--real", type=Path, help="instead, measure chroma noise in this .tbc")
    parser.add_argument("--patch", type=int, nargs=4, metavar=("TOP", "BOTTOM", "LEFT", "RIGHT"), help="a flat area of it")
    options = parser.parse_args()
    if options.real:
        if not options.patch:
            parser.error("--real needs --patch")
        print("|", " | ".join([options.real.name, *(f"{n:.2f}" for n in measure_real(options.real, options.patch))]), "|")
        return
    crops = []
    print("| Standard | Encoder | Scene | `2d` | Peer's 2D | `3d` | Peer's best |\n|---|---|---|--:|--:|--:|--:|")
    for system in SYSTEMS:
        for encoder, scene in (row for row in ROWS if not options.scene or row[1] in options.scene):
            scores, pictures = measure(system, encoder, scene)
            print("|", " | ".join([system.name.upper(), encoder, scene, *(f"{s:.1f}" for s in scores)]), "|", flush=True)
            if encoder == "cvbsenc" and scene in CROPS:
                crops.append(np.hstack([np.pad(crop(p, scene), ((2, 2), (2, 2), (0, 0))) for p in pictures]))
    if options.crops:
        Image.fromarray(np.clip(np.rint(np.vstack(crops)), 0, 255).astype("u1")).save(options.crops, optimize=True)


if __name__ == "__main__":
    main()
