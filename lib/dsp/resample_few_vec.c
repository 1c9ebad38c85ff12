/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The resampler's kernel for less than a batch of outputs. */
#include "dsp/genlock.h"
#include "dsp/vec.h"

static void resample_few(int16_t out[SDTV_RESAMPLE_FEW], const int16_t *in,
                         const SdtvFilterBank *bank, const SdtvResampleSpan *span)
{
    static const float indices[VEC_LANES_32] = {0, 1, 2, 3};
    const int16_t *samples[SDTV_RESAMPLE_FEW], *rows[SDTV_RESAMPLE_FEW];
    vi32 sums[SDTV_RESAMPLE_FEW] = {{0}}, fours[VEC_LANES_32 / 4];
    UNROLL
    for (unsigned i = 0; i < SDTV_RESAMPLE_FEW; i++) {
        const uint64_t position = span->position + i * span->step;
        samples[i] = in + (position >> 32);
        rows[i] = bank->coefficients +
                  ((uint32_t)position >> (32 - bank->phase_bits)) * (size_t)bank->taps;
    }
    for (int k = 0; k < bank->taps; k += VEC_LANES_16) {
        UNROLL
        for (int i = 0; i < SDTV_RESAMPLE_FEW; i++)
            sums[i] += vi16_dot_pairs(vi16_load(samples[i] + k), vi16_load(rows[i] + k));
    }
    for (size_t i = 0; i < G_N_ELEMENTS(fours); i++)
        fours[i] = vi32_sum_fours(sums);
    const vi32 values = vi32_round(vf32_madd(
        vf32_from_i32(vi32_sum_parts(fours)), vf32_splat(span->gain / SDTV_RESAMPLE_UNITY),
        vf32_madd(vf32_load(indices), vf32_splat(span->tilt), vf32_splat(span->offset))));
    const vi16 narrow = vi16_narrow(values, values);
    memcpy(out, &narrow, SDTV_RESAMPLE_FEW * sizeof *out);
}

void VEC_NAME(sdtv_resample_few_kernels)(SdtvGenlockKernels *kernels)
{
    kernels->resample_few = resample_few;
}
