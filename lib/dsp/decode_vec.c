/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define VEC_WIDE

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

VEC_INLINE void zip(vf32 *v, int count)
{
    UNROLL
    for (int round = 0; round < __builtin_ctz((unsigned)count); round++) {
        vf32 zipped[LANES];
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

/* Lane 0 of each vector, then lane 1 of each, and so on. `count` is LANES, or 8 of 16. */
VEC_INLINE void transpose(vf32 *v, int count)
{
#if LANES == 8
    UNROLL
    for (int i = 0; i < 4; i++) {
        const vf32 a = v[i], b = v[4 + i];
        v[i] = __builtin_shufflevector(a, b, 0, 1, 2, 3, 8, 9, 10, 11);
        v[4 + i] = __builtin_shufflevector(a, b, 4, 5, 6, 7, 12, 13, 14, 15);
    }
    count = 4;
    zip(v + 4, count);
#endif
    zip(v, count);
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

/* Left to itself GCC loads the value again for each use, and then waits on loads. */
VEC_INLINE vf32 in_register(vf32 value)
{
#if defined(__AVX2__)
    __asm__("" : "+v"(value));
#endif
    return value;
}

/* `n_out` rows of a matrix product, with every sum in a register. */
VEC_INLINE void multiply_block(float *out, int out_stride, int n_out, const float *matrix,
                               int matrix_stride, const float *in, int n_in)
{
    vf32 sums[4][PRODUCT_VECTORS] = {{{0}}};
    for (int j = 0; j < n_in; j++) {
        vf32 values[PRODUCT_VECTORS];
        UNROLL
        for (int v = 0; v < PRODUCT_VECTORS; v++)
            values[v] = in_register(vf32_load(in + j * SDTV_TILES + v * LANES));
        UNROLL
        for (int i = 0; i < n_out; i++) {
            const vf32 weight = vf32_splat(matrix[i * matrix_stride + j]);
            UNROLL
            for (int v = 0; v < PRODUCT_VECTORS; v++)
                sums[i][v] = vf32_madd(values[v], weight, sums[i][v]);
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
            transpose(v, LANES);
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

/* A hop of `size` samples is the right half of one tile and the left half of the next. */
VEC_INLINE void overlap(int16_t *out, WideLanes *even, WideLanes *odd, int size, float offset)
{
    const int group = MIN(size, LANES), n_groups = size / group;
    for (int lane = 0; lane < SDTV_TILES; lane += LANES) {
        vf32 v[HOP];
        UNROLL
        for (int n = 0; n < size; n++) {
            v[n] = vf32_load(&even[n][lane]) - vf32_load(&odd[n][lane]);
            if (n)
                v[n] += vf32_load(&even[size - n][lane + 1]) + vf32_load(&odd[size - n][lane + 1]);
            if (offset != 0)
                v[n] += offset;
        }
        UNROLL
        for (int n = 0; n < size; n += group)
            transpose(v + n, group);
        UNROLL
        for (int j = 0; j < size; j += 2)
            store_samples(out + lane * size + j * LANES, v[j % n_groups * group + j / n_groups],
                          v[(j + 1) % n_groups * group + (j + 1) / n_groups]);
    }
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
    overlap(out, parts[0], parts[1], HOP, 0);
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
    overlap(out, parts[0], parts[1], SITES, SDTV_ROW_NO_CHROMA);
}

static void colour(int16_t *cb, int16_t *cr, const SdtvBinRow *in, const SdtvTileBasis *basis,
                   const float matrix[2][2])
{
    colour_plane(cb, in, basis, matrix[0]);
    colour_plane(cr, in, basis, matrix[1]);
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
    return vi16_max(a, -a);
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
    kernels->analyse = analyse;
    kernels->modulate = modulate;
    kernels->colour = colour;
    kernels->undot = undot;
    kernels->luma = luma;
    kernels->band_pass = band_pass;
    kernels->average_rows = average_rows;
    kernels->extremes = extremes;
    VEC_NAME(sdtv_decode_comb_kernels)(kernels);
}
