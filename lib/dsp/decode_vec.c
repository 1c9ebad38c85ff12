/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define VEC_WIDE

#include "base/base.h"
#include "dsp/decode_complex.h"
#include "dsp/dsp.h"

#define LANES VEC_LANES_32

VEC_INLINE vf32 vf32_load_i16(const int16_t *from)
{
    return vf32_from_i32(vi32_load_i16(from));
}

VEC_INLINE void store_samples(int16_t *out, vf32 low, vf32 high)
{
    vi16_store(out, vi16_narrow(vi32_round(low), vi32_round(high)));
}

/* a * b / 65536, rounded down. */
VEC_INLINE vi16 multiply_high(vi16 a, int16_t b)
{
#if defined(VEC_X86)
    return (vi16)VEC_X86(mulhi_epi16)((vnative)a, (vnative)vi16_splat(b));
#elif defined(VEC_NEON)
    return vqdmulhq_n_s16(a, b) >> 1;
#else
    for (int i = 0; i < VEC_LANES_16; i++)
        a[i] = (int16_t)(a[i] * b >> 16);
    return a;
#endif
}

VEC_INLINE vi16 magnitude(vi16 a)
{
#if defined(__AVX2__)
    return (vi16)VEC_X86(abs_epi16)((vnative)a);
#else
    return vi16_max(a, -a);
#endif
}

VEC_INLINE vi16 within(vi16 value, vi16 centre, vi16 reach)
{
    return vi16_min(vi16_max(value, centre - reach), centre + reach);
}

static void undot(int16_t *out, const int16_t *chroma, const int16_t *in, int16_t tap)
{
    enum {
        STEP = VEC_LANES_16
    };
    _Alignas(64) int16_t room[STEP + SDTV_DECODE_ROW_ROOM + STEP];
    int16_t *levels = room + STEP;
    for (int x = -2; x < SDTV_PICTURE_WIDTH + STEP; x = (x + STEP) / STEP * STEP)
        vi16_store(levels + x, multiply_high(vi16_load(in + x - 1), tap) +
                                   multiply_high(vi16_load(in + x), (int16_t)(16384 - 2 * tap)) +
                                   multiply_high(vi16_load(in + x + 1), tap));

    const vi16 most = vi16_splat(INT16_MAX >> 2);
    for (int x = 0; x < SDTV_PICTURE_WIDTH; x += STEP) {
        const vi16 level = vi16_load(levels + x), given = vi16_load(chroma + x) >> 2;
        const vi16 slope = (magnitude(level - vi16_load(levels + x - 2)) >> 1) +
                           magnitude(vi16_load(levels + x + 1) - vi16_load(levels + x - 1)) +
                           (magnitude(level - vi16_load(levels + x + 2)) >> 1);
        const vi16 size = (magnitude(vi16_load(chroma + x - 1) >> 2) >> 1) + magnitude(given) +
                          (magnitude(vi16_load(chroma + x + 1) >> 2) >> 1);
        const vi16 near = within(given, (vi16_load(in + x) >> 2) - level,
                                 vi16_min(slope, most) + SDTV_UNDOT_SLACK);
        const vi16 kept = within(near, given, (size >> 1) - (size >> 3));
        vi16_store(out + x, within(kept, (vi16){0}, most) * 4 + (vi16_load(chroma + x) & 3));
    }
}

static void luma(int16_t *out, const int16_t *in, const int16_t *chroma, float gain, float offset)
{
    for (int x = 0; x < SDTV_PICTURE_WIDTH; x += 2 * LANES) {
        vf32 v[2];
        UNROLL
        for (int i = 0; i < 2; i++)
            v[i] = vf32_madd(vf32_from_i32(vi32_load_i16(in + x + i * LANES) -
                                           vi32_load_i16(chroma + x + i * LANES)),
                             vf32_splat(gain), vf32_splat(offset));
        store_samples(out + x, v[0], v[1]);
    }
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

/* At half scale the sum fits 16 bits; what that loses is under a tenth of a 10-bit step, rms. */
static void average_rows(int16_t *out, const int16_t *const rows[5])
{
    const vi16 most = vi16_splat(INT16_MAX >> 1);
    for (int next = 0; next < SDTV_PICTURE_WIDTH / 2; next += VEC_LANES_16) {
        const int x = MIN(next, SDTV_PICTURE_WIDTH / 2 - VEC_LANES_16);
        const vi16 centre = vi16_load(rows[2] + x);
        const vi16 near = (vi16_load(rows[1] + x) >> 3) + (vi16_load(rows[3] + x) >> 3);
        const vi16 far = (vi16_load(rows[0] + x) >> 5) + (vi16_load(rows[4] + x) >> 5);
        const vi16 half = (centre >> 2) + (centre >> 4) + near - far;
        vi16_store(out + x, within(half, (vi16){0}, most) * 2 + 1);
    }
}

VEC_INLINE SdtvLevelRange range_of(vi16 lows, vi16 highs)
{
    int16_t lanes[2][VEC_LANES_16], low = INT16_MAX, high = INT16_MIN;
    vi16_store(lanes[0], lows);
    vi16_store(lanes[1], highs);
    /* As a loop it is vectorised; unrolled it is not. */
#pragma GCC unroll 1
    for (int i = 0; i < VEC_LANES_16; i++) {
        low = MIN(low, lanes[0][i]);
        high = MAX(high, lanes[1][i]);
    }
    return (SdtvLevelRange){low, high};
}

static SdtvRowExtremes extremes(const int16_t *in)
{
    vi16 low = vi16_splat(INT16_MAX), high = vi16_splat(INT16_MIN), low_mean = low,
         high_mean = high;
    for (int x = 0; x < SDTV_PICTURE_WIDTH; x += VEC_LANES_16) {
        const int16_t *at = in + MIN(x, SDTV_PICTURE_WIDTH - VEC_LANES_16);
        const vi16 sample = vi16_load(at);
        const vi16 mean = (vi16_load(at - 1) >> 2) + (sample >> 2) + (vi16_load(at + 1) >> 2) +
                          (vi16_load(at + 2) >> 2);
        low = vi16_min(low, sample);
        high = vi16_max(high, sample);
        low_mean = vi16_min(low_mean, mean);
        high_mean = vi16_max(high_mean, mean);
    }
    return (SdtvRowExtremes){range_of(low, high), range_of(low_mean, high_mean)};
}

void VEC_NAME(sdtv_decode_kernels)(SdtvDecodeKernels *kernels)
{
    kernels->undot = undot;
    kernels->luma = luma;
    kernels->band_pass = band_pass;
    kernels->average_rows = average_rows;
    kernels->extremes = extremes;
    VEC_NAME(sdtv_decode_tile_kernels)(kernels);
    VEC_NAME(sdtv_decode_comb_kernels)(kernels);
}
