#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Fits the comb's weights and prints lib/colour/comb_fits.c. Needs JAX, Pillow and python3-skimage."""
import argparse
import sys

import jax
import jax.numpy as jnp
import numpy as np

from model import CB_TO_U, CR_TO_V, HOP_X, HOP_Y, N_FEATURES, N_HIDDEN, N_WEIGHTS, Arrays, Comb
from scenes import WIDTH, Scenes

MHZ = np.fft.rfftfreq(WIDTH) * 13.5
CODES_SQUARED = np.array([219 ** 2 / 2, 224 ** 2 / 4, 224 ** 2 / 4])
MEMBERS = ("direct", "bias", "hidden", "hidden_bias", "output", "still")


def pick_standard(comb: Comb, rng: np.random.Generator) -> tuple[float, int]:
    """Subcarrier cycles a line, and lines. The 2D comb also meets playback standards and consoles."""
    odd = comb.fields == 1 and rng.random() < 0.3
    if not comb.alternates:
        return (rng.choice([227, 281]) + rng.uniform(0.15, 0.85) if odd else 227.5), 525
    cycles, lines = (283.7516, 625) if rng.random() < 0.75 else (227.25, 525)
    return cycles + odd * rng.uniform(-0.1, 0.1), lines


def filtered(rows: np.ndarray, response: np.ndarray) -> np.ndarray:
    return np.fft.irfft(np.fft.rfft(rows) * response.astype("f4"))


def encode(comb: Comb, scene: np.ndarray, cycles: float, lines: int, rng: np.random.Generator) -> list[np.ndarray]:
    """The scene in a random hue, through a random encoder and channel; and the right answer."""
    height, width = (32, 64) if comb.fields > 1 else (48, 96)
    scene = scene[slice(None) if comb.fields > 1 else slice(3, 4), :, :height].astype("f4")
    colour = (scene[:, 1] + 1j * scene[:, 2]) * np.exp(2j * np.pi * rng.random())
    scene[:, 1], scene[:, 2] = colour.real, colour.imag
    gaussian, sharp = 0.5 ** ((MHZ / rng.uniform(1.2, 1.8)) ** 2 / 2), (1 + (MHZ / rng.uniform(1.2, 2.4)) ** 8) ** -0.5
    sent = filtered(scene[:, 1:], gaussian if rng.random() < 0.5 else sharp)

    line = np.arange(height) + (comb.lowered - comb.lowered[0] + np.arange(comb.fields) * lines / 2)[:, None]
    carrier = cycles / (858 if lines == 525 else 864)
    phase = (line * cycles + rng.random()) % 1
    sign = 1 - 2 * comb.alternates * ((np.rint(line) + rng.integers(2)) % 2)
    angle = (2 * np.pi * (phase[..., None] + carrier * np.arange(WIDTH)) + rng.normal(0, 0.03) * comb.alternates).astype("f4")
    x = scene[:, 0] + sent[:, 0] * CB_TO_U * np.cos(angle) - sent[:, 1] * CR_TO_V * np.sin(angle) * sign[..., None]
    if rng.random() < 0.2:
        x = filtered(x, (1 + (MHZ / (carrier * 13.5 + rng.uniform(0.9, 1.5))) ** 24) ** -0.5)
    if rng.random() < 0.3:
        x += rng.standard_normal(x.shape, "f4") * 10 ** rng.uniform(-2.7, -1.9)
    left = (WIDTH - width) // 2
    truth = scene[comb.shown, :, HOP_Y:-HOP_Y, left + HOP_X:left + width - HOP_X]
    return [x[..., left:left + width], phase + carrier * left, sign, truth]


def first_guess(rng: np.random.Generator) -> Arrays:
    """Chroma is expected near its carrier, and luma near where a flat picture would put it."""
    direct = np.zeros((N_FEATURES, N_WEIGHTS))
    direct[1:5, [0, 2, 3, 4]] = -0.5
    direct[5:8, [1, 5, 7]] = -0.5
    fit = dict(direct=direct, bias=[0, -1, -3, -5, -1, 0, -2, -3, -6], still=[0, 1, 0],
               hidden=rng.normal(0, 0.6, (N_FEATURES, N_HIDDEN)), hidden_bias=rng.normal(0, 0.5, N_HIDDEN),
               output=rng.normal(0, 0.02, (N_HIDDEN, N_WEIGHTS)))
    return {name: jnp.array(value, "f4") for name, value in fit.items()}


def train(comb: Comb, scenes: list[np.ndarray], steps: int, rng: np.random.Generator) -> Arrays:
    """Adam, on the mean of the scenes' errors in dB."""
    def loss(fit: Arrays, design: Arrays, batch: list[np.ndarray]) -> jax.Array:
        *signal, truth = batch
        error = jax.vmap(lambda *one: comb.decode(fit, design, *one))(*signal) - truth
        return 10 * jnp.log10((error ** 2).mean((1, 3, 4)) @ CODES_SQUARED + 2).mean()

    @jax.jit
    def improve(state: tuple[Arrays, ...], design: Arrays, batch: list[np.ndarray], step: float) -> tuple[Arrays, ...]:
        fit, mean, square = state
        slope = jax.grad(loss)(fit, design, batch)
        mean = jax.tree.map(lambda m, g: 0.9 * m + 0.1 * g, mean, slope)
        square = jax.tree.map(lambda s, g: 0.99 * s + 0.01 * g * g, square, slope)
        rate = 0.03 * jnp.minimum(1, 1.5 * (1 - step / steps) + 0.01) * jnp.sqrt(1 - 0.99 ** step) / (1 - 0.9 ** step)
        return jax.tree.map(lambda w, m, s: w - rate * m / (jnp.sqrt(s) + 1e-8), fit, mean, square), mean, square

    fit = first_guess(rng)
    state = (fit, *[jax.tree.map(jnp.zeros_like, fit)] * 2)
    for step in range(1, steps + 1):
        standard = pick_standard(comb, rng)
        signals = [encode(comb, scenes[i], *standard, rng) for i in rng.integers(len(scenes), size=12)]
        state = improve(state, comb.design(*standard), [np.array(part, "f4") for part in zip(*signals)], float(step))
    return state[0]


def initialiser(values: np.ndarray) -> str:
    return "{" + ", ".join(map(initialiser, values)) + "}" if values.ndim else f"{values:.3f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=2500, help="for each of the four combs")
    parser.add_argument("--scenes", type=int, default=4000)
    options = parser.parse_args()
    rng = np.random.default_rng(1)
    maker = Scenes(rng)
    scenes = [maker.make() for _ in range(options.scenes)]
    print("/* SPDX-License-Identifier: LGPL-2.1-or-later */\n/* Made by tools/fit_comb/fit.py. */\n"
          '#include "colour/comb_design.h"\n\n// clang-format off\nconst SdtvCombFit sdtv_comb_fits[2][2] = {')
    for fields in (1, 8):
        for alternates in (False, True):
            print(f"fitting {fields} fields, alternating {alternates}", file=sys.stderr)
            fit = train(Comb(alternates, fields), scenes, options.steps, rng)
            print(f"    [{int(fields > 1)}][{int(alternates)}] = {{")
            for name in MEMBERS:
                print(f"        .{name} = {initialiser(np.array(fit[name]))},".replace("}, {", "},\n            {"))
            print("    },")
    print("};\n// clang-format on")


if __name__ == "__main__":
    main()
