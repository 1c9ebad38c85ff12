/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/overlay_loops.h"
#include "dsp/vec.h"

/* Lane i is row[index[i]]. With `is_near`, all lie within a vector of the first. */
VEC_INLINE vf32 pick(const float *row, vi32 index, G_GNUC_UNUSED bool is_near)
{
#if defined(__AVX2__)
    if (is_near)
        return _mm256_permutevar8x32_ps(vf32_load(row + index[0]), (__m256i)(index - index[0]));
#endif
    vf32 picked = {0};
    for (int i = 0; i < VEC_LANES_32; i++)
        picked[i] = row[index[i]];
    return picked;
}

static void start_carrier(vf32 *cosine, vf32 *sine, const SdtvKeyRun *run)
{
    const double turn[2] = {cos(2 * M_PI * run->phase_step), sin(2 * M_PI * run->phase_step)};
    double x = cos(2 * M_PI * run->phase), y = sin(2 * M_PI * run->phase);
    for (int i = 0; i < VEC_LANES_32; i++) {
        (*cosine)[i] = (float)x;
        (*sine)[i] = (float)y;
        const double next = x * turn[0] - y * turn[1];
        y = y * turn[0] + x * turn[1];
        x = next;
    }
}

VEC_INLINE void key_run(float *samples, const SdtvKeyRun run, bool is_near)
{
    const double angle = 2 * M_PI * VEC_LANES_32 * run.phase_step;
    const float turn[2] = {(float)cos(angle), (float)sin(angle)};
    vf32 cosine, sine, number = {0};
    start_carrier(&cosine, &sine, &run);
    for (int i = 0; i < VEC_LANES_32; i++)
        number[i] = (float)i;
    for (int i = 0; i < run.count; i += VEC_LANES_32, number += VEC_LANES_32) {
        const vf32 pixel = run.pixel + number * run.pixel_step;
        const vi32 left = __builtin_convertvector(pixel + 2, vi32) - 2;
        const vf32 fraction = pixel - vf32_from_i32(left);
        vf32 at[4];
        for (int k = 0; k < 4; k++) {
            const vf32 first = pick(run.rows[k], left, is_near);
            at[k] = vf32_madd(pick(run.rows[k] + 1, left, is_near) - first, fraction, first);
        }
        const vf32 under = vf32_load(samples + i);
        const vf32 chroma = vf32_madd(at[2] * run.levels.u, sine, at[3] * run.levels.v * cosine);
        vf32_store(samples + i, vf32_madd(at[0], run.levels.black - under, under) +
                                    (at[1] * run.levels.luma + chroma));
        const vf32 next = cosine * turn[0] - sine * turn[1];
        sine = sine * turn[0] + cosine * turn[1];
        cosine = next;
    }
}

static void key(float *samples, const SdtvKeyRun *run)
{
    if (run->pixel_step < 0.99f)
        key_run(samples, *run, true);
    else
        key_run(samples, *run, false);
}

void VEC_NAME(sdtv_overlay_kernels)(SdtvOverlayKernels *kernels)
{
    *kernels = overlay_kernels_with(key);
}
