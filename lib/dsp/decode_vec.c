/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/base.h"
#include "dsp/decode_complex.h"
#include "dsp/dsp.h"

#define HOP SDTV_TILE_HOP
#define SITES (HOP / 2)
#define LANES VEC_LANES_32
#define PRODUCT_VECTORS 3

/* Lanes with room to read one tile further. */
typedef float WideLanes[SDTV_TILES + 16];

VEC_INLINE vf32 vf32_load_i16(const int16_t *from)
{
    return vf32_from_i32(vi32_load_i16(from));
}

VEC_INLINE void store_samples(int16_t *out, vf32 low, vf32 high)
{
    vi16_store(out, vi16_narrow(vi32_round(low), vi32_round(high)));
}

VEC_INLINE void transpose(vf32 v[LANES])
{
#if LANES == 8
#define SHUFFLE(a, b, p, q, r, s)                                                                  \
    __builtin_shufflevector(a, b, (p) % 4 + (p) / 4 * 8, (q) % 4 + (q) / 4 * 8,                    \
                            (r) % 4 + (r) / 4 * 8, (s) % 4 + (s) / 4 * 8,                          \
                            (p) % 4 + (p) / 4 * 8 + 4, (q) % 4 + (q) / 4 * 8 + 4,                  \
                            (r) % 4 + (r) / 4 * 8 + 4, (s) % 4 + (s) / 4 * 8 + 4)
    UNROLL
    for (int i = 0; i < 4; i++) {
        const vf32 a = v[i], b = v[4 + i];
        v[i] = __builtin_shufflevector(a, b, 0, 1, 2, 3, 8, 9, 10, 11);
        v[4 + i] = __builtin_shufflevector(a, b, 4, 5, 6, 7, 12, 13, 14, 15);
    }
#else
#define SHUFFLE __builtin_shufflevector
#endif
    UNROLL
    for (int i = 0; i < LANES; i += 4) {
        const vf32 a = SHUFFLE(v[i], v[i + 1], 0, 4, 1, 5), b = SHUFFLE(v[i], v[i + 1], 2, 6, 3, 7);
        const vf32 c = SHUFFLE(v[i + 2], v[i + 3], 0, 4, 1, 5);
        const vf32 d = SHUFFLE(v[i + 2], v[i + 3], 2, 6, 3, 7);
        v[i] = SHUFFLE(a, c, 0, 1, 4, 5);
        v[i + 1] = SHUFFLE(a, c, 2, 3, 6, 7);
        v[i + 2] = SHUFFLE(b, d, 0, 1, 4, 5);
        v[i + 3] = SHUFFLE(b, d, 2, 3, 6, 7);
    }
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

/* `n_out` rows of a matrix product, with every sum in a register. */
VEC_INLINE void multiply_block(float *out, int out_stride, int n_out, const float *matrix,
                               int matrix_stride, const float *in, int n_in)
{
    vf32 sums[4][PRODUCT_VECTORS] = {{{0}}};
    for (int j = 0; j < n_in; j++) {
        UNROLL
        for (int i = 0; i < n_out; i++) {
            const vf32 weight = vf32_splat(matrix[i * matrix_stride + j]);
            UNROLL
            for (int v = 0; v < PRODUCT_VECTORS; v++)
                sums[i][v] =
                    vf32_madd(vf32_load(in + j * SDTV_TILES + v * LANES), weight, sums[i][v]);
        }
    }
    UNROLL
    for (int i = 0; i < n_out; i++) {
        UNROLL
        for (int v = 0; v < PRODUCT_VECTORS; v++)
            vf32_store(out + i * out_stride + v * LANES, sums[i][v]);
    }
}

/* out = matrix * in, in every lane, `block` rows at a time. The last block may repeat some. */
VEC_INLINE void multiply(float *out, int out_stride, int n_out, int block, const float *matrix,
                         int matrix_stride, const float *in, int n_in)
{
    for (int lane = 0; lane < SDTV_TILES; lane += PRODUCT_VECTORS * LANES) {
        for (int i = 0; i < n_out; i += block) {
            const int first = MIN(i, n_out - block);
            multiply_block(out + first * out_stride + lane, out_stride, block,
                           matrix + first * matrix_stride, matrix_stride, in + lane, n_in);
        }
    }
}

static void analyse(SdtvBinRow *out, const int16_t *in, const SdtvTileBasis *basis,
                    SdtvTileCarrier carrier)
{
    /* pixels[n][t + 1] is pixel n of the hop that starts at tile t's centre. */
    _Alignas(64) WideLanes pixels[HOP];
    for (int n = 0; n < HOP; n++)
        pixels[n][LANES - 1] = in[n - HOP];
    for (int lane = 0; lane < SDTV_TILES; lane += LANES) {
        UNROLL
        for (int n = 0; n < HOP; n += LANES) {
            vf32 v[LANES];
            UNROLL
            for (int i = 0; i < LANES; i++)
                v[i] = vf32_load_i16(in + (lane + i) * HOP + n);
            transpose(v);
            UNROLL
            for (int i = 0; i < LANES; i++)
                vf32_store(&pixels[n + i][LANES + lane], v[i]);
        }
    }

    _Alignas(64) SdtvLanes folded[2][HOP];
    for (int lane = 0; lane < SDTV_TILES; lane += LANES) {
        UNROLL
        for (int n = 0; n < HOP; n++) {
            const vf32 after = vf32_load(&pixels[n][LANES + lane]);
            const vf32 before = n ? vf32_load(&pixels[HOP - n][LANES + lane - 1]) : after;
            vf32_store(&folded[0][n][lane], after + before);
            vf32_store(&folded[1][n][lane], after - before);
        }
    }
    for (int part = 0; part < 2; part++)
        multiply((float *)(part ? out->im : out->re), SDTV_TILES, basis->n_columns, 3,
                 (const float *)basis->analysis[part], HOP, (const float *)folded[part], HOP);

    for (int lane = 0; lane < SDTV_TILES; lane += LANES) {
        vcf32 turn = carrier_at(carrier, lane);
        turn.im = -turn.im;
        for (int k = 0; k < basis->n_bins; k++)
            vcf32_store_bin(out, k, lane, vcf32_mul(vcf32_load_bin(out, k, lane), turn));
    }
}

/* The place `n` in a hop of `size` gets the right half of one tile and the left half of the next.
 */
VEC_INLINE vf32 overlap(WideLanes *even, WideLanes *odd, int n, int size, int lane)
{
    const vf32 right = vf32_load(&even[n][lane]) - vf32_load(&odd[n][lane]);
    return n ? right + vf32_load(&even[size - n][lane + 1]) + vf32_load(&odd[size - n][lane + 1])
             : right;
}

static void modulate(int16_t *out, const SdtvBinRow *in, const SdtvTileBasis *basis,
                     SdtvTileCarrier carrier)
{
    SdtvBinRow turned;
    for (int lane = 0; lane < SDTV_TILES; lane += LANES) {
        const vcf32 turn = carrier_at(carrier, lane);
        for (int k = 0; k < basis->n_bins; k++)
            vcf32_store_bin(&turned, k, lane, vcf32_mul(vcf32_load_bin(in, k, lane), turn));
    }

    _Alignas(64) WideLanes parts[2][HOP];
    for (int part = 0; part < 2; part++) {
        for (int n = 0; n < HOP; n++)
            parts[part][n][SDTV_TILES] = 0;
        multiply((float *)parts[part], G_N_ELEMENTS(parts[0][0]), HOP, 4,
                 (const float *)basis->modulation[part], SDTV_MAX_BINS,
                 (const float *)(part ? turned.im : turned.re), basis->n_bins);
    }

    for (int lane = 0; lane < SDTV_TILES; lane += LANES) {
        vf32 v[HOP];
        UNROLL
        for (int n = 0; n < HOP; n++)
            v[n] = overlap(parts[0], parts[1], n, HOP, lane);
        UNROLL
        for (int n = 0; n < HOP; n += LANES)
            transpose(v + n);
        /* Vector j of the output is part j % parts of the hop of lane j / parts. */
        const int n_parts = HOP / LANES;
        UNROLL
        for (int j = 0; j < HOP; j += 2)
            store_samples(out + lane * HOP + j * LANES, v[j % n_parts * LANES + j / n_parts],
                          v[(j + 1) % n_parts * LANES + (j + 1) / n_parts]);
    }
}

/* One of Cb and Cr: the real part of the bins times (weights[0] - i weights[1]). */
static void colour_plane(int16_t *out, const SdtvBinRow *in, const SdtvTileBasis *basis,
                         const float weights[2])
{
    const int middle = basis->n_bins / 2;
    const vcf32 turn = vcf32_splat(weights[0], -weights[1]);
    _Alignas(64) SdtvLanes folded[2][SDTV_MAX_BINS / 2 + 1];
    for (int lane = 0; lane < SDTV_TILES; lane += LANES) {
        vf32_store(&folded[0][0][lane], vcf32_mul(vcf32_load_bin(in, middle, lane), turn).re);
        for (int k = 1; k <= middle; k++) {
            const vcf32 above = vcf32_load_bin(in, middle + k, lane);
            const vcf32 below = vcf32_load_bin(in, middle - k, lane);
            vf32_store(&folded[0][k][lane], vcf32_mul(vcf32_add(above, below), turn).re);
            vf32_store(&folded[1][k][lane], vcf32_mul(vcf32_sub(above, below), turn).im);
        }
    }

    _Alignas(64) WideLanes parts[2][SITES];
    for (int part = 0; part < 2; part++) {
        for (int n = 0; n < SITES; n++)
            parts[part][n][SDTV_TILES] = 0;
        multiply((float *)parts[part], G_N_ELEMENTS(parts[0][0]), SITES, 4,
                 (const float *)basis->baseband[part] + part, G_N_ELEMENTS(folded[0]),
                 (const float *)(folded[part] + part), middle + 1 - part);
    }

    for (int lane = 0; lane < SDTV_TILES; lane += LANES) {
        vf32 v[SITES];
        UNROLL
        for (int n = 0; n < SITES; n++)
            v[n] = overlap(parts[0], parts[1], n, SITES, lane) + SDTV_ROW_NO_CHROMA;
        UNROLL
        for (int n = 0; n < SITES; n += LANES)
            transpose(v + n);
        const int n_parts = SITES / LANES;
        UNROLL
        for (int j = 0; j < SITES; j += 2)
            store_samples(out + lane * SITES + j * LANES, v[j % n_parts * LANES + j / n_parts],
                          v[(j + 1) % n_parts * LANES + (j + 1) / n_parts]);
    }
}

static void colour(int16_t *cb, int16_t *cr, const SdtvBinRow *in, const SdtvTileBasis *basis,
                   const float matrix[2][2])
{
    colour_plane(cb, in, basis, matrix[0]);
    colour_plane(cr, in, basis, matrix[1]);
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

static void average_rows(int16_t *out, const int16_t *const rows[5])
{
    for (int x = 0; x < SDTV_PICTURE_WIDTH / 2; x += 2 * LANES) {
        vf32 v[2];
        UNROLL
        for (int i = 0; i < 2; i++) {
            const int at = x + i * LANES;
            const vi32 centre = vi32_load_i16(rows[2] + at);
            const vi32 near = vi32_load_i16(rows[1] + at) + vi32_load_i16(rows[3] + at);
            const vi32 far = vi32_load_i16(rows[0] + at) + vi32_load_i16(rows[4] + at);
            v[i] = vf32_from_i32(10 * centre + 4 * near - far) * (1.0f / 16);
        }
        store_samples(out + x, v[0], v[1]);
    }
}

static SdtvLevelRange level_range(const int16_t *in)
{
    vi16 low = vi16_splat(INT16_MAX), high = vi16_splat(INT16_MIN);
    for (int x = 0; x < SDTV_PICTURE_WIDTH; x += VEC_LANES_16) {
        const int16_t *at = in + MIN(x, SDTV_PICTURE_WIDTH - VEC_LANES_16);
        const vi16 level = (vi16_load(at - 1) >> 2) + (vi16_load(at) >> 2) +
                           (vi16_load(at + 1) >> 2) + (vi16_load(at + 2) >> 2);
        low = vi16_min(low, level);
        high = vi16_max(high, level);
    }
    SdtvLevelRange range = {INT16_MAX, INT16_MIN};
    for (int i = 0; i < VEC_LANES_16; i++)
        range = (SdtvLevelRange){MIN(range.low, low[i]), MAX(range.high, high[i])};
    return range;
}

void VEC_NAME(sdtv_decode_kernels)(SdtvDecodeKernels *kernels)
{
    kernels->analyse = analyse;
    kernels->modulate = modulate;
    kernels->colour = colour;
    kernels->luma = luma;
    kernels->band_pass = band_pass;
    kernels->average_rows = average_rows;
    kernels->level_range = level_range;
    VEC_NAME(sdtv_decode_comb_kernels)(kernels);
}
