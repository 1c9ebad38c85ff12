/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/restore_loops.h"
#include "dsp/vec.h"

void VEC_NAME(sdtv_restore_tile_kernels)(SdtvRestoreKernels *kernels);

#if defined(VEC_X86)
static int block_distance(const uint8_t *block, const uint8_t *a, const uint8_t *b,
                          ptrdiff_t stride)
{
    __m128i sums = _mm_setzero_si128();
    for (ptrdiff_t y = 0; y < SDTV_BLOCK_ROWS; y++) {
        const __m128i mean = _mm_avg_epu8(_mm_loadu_si128((const __m128i *)(a + y * stride)),
                                          _mm_loadu_si128((const __m128i *)(b + y * stride)));
        sums += _mm_sad_epu8(_mm_loadu_si128((const __m128i *)(block + y * stride)), mean);
    }
    return (int)(sums[0] + sums[1]);
}
#endif

VEC_INLINE int32_t sum_lanes(vi32 v)
{
    int32_t sum = 0;
    for (int i = 0; i < VEC_LANES_32; i++)
        sum += v[i];
    return sum;
}

static SdtvSlopes block_slopes(const uint8_t *block, const uint8_t *other, ptrdiff_t stride)
{
    vi32 xx = {0}, xy = {0}, yy = {0}, xd = {0}, yd = {0};
    for (int y = 0; y < SDTV_BLOCK_ROWS; y++) {
        for (int x = 0; x < SDTV_BLOCK_WIDTH; x += VEC_LANES_16) {
            const uint8_t *a = block + y * stride + x, *b = other + y * stride + x;
            const vi16 across = vi16_load_u8(a + 1) + vi16_load_u8(b + 1) - vi16_load_u8(a - 1) -
                                vi16_load_u8(b - 1);
            const vi16 down = vi16_load_u8(a + stride) + vi16_load_u8(b + stride) -
                              vi16_load_u8(a - stride) - vi16_load_u8(b - stride);
            const vi16 difference = vi16_load_u8(a) - vi16_load_u8(b);
            xx += vi16_dot_pairs(across, across);
            xy += vi16_dot_pairs(across, down);
            yy += vi16_dot_pairs(down, down);
            xd += vi16_dot_pairs(across, difference);
            yd += vi16_dot_pairs(down, difference);
        }
    }
    return (SdtvSlopes){sum_lanes(xx), sum_lanes(xy), sum_lanes(yy), sum_lanes(xd), sum_lanes(yd)};
}

/* A pair of taps with a zero picks the even or the odd samples, so nothing need be shuffled. */
VEC_INLINE vi16 shifted(const int16_t *in, ptrdiff_t step, int eighths)
{
    if (!eighths)
        return vi16_load(in);
    vi32 even = vi32_splat(1 << (SHIFT_BITS - 1)), odd = even;
    for (int k = 0; k < SHIFT_TAPS; k++) {
        const vi16 samples = vi16_load(in + (k - 2) * step);
        const vi16 tap = vi16_splat(shift_taps[eighths][k]);
        const vi16 first = (vi16)vi32_splat(GINT32_FROM_LE(0xffff));
        even += vi16_dot_pairs(samples, tap & first);
        odd += vi16_dot_pairs(samples, tap & ~first);
    }
    return vi16_pair_up(even >> SHIFT_BITS, odd >> SHIFT_BITS);
}

VEC_INLINE void store_part(int16_t *out, vi16 samples, int width)
{
    if (width >= VEC_LANES_16)
        vi16_store(out, samples);
    else
        memcpy(out, &samples, sizeof(int16_t) * SDTV_BLOCK_WIDTH / 2);
}

static void shift_block(int16_t *out, const int16_t *in, ptrdiff_t stride, int width, int eighths_x,
                        int eighths_y)
{
    for (int x = 0; x < width; x += VEC_LANES_16) {
        if (!eighths_y) {
            for (int y = 0; y < SDTV_BLOCK_ROWS; y++)
                store_part(out + y * stride + x, shifted(in + y * stride + x, 1, eighths_x), width);
            continue;
        }
        int16_t rows[(SDTV_BLOCK_ROWS + SHIFT_TAPS - 1) * VEC_LANES_16];
        for (int y = 0; y < SDTV_BLOCK_ROWS + SHIFT_TAPS - 1; y++)
            vi16_store(rows + y * VEC_LANES_16, shifted(in + (y - 2) * stride + x, 1, eighths_x));
        for (int y = 0; y < SDTV_BLOCK_ROWS; y++)
            store_part(out + y * stride + x,
                       shifted(rows + (y + 2) * VEC_LANES_16, VEC_LANES_16, eighths_y), width);
    }
}

VEC_INLINE vi16 half_gap(const int16_t *a, const int16_t *b)
{
    const vi16 first = vi16_load(a), second = vi16_load(b);
    return (vi16)((vu16)(vi16_max(first, second) - vi16_min(first, second)) >> 1);
}

VEC_INLINE vi16 doubt_at(const SdtvRowAccount *account, const int16_t *const own[4], int x)
{
    vi16 doubt = half_gap(account->check[0] + x, account->check[1] + x);
    for (int side = 0; side < 2; side++)
        doubt = vi16_max(doubt, half_gap(account->above[side] + x, own[1] + x) +
                                    half_gap(account->below[side] + x, own[2] + x));
    return doubt;
}

VEC_INLINE vi16 doubt_near(const SdtvRowAccount *account, const int16_t *const own[4], int x)
{
    return (doubt_at(account, own, x) >> 1) + (doubt_at(account, own, x - 1) >> 2) +
           (doubt_at(account, own, x + 1) >> 2);
}

VEC_INLINE vi16 fill_of(const SdtvRowAccount *account, int x)
{
    return (vi16_load(account->fill[0] + x) >> 1) + (vi16_load(account->fill[1] + x) >> 1);
}

static void fill_row(int16_t *out, const int16_t *const own[4], const SdtvRowAccount *still,
                     const SdtvRowAccount *moving, int count)
{
    for (int x = 0; x < count; x += VEC_LANES_16) {
        const vi16 if_still = doubt_near(still, own, x), if_moving = doubt_near(moving, own, x);
        const vi16 moves = if_moving < if_still - STILL_ADVANTAGE;
        const vi16 doubt = (moves & if_moving) | (~moves & if_still);
        const vi16 fill = (moves & fill_of(moving, x)) | (~moves & fill_of(still, x));
        const vi16 near = (vi16_load(own[1] + x) + vi16_load(own[2] + x)) >> 1;
        const vi16 far = (vi16_load(own[0] + x) + vi16_load(own[3] + x)) >> 1;
        const vi16 within_field = near + ((near - far) >> 3);
        vi16_store(out + x, fill + vi16_max(-doubt, vi16_min(within_field - fill, doubt)));
    }
}

void VEC_NAME(sdtv_restore_kernels)(SdtvRestoreKernels *kernels)
{
    kernels->narrow_row = narrow_row;
    kernels->halve_rows = halve_rows;
#if defined(VEC_X86)
    kernels->block_distance = block_distance;
#endif
    kernels->block_slopes = block_slopes;
    kernels->shift_block = shift_block;
    kernels->block_lean = block_lean;
    kernels->excess_row = excess_row;
    kernels->split_row = split_row;
    kernels->join_row = join_row;
    kernels->fill_row = fill_row;
    VEC_NAME(sdtv_restore_tile_kernels)(kernels);
}
