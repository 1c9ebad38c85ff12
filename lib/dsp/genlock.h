/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Kernels of the digitizer and its resampler. */
#pragma once

#include "dsp/levels.h"

#include <sdtv/signal.h>

#define SDTV_RESAMPLE_TAP_GROUP 16
#define SDTV_RESAMPLE_BITS 14
#define SDTV_RESAMPLE_UNITY (1 << SDTV_RESAMPLE_BITS)
#define SDTV_RESAMPLE_LEAST_COUNT 16
#define SDTV_RESAMPLE_FEW 4

/* A bank of pairs has both outputs' taps in each row, by turns a group of each. They make good the
 * halver's droop, so they are large, and a sum may wrap on noise that has saturated it. */
#define SDTV_PAIR_GROUP 8
#define SDTV_PAIR_MAX_WINDOW (4 * SDTV_PAIR_GROUP)
#define SDTV_PAIR_UNITY 8192
#define SDTV_HALVER_TAPS 10

/* A polyphase filter: 2^phase_bits rows of `taps`, each of which sums to SDTV_RESAMPLE_UNITY.
 * For pairs, each output's sum to SDTV_PAIR_UNITY. */
typedef struct {
    int16_t *coefficients;
    int taps; /* a multiple of SDTV_RESAMPLE_TAP_GROUP, or for pairs of SDTV_PAIR_GROUP */
    int phase_bits;
} SdtvFilterBank;

static inline int16_t *sdtv_pair_tap(const SdtvFilterBank *bank, int phase, int output, int tap)
{
    return bank->coefficients + 2 * (phase * bank->taps + tap - tap % SDTV_PAIR_GROUP) +
           output * SDTV_PAIR_GROUP + tap % SDTV_PAIR_GROUP;
}

typedef struct {
    float gain, offset;
    float tilt; /* added to the offset with each output */
} SdtvResampleLevels;

/* Output i is gain * (the taps from input position + i * step on) + offset + i * tilt. That
 * must fit 32 bits, and is saturated to 16. */
typedef struct {
    uint64_t position, step; /* samples, with 32 bits of fraction */
    float gain, offset, tilt;
} SdtvResampleSpan;

/* For a filter that is centred on `position` at first. Returns the sample that its first tap reads.
 */
static inline int64_t sdtv_resample_span(SdtvResampleSpan *span, const SdtvFilterBank *bank,
                                         double position, double step, SdtvResampleLevels levels)
{
    const double one_sample = 0x1p32;
    const int64_t fixed = (int64_t)(position * one_sample);
    const uint64_t half_phase = UINT64_C(1) << (31 - bank->phase_bits);
    *span = (SdtvResampleSpan){(uint32_t)fixed + half_phase,
                               (uint64_t)(int64_t)(step * one_sample + 0.5), levels.gain,
                               levels.offset, levels.tilt};
    return (fixed >> 32) - (bank->taps / 2 - 1);
}

/* A halved sample is the filtered one, less `centre`, shifted up by `bits`, and saturated. */
typedef struct {
    int16_t centre;
    int bits; /* up to 13 */
} SdtvHalverLevels;

/* What the sum of the taps starts from. */
static inline int32_t sdtv_halver_start(SdtvHalverLevels levels)
{
    return (SDTV_RESAMPLE_UNITY / 2 >> levels.bits) - levels.centre * SDTV_RESAMPLE_UNITY;
}

typedef struct {
    /* These three touch exactly `count` outputs, at least SDTV_RESAMPLE_LEAST_COUNT, and no input
     * but theirs. */
    void (*resample)(int16_t *out, int count, const int16_t *in, const SdtvFilterBank *bank,
                     const SdtvResampleSpan *span);
    /* Both outputs of a pair are read at the first one's position. `count` is even, and the window
     * is of two, three or four groups. */
    void (*resample_pairs)(int16_t *out, int count, const int16_t *in, const SdtvFilterBank *bank,
                           const SdtvResampleSpan *span);
    /* Output i has the taps from input 2 i on. None is negative, and `count` is at least 32. */
    void (*halve)(int16_t *out, int count, const int16_t *in, const int16_t taps[SDTV_HALVER_TAPS],
                  SdtvHalverLevels levels);
    /* As `resample`, for less than its least count. */
    void (*resample_few)(int16_t out[SDTV_RESAMPLE_FEW], const int16_t *in,
                         const SdtvFilterBank *bank, const SdtvResampleSpan *span);
    /* Bytes to the top of 16 bits, after an exclusive-or with `flip`. */
    void (*widen)(int16_t *out, const uint8_t *in, size_t count, uint8_t flip);
    /* The same for little-endian words. */
    void (*copy)(int16_t *out, const uint8_t *in, size_t count, uint16_t flip);
    /* (in[i * stride] - centre) * scale, saturated; NaN gives the lowest value. */
    void (*from_float)(int16_t *out, const float *in, size_t count, int stride, float centre,
                       float scale);
} SdtvGenlockKernels;

SDTV_DECLARE_LEVELS(resample, SdtvGenlockKernels)
SDTV_DECLARE_LEVELS(resample_few, SdtvGenlockKernels)
SDTV_DECLARE_LEVELS(resample_pair, SdtvGenlockKernels)
SDTV_DECLARE_LEVELS(resample_halve, SdtvGenlockKernels)
