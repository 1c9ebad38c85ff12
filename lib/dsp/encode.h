/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Kernels of the encoder. All are bit-exact at every CPU level. */
#pragma once

#include <sdtv/signal.h>

/* Levels are in units that make a DAC's range, -1/3 to 1 V, span 14 bits. */
#define SDTV_ENCODE_VOLT 12288
#define SDTV_ENCODE_HALF_SPAN 8192
#define SDTV_ENCODE_BLANKING_TO_MIDDLE 4096

#define SDTV_ENCODE_MAX_PAIRS 12
#define SDTV_ENCODE_UNITY 16384

/* Half of a symmetric filter, from the middle outwards. It sums to SDTV_ENCODE_UNITY. */
typedef struct {
    int pairs;
    int16_t taps[SDTV_ENCODE_MAX_PAIRS];
} SdtvSymmetricFilter;

typedef struct {
    int16_t first, second; /* over SDTV_ENCODE_UNITY */
    int16_t offset;
} SdtvMix;

/* Counts are multiples of 32, but for `store`. Input levels stay within 14 bits and a sign. The
 * filters read up to 16 samples before their input. */
typedef struct {
    /* The weighted sum of two planar rows, each taken about SDTV_ROW_NO_CHROMA. */
    void (*mix)(int16_t *out, const int16_t *first, const int16_t *second, SdtvMix mix, int count);
    /* The first pair is the middle sample twice. */
    void (*filter)(int16_t *out, const int16_t *in, const SdtvSymmetricFilter *filter, int count);
    /* Each of `count` inputs, followed by the point half way to the next. */
    void (*double_rate)(int16_t *out, const int16_t *in, const SdtvSymmetricFilter *filter,
                        int count);
    /* line += in * envelope / 32768, saturated. */
    void (*modulate)(int16_t *line, const int16_t *in, const int16_t *envelope, int count);
    /* Levels to samples, clipped. It touches exactly `count`, which is at least 32. */
    void (*store)(void *out, const int16_t *in, SdtvSampleFormat format, int count);
} SdtvEncodeKernels;
