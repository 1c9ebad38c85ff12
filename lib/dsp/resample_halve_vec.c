/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Halving a high rate, ahead of the pair resampler. */
#define VEC_WIDE
#include "dsp/genlock.h"
#include "dsp/vec.h"

#define PREFETCH_BYTES 2048

VEC_INLINE void halve_batch(int16_t *out, const int16_t *in, const vi16 *taps, vi32 start,
                            vi32 shift)
{
    vi32 sums[2] = {start, start};
    UNROLL
    for (int i = 0; i < SDTV_HALVER_TAPS; i++)
        sums[i % 2] = (vi32)vi16_in_register((vi16)vi32_add_dot_pairs(
            sums[i % 2], vi16_load(in + i % 2 * VEC_LANES_16 + i / 2 * 2), taps[i / 2]));
#ifdef __AVX2__ /* a count for each lane is the cheaper shift */
    vi16_store(out, vi16_narrow(sums[0] >> shift, sums[1] >> shift));
#else
    vi16_store(out, vi16_narrow(sums[0] >> shift[0], sums[1] >> shift[0]));
#endif
}

static void halve(int16_t *out, int count, const int16_t *in, const int16_t taps[SDTV_HALVER_TAPS],
                  SdtvHalverLevels levels)
{
    vi16 pairs[SDTV_HALVER_TAPS / 2];
    for (int i = 0; i < SDTV_HALVER_TAPS / 2; i++)
        pairs[i] = vi16_splat_pair(taps + 2 * i);
    const vi32 start = vi32_splat(sdtv_halver_start(levels));
    const vi32 shift = (vi32)vi16_in_register((vi16)vi32_splat(SDTV_RESAMPLE_BITS - levels.bits));
    for (int i = 0; i < count - VEC_LANES_16; i += VEC_LANES_16) {
        sdtv_prefetch_run(in + 2 * i, PREFETCH_BYTES, 2 * VEC_BYTES);
        halve_batch(out + i, in + 2 * i, pairs, start, shift);
    }
    halve_batch(out + count - VEC_LANES_16, in + 2 * (count - VEC_LANES_16), pairs, start, shift);
}

void VEC_NAME(sdtv_resample_halve_kernels)(SdtvGenlockKernels *kernels)
{
    kernels->halve = halve;
}
