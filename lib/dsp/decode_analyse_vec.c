/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Rows to bins. */
#define VEC_WIDE
#include "dsp/keep_order.h"

#include "dsp/decode_hops.h"
#include "dsp/dsp.h"

#define MIDDLE_2D (SDTV_COMB_2D_BINS / 2)

/* With AVX2, mixing takes a fifth less time than weighing. SSE2 has no scaling in one instruction,
 * and AVX-512 and NEON multiply and add in one. It rounds more often, which the 3D comb would take
 * for motion. */
#define MIXES_2D (VEC_BYTES == 32)

/* pairs[j][LANES + t] is pixels 2j and 2j + 1 from tile t's centre on. */
typedef int32_t WideLanes[SDTV_TILES + 16];

VEC_INLINE void read_hops(WideLanes pairs[PAIRS], const int16_t *in, int shift)
{
    for (int j = 0; j < PAIRS; j++) {
        const int16_t pair[2] = {(int16_t)(in[2 * j - HOP] >> shift),
                                 (int16_t)(in[2 * j + 1 - HOP] >> shift)};
        memcpy(&pairs[j][LANES - 1], pair, sizeof pair);
    }
    for (int lane = 0; lane < SDTV_TILES; lane += LANES) {
        vi32 v[PAIRS];
        UNROLL
        for (int j = 0; j < PAIRS; j++) {
            prefetch_pixels(in + lane * HOP + j * VEC_LANES_16);
            v[place_of(j, PAIRS)] = (vi32)(vi16_load(in + lane * HOP + j * VEC_LANES_16) >> shift);
        }
#if LANES == 16
        zip(v, PAIRS, 4);
#else
        UNROLL
        for (int j = 0; j < PAIRS; j += LANES)
            transpose(v + j, LANES);
#endif
        UNROLL
        for (int j = 0; j < PAIRS; j++)
            vi32_store(&pairs[j][LANES + lane], v[j]);
    }
}

/* These are made together, ahead of their use, since each is one long chain. */
VEC_INLINE void make_turns(vc16 turns[SDTV_TILES / LANES], SdtvTileCarrier carrier, float amplitude)
{
    for (int i = 0; i < SDTV_TILES / LANES; i++)
        turns[i] = phasors(carrier.phase, carrier.per_tile, i * LANES, amplitude);
}

/* Where the bins go: to `plain`, or if that is NULL to one row of `packed`. */
typedef struct {
    SdtvBinRow *plain;
    SdtvPackedBand *packed;
    int row;
} Outlet;

VEC_INLINE int16_t *bin_in(Outlet outlet, int column, int n_bins, int lane)
{
    return outlet.plain ? outlet.plain->bins[column][lane]
                        : SDTV_PACKED_BIN(outlet.packed, outlet.row,
                                          sdtv_packed_place(column, n_bins), lane);
}

/* In each lane, `sum` and the pairs times their weights. */
VEC_INLINE vi32 weigh(vi32 sum, const vi16 pairs[PAIRS], const SdtvWeightPair *weights)
{
#if defined(VEC_NEON)
    vi32 low = {0}, high = {0};
    UNROLL
    for (int i = 0; i < PAIRS; i++) {
        const vi16 weight = vi16_load_pair(&weights[i]);
        low = vmlal_s16(low, vget_low_s16(pairs[i]), vget_low_s16(weight));
        high = vmlal_high_s16(high, pairs[i], weight);
    }
    return sum + vpaddq_s32(low, high);
#else
    UNROLL
    for (int i = 0; i < PAIRS; i++)
        sum = vi32_add_dot_pairs(sum, pairs[i], vi16_load_pair(&weights[i]));
    return sum;
#endif
}

/* The pixels after the tiles' centres, plus or minus those as far before. */
VEC_INLINE void fold(vi16 folded[PAIRS], WideLanes pairs[PAIRS], int lane, bool adds)
{
    vi16 later = (vi16)vi32_load(&pairs[0][LANES + lane]);
    UNROLL
    for (int j = 0; j < PAIRS; j++) {
        const vi16 after = (vi16)vi32_load(&pairs[j][LANES + lane]);
        const vi16 earlier = (vi16)vi32_load(&pairs[PAIRS - 1 - j][LANES + lane - 1]);
        const vi16 before = vi16_mix_pairs(later, earlier);
        folded[j] = vi16_in_register(adds ? after + before : after - before);
        later = earlier;
    }
}

/* Each bin by its own weights, and is the top half of its sum. The pixels are halved, so that two
 * can be added. */
VEC_INLINE void analyse_by_weighing(Outlet outlet, const int16_t *in, const SdtvTileBasis *basis,
                                    SdtvTileCarrier carrier, int n_bins, int n_columns)
{
    G_STATIC_ASSERT(HOP * SDTV_ANALYSIS_UNITY / 2 == 1 << 16);
    const vi32 rounding = vi32_splat(1 << 15);
    _Alignas(64) WideLanes pairs[PAIRS];
    vc16 turns[SDTV_TILES / LANES];
    read_hops(pairs, in, 1);
    make_turns(turns, carrier, INT16_MAX);
#pragma GCC unroll 1
    for (int lane = 0; lane < SDTV_TILES; lane += LANES) {
        /* If GCC saw that the weights are the same each time, it would copy them to the stack. */
        __asm__ volatile("" : "+r"(basis));
        vi16 folded[PAIRS];
        vi32 cosines[SDTV_MAX_COLUMNS];
        fold(folded, pairs, lane, true);
        UNROLL
        for (int k = 0; k < n_columns; k++)
            cosines[k] = weigh(rounding, folded, basis->analysis[k][0]);
        __asm__ volatile("" : : "r"(cosines) : "memory");
        fold(folded, pairs, lane, false);
        const Turn turn = turn_of(turns[lane / LANES]);
        UNROLL
        for (int k = 0; k < n_columns; k++) {
            const vc16 bin = (vc16)vi16_mix_pairs(
                (vi16)(cosines[k] >> 16), (vi16)weigh(rounding, folded, basis->analysis[k][1]));
            int16_t *to = bin_in(outlet, k, n_bins, lane);
            /* A 3D comb's bands were last used four frames ago. This is the same bin of the next
             * band. */
            if (n_columns > n_bins)
                sdtv_prefetch(to, sizeof(SdtvPackedBand));
            vc16_store(to, k < n_bins ? vc16_turn(bin, turn, FORWARD) : bin);
        }
    }
}

/* The pixel that is `n` from the centres of a vector of tiles, twice in each pair. */
VEC_INLINE vc16 pixel_at(WideLanes pairs[PAIRS], int lane, int n)
{
    const vc16 both = (vc16)vi32_load(&pairs[(n + HOP) % HOP / 2][LANES + lane - (n < 0)]);
    return n % 2 ? vc16_imaginary_twice(both) : vc16_real_twice(both);
}

/* Of the mixed pixels either side of the centre. */
typedef struct {
    vc16 sum, difference;
} Folded;

VEC_INLINE Folded mix_and_fold(WideLanes pairs[PAIRS], int lane, const SdtvTileBasis *basis, int n)
{
    const vc16 after = vc16_scale(pixel_at(pairs, lane, n), &basis->mixing[HOP - 1 + n]);
    const vc16 before =
        n ? vc16_scale(pixel_at(pairs, lane, -n), &basis->mixing[HOP - 1 - n]) : (vc16){0};
    return (Folded){after + before, after - before};
}

/* The factors of the cosines and sines, by bins from the middle. */
typedef struct {
    vc16 cosines[MIDDLE_2D + 1], sines[MIDDLE_2D + 1];
} Series;

/* The same few products serve the pixels `n` from the tile's centre and `n` from its ends. */
VEC_INLINE void add_to_series(Series *series, Folded near, Folded far, int n)
{
    const vc16 sums[] = {near.sum + far.sum, near.sum - far.sum};
    const vc16 differences[] = {near.difference - far.difference, near.difference + far.difference};
    UNROLL
    for (int k = 0; k <= MIDDLE_2D; k++) {
        series->cosines[k] =
            (vc16)vi16_in_register((vi16)vc16_add_cosine(series->cosines[k], sums[k % 2], k * n));
        if (k > 0)
            series->sines[k] = (vc16)vi16_in_register(
                (vi16)vc16_add_cosine(series->sines[k], differences[k % 2], k * n + 3 * HOP / 2));
    }
}

/* Synthesis run backwards: the tile is mixed down by its middle bin, and then transformed. It works
 * at twice the bins' scale, to round less. */
VEC_INLINE void analyse_by_mixing(Outlet outlet, const int16_t *in, const SdtvTileBasis *basis,
                                  SdtvTileCarrier carrier)
{
    _Alignas(64) WideLanes pairs[PAIRS];
    vc16 turns[SDTV_TILES / LANES];
    read_hops(pairs, in, 0);
    make_turns(turns, carrier, SDTV_FRACTION_UNITY / 2.0f);
#pragma GCC unroll 1
    for (int lane = 0; lane < SDTV_TILES; lane += LANES) {
        Series series = {0};
        UNROLL
        for (int n = 0; n <= HOP / 2; n++) {
            /* Or GCC loads all the pixels first, and runs out of registers. */
            __asm__ volatile("" : "+r"(basis) : : "memory");
            const Folded far =
                n % (HOP / 2) ? mix_and_fold(pairs, lane, basis, HOP - n) : (Folded){0};
            add_to_series(&series, mix_and_fold(pairs, lane, basis, n), far, n);
        }
        const vc16 level =
            (vc16)(((vi16)pixel_at(pairs, lane, 1) >> 1) + ((vi16)pixel_at(pairs, lane, -1) >> 1));
        const Turn turn = turn_of(turns[lane / LANES]);
        UNROLL
        for (int k = -MIDDLE_2D; k <= MIDDLE_2D; k++) {
            const vc16 across = vc16_quarter_turn(series.sines[ABS(k)], FORWARD);
            const vc16 bin = (k < 0 ? series.cosines[-k] - across : series.cosines[k] + across) -
                             vc16_scale(level, &basis->leaks[MIDDLE_2D + k]);
            vc16_store(bin_in(outlet, MIDDLE_2D + k, SDTV_COMB_2D_BINS, lane),
                       vc16_turn(bin, turn, FORWARD));
        }
    }
}

VEC_INLINE void analyse_2d(Outlet outlet, const int16_t *in, const SdtvTileBasis *basis,
                           SdtvTileCarrier carrier)
{
    if (MIXES_2D && !basis->rounds_least)
        analyse_by_mixing(outlet, in, basis, carrier);
    else
        analyse_by_weighing(outlet, in, basis, carrier, SDTV_COMB_2D_BINS, SDTV_COMB_2D_BINS);
}

static __attribute__((nonnull)) void analyse(SdtvBinRow *out, const int16_t *in,
                                             const SdtvTileBasis *basis, SdtvTileCarrier carrier)
{
    analyse_2d((Outlet){.plain = out}, in, basis, carrier);
}

static void analyse_packed(SdtvPackedBand *out, int row, const int16_t *in,
                           const SdtvTileBasis *basis, SdtvTileCarrier carrier)
{
    const Outlet outlet = {.packed = out, .row = row};
    if (basis->n_bins == SDTV_MAX_BINS)
        analyse_by_weighing(outlet, in, basis, carrier, SDTV_MAX_BINS, SDTV_MAX_COLUMNS);
    else
        analyse_2d(outlet, in, basis, carrier);
}

void VEC_NAME(sdtv_decode_analysis_kernels)(SdtvDecodeKernels *kernels)
{
    kernels->analyse = analyse;
    kernels->analyse_packed = analyse_packed;
}
