/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define VEC_WIDE

#include "base/base.h"
#include "dsp/decode_samples.h"
#include "dsp/dsp.h"

#define LANES VEC_LANES_32

VEC_INLINE vi16 level_at(const int16_t *in, const int16_t *chroma, int x)
{
    return vi16_subtract_saturated(vi16_load(in + x), vi16_load(chroma + x));
}

/* Unless a control raises the contrast, the gain is a fraction and all fits 16 bits. */
static void reduce_luma(int16_t *out, const int16_t *in, const int16_t *chroma, float gain,
                        float offset)
{
    const vi16 fraction = vi16_splat((int16_t)(gain * SDTV_FRACTION_UNITY + 0.5f));
    const vi16 lift = vi16_splat((int16_t)vi32_round(vf32_splat(offset))[0]);
#pragma GCC unroll 3
    for (int x = 0; x < SDTV_PICTURE_WIDTH; x += VEC_LANES_16) {
        prefetch_pixels(out + x);
        vi16_store(out + x,
                   vi16_add_saturated(vi16_scale(level_at(in, chroma, x), fraction), lift));
    }
}

static void amplify_luma(int16_t *out, const int16_t *in, const int16_t *chroma, float gain,
                         float offset)
{
    enum {
        SHIFT = 13
    };
    const vi16 weights = vi16_splat((int16_t)(gain * (1 << SHIFT) + 0.5f)), none = {0};
    const vi16 of_even = vi16_mix_pairs(weights, none), of_odd = vi16_mix_pairs(none, weights);
    const vi32 start = vi32_splat((int32_t)((offset + 0.5f) * (1 << SHIFT)));
#pragma GCC unroll 3
    for (int x = 0; x < SDTV_PICTURE_WIDTH; x += VEC_LANES_16) {
        const vi16 level = level_at(in, chroma, x);
        prefetch_pixels(out + x);
        vi16_store(out + x, vi16_pair_up(vi32_add_dot_pairs(start, level, of_even) >> SHIFT,
                                         vi32_add_dot_pairs(start, level, of_odd) >> SHIFT));
    }
}

static void luma(int16_t *out, const int16_t *in, const int16_t *chroma, float gain, float offset)
{
    if (gain < 0.999f && ABS(offset) < INT16_MAX)
        reduce_luma(out, in, chroma, gain, offset);
    else
        amplify_luma(out, in, chroma, gain, offset);
}

static void band_pass(int16_t *out, const int16_t *in, const float taps[SDTV_BAND_PASS_REACH + 1])
{
    enum {
        REACH = SDTV_BAND_PASS_REACH,
        VECTORS = 6
    };
    _Alignas(64) float wide[SDTV_DECODE_ROW_ROOM + 2 * REACH];
    for (int x = 0; x < (int)G_N_ELEMENTS(wide); x += LANES)
        vf32_store(wide + x, vf32_load_i16(in + x - REACH));
    for (int x = 0; x < SDTV_DECODE_ROW_ROOM; x += VECTORS * LANES) {
        const float *centre = wide + REACH + x;
        vf32 sums[VECTORS];
        UNROLL
        for (int v = 0; v < VECTORS; v++)
            sums[v] = vf32_load(centre + v * LANES) * taps[0];
        for (int n = 1; n <= REACH; n++) {
            UNROLL
            for (int v = 0; v < VECTORS; v++)
                sums[v] =
                    vf32_madd(vf32_load(centre + v * LANES - n) + vf32_load(centre + v * LANES + n),
                              vf32_splat(taps[n]), sums[v]);
        }
        UNROLL
        for (int v = 0; v < VECTORS; v += 2)
            store_samples(out + x + v * LANES, sums[v], sums[v + 1]);
    }
}

/* To 0.00002, for tangents up to 0.7. */
VEC_INLINE vf32 arctangent(vf32 tangent)
{
    const vf32 square = tangent * tangent;
    vf32 sum = vf32_madd(square, vf32_splat(-0.06864f), vf32_splat(0.17738f));
    sum = vf32_madd(sum, square, vf32_splat(-0.33053f));
    return tangent * vf32_madd(sum, square, vf32_splat(0.9999f));
}

static void discriminate(float *out, const int16_t *in, const SdtvDiscriminator *filter)
{
    enum {
        VECTORS = 4
    };
    _Alignas(64) float filtered[2][SDTV_SITE_ROOM + LANES] = {{0}};
    for (int x = 0; x < SDTV_SITE_ROOM; x += VECTORS * LANES) {
        vi32 sums[2][VECTORS] = {{{0}}};
        for (int tap = 0; tap < SDTV_FM_TAPS; tap += 2) {
            const int16_t *at = in + 2 * x - 1 - SDTV_FM_TAPS_BEFORE + tap;
            UNROLL
            for (int part = 0; part < 2; part++) {
                int32_t pair;
                memcpy(&pair, &filter->taps[part][tap], sizeof pair);
                UNROLL
                for (int v = 0; v < VECTORS; v++)
                    sums[part][v] +=
                        vi16_dot_pairs(vi16_load(at + v * VEC_LANES_16), (vi16)vi32_splat(pair));
            }
        }
        UNROLL
        for (int i = 0; i < 2 * VECTORS; i++)
            vf32_store(filtered[i % 2] + x + i / 2 * LANES, vf32_from_i32(sums[i % 2][i / 2]));
    }
    const vf32 cosine = vf32_splat(filter->middle_cosine), sine = vf32_splat(filter->middle_sine);
    const vf32 most = vf32_splat(SDTV_FM_MOST_TANGENT);
    for (int x = 0; x < SDTV_SITES; x += LANES) {
        const vf32 re[2] = {vf32_load(filtered[0] + x), vf32_load(filtered[0] + x + 1)};
        const vf32 im[2] = {vf32_load(filtered[1] + x), vf32_load(filtered[1] + x + 1)};
        const vf32 along = vf32_madd(re[1], re[0], im[1] * im[0]);
        const vf32 across = vf32_madd(im[1], re[0], -(re[1] * im[0]));
        const vf32 tangent = vf32_madd(across, cosine, -(along * sine)) /
                             vf32_max(vf32_madd(along, cosine, across * sine), vf32_splat(1));
        vf32_store(out + x, arctangent(vf32_min(vf32_max(tangent, -most), most)));
    }
}

static SdtvLevelRange extremes(const int16_t *in)
{
    vi16 low = vi16_splat(INT16_MAX), high = vi16_splat(INT16_MIN);
    UNROLL
    for (int x = 0; x < SDTV_PICTURE_WIDTH; x += VEC_LANES_16) {
        const vi16 samples =
            vi16_in_register(vi16_load(in + MIN(x, SDTV_PICTURE_WIDTH - VEC_LANES_16)));
        low = vi16_min(low, samples);
        high = vi16_max(high, samples);
    }
    return range_of(low, high);
}

void VEC_NAME(sdtv_decode_kernels)(SdtvDecodeKernels *kernels)
{
    kernels->luma = luma;
    kernels->band_pass = band_pass;
    kernels->discriminate = discriminate;
    kernels->extremes = extremes;
    VEC_NAME(sdtv_decode_analysis_kernels)(kernels);
    VEC_NAME(sdtv_decode_synthesis_kernels)(kernels);
    VEC_NAME(sdtv_decode_comb_kernels)(kernels);
    VEC_NAME(sdtv_decode_still_kernels)(kernels);
    VEC_NAME(sdtv_decode_dot_kernels)(kernels);
    VEC_NAME(sdtv_decode_chroma_kernels)(kernels);
}
