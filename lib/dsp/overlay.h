/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Kernels of the overlay. Rows of floats have a vector's slack either side. */
#pragma once

#include <sdtv/signal.h>

#define SDTV_KEY_CHROMA_REACH 4

/* In the input's codes: black, and what a whole unit of luma, Cb and Cr adds to it. */
typedef struct {
    float black, luma, u, v;
} SdtvKeyLevels;

typedef struct {
    const float *rows[4];     /* opacity, and Y', Cb and Cr multiplied by it */
    float pixel, pixel_step;  /* of the first sample, which is at least -1, and for each one more */
    double phase, phase_step; /* of the subcarrier, in cycles */
    SdtvKeyLevels levels;
    int count;
} SdtvKeyRun;

typedef struct {
    /* The span of four-byte pixels whose byte `opacity` is not 0. False if there is none. */
    bool (*find_opaque)(const uint8_t *pixels, int opacity, int count, int *first, int *end);
    /* To an SdtvKeyRun's rows. `order` gives the bytes of red, green, blue and opacity. */
    void (*weigh_pixels)(float *const rows[4], const uint8_t *pixels, const uint8_t order[4],
                         int count);
    /* Limits chroma to 1.3 MHz, without spreading it to where the picture is clear. */
    void (*soften_chroma)(float *out, const float *chroma, const float *opacity, int count);
    /* One of `channels`, in the format's own codes. Writing rounds and clips. */
    void (*read_samples)(float *out, const uint8_t *in, SdtvSampleFormat format, int channels,
                         int count);
    void (*write_samples)(uint8_t *out, const float *in, SdtvSampleFormat format, int channels,
                          int count);
    /* A sample where the opacity is 0 keeps its value exactly. */
    void (*key)(float *samples, const SdtvKeyRun *run);
} SdtvOverlayKernels;
