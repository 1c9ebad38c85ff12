/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Rows to bins and back. */
#define VEC_WIDE
#include "dsp/keep_order.h"

#include "dsp/decode_complex.h"
#include "dsp/decode_samples.h"
#include "dsp/dsp.h"

#define HOP SDTV_TILE_HOP
#define PAIRS (HOP / 2)
#define LANES VEC_LANES_32

/* Lanes with room to read one tile further. */
typedef int32_t WideLanes[SDTV_TILES + 16];

#if LANES == 16
#define ZIP_LOW 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23
#define ZIP_HIGH 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31
#elif LANES == 8 /* within each half, which is all that AVX2 does in one step */
#define ZIP_LOW 0, 8, 1, 9, 4, 12, 5, 13
#define ZIP_HIGH 2, 10, 3, 11, 6, 14, 7, 15
#else
#define ZIP_LOW 0, 4, 1, 5
#define ZIP_HIGH 2, 6, 3, 7
#endif

VEC_INLINE void zip(vi32 *v, int count, int rounds)
{
    UNROLL
    for (int round = 0; round < rounds; round++) {
        vi32 zipped[PAIRS];
        UNROLL
        for (int i = 0; i < count / 2; i++) {
            zipped[2 * i] = __builtin_shufflevector(v[i], v[count / 2 + i], ZIP_LOW);
            zipped[2 * i + 1] = __builtin_shufflevector(v[i], v[count / 2 + i], ZIP_HIGH);
        }
        UNROLL
        for (int i = 0; i < count; i++)
            v[i] = zipped[i];
    }
}

/* Lane 0 of each vector, then lane 1 of each, and so on. `count` is 4, or 8 if there are as many
 * lanes. */
VEC_INLINE void transpose(vi32 *v, int count)
{
#if LANES == 8
    vi32 halves[PAIRS];
    UNROLL
    for (int i = 0; i < count; i++) {
        if (i % 4 == 0)
            zip(v + i, 4, 2);
        halves[count == 4 ? i : i % 4 * 2 + i / 4] = v[i];
    }
    UNROLL
    for (int i = 0; i < count / 2; i++) {
        const vi32 a = halves[2 * i], b = halves[2 * i + 1];
        v[i] = __builtin_shufflevector(a, b, 0, 1, 2, 3, 8, 9, 10, 11);
        v[count / 2 + i] = __builtin_shufflevector(a, b, 4, 5, 6, 7, 12, 13, 14, 15);
    }
#else
    zip(v, count, __builtin_ctz((unsigned)count));
#endif
}

/* Which of `count` transposed vectors comes `index`th in a row. */
VEC_INLINE int place_of(int index, int count)
{
    return count > LANES ? index % 2 * LANES + index / 2 : index;
}

/* cos - i sin of `first` cycles, and of `step` more in each lane, times `amplitude`. */
VEC_INLINE vc16 phasors(float first, float step, int lane, float amplitude)
{
    static const float lanes[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    /* Of half the angle, by the square of the cycles. They are good to 0.00001. */
    static const float cosines[] = {0.9999932f, -4.9339343f, 4.0412439f, -1.2220182f};
    static const float sines[] = {3.141582f, -5.1671411f, 2.5418853f, -0.5546041f};
    const vf32 whole =
        vf32_madd(vf32_load(lanes) + (float)lane, vf32_splat(step), vf32_splat(first));
    const vf32 cycles = whole - vf32_from_i32(vi32_round(whole)), square = cycles * cycles;
    vf32 cosine = vf32_splat(cosines[3]), sine = vf32_splat(sines[3]);
    UNROLL
    for (int n = 2; n >= 0; n--) {
        cosine = vf32_madd(cosine, square, vf32_splat(cosines[n]));
        sine = vf32_madd(sine, square, vf32_splat(sines[n]));
    }
    sine *= cycles;
    const vf32 twice = sine * (-2 * amplitude);
    return (vc16)vi16_pair_up(vi32_round(vf32_madd(twice, sine, vf32_splat(amplitude))),
                              vi32_round(twice * cosine));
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

/* pairs[j][LANES + t] is pixels 2j and 2j + 1 from tile t's centre on. They are halved, so that two
 * can be added. */
VEC_INLINE void read_hops(WideLanes pairs[PAIRS], const int16_t *in)
{
    for (int j = 0; j < PAIRS; j++) {
        const int16_t pair[2] = {(int16_t)(in[2 * j - HOP] >> 1),
                                 (int16_t)(in[2 * j + 1 - HOP] >> 1)};
        memcpy(&pairs[j][LANES - 1], pair, sizeof pair);
    }
    for (int lane = 0; lane < SDTV_TILES; lane += LANES) {
        vi32 v[PAIRS];
        UNROLL
        for (int j = 0; j < PAIRS; j++) {
            prefetch_pixels(in + lane * HOP + j * VEC_LANES_16);
            v[place_of(j, PAIRS)] = (vi32)(vi16_load(in + lane * HOP + j * VEC_LANES_16) >> 1);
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

/* To `out`, or if that is NULL to one row of `packed`. A bin is the top half of its sum. */
VEC_INLINE void analyse_to(SdtvBinRow *out, SdtvPackedBand *packed, int row, const int16_t *in,
                           const SdtvTileBasis *basis, SdtvTileCarrier carrier, int n_bins,
                           int n_columns)
{
    G_STATIC_ASSERT(HOP * SDTV_ANALYSIS_UNITY / 2 == 1 << 16);
    const vi32 rounding = vi32_splat(1 << 15);
    _Alignas(64) WideLanes pairs[PAIRS];
    read_hops(pairs, in);
    /* These are made together, ahead of their use, since each is one long chain. */
    vc16 turns[SDTV_TILES / LANES];
    for (int i = 0; i < SDTV_TILES / LANES; i++)
        turns[i] = phasors(carrier.phase, carrier.per_tile, i * LANES, INT16_MAX);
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
            int16_t *to = out ? out->bins[k][lane]
                              : SDTV_PACKED_BIN(packed, row, sdtv_packed_place(k, n_bins), lane);
            /* A 3D comb's bands were last used four frames ago. This is the same bin of the next
             * band. */
            if (n_columns > n_bins)
                sdtv_prefetch(to, sizeof *packed);
            vc16_store(to, k < n_bins ? vc16_turn(bin, turn, FORWARD) : bin);
        }
    }
}

static __attribute__((nonnull)) void analyse(SdtvBinRow *out, const int16_t *in,
                                             const SdtvTileBasis *basis, SdtvTileCarrier carrier)
{
    analyse_to(out, NULL, 0, in, basis, carrier, SDTV_COMB_2D_BINS, SDTV_COMB_2D_BINS);
}

static void analyse_packed(SdtvPackedBand *out, int row, const int16_t *in,
                           const SdtvTileBasis *basis, SdtvTileCarrier carrier)
{
    if (basis->n_bins == SDTV_MAX_BINS)
        analyse_to(NULL, out, row, in, basis, carrier, SDTV_MAX_BINS, SDTV_MAX_COLUMNS);
    else
        analyse_to(NULL, out, row, in, basis, carrier, SDTV_COMB_2D_BINS, SDTV_COMB_2D_BINS);
}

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

void VEC_NAME(sdtv_decode_tile_kernels)(SdtvDecodeKernels *kernels)
{
    kernels->analyse = analyse;
    kernels->analyse_packed = analyse_packed;
    kernels->synthesise = synthesise;
}
