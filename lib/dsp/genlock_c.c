/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/dsp.h"

#include <math.h>

static int16_t saturate(float value)
{
    return (int16_t)lrintf(fminf(fmaxf(value, INT16_MIN), INT16_MAX));
}

static void resample(int16_t *out, int count, const int16_t *in, const SdtvFilterBank *bank,
                     const SdtvResampleSpan *span)
{
    uint64_t position = span->position;
    for (int i = 0; i < count; i++, position += span->step) {
        const int16_t *samples = in + (position >> 32);
        const int16_t *taps = bank->coefficients +
                              ((uint32_t)position >> (32 - bank->phase_bits)) * (size_t)bank->taps;
        int32_t sum = 0;
        for (int k = 0; k < bank->taps; k++)
            sum += samples[k] * taps[k];
        out[i] = saturate((float)sum * (span->gain / SDTV_RESAMPLE_UNITY) +
                          ((float)i * span->tilt + span->offset));
    }
}

static void resample_few(int16_t out[SDTV_RESAMPLE_FEW], const int16_t *in,
                         const SdtvFilterBank *bank, const SdtvResampleSpan *span)
{
    resample(out, SDTV_RESAMPLE_FEW, in, bank, span);
}

static void resample_pairs(int16_t *out, int count, const int16_t *in, const SdtvFilterBank *bank,
                           const SdtvResampleSpan *span)
{
    for (int i = 0; i < count; i++) {
        const uint64_t position = span->position + (uint64_t)(i & ~1) * span->step;
        const int phase = (int)((uint32_t)position >> (32 - bank->phase_bits));
        const int16_t *samples = in + (position >> 32);
        int64_t sum = 0;
        for (int k = 0; k < bank->taps; k++)
            sum += (int64_t)samples[k] * *sdtv_pair_tap(bank, phase, i % 2, k);
        out[i] = saturate((float)(int32_t)sum * (span->gain / SDTV_PAIR_UNITY) +
                          ((float)i * span->tilt + span->offset));
    }
}

static void halve(int16_t *out, int count, const int16_t *in, const int16_t taps[SDTV_HALVER_TAPS],
                  SdtvHalverLevels levels)
{
    for (int i = 0; i < count; i++) {
        int32_t sum = sdtv_halver_start(levels);
        for (int k = 0; k < SDTV_HALVER_TAPS; k++)
            sum += in[2 * i + k] * taps[k];
        out[i] = (int16_t)CLAMP(sum >> (SDTV_RESAMPLE_BITS - levels.bits), INT16_MIN, INT16_MAX);
    }
}

static void widen(int16_t *out, const uint8_t *in, size_t count, uint8_t flip)
{
    for (size_t i = 0; i < count; i++)
        out[i] = (int16_t)((in[i] ^ flip) << 8);
}

static void copy(int16_t *out, const uint8_t *in, size_t count, uint16_t flip)
{
    for (size_t i = 0; i < count; i++)
        out[i] = (int16_t)((in[2 * i] | in[2 * i + 1] << 8) ^ flip);
}

static void from_float(int16_t *out, const float *in, size_t count, int stride, float centre,
                       float scale)
{
    for (size_t i = 0; i < count; i++)
        out[i] = saturate((in[i * (size_t)stride] - centre) * scale);
}

void sdtv_genlock_kernels_c(SdtvGenlockKernels *kernels)
{
    kernels->resample = resample;
    kernels->resample_few = resample_few;
    kernels->resample_pairs = resample_pairs;
    kernels->halve = halve;
    kernels->widen = widen;
    kernels->copy = copy;
    kernels->from_float = from_float;
}
