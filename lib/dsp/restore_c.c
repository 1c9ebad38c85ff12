/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/restore_loops.h"

typedef float Lanes;
#define N_LANES 1
#define LANES_INLINE static inline
#define lanes_load(from) (*(from))
#define lanes_store(to, value) (*(to) = (value))
#define lanes_splat(value) ((float)(value))
#define lanes_max MAX
#define lanes_madd(a, b, c) ((a) * (b) + (c))
#include "dsp/restore_tiles.h"

static void transform_tile(float tile[SDTV_TILE_AREA])
{
    for (int y = 0; y < SDTV_TILE; y++)
        to_cosines(tile + y * SDTV_TILE, 1);
    for (int x = 0; x < SDTV_TILE; x++)
        to_cosines(tile + x, SDTV_TILE);
}

static int block_distance(const uint8_t *block, const uint8_t *a, const uint8_t *b,
                          ptrdiff_t stride)
{
    int sum = 0;
    for (int y = 0; y < SDTV_BLOCK_ROWS; y++)
        for (ptrdiff_t i = y * stride; i < y * stride + SDTV_BLOCK_WIDTH; i++)
            sum += abs(block[i] - ((a[i] + b[i] + 1) >> 1));
    return sum;
}

static SdtvSlopes block_slopes(const uint8_t *block, const uint8_t *other, ptrdiff_t stride)
{
    SdtvSlopes sums = {0};
    for (int y = 0; y < SDTV_BLOCK_ROWS; y++) {
        for (ptrdiff_t i = y * stride; i < y * stride + SDTV_BLOCK_WIDTH; i++) {
            const int across = block[i + 1] + other[i + 1] - block[i - 1] - other[i - 1];
            const int down =
                block[i + stride] + other[i + stride] - block[i - stride] - other[i - stride];
            sums.xx += across * across;
            sums.xy += across * down;
            sums.yy += down * down;
            sums.xd += across * (block[i] - other[i]);
            sums.yd += down * (block[i] - other[i]);
        }
    }
    return sums;
}

static int16_t shifted(const int16_t *in, ptrdiff_t step, int eighths)
{
    int sum = 1 << (SHIFT_BITS - 1);
    for (int k = 0; k < SHIFT_TAPS; k++)
        sum += in[(k - 2) * step] * shift_taps[eighths][k];
    return (int16_t)CLAMP(sum >> SHIFT_BITS, INT16_MIN, INT16_MAX);
}

static void shift_block(int16_t *out, const int16_t *in, ptrdiff_t stride, int width, int eighths_x,
                        int eighths_y)
{
    for (int x = 0; x < width; x++) {
        int16_t column[SDTV_BLOCK_ROWS + SHIFT_TAPS - 1];
        for (int y = 0; y < (int)G_N_ELEMENTS(column); y++)
            column[y] = shifted(in + (y - 2) * stride + x, 1, eighths_x);
        for (int y = 0; y < SDTV_BLOCK_ROWS; y++)
            out[y * stride + x] = shifted(column + y + 2, 1, eighths_y);
    }
}

/* How far the account's row may be from the truth. */
static int doubt_at(const SdtvRowAccount *account, const int16_t *const own[4], int x)
{
    int doubt = abs(account->check[0][x] - account->check[1][x]) >> 1;
    for (int side = 0; side < 2; side++)
        doubt = most(doubt, (abs(account->above[side][x] - own[1][x]) >> 1) +
                                (abs(account->below[side][x] - own[2][x]) >> 1));
    return doubt;
}

static int doubt_near(const SdtvRowAccount *account, const int16_t *const own[4], int x)
{
    return (doubt_at(account, own, x) >> 1) + (doubt_at(account, own, x - 1) >> 2) +
           (doubt_at(account, own, x + 1) >> 2);
}

static void fill_row(int16_t *out, const int16_t *const own[4], const SdtvRowAccount *still,
                     const SdtvRowAccount *moving, int count)
{
    for (int x = 0; x < count; x++) {
        const int if_still = doubt_near(still, own, x), if_moving = doubt_near(moving, own, x);
        const bool moves = if_moving < if_still - STILL_ADVANTAGE;
        const SdtvRowAccount *account = moves ? moving : still;
        const int doubt = moves ? if_moving : if_still;
        const int fill = (account->fill[0][x] >> 1) + (account->fill[1][x] >> 1);
        const int near = (own[1][x] + own[2][x]) >> 1, far = (own[0][x] + own[3][x]) >> 1;
        const int within_field = near + ((near - far) >> 3);
        out[x] = (int16_t)(fill + CLAMP(within_field - fill, -doubt, doubt));
    }
}

void sdtv_restore_kernels_c(SdtvRestoreKernels *kernels)
{
    *kernels = (SdtvRestoreKernels){
        .narrow_row = narrow_row,
        .halve_rows = halve_rows,
        .block_distance = block_distance,
        .block_slopes = block_slopes,
        .shift_block = shift_block,
        .block_lean = block_lean,
        .excess_row = excess_row,
        .split_row = split_row,
        .join_row = join_row,
        .transform_tile = transform_tile,
        .denoise_tiles = denoise_tiles,
        .fill_row = fill_row,
    };
}
