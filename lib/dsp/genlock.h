/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Kernels of the digitizer and its resampler. */
#pragma once

#include <sdtv/signal.h>

#define SDTV_RESAMPLE_TAP_GROUP 16
#define SDTV_RESAMPLE_UNITY 16384

/* A polyphase filter: 2^phase_bits rows of `taps`, each of which sums to SDTV_RESAMPLE_UNITY. */
typedef struct {
    int16_t *coefficients;
    int taps; /* a multiple of SDTV_RESAMPLE_TAP_GROUP */
    int phase_bits;
} SdtvFilterBank;

/* Output i is gain * (the taps from input position + i * step on) + offset + i * tilt. That
 * must fit 32 bits, and is saturated to 16. */
typedef struct {
    uint64_t position, step; /* samples, with 32 bits of fraction */
    float gain, offset, tilt;
} SdtvResampleSpan;

typedef struct {
    /* Touches exactly `count` outputs, and no input but theirs. `count` is at least 16. */
    void (*resample)(int16_t *out, int count, const int16_t *in, const SdtvFilterBank *bank,
                     const SdtvResampleSpan *span);
    /* Bytes to the top of 16 bits, after an exclusive-or with `flip`. */
    void (*widen)(int16_t *out, const uint8_t *in, size_t count, uint8_t flip);
    /* The same for little-endian words. */
    void (*copy)(int16_t *out, const uint8_t *in, size_t count, uint16_t flip);
    /* (in[i * stride] - centre) * scale, saturated; NaN gives the lowest value. */
    void (*from_float)(int16_t *out, const float *in, size_t count, int stride, float centre,
                       float scale);
} SdtvGenlockKernels;
