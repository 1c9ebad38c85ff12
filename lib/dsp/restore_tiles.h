/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The denoiser's arithmetic, on `Lanes`: one tile in restore_c.c, and one in each lane of a vector
 * in restore_tiles_vec.c. Those files first define the type, N_LANES, and lanes_load, lanes_store,
 * lanes_splat, lanes_max and lanes_madd.
 *
 * Each cosine of a tile is averaged with the same cosine of the neighbouring fields, as far as they
 * differ by no more than noise would. What then stands no higher than the remaining noise is
 * faded. Differences below are squares, in units of what noise alone gives. */
#pragma once

#include "dsp/dsp.h"

/* A neighbour's cosine counts half when it differs by this much. */
#define COSINE_TOLERANCE 10.0f
/* A whole tile may differ by this much on average; each unit more costs it this much weight. */
#define TILE_TOLERANCE 1.3f
#define TILE_PENALTY 1.5f
/* A cosine is halved when it, with those beside it, stands this far above the noise. */
#define FADE_LEVEL 2.0f
#define FADE_CONTEXT 0.15f

/* cos(k pi / 16) / 2 */
#define C1 0.49039264f
#define C2 0.46193977f
#define C3 0.41573481f
#define C4 0.35355339f
#define C5 0.27778512f
#define C6 0.19134172f
#define C7 0.09754516f

LANES_INLINE Lanes mix_2(Lanes a, float ka, Lanes b, float kb)
{
    return lanes_madd(a, lanes_splat(ka), b * kb);
}

/* The odd half of the transform, which is its own inverse. */
LANES_INLINE void rotate_odd(Lanes out[4], const Lanes in[4])
{
    static const float k[4][4] = {
        {C1, C3, C5, C7}, {C3, -C7, -C1, -C5}, {C5, -C1, C7, C3}, {C7, -C5, C3, -C1}};
    for (int i = 0; i < 4; i++)
        out[i] = lanes_madd(
            in[0], lanes_splat(k[i][0]),
            lanes_madd(in[1], lanes_splat(k[i][1]), mix_2(in[2], k[i][2], in[3], k[i][3])));
}

LANES_INLINE void to_cosines(Lanes *v, ptrdiff_t step)
{
    Lanes sum[4], difference[4], odd[4];
    for (int i = 0; i < 4; i++) {
        sum[i] = v[i * step] + v[(7 - i) * step];
        difference[i] = v[i * step] - v[(7 - i) * step];
    }
    rotate_odd(odd, difference);
    const Lanes outer = sum[0] + sum[3], inner = sum[1] + sum[2];
    v[0] = (outer + inner) * C4;
    v[4 * step] = (outer - inner) * C4;
    v[2 * step] = mix_2(sum[0] - sum[3], C2, sum[1] - sum[2], C6);
    v[6 * step] = mix_2(sum[0] - sum[3], C6, sum[1] - sum[2], -C2);
    for (int i = 0; i < 4; i++)
        v[(2 * i + 1) * step] = odd[i];
}

LANES_INLINE void from_cosines(Lanes *v, ptrdiff_t step)
{
    Lanes odd[4];
    rotate_odd(odd, (const Lanes[]){v[step], v[3 * step], v[5 * step], v[7 * step]});
    const Lanes outer = (v[0] + v[4 * step]) * C4, inner = (v[0] - v[4 * step]) * C4;
    const Lanes wide = mix_2(v[2 * step], C2, v[6 * step], C6);
    const Lanes narrow = mix_2(v[2 * step], C6, v[6 * step], -C2);
    const Lanes even[4] = {outer + wide, inner + narrow, inner - narrow, outer - wide};
    for (int i = 0; i < 4; i++) {
        v[i * step] = even[i] + odd[i];
        v[(7 - i) * step] = even[i] - odd[i];
    }
}

LANES_INLINE ptrdiff_t column_at(int x, ptrdiff_t pitch, int first_tile)
{
    return x % SDTV_TILE_STEP * pitch + x / SDTV_TILE_STEP + first_tile;
}

static void read_tile(Lanes *restrict tile, const float *const *rows, ptrdiff_t pitch, int at)
{
    for (int y = 0; y < SDTV_TILE; y++) {
        for (int x = 0; x < SDTV_TILE; x++)
            tile[y * SDTV_TILE + x] = lanes_load(rows[y] + column_at(x, pitch, at));
        to_cosines(tile + y * SDTV_TILE, 1);
    }
    for (int x = 0; x < SDTV_TILE; x++)
        to_cosines(tile + x, SDTV_TILE);
}

static void add_tile(float *const *rows, Lanes *restrict tile, ptrdiff_t pitch, int at)
{
    static const float window[SDTV_TILE] = {0.2f, 0.4f, 0.6f, 0.8f, 0.8f, 0.6f, 0.4f, 0.2f};
    for (int x = 0; x < SDTV_TILE; x++)
        from_cosines(tile + x, SDTV_TILE);
    for (int y = 0; y < SDTV_TILE; y++)
        from_cosines(tile + y * SDTV_TILE, 1);
    /* The right halves first, so that every sum is made in one order whatever the lanes. */
    for (int x = SDTV_TILE - 1; x >= 0; x--) {
        for (int y = 0; y < SDTV_TILE; y++) {
            float *sum = rows[y] + column_at(x, pitch, at);
            lanes_store(sum, lanes_madd(tile[y * SDTV_TILE + x], lanes_splat(window[x] * window[y]),
                                        lanes_load(sum)));
        }
    }
}

typedef struct {
    Lanes own[SDTV_TILE_AREA];
    Lanes pull[SDTV_TILE_AREA];   /* the weighted sum of the neighbours' differences from it */
    Lanes weight[SDTV_TILE_AREA]; /* with its own, which is 1 */
} Blend;

static void blend_in(Blend *restrict blend, Lanes *restrict other, const float *inverse_noise)
{
    Lanes distance[SDTV_TILE_AREA], total = lanes_splat(0);
    for (int v = 0; v < SDTV_TILE; v++) {
        Lanes sum = lanes_splat(0);
        for (int k = v * SDTV_TILE; k < (v + 1) * SDTV_TILE; k++) {
            other[k] -= blend->own[k];
            distance[k] = other[k] * other[k] * inverse_noise[k];
            sum += distance[k];
        }
        total += sum;
    }
    /* A difference holds the noise of two fields, hence the halves. */
    const Lanes mean = total * (0.5f / SDTV_TILE_AREA);
    const Lanes doubt = lanes_max(mean - TILE_TOLERANCE, lanes_splat(0)) * TILE_PENALTY + 1;
    for (int k = 0; k < SDTV_TILE_AREA; k++) {
        const Lanes excess = distance[k] * (0.5f / COSINE_TOLERANCE);
        const Lanes weight = 1 / lanes_madd(excess, excess, doubt);
        blend->pull[k] = lanes_madd(weight, other[k], blend->pull[k]);
        blend->weight[k] += weight;
    }
}

static void settle(Lanes *restrict tile, const Blend *restrict blend, const float *inverse_noise)
{
    Lanes height[SDTV_TILE_AREA];
    for (int k = 0; k < SDTV_TILE_AREA; k++) {
        tile[k] = blend->own[k] + blend->pull[k] / blend->weight[k];
        height[k] = tile[k] * tile[k] * blend->weight[k] * inverse_noise[k];
    }
    height[0] = height[SDTV_TILE + 1]; /* the mean says nothing about detail, and is never faded */
    for (int k = 1; k < SDTV_TILE_AREA; k++) {
        const int u = k % SDTV_TILE, v = k / SDTV_TILE, last = SDTV_TILE - 1;
        const Lanes beside = height[u ? k - 1 : k + 1] + height[u < last ? k + 1 : k - 1] +
                             height[v ? k - SDTV_TILE : k + SDTV_TILE] +
                             height[v < last ? k + SDTV_TILE : k - SDTV_TILE];
        const Lanes level = mix_2(height[k], (1 - 4 * FADE_CONTEXT) / FADE_LEVEL, beside,
                                  FADE_CONTEXT / FADE_LEVEL);
        tile[k] -= tile[k] / lanes_madd(level, level, lanes_splat(1));
    }
}

static void denoise_tiles(const SdtvTileRow *row)
{
    for (int at = 0; at < row->n_tiles; at += N_LANES) {
        Blend blend;
        Lanes tile[SDTV_TILE_AREA];
        read_tile(blend.own, row->own, row->pitch, at);
        for (int k = 0; k < SDTV_TILE_AREA; k++) {
            blend.pull[k] = lanes_splat(0);
            blend.weight[k] = lanes_splat(1);
        }
        for (int i = 0; i < row->n_neighbours; i++) {
            read_tile(tile, row->neighbours[i], row->pitch, at);
            blend_in(&blend, tile, row->inverse_noise);
        }
        settle(tile, &blend, row->inverse_noise);
        add_tile(row->sums, tile, row->pitch, at);
    }
}
