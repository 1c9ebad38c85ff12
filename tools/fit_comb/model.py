# SPDX-License-Identifier: LGPL-2.1-or-later
"""The comb of lib/colour/comb_design.c and lib/dsp/decode_comb_c.c, in a form that JAX can differentiate."""
from dataclasses import dataclass

import jax
import jax.numpy as jnp
import numpy as np

HOP_X, HOP_Y = 16, 8
CB_TO_U, CR_TO_V = 0.872021, 1.229951
N_FEATURES, N_HIDDEN, N_WEIGHTS = 11, 12, 9
FLOOR = 1e-7
Arrays = dict[str, jax.Array]


def windows(at: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Analysis and synthesis windows; `at` runs from 0 to 1."""
    hann = np.sin(np.pi * at) ** 2
    return hann, np.sqrt(hann) / (hann ** 1.5 + (1 - hann) ** 1.5)


def turns(cycles: np.ndarray) -> np.ndarray:
    return np.exp(2j * np.pi * cycles).astype("c8")


def power(z: jax.Array) -> jax.Array:
    return z.real ** 2 + z.imag ** 2


def cut(x: jax.Array, axis: int, hop: int) -> jax.Array:
    """Splits an axis in two: half-overlapping tiles, and the place in each."""
    x = jnp.moveaxis(x, axis, -1)
    x = x.reshape(*x.shape[:-1], -1, hop)
    return jnp.moveaxis(jnp.concatenate([x[..., :-1, :], x[..., 1:, :]], -1), (-2, -1), (axis, axis + 1))


def overlap(tiles: jax.Array, axis: int) -> jax.Array:
    tiles = jnp.moveaxis(tiles, (axis, axis + 1), (-2, -1))
    hop = tiles.shape[-1] // 2
    x = tiles[..., :-1, hop:] + tiles[..., 1:, :hop]
    return jnp.moveaxis(x.reshape(*x.shape[:-2], -1), -1, axis)


@dataclass(frozen=True)
class Comb:
    """Spectra are shaped (tile down, tile across, time, vertical, horizontal)."""
    alternates: bool
    fields: int

    @property
    def bins(self) -> np.ndarray:
        return np.arange(-5, 6) if self.fields > 1 else np.arange(-4, 5)

    @property
    def shown(self) -> np.ndarray:
        return np.array([3, 4] if self.fields > 1 else [0])

    @property
    def lowered(self) -> np.ndarray:
        """How far each field's rows lie below a first field's."""
        return np.array([0.5, 0] * 4 if self.fields > 1 else [0.0])

    def design(self, cycles: float, lines: int) -> dict[str, np.ndarray]:
        """All that depends on the standard."""
        time, down, across = np.meshgrid(np.fft.fftfreq(self.fields), np.fft.fftfreq(2 * HOP_Y), self.bins,
                                         indexing="ij")

        def offset(advance: float, sign: int = 1) -> tuple[np.ndarray, np.ndarray]:
            wraps = np.floor(sign * down - advance + 0.5)
            late = (sign * time - advance * lines / 2 - wraps / 2 + 0.5) % 1 - 0.5
            return sign * down - advance - wraps, late * (self.fields > 1)

        def distances(v: np.ndarray, t: np.ndarray) -> np.ndarray:
            d = 1 - np.array([np.cos(2 * np.pi * v), np.cos(4 * np.pi * t), np.cos(np.pi * v) * np.cos(2 * np.pi * t)])
            return d * np.array([1, self.fields > 1, self.fields > 1])[:, None, None, None]

        is_v = self.alternates & (distances(*offset(0.5)).sum(0) < distances(*offset(0)).sum(0) - 1e-6)
        v, t = np.where(is_v, offset(0.5), offset(0))
        apart = np.concatenate([distances(v, t), distances(*offset(-cycles)), distances(*offset(-cycles, -1))])
        features = np.stack([across / 4, np.log(across ** 2 + 0.7) / 2 - 0.8, *(np.log(apart + 0.05) / 2 + 0.3)], -1)
        flat = (np.abs(across) <= 1) & (np.abs(v) < 1.01 / (2 * HOP_Y)) & (np.abs(t) < 1.01 / 8)

        n, carrier = np.arange(-HOP_X, HOP_X), cycles / (858 if lines == 525 else 864)
        hann, synthesis = windows(n / (2 * HOP_X) + 0.5)
        waves = [turns(np.outer(n, centre + self.bins / (2 * HOP_X))) for centre in (carrier, 0)]
        analyses = [w.conj() * hann[:, None] / HOP_X for w in waves]
        analyses = [a - np.outer(hann / hann.sum(), a.sum(0)) for a in analyses]
        return dict(features=features, flat=flat, analysis=np.array(analyses),
                    synthesis=np.array([w.T * synthesis for w in waves]), carrier=np.array(carrier),
                    guide=np.rint([t * self.fields % self.fields, v * 2 * HOP_Y % (2 * HOP_Y)])[..., 0].astype(int),
                    frame_turn=turns(-cycles * lines * np.arange(4)))

    def vertical(self) -> tuple[np.ndarray, np.ndarray]:
        """Transforms from (field, row) to (time, vertical) and back to the fields shown."""
        rows = np.arange(2 * HOP_Y) + self.lowered[:, None]
        hann, synthesis = windows((rows + 0.25) / (2 * HOP_Y))
        span = windows((np.arange(self.fields) + 0.5) / self.fields)[0][:, None]
        waves = turns(np.fft.fftfreq(2 * HOP_Y)[:, None, None] * rows
                      + np.multiply.outer(np.fft.fftfreq(self.fields), np.arange(self.fields))[:, None, :, None])
        back = waves * synthesis / span / (2 * HOP_Y * self.fields)
        return (waves.conj() * hann * span).astype("c8"), back[:, :, self.shown].astype("c8")

    def gains(self, fit: Arrays, design: Arrays, spectrum: jax.Array, guide: jax.Array) -> jax.Array:
        hidden = jnp.tanh(design["features"] @ fit["hidden"] + fit["hidden_bias"])
        weights = jnp.exp(design["features"] @ fit["direct"] + hidden @ fit["output"] + fit["bias"])
        to_chroma, to_luma, column_c, tile_c, guide_c, excess_l, common_l, column_l, tile_l = jnp.moveaxis(weights, -1, 0)

        down = np.arange(2 * HOP_Y)
        mirror_time = (-np.arange(self.fields)[:, None] + self.fields // 2 * (down == HOP_Y)) % self.fields
        own = power(spectrum)
        common = jnp.minimum(own, own[:, :, mirror_time, -down % down.size, ::-1])
        chroma = (to_chroma * common).sum((2, 3), keepdims=True)
        luma = (to_luma * ~design["flat"] * own).sum((2, 3), keepdims=True)
        for_chroma = common + column_c * chroma + tile_c * chroma.sum(4, keepdims=True) + FLOOR
        for_luma = (excess_l * (own - common) + common_l * ~design["flat"] * common + column_l * luma
                    + tile_l * luma.sum(4, keepdims=True))
        if self.fields > 1:
            shape = power(guide) / (power(guide).sum((2, 3), keepdims=True) + FLOOR)
            for_chroma += guide_c * chroma * shape[:, :, design["guide"][0], design["guide"][1]]
        return 1 / (1 + (for_luma / for_chroma) ** 2)

    def hold_still(self, fit: Arrays, design: Arrays, chroma: jax.Array, rows: jax.Array) -> jax.Array:
        frames = rows.reshape(4, 2, *rows.shape[1:])[:, ::-1]
        if self.alternates:
            still = jnp.stack([frames[1, 0] + frames[3, 0], frames[0, 1] + frames[2, 1]]) / 2
            motion = power(jnp.tensordot(design["frame_turn"], frames, 1))
        else:
            still = frames.mean(0)
            motion = power(frames[0] - frames[2]) + power(frames[1] - frames[3])
        weight, change, motion = jnp.exp(fit["still"]), power(still - chroma), motion.sum(0)
        trust = weight[0] * change + change.sum(-1, keepdims=True)
        doubt = weight[1] * motion + weight[2] * motion.sum(-1, keepdims=True) + FLOOR ** 2
        return chroma + (trust / (trust + doubt)) ** 2 * (still - chroma)

    def decode(self, fit: Arrays, design: Arrays, x: jax.Array, phase: jax.Array, sign: jax.Array) -> jax.Array:
        """Y'CbCr of the shown fields, less a hop all round. `phase` is each row's at its first sample."""
        forward, back = self.vertical()
        rows, guide = (cut(x, 2, HOP_X) @ analysis for analysis in design["analysis"])
        centres = phase[..., None] + design["carrier"] * HOP_X * np.arange(1, rows.shape[2] + 1)
        carrier = jnp.exp(2j * np.pi * centres)[..., None]
        rows *= carrier.conj()
        spectrum, guide = (jnp.einsum("tarxk,nmtr->axnmk", cut(z, 1, HOP_Y), forward) for z in (rows, guide))
        spectrum *= self.gains(fit, design, spectrum, guide)
        chroma = overlap(jnp.einsum("axnmk,nmtr->tarxk", spectrum, back), 1)
        inner = (self.shown, slice(HOP_Y, -HOP_Y))
        if self.fields > 1:
            chroma = self.hold_still(fit, design, chroma, rows[:, HOP_Y:-HOP_Y])
        luma = x[inner][..., HOP_X:-HOP_X] - overlap(((chroma * carrier[inner]) @ design["synthesis"][0]).real, 2)
        z = overlap(chroma @ design["synthesis"][1], 2)
        colour = jnp.stack([z.real / CB_TO_U, z.imag * sign[inner][..., None] / CR_TO_V], 1)
        if self.alternates:
            padded = jnp.pad(colour, ((0, 0), (0, 0), (2, 2), (0, 0)), mode="edge")
            colour = sum(tap / 16 * padded[:, :, i:i + colour.shape[2]] for i, tap in enumerate([-1, 4, 10, 4, -1]))
        return jnp.concatenate([luma[:, None], colour], 1)
