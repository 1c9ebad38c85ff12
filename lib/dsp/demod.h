/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Kernels of the demodulator. Complex signals are two planes of floats. */
#pragma once

#include <sdtv/signal.h>

/* Kernels that say "in groups" round `count` up to a multiple of this, and read and write so far.
 */
#define SDTV_DEMOD_GROUP 64
#define SDTV_DEMOD_TAP_GROUP 16
/* Float input is held within this, so that powers stay finite. */
#define SDTV_DEMOD_MOST_INPUT 1e6f

/* Output i is the sum of taps[k] * in[offsets[k] + i]. The offsets may reach into other planes,
 * which makes it a polyphase filter, a complex one, or a comb. */
typedef struct {
    int count;
    int32_t *offsets;
    float *taps[2]; /* the second only for a pair of outputs */
} SdtvSparseFir;

/* Output i is the sum of taps[k] * in[i * step + k]. */
typedef struct {
    int count; /* a multiple of SDTV_DEMOD_TAP_GROUP */
    int step;
    float *taps[2];
} SdtvDecimator;

typedef struct {
    /* An integer format's range becomes -1 to 1. */
    void (*to_float)(float *out, const void *in, int count, SdtvSampleFormat format);
    /* out[p * stride + i] = in[i * n_planes + p] */
    void (*deal)(float *out, int stride, const float *in, int n_planes, int count);
    /* In groups. */
    void (*fir)(float *out, int count, const float *in, const SdtvSparseFir *fir, float bias);
    void (*fir_pair)(float *re, float *im, int count, const float *in, const SdtvSparseFir *fir);
    void (*decimate)(float *re, float *im, int count, const float *in, const SdtvDecimator *filter);
    /* The turn from sample i to i + 1 less `centre`, from -0.5 to 0.5 cycles, and sample i's power.
     * In groups. The outputs may be the inputs. */
    void (*discriminate)(float *cycles, float *power, const float *re, const float *im, int count,
                         double centre);
    /* Four planes hold a signal and its carrier. Gives gain * (the part in phase) + bias, in
     * groups. */
    void (*detect)(float *out, const float *planes, int stride, int count, float gain, float bias);
    void (*mean_of_fours)(float *out, const float *in, int count);
    /* Multiplies sample i by size * exp(2 pi j (phase + i * step)). */
    void (*rotate)(float *re, float *im, int count, float size, double phase, double step);
    /* The first index whose value is not from `low` to `high`, or `count`. */
    int (*find_outside)(const float *in, int count, float low, float high);
    /* detail[i] = in[i] - share * detail[i] / (1 + |detail[i]| / knee) */
    void (*soften)(float *detail, const float *in, int count, float share, float knee);
    /* in[i] * gain + bias, within +/-32000. */
    void (*pack)(int16_t *out, const float *in, int count, float gain, float bias);
    /* Pairs of luma, packed so, and chroma[i % 4 * stride + i / 4]. `count` is a multiple of 4. */
    void (*pack_yc)(int16_t *out, const float *luma, const float *chroma, int stride, int count,
                    float gain, float bias);
} SdtvDemodKernels;
