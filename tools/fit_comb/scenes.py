# SPDX-License-Identifier: LGPL-2.1-or-later
"""Small moving scenes to fit the comb on: photographs, graphics and frequency sweeps.

The photographs are public-domain ones that scikit-image ships. Those that docs/quality.md scores
are left out.
"""
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

PHOTOS = Path("/usr/lib/python3/dist-packages/skimage/data")
COLOUR = ["astronaut.png"] * 3 + ["rocket.jpg"] * 2 + ["ihc.png", "hubble_deep_field.jpg"]
GREY = ["camera.png", "brick.png", "grass.png", "gravel.png", "text.png", "coins.png"]
BT601 = np.array([[0.299, 0.587, 0.114], [-0.168736, -0.331264, 0.5], [0.5, -0.418688, -0.081312]], "f4")
FIELDS, ROWS, WIDTH = 8, 48, 96
INSTANTS = np.arange(FIELDS) - (FIELDS - 1) / 2
Y, X = np.mgrid[-ROWS:ROWS, -WIDTH // 2:WIDTH // 2]


class Scenes:
    """Every scene is Y'CbCr, shaped (field, plane, row, pixel)."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng
        self.pictures = {
            "colour": [Image.open(PHOTOS / name).convert("RGB") for name in COLOUR],
            "grey": [Image.open(PHOTOS / name).convert("RGB") for name in GREY],
            "graphics": [self.graphics() for _ in range(12)],
        }

    def paint(self) -> tuple[int, ...]:
        kinds = [self.rng.integers(0, 256, 3), self.rng.integers(0, 2, 3) * 191, [self.rng.integers(256)] * 3]
        return tuple(int(level) for level in kinds[self.rng.choice(3, p=[0.5, 0.3, 0.2])])

    def graphics(self) -> Image.Image:
        picture = Image.new("RGB", (1024, 1024), self.paint())
        draw = ImageDraw.Draw(picture)
        for _ in range(90):
            corner = self.rng.integers(-100, 1024, 2)
            box = [int(v) for v in (*corner, *(corner + np.exp(self.rng.uniform(1.5, 6, 2))))]
            shape = self.rng.random()
            if shape < 0.7:
                (draw.rectangle if shape < 0.55 else draw.ellipse)(box, fill=self.paint())
            else:
                ends = box if shape < 0.85 else [box[0], box[3], box[2], box[1]]
                draw.line(ends, fill=self.paint(), width=int(self.rng.integers(2, 8)))
        return picture

    def velocity(self) -> np.ndarray:
        """Pixels a field."""
        speed = np.exp(self.rng.uniform(-1.5, 2)) * (self.rng.random() > 0.3)
        return np.clip(self.rng.normal(0, [1, 0.5]) * speed, -8, 8)

    def sweep(self) -> np.ndarray:
        rng = self.rng
        across, down = rng.uniform(0.12, 0.45), rng.uniform(-0.4, 0.4) * (rng.random() < 0.7)
        drift = rng.normal(0, 0.08) * (rng.random() < 0.6)
        bend = rng.normal(0, 6e-4, 3) * (rng.random() < 0.7) * [1, down != 0, down != 0]
        cycles = rng.random() + across * X + down * Y + bend[0] * X * X + bend[1] * Y * Y + bend[2] * X * Y
        frames = np.zeros((FIELDS, 3, *X.shape), "f4")
        frames[:, 0] = 0.5 + rng.uniform(0.1, 0.4) * np.cos(2 * np.pi * (cycles + drift * INSTANTS[:, None, None]))
        frames[:, 1:] = rng.normal(0, 0.1, (2, 1, 1)) * (rng.random() < 0.3)
        return frames

    def pan(self, kind: str) -> np.ndarray:
        picture = self.pictures[kind][self.rng.integers(len(self.pictures[kind]))]
        zoom = self.rng.uniform(1.3, 2.2) if kind == "graphics" else self.rng.uniform(0.75, 1.6)
        step, size = self.velocity() * zoom, np.array([WIDTH, 2 * ROWS]) * zoom
        margin = np.abs(step) * FIELDS / 2 + 1
        room = picture.size - size - 2 * margin
        if room.min() < 0:
            return self.pan(kind)
        corners = margin + self.rng.random(2) * room + np.outer(INSTANTS, step)
        rgb = [picture.resize((WIDTH, 2 * ROWS), Image.LANCZOS, (*at, *(at + size))) for at in corners]
        frames = np.einsum("ij,thwj->tihw", BT601, np.array([np.asarray(p) for p in rgb], "f4") / 255)
        if kind == "colour":
            frames[:, 1:] *= self.rng.uniform(0.8, 2)
        if kind == "grey":
            frames[:, 1:] = self.rng.normal(0, 0.12, (2, 1, 1)) * frames[:, :1] * (self.rng.random() < 0.6)
        return frames

    def cover(self) -> np.ndarray:
        """How much of each frame a second layer hides: a cut, or an edge that moves."""
        if self.rng.random() < 0.15:
            return (np.arange(FIELDS) >= self.rng.integers(1, FIELDS))[:, None, None, None]
        step, angle = self.velocity() * INSTANTS[:, None], self.rng.uniform(0, 2 * np.pi)
        depth = (X - step[:, :1, None]) * np.cos(angle) + (Y - step[:, 1:, None]) * np.sin(angle)
        return np.clip((depth + self.rng.uniform(-20, 20)) / 1.5, 0, 1)[:, None]

    def make(self) -> np.ndarray:
        """The first field is a frame's second, so that fields 3 and 4 make a frame."""
        kind = self.rng.choice(["colour", "grey", "graphics", "sweep"], p=[0.5, 0.12, 0.23, 0.15])
        frames = self.sweep() if kind == "sweep" else self.pan(kind)
        if kind != "sweep" and self.rng.random() < 0.3:
            frames += self.cover() * (self.pan(self.rng.choice(["colour", "grey"], p=[0.7, 0.3])) - frames)
        return np.array([frames[i, :, (i + 1) % 2::2] for i in range(FIELDS)], "f2")
