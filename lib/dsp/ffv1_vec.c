/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/dsp.h"
#include "dsp/vec.h"
#include "dsp/zip.h"

#define LEVEL(difference, steps) level(difference, steps, G_N_ELEMENTS(steps))

/* A comparison gives -1 where it holds. */
VEC_INLINE vi16 level(vi16 difference, const int16_t *steps, size_t n_steps)
{
    const vi16 wrapped = (vi16)((vu16)difference << 8) >> 8, sign = wrapped >> 15;
    const vi16 size = (wrapped ^ sign) - sign;
    vi16 less = {0};
    for (size_t i = 0; i < n_steps; i++)
        less += size > (int16_t)(steps[i] - 1);
    return sign - (less ^ sign);
}

static void predict(SdtvFfv1Lane *lane, const int16_t *above, const int16_t *row,
                    const SdtvFfv1Steps *given, int width)
{
    const SdtvFfv1Steps steps = *given;
    for (int x = 0; x < width; x += VEC_LANES_16) {
        const vi16 left = vi16_load(row + x - 1), top = vi16_load(above + x);
        const vi16 corner = vi16_load(above + x - 1);
        const vi16 difference =
            vi16_load(row + x) -
            vi16_max(vi16_min(left + top - corner, vi16_max(left, top)), vi16_min(left, top));
        const vi16 context = LEVEL(left - corner, steps.down) +
                             steps.across_weight * LEVEL(corner - top, steps.across) +
                             steps.slope_weight * LEVEL(vi16_load(row + x - 2) - left, steps.slope);
        const vi16 sign = context >> 15;
        vu16_store(lane->codes + x, (vu16)((difference ^ sign) - sign) & (SDTV_FFV1_CODES - 1));
        vu16_store(lane->contexts + x, (vu16)((context ^ sign) - sign) * SDTV_FFV1_STATES);
    }
}

#ifdef __AVX2__
VEC_INLINE __m256i load(const void *from)
{
    return _mm256_loadu_si256(from);
}

VEC_INLINE void store(void *to, __m256i bytes)
{
    _mm256_storeu_si256(to, bytes);
}

/* Sixteen of a code's decisions, from `first` on. */
VEC_INLINE void spell(uint16_t *out, __m256i states, const SdtvFfv1Tables *tables, size_t code,
                      size_t kind, size_t first)
{
    const __m256i swapped = _mm256_permute2x128_si256(states, states, 1);
    store(out + first,
          _mm256_shuffle_epi8(states, load(tables->from_same_half[kind] + 2 * first)) |
              _mm256_shuffle_epi8(swapped, load(tables->from_other_half[kind] + 2 * first)) |
              load(tables->bits[code] + first));
}

/* The chance of a 0 is 256 less the state, which in a byte is its negative. */
VEC_INLINE __m256i adapt(__m256i states, __m256i turns, __m256i rises)
{
    const __m256i chances = _mm256_sign_epi8(states, turns);
    const __m256i rise =
        _mm256_shuffle_epi8(rises, _mm256_srli_epi16(chances, 4) & _mm256_set1_epi8(15));
    return _mm256_add_epi8(states, _mm256_sign_epi8(_mm256_min_epu8(rise, ~chances), turns));
}

static void model(SdtvFfv1Lane *lanes, const SdtvFfv1Tables *tables, int width)
{
    const __m256i rises = _mm256_broadcastsi128_si256(_mm_loadu_si128((const void *)tables->rises));
    size_t counts[SDTV_FFV1_LANES_MODELLED] = {0};
    for (int x = 0; x < width; x++) {
#pragma GCC unroll 4
        for (int i = 0; i < SDTV_FFV1_LANES_MODELLED; i++) {
            SdtvFfv1Lane *lane = &lanes[i];
            const size_t code = lane->codes[x], length = tables->lengths[code];
            uint8_t *context = lane->states + lane->contexts[x];
            const __m256i states = load(context);
            store(context, adapt(states, load(tables->turns[code]), rises));
            spell(lane->decisions + counts[i], states, tables, code, length / 2, 0);
            if (G_UNLIKELY(length > 16))
                spell(lane->decisions + counts[i], states, tables, code, length / 2, 16);
            counts[i] += length;
        }
    }
    for (int i = 0; i < SDTV_FFV1_LANES_MODELLED; i++)
        lanes[i].n_decisions = counts[i];
}

#endif

#define VECTORS (SDTV_FFV1_LANES / VEC_LANES_16)
#define BLOCK SDTV_FFV1_CODED_AT_ONCE
#define GROUP 8 /* of steps, which are transposed together */

#if VEC_BYTES == 32
#define ZIP_LOW 0, 16, 1, 17, 2, 18, 3, 19, 8, 24, 9, 25, 10, 26, 11, 27
#define ZIP_HIGH 4, 20, 5, 21, 6, 22, 7, 23, 12, 28, 13, 29, 14, 30, 15, 31
#else
#define ZIP_LOW 0, 8, 1, 9, 2, 10, 3, 11
#define ZIP_HIGH 4, 12, 5, 13, 6, 14, 7, 15
#endif

DEFINE_ZIP(vu16)

/* Each step has one decision of each lane. */
VEC_INLINE void load_steps(vu16 steps[GROUP], const SdtvFfv1Lane *lanes, size_t first)
{
    UNROLL
    for (int i = 0; i < GROUP; i++) {
#if VEC_BYTES == 32
        steps[i] = (vu16)_mm256_loadu2_m128i((const void *)(lanes[GROUP + i].decisions + first),
                                             (const void *)(lanes[i].decisions + first));
#else
        steps[i] = vu16_load(lanes[i].decisions + first);
#endif
    }
    zip(steps, GROUP, 3);
}

VEC_INLINE vu16 choose(vu16 mask, vu16 if_set, vu16 if_clear)
{
#if VEC_BYTES == 32
    return (vu16)_mm256_blendv_epi8((vnative)if_clear, (vnative)if_set, (vnative)mask);
#else
    return (if_set & mask) | (if_clear & ~mask);
#endif
}

/* What a block of steps left. The bits of `narrows` say which sums are put out, first step lowest.
 */
typedef struct {
    _Alignas(64) uint16_t sums[BLOCK + 1][SDTV_FFV1_LANES];
    uint16_t narrows[BLOCK / 16][SDTV_FFV1_LANES];
} Block;

typedef struct {
    vu16 sum, range, narrows;
} Coders;

VEC_INLINE void code_step(Coders *coders, vu16 step, uint16_t *sums)
{
    const vu16 is_one = (vu16)((vi16)(step << 8) >> 8);
    const vu16 of_one = vu16_multiply_high(coders->range, step & 0xff00);
    const vu16 of_zero = coders->range - of_one, part = choose(is_one, of_one, of_zero);
    const vu16 sum = coders->sum + (of_zero & is_one), is_narrow = (vu16)(part >> 8 == 0);
    vu16_store(sums, sum);
    *coders = (Coders){sum & ~is_narrow, choose(is_narrow, part << 8, part),
                       coders->narrows >> 1 | (is_narrow & 0x8000)};
}

/* BLOCK if there is none. */
VEC_INLINE size_t lowest_bit(uint64_t bits)
{
#ifdef __BMI__
    return _tzcnt_u64(bits);
#else
    return bits ? (size_t)__builtin_ctzll(bits) : BLOCK;
#endif
}

/* How many there are is hard to predict, so more are copied than there usually are. */
VEC_INLINE void gather_sums(SdtvFfv1Lane *lanes, size_t index, const Block *block)
{
    enum {
        AT_ONCE = 8
    };
    uint64_t narrows = 0;
    UNROLL
    for (int i = 0; i < BLOCK / 16; i++)
        narrows |= (uint64_t)block->narrows[i][index] << 16 * i;
    /* Volatile, or GCC would build a vector of them, which is slower. */
    volatile uint16_t *out = lanes[index].sums + lanes[index].n_sums;
    lanes[index].n_sums += (size_t)__builtin_popcountll(narrows);
    do {
        UNROLL
        for (int i = 0; i < AT_ONCE; i++, narrows &= narrows - 1)
            *out++ = block->sums[lowest_bit(narrows)][index];
    } while (narrows);
}

/* Each step waits long for the one before it, and the last block's sums are gathered meanwhile. */
static void code(SdtvFfv1Coders *saved, SdtvFfv1Lane *lanes, size_t count)
{
    enum {
        LANES_A_GROUP = SDTV_FFV1_LANES * GROUP / BLOCK
    };
    Block blocks[2] = {0}, *block = &blocks[0], *last = &blocks[1];
    Coders coders[VECTORS];
    for (int v = 0; v < VECTORS; v++)
        coders[v] = (Coders){.sum = vu16_load(saved->sum + v * VEC_LANES_16),
                             .range = vu16_load(saved->range + v * VEC_LANES_16)};
    for (int index = 0; index < SDTV_FFV1_LANES; index++)
        lanes[index].n_sums = 0;
    for (size_t first = 0; first < count; first += BLOCK) {
#pragma GCC unroll 1
        for (size_t group = 0; group < BLOCK / GROUP; group++) {
            vu16 steps[VECTORS][GROUP];
            UNROLL
            for (int v = 0; v < VECTORS; v++)
                load_steps(steps[v], lanes + v * VEC_LANES_16, first + group * GROUP);
            UNROLL
            for (size_t i = 0; i < GROUP; i++) {
                UNROLL
                for (int v = 0; v < VECTORS; v++)
                    code_step(&coders[v], steps[v][i],
                              block->sums[group * GROUP + i] + v * VEC_LANES_16);
                if (i % (GROUP / LANES_A_GROUP) == GROUP / LANES_A_GROUP - 1)
                    gather_sums(lanes, (group * GROUP + i) / (GROUP / LANES_A_GROUP), last);
            }
            UNROLL
            for (int v = 0; v < VECTORS; v++)
                vu16_store(block->narrows[group / 2] + v * VEC_LANES_16, coders[v].narrows);
        }
        Block *const spare = last;
        last = block;
        block = spare;
    }
    for (size_t index = 0; index < SDTV_FFV1_LANES; index++)
        gather_sums(lanes, index, last);
    for (int v = 0; v < VECTORS; v++) {
        vu16_store(saved->sum + v * VEC_LANES_16, coders[v].sum);
        vu16_store(saved->range + v * VEC_LANES_16, coders[v].range);
    }
}

void VEC_NAME(sdtv_ffv1_kernels)(SdtvFfv1Kernels *kernels)
{
    kernels->predict = predict;
#ifdef __AVX2__
    kernels->model = model;
#endif
    kernels->code = code;
}
