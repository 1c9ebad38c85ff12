/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Rows to bins and back. The sums are of 16-bit pairs: a vector then holds twice the terms, all of
 * a tile's fit the registers, and half as much has to be transposed. */
#define VEC_WIDE

#include "dsp/decode_samples.h"
#include "dsp/dsp.h"

#define HOP SDTV_TILE_HOP
#define SITES (HOP / 2)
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

VEC_INLINE vcf32 carrier_at(SdtvTileCarrier carrier, int lane)
{
    static const float lanes[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    const vf32 cycles = (vf32_load(lanes) + (float)lane) * carrier.step + carrier.phase;
    const vf32 half = (cycles - vf32_from_i32(vi32_round(cycles))) * (float)G_PI;

    /* Taylor's series for half the angle, and then the square. */
    const vf32 square = half * half;
    vf32 cosine = vf32_splat(1), sine = vf32_splat(1);
    UNROLL
    for (int n = 10; n > 0; n -= 2) {
        cosine = vf32_madd(cosine, square * (-1.0f / (float)(n * (n - 1))), vf32_splat(1));
        sine = vf32_madd(sine, square * (-1.0f / (float)(n * (n + 1))), vf32_splat(1));
    }
    const vcf32 root = {cosine, sine * half};
    return vcf32_mul(root, root);
}

/* At every tile. They are made together, ahead of their use, since each is one long chain. */
VEC_INLINE void carriers(vcf32 turns[SDTV_TILES / LANES], SdtvTileCarrier carrier, vf32 scale)
{
    for (int i = 0; i < SDTV_TILES / LANES; i++)
        turns[i] = vcf32_scale(carrier_at(carrier, i * LANES), scale);
}

/* In each lane, the sum of `count` pairs times their weights. */
VEC_INLINE vi32 weigh(const vi16 *pairs, const SdtvWeightPair *weights, int count)
{
#if defined(VEC_NEON)
    vi32 low = {0}, high = {0};
    UNROLL
    for (int i = 0; i < count; i++) {
        const vi16 weight = *(const vi16 *)weights[i].lanes;
        low = vmlal_s16(low, vget_low_s16(pairs[i]), vget_low_s16(weight));
        high = vmlal_high_s16(high, pairs[i], weight);
    }
    return vpaddq_s32(low, high);
#else
    vi32 sum = {0};
    UNROLL
    for (int i = 0; i < count; i++) {
#if VEC_BYTES == 64
        const vi16 weight = (vi16)_mm512_broadcastd_epi32(_mm_loadu_si32(weights[i].lanes));
        sum = i ? vi32_add_dot_pairs(sum, pairs[i], weight) : vi16_dot_pairs(pairs[i], weight);
#else
        sum += vi16_dot_pairs(pairs[i], *(const vi16 *)weights[i].lanes);
#endif
    }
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

/* To `out`, or if that is NULL to one row of `packed`. */
VEC_INLINE void analyse_to(SdtvBinRow *out, SdtvPackedBand *packed, int row, const int16_t *in,
                           const SdtvTileBasis *basis, SdtvTileCarrier carrier)
{
    const int n_bins = basis->n_bins, n_columns = out ? n_bins : basis->n_columns;
    const vf32 scale = vf32_splat(2 * SDTV_ANALYSIS_SCALE * (out ? 1 : SDTV_PACKED_WHITE));
    _Alignas(64) WideLanes pairs[PAIRS];
    vcf32 turns[SDTV_TILES / LANES];
    carriers(turns, carrier, scale);
    read_hops(pairs, in);
    for (int lane = 0; lane < SDTV_TILES; lane += LANES) {
        const vcf32 turn = {turns[lane / LANES].re, -turns[lane / LANES].im};
        vi16 folded[PAIRS];
        vi32 cosines[SDTV_MAX_COLUMNS];
        fold(folded, pairs, lane, true);
        for (int k = 0; k < n_columns; k++)
            cosines[k] = weigh(folded, basis->analysis[k][0], PAIRS);
        fold(folded, pairs, lane, false);
        for (int k = 0; k < n_columns; k++) {
            vcf32 bin = {vf32_from_i32(cosines[k]),
                         vf32_from_i32(weigh(folded, basis->analysis[k][1], PAIRS))};
            bin = k < n_bins ? vcf32_mul(bin, turn) : vcf32_scale(bin, scale);
            if (out)
                vcf32_store_bin(out, k, lane, bin);
            else
                vi16_store(SDTV_PACKED_BIN(packed, row, sdtv_packed_place(k, n_bins), lane),
                           vi16_pair_up(vi32_round(bin.re), vi32_round(bin.im)));
        }
    }
}

static __attribute__((nonnull)) void analyse(SdtvBinRow *out, const int16_t *in,
                                             const SdtvTileBasis *basis, SdtvTileCarrier carrier)
{
    analyse_to(out, NULL, 0, in, basis, carrier);
}

static void analyse_packed(SdtvPackedBand *out, int row, const int16_t *in,
                           const SdtvTileBasis *basis, SdtvTileCarrier carrier)
{
    analyse_to(NULL, out, row, in, basis, carrier);
}

/* What tiles give the samples from their centres on, and those before. */
typedef struct {
    _Alignas(64) WideLanes right[HOP], left[HOP];
} Halves;

/* The terms of one vector of tiles: those that go with cosines, and those that go with sines. */
typedef struct {
    vf32 values[2][2 * SDTV_MAX_BIN_PAIRS];
    int counts[2];
} Terms;

VEC_INLINE void synthesise(Halves *halves, int lane, const Terms *terms,
                           const SdtvWeightPair weights[][2][SDTV_MAX_BIN_PAIRS], int size)
{
    vi16 pairs[2][SDTV_MAX_BIN_PAIRS];
    UNROLL
    for (int part = 0; part < 2; part++) {
        UNROLL
        for (int k = 0; k < terms->counts[part]; k += 2) {
            const vi32 first = vi32_round(terms->values[part][k]);
            pairs[part][k / 2] = vi16_in_register(vi16_pair_up(
                first,
                k + 1 < terms->counts[part] ? vi32_round(terms->values[part][k + 1]) : first));
        }
    }
    /* If GCC saw that they are the same for every lane, it would first copy them to the stack. */
    __asm__ volatile("" : "+r"(weights));
    UNROLL
    for (int n = 0; n < size; n++) {
        const vi32 even = weigh(pairs[0], weights[n][0], (terms->counts[0] + 1) / 2);
        const vi32 odd = weigh(pairs[1], weights[n][1], n ? (terms->counts[1] + 1) / 2 : 0);
        vi32_store(&halves->right[n][lane], even - odd);
        if (n)
            vi32_store(&halves->left[n][lane], even + odd);
    }
}

/* From one lane on. A load across two fresh stores would wait until they were in the cache. */
VEC_INLINE vi32 next_lanes(const int32_t *lanes)
{
#if LANES == 16
    return (vi32)_mm512_alignr_epi32((vnative)vi32_load(lanes + LANES), (vnative)vi32_load(lanes),
                                     1);
#else
    return vi32_load(lanes + 1);
#endif
}

/* A hop of `size` samples is the right half of one tile and the left half of the next. */
VEC_INLINE void overlap(int16_t *out, Halves *halves, int size, int offset)
{
    const int count = size / 2, group = MIN(count, LANES);
    const vi32 bias = vi32_splat((2 * offset + 1) << (SDTV_WEIGHT_SHIFT - 1));
    for (int n = 1; n < size; n++)
        vi32_store(&halves->left[n][SDTV_TILES], (vi32){0});
    for (int lane = 0; lane < SDTV_TILES; lane += LANES) {
        vi32 v[PAIRS], samples[2];
        UNROLL
        for (int n = 0; n < size; n++) {
            vi32 sum = vi32_load(&halves->right[n][lane]) + bias;
            if (n)
                sum += next_lanes(&halves->left[size - n][lane]);
            samples[n % 2] = sum >> SDTV_WEIGHT_SHIFT;
            if (n % 2)
                v[n / 2] = (vi32)vi16_pair_up(samples[0], samples[1]);
        }
        UNROLL
        for (int j = 0; j < count; j += group)
            transpose(v + j, group);
        UNROLL
        for (int j = 0; j < count; j++) {
            if (size == SITES)
                prefetch_sites(out + lane * size + j * VEC_LANES_16);
            vi16_store(out + lane * size + j * VEC_LANES_16, (vi16)v[place_of(j, count)]);
        }
    }
}

VEC_INLINE void modulate_bins(Halves *halves, const SdtvBinRow *in, const SdtvTileBasis *basis,
                              SdtvTileCarrier carrier, int n_bins)
{
    vcf32 turns[SDTV_TILES / LANES];
    carriers(turns, carrier, vf32_splat(SDTV_FIELD_WHITE));
    for (int lane = 0; lane < SDTV_TILES; lane += LANES) {
        const vcf32 turn = turns[lane / LANES];
        Terms terms = {.counts = {n_bins, n_bins}};
        UNROLL
        for (int k = 0; k < n_bins; k++) {
            const vcf32 bin = vcf32_mul(vcf32_load_bin(in, k, lane), turn);
            terms.values[0][k] = bin.re;
            terms.values[1][k] = bin.im;
        }
        synthesise(halves, lane, &terms, basis->modulation, HOP);
    }
}

static void modulate(int16_t *out, const SdtvBinRow *in, const SdtvTileBasis *basis,
                     SdtvTileCarrier carrier)
{
    Halves halves;
    if (basis->n_bins == SDTV_MAX_BINS)
        modulate_bins(&halves, in, basis, carrier, SDTV_MAX_BINS);
    else
        modulate_bins(&halves, in, basis, carrier, SDTV_COMB_2D_BINS);
    overlap(out, &halves, HOP, 0);
}

/* One of Cb and Cr is the real part of the bins times `turn`. */
VEC_INLINE void colour_bins(Halves *halves, const SdtvBinRow *in, const SdtvTileBasis *basis,
                            vcf32 turn, int middle)
{
    for (int lane = 0; lane < SDTV_TILES; lane += LANES) {
        Terms terms = {.counts = {middle + 1, middle}};
        terms.values[0][0] = vcf32_mul(vcf32_load_bin(in, middle, lane), turn).re;
        UNROLL
        for (int k = 1; k <= middle; k++) {
            const vcf32 above = vcf32_load_bin(in, middle + k, lane);
            const vcf32 below = vcf32_load_bin(in, middle - k, lane);
            terms.values[0][k] = vcf32_mul(vcf32_add(above, below), turn).re;
            terms.values[1][k - 1] = vcf32_mul(vcf32_sub(above, below), turn).im;
        }
        synthesise(halves, lane, &terms, basis->baseband, SITES);
    }
}

static void colour(int16_t *cb, int16_t *cr, const SdtvBinRow *in, const SdtvTileBasis *basis,
                   const float matrix[2][2])
{
    Halves halves;
    for (int plane = 0; plane < 2; plane++) {
        const vcf32 turn = vcf32_splat(matrix[plane][0], -matrix[plane][1]);
        if (basis->n_bins == SDTV_MAX_BINS)
            colour_bins(&halves, in, basis, turn, SDTV_MAX_BINS / 2);
        else
            colour_bins(&halves, in, basis, turn, SDTV_COMB_2D_BINS / 2);
        overlap(plane ? cr : cb, &halves, SITES, SDTV_ROW_NO_CHROMA);
    }
}

void VEC_NAME(sdtv_decode_tile_kernels)(SdtvDecodeKernels *kernels)
{
    kernels->analyse = analyse;
    kernels->analyse_packed = analyse_packed;
    kernels->modulate = modulate;
    kernels->colour = colour;
}
