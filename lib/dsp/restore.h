/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Kernels of the motion search, the restorer, the film finder and the deinterlacer. Samples of 16
 * bits are those of rows.h, and strides count samples. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Motion is found for blocks of this much luma, which are square in an interlaced frame. */
#define SDTV_BLOCK_WIDTH 16
#define SDTV_BLOCK_ROWS 8

/* Noise is taken out of square tiles, which overlap by half. */
#define SDTV_TILE 8
#define SDTV_TILE_STEP 4
#define SDTV_TILE_AREA 64
/* Tiles are worked on side by side, so a row of them is a multiple of this many. */
#define SDTV_TILE_GROUP 16
#define SDTV_MAX_NEIGHBOURS 8

/* Sums over a block, of products of its slopes (four times their size) and its difference. */
typedef struct {
    int32_t xx, xy, yy, xd, yd;
} SdtvSlopes;

/* A row of tiles. Its rows are split: sample 4 * i + k is at [k * pitch + i]. */
typedef struct {
    const float *own[SDTV_TILE];
    const float *neighbours[SDTV_MAX_NEIGHBOURS][SDTV_TILE]; /* moved to match `own` */
    float *sums[SDTV_TILE];                                  /* the result is added to these */
    const float *inverse_noise; /* 1 / variance of each cosine, by vertical and then horizontal */
    int n_neighbours, n_tiles;
    ptrdiff_t pitch; /* more than n_tiles */
} SdtvTileRow;

/* One account of a row that a field lacks: that the scene stands still, or moves as was found. */
typedef struct {
    const int16_t *fill[2];  /* their mean is the row */
    const int16_t *check[2]; /* the row at two times: these agree if the account is right */
    const int16_t *above[2], *below[2]; /* the field's own rows, a frame before and a frame after */
} SdtvRowAccount;

/* Sums of squares over a block of a field and the fields either side of it. */
typedef struct {
    int32_t change; /* between those two */
    int32_t lean;   /* -change if the field matches the earlier one, +change if the later */
} SdtvLean;

typedef struct {
    /* To 8 bits. */
    void (*narrow_row)(uint8_t *out, const int16_t *in, int count);
    /* Means of two by two. */
    void (*halve_rows)(uint8_t *out, const uint8_t *upper, const uint8_t *lower, int count);
    /* The sum of absolute differences between a block and the mean of two others. */
    int (*block_distance)(const uint8_t *block, const uint8_t *a, const uint8_t *b,
                          ptrdiff_t stride);
    /* Reads one sample beyond each side. */
    SdtvSlopes (*block_slopes)(const uint8_t *block, const uint8_t *other, ptrdiff_t stride);
    /* Copies a block 16 or 8 wide from eighths of a sample further on. Reads 3 beyond each side. */
    void (*shift_block)(int16_t *out, const int16_t *in, ptrdiff_t stride, int width, int eighths_x,
                        int eighths_y);
    /* Row r of `before` and `after` lies between rows r and r + 1 of `block`. */
    SdtvLean (*block_lean)(const uint8_t *block, const uint8_t *before, const uint8_t *after,
                           ptrdiff_t stride);

    /* How far each sample lies beyond both `a` and `b`, with its sign; 0 if between them. */
    void (*excess_row)(int16_t *out, const int16_t *in, const int16_t *a, const int16_t *b,
                       int count);

    /* `count` is of fours. */
    void (*split_row)(float *out, ptrdiff_t pitch, const int16_t *in, int count);
    void (*join_row)(int16_t *out, const float *in, ptrdiff_t pitch, int count);
    /* The orthonormal cosine transform of a tile, in place. */
    void (*transform_tile)(float tile[SDTV_TILE_AREA]);
    void (*denoise_tiles)(const SdtvTileRow *row);

    /* `own` are the field's two rows above the missing one and its two below. */
    void (*fill_row)(int16_t *out, const int16_t *const own[4], const SdtvRowAccount *still,
                     const SdtvRowAccount *moving, int count);
} SdtvRestoreKernels;
