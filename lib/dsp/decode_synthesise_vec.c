/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Bins to rows. */
#define VEC_WIDE
#include "dsp/keep_order.h"

#include "dsp/decode_hops.h"
#include "dsp/dsp.h"

/* What tiles give the pixels from their centres on, and what they give the hop before. The last
 * lane of `left` is read with the first of the next row, for pixels that are not used. */
typedef struct {
    vc16 right[HOP][SDTV_TILES / LANES], left[HOP + 1][SDTV_TILES / LANES];
} Halves;

/* The factors of the cosines and sines, by bins from the middle. */
typedef struct {
    vc16 of_cosine[SDTV_MAX_BINS / 2 + 1], of_sine[SDTV_MAX_BINS / 2 + 1];
} Series;

/* The same few products give the pixels `n` from the tile's centre and `n` from its ends. */
VEC_INLINE void sum_series(Halves *halves, int vector, const Series *series,
                           const SdtvTileBasis *basis, int middle, int n)
{
    vc16 cosines[2] = {{0}}, sines[2] = {{0}}; /* of the even bins, and of the odd */
    UNROLL
    for (int k = 0; k <= middle; k++) {
        cosines[k % 2] = vc16_add_cosine(cosines[k % 2], series->of_cosine[k], k * n);
        sines[k % 2] = vc16_add_cosine(sines[k % 2], series->of_sine[k], k * n + 3 * HOP / 2);
    }
    const vc16 near[2] = {cosines[0] + cosines[1], sines[0] + sines[1]};
    const vc16 far[2] = {cosines[0] - cosines[1], sines[0] - sines[1]};
    halves->right[n][vector] = vc16_scale(near[0] + near[1], &basis->synthesis[n]);
    if (n == 0)
        return;
    halves->left[HOP - n][vector] = vc16_scale(near[0] - near[1], &basis->synthesis[n]);
    if (n == HOP / 2)
        return;
    halves->right[HOP - n][vector] = vc16_scale(far[0] - far[1], &basis->synthesis[HOP - n]);
    halves->left[n][vector] = vc16_scale(far[0] + far[1], &basis->synthesis[HOP - n]);
}

/* For every pixel, or only for the even ones. */
VEC_INLINE void make_halves(Halves *halves, const SdtvBinRow *in, const SdtvTileBasis *basis,
                            int middle, int pixel_step)
{
    /* Those that share products are neighbours. */
    static const int order[] = {0, 8, 4, 2, 6, 1, 7, 3, 5};
    for (int n = 1; n <= HOP; n++)
        halves->left[n][0] = (vc16){0};
#pragma GCC unroll 1
    for (int vector = 0; vector < SDTV_TILES / LANES; vector++) {
        __asm__ volatile("" : "+r"(basis));
        Series series;
        UNROLL
        for (int k = 0; k <= middle; k++) {
            const vc16 above = vc16_load(in->bins[middle + k][vector * LANES]);
            const vc16 below = vc16_load(in->bins[middle - k][vector * LANES]);
            series.of_cosine[k] = k ? above + below : above;
            series.of_sine[k] = vc16_quarter_turn(above - below, BACKWARD);
        }
        UNROLL
        for (size_t i = 0; i < G_N_ELEMENTS(order); i++)
            if (order[i] % pixel_step == 0)
                sum_series(halves, vector, &series, basis, middle, order[i]);
    }
}

/* A hop is the right half of one tile and the left half of the next. */
VEC_INLINE vi16 overlap(const Halves *halves, int vector, int n)
{
    const vc16 *left = &halves->left[n][vector];
#if LANES == 16
    /* A load across two fresh stores would wait until they were in the cache. */
    const vc16 next =
        n ? (vc16)_mm512_alignr_epi32((vnative)left[1], (vnative)left[0], 1) : (vc16){0};
#else
    const vc16 next = n ? vc16_load((const int16_t *)left + 2) : (vc16){0};
#endif
    return (vi16)(halves->right[n][vector] + next);
}

/* Each vector holds a pair of neighbouring samples from each tile. */
VEC_INLINE void store_hops(int16_t *out, vi32 *pairs, int count)
{
    UNROLL
    for (int j = 0; j < count; j += MIN(count, LANES))
        transpose(pairs + j, MIN(count, LANES));
    UNROLL
    for (int j = 0; j < count; j++)
        vi16_store(out + j * VEC_LANES_16, (vi16)pairs[place_of(j, count)]);
}

VEC_INLINE void write_planes(const SdtvChromaRows *out, const Halves *halves,
                             const SdtvChromaMatrix *matrix)
{
    int16_t *const planes[] = {out->cb, out->cr};
    const vi16 weights[] = {vi16_splat_pair(matrix->weights[0]),
                            vi16_splat_pair(matrix->weights[1])};
    const vi32 shift = vi32_splat(matrix->shift);
    for (int vector = 0; vector < SDTV_TILES / LANES; vector++) {
        vi32 pairs[2][PAIRS / 2];
        UNROLL
        for (int j = 0; j < PAIRS / 2; j++) {
            const vi16 sites[] = {overlap(halves, vector, 4 * j),
                                  overlap(halves, vector, 4 * j + 2)};
            UNROLL
            for (int plane = 0; plane < 2; plane++)
                pairs[plane][j] = (vi32)vi16_add_saturated(
                    vi16_pair_up(vi16_dot_pairs(sites[0], weights[plane]) >> shift,
                                 vi16_dot_pairs(sites[1], weights[plane]) >> shift),
                    vi16_splat(SDTV_ROW_NO_CHROMA));
        }
        UNROLL
        for (int plane = 0; plane < 2; plane++) {
            int16_t *to = planes[plane] + vector * LANES * HOP / 2;
            sdtv_prefetch_run(to, SITES_AHEAD_BYTES, LANES * HOP);
            store_hops(to, pairs[plane], PAIRS / 2);
        }
    }
}

/* The carrier is found at the middle of each hop, and turned either way from there. */
VEC_INLINE void write_modulated(int16_t *out, const Halves *halves, SdtvTileCarrier carrier)
{
    enum {
        SHIFT = 14,
        MIDDLE = HOP / 2
    };
    const float amplitude = (float)(1 << SHIFT) * SDTV_FRACTION_UNITY / SDTV_SYNTHESIS_UNITY;
    Turn turns[(MIDDLE + LANES - 1) / LANES];
    vc16 middles[SDTV_TILES / LANES];
    for (size_t i = 0; i < G_N_ELEMENTS(turns); i++)
        turns[i] =
            turn_of(phasors(carrier.per_pixel, carrier.per_pixel, (int)i * LANES, INT16_MAX));
    for (int i = 0; i < SDTV_TILES / LANES; i++)
        middles[i] = phasors(carrier.phase + MIDDLE * carrier.per_pixel, carrier.per_tile,
                             i * LANES, amplitude);
#pragma GCC unroll 1
    for (int vector = 0; vector < SDTV_TILES / LANES; vector++) {
        __asm__ volatile("" : : "r"(turns) : "memory");
        const vc16 middle = middles[vector], swapped = vc16_swap(middle);
        vi32 pixels[HOP], pairs[PAIRS];
        pixels[MIDDLE] = vi16_dot_pairs(overlap(halves, vector, MIDDLE), (vi16)middle);
        UNROLL
        for (int m = 1; m <= MIDDLE; m++) {
            const Turn *turn = &turns[(m - 1) / LANES];
            const int at = (m - 1) % LANES * 2;
            const vc16 along = (vc16)vi16_scale(
                (vi16)middle, vi16_splat_pair((const int16_t *)&turn->cosines + at));
            const vc16 across = (vc16)vi16_scale(
                (vi16)swapped, vi16_splat_pair((const int16_t *)&turn->sines + at));
            pixels[MIDDLE - m] =
                vi16_dot_pairs(overlap(halves, vector, MIDDLE - m), (vi16)(along - across));
            if (m < MIDDLE)
                pixels[MIDDLE + m] =
                    vi16_dot_pairs(overlap(halves, vector, MIDDLE + m), (vi16)(along + across));
        }
        UNROLL
        for (int j = 0; j < PAIRS; j++)
            pairs[j] = (vi32)vi16_mix_pairs((vi16)(pixels[2 * j] >> SHIFT),
                                            (vi16)((vu32)pixels[2 * j + 1] << (16 - SHIFT)));
        store_hops(out + vector * LANES * HOP, pairs, PAIRS);
    }
}

static void synthesise(const SdtvChromaRows *out, const SdtvBinRow *in, const SdtvTileBasis *basis,
                       const SdtvChromaMatrix *matrix, SdtvTileCarrier carrier)
{
    Halves halves;
    if (basis->n_bins == SDTV_MAX_BINS)
        make_halves(&halves, in, basis, SDTV_MAX_BINS / 2, 1);
    else if (out->modulated)
        make_halves(&halves, in, basis, SDTV_COMB_2D_BINS / 2, 1);
    else
        make_halves(&halves, in, basis, SDTV_COMB_2D_BINS / 2, 2);
    write_planes(out, &halves, matrix);
    if (out->modulated)
        write_modulated(out->modulated, &halves, carrier);
}

void VEC_NAME(sdtv_decode_synthesis_kernels)(SdtvDecodeKernels *kernels)
{
    kernels->synthesise = synthesise;
}
