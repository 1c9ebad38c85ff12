/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/dsp.h"
#include "dsp/vec.h"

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

VEC_INLINE __m256i in_order(__m256i states, const SdtvFfv1Tables *tables, size_t kind)
{
#ifdef __AVX512VBMI__
    return _mm256_permutexvar_epi8(load(tables->order[kind]), states);
#else
    return _mm256_shuffle_epi8(states, load(tables->from_same_half[kind])) |
           _mm256_shuffle_epi8(_mm256_permute2x128_si256(states, states, 1),
                               load(tables->from_other_half[kind]));
#endif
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
            store(lane->chances + counts[i], in_order(states, tables, length / 2));
            store(lane->bits + counts[i], load(tables->bits[code]));
            counts[i] += length;
        }
    }
    for (int i = 0; i < SDTV_FFV1_LANES_MODELLED; i++)
        lanes[i].n_decisions = counts[i];
}

/* Of 16 by 16 bytes, in each half. Interleaving the first eight with the rest four times does it.
 */
VEC_INLINE void transpose(__m256i rows[16])
{
#pragma GCC unroll 4
    for (int round = 0; round < 4; round++) {
        __m256i mixed[16];
#pragma GCC unroll 8
        for (int i = 0; i < 8; i++) {
            mixed[2 * i] = _mm256_unpacklo_epi8(rows[i], rows[i + 8]);
            mixed[2 * i + 1] = _mm256_unpackhi_epi8(rows[i], rows[i + 8]);
        }
#pragma GCC unroll 16
        for (int i = 0; i < 16; i++)
            rows[i] = mixed[i];
    }
}

VEC_INLINE uint16_t *put_chosen(uint16_t *out, __m256i words, __m256i is_chosen,
                                G_GNUC_UNUSED const SdtvFfv1Tables *tables)
{
#ifdef __AVX512VBMI2__
    const __mmask16 mask = _mm256_movepi16_mask(is_chosen);
    store(out, _mm256_mask_compress_epi16(words, mask, words));
    return out + __builtin_popcount(mask);
#else
    const uint32_t mask = (uint32_t)_mm256_movemask_epi8(_mm256_packs_epi16(is_chosen, is_chosen));
    const uint32_t first = mask & 255, second = mask >> 24;
    const __m256i packed =
        _mm256_shuffle_epi8(words, _mm256_loadu2_m128i((const void *)tables->packings[second],
                                                       (const void *)tables->packings[first]));
    _mm_storeu_si128((void *)out, _mm256_castsi256_si128(packed));
    out += __builtin_popcount(first);
    _mm_storeu_si128((void *)out, _mm256_extracti128_si256(packed, 1));
    return out + __builtin_popcount(second);
#endif
}

static size_t code(SdtvFfv1Coders *coders, uint16_t *out, const SdtvFfv1Lane *lanes,
                   const SdtvFfv1Tables *tables, size_t count)
{
    const __m256i carry = _mm256_set1_epi16(SDTV_FFV1_CARRY), zero = _mm256_setzero_si256();
    __m256i low = load(coders->low), range = load(coders->range), tags = load(coders->tags);
    uint16_t *next = out;
    for (size_t first = 0; first < count; first += 16) {
        __m256i steps[16];
#pragma GCC unroll 16
        for (int lane = 0; lane < SDTV_FFV1_LANES; lane++)
            steps[lane] = _mm256_loadu2_m128i((const void *)(lanes[lane].bits + first),
                                              (const void *)(lanes[lane].chances + first));
        transpose(steps);
#pragma GCC unroll 16
        for (int i = 0; i < 16; i++) {
            const __m256i step = _mm256_permute4x64_epi64(steps[i], 0xd8);
            const __m256i is_one = _mm256_unpackhi_epi8(step, step);
            const __m256i of_one = _mm256_mulhi_epu16(range, _mm256_unpacklo_epi8(zero, step));
            const __m256i part =
                _mm256_sub_epi16(_mm256_andnot_si256(is_one, range),
                                 _mm256_sign_epi16(of_one, is_one | _mm256_set1_epi16(1)));
            const __m256i skipped = _mm256_sub_epi16(range, of_one) & is_one;
            const __m256i sum = _mm256_add_epi16(low, skipped);
            tags |= _mm256_andnot_si256(_mm256_cmpeq_epi16(_mm256_adds_epu16(low, skipped), sum),
                                        carry);

            const __m256i is_narrow = _mm256_cmpeq_epi16(_mm256_srli_epi16(part, 8), zero);
            next = put_chosen(next, tags | _mm256_srli_epi16(sum, 8), is_narrow, tables);
            tags = _mm256_andnot_si256(is_narrow & carry, tags);
            low = _mm256_blendv_epi8(sum, _mm256_slli_epi16(sum, 8), is_narrow);
            range = _mm256_blendv_epi8(part, _mm256_slli_epi16(part, 8), is_narrow);
        }
    }
    store(coders->low, low);
    store(coders->range, range);
    store(coders->tags, tags);
    return (size_t)(next - out);
}
#else
typedef uint8_t vu8x8 __attribute__((vector_size(8)));

/* Eight lanes to a vector, whose words each hold a chance above the bit's mask. */
VEC_INLINE void load_steps(vu16 steps[8], const SdtvFfv1Lane *lanes, size_t first)
{
    for (int lane = 0; lane < 8; lane++) {
        vu8x8 chances, bits;
        memcpy(&chances, lanes[lane].chances + first, sizeof chances);
        memcpy(&bits, lanes[lane].bits + first, sizeof bits);
        steps[lane] =
            __builtin_convertvector(chances, vu16) << 8 | __builtin_convertvector(bits, vu16);
    }
    for (int round = 0; round < 3; round++) {
        vu16 mixed[8];
        for (int i = 0; i < 4; i++) {
            mixed[2 * i] =
                __builtin_shufflevector(steps[i], steps[i + 4], 0, 8, 1, 9, 2, 10, 3, 11);
            mixed[2 * i + 1] =
                __builtin_shufflevector(steps[i], steps[i + 4], 4, 12, 5, 13, 6, 14, 7, 15);
        }
        memcpy(steps, mixed, sizeof mixed);
    }
}

typedef struct {
    vu16 low, range, tags;
} Coders;

/* Returns the bytes, and all ones in a lane that has none. */
VEC_INLINE vu16 code_step(Coders *coders, vu16 step)
{
    const vu16 chance = step >> 8, is_one = (vu16)((vi16)(step << 8) >> 8);
    const vu16 of_one = (coders->range >> 8) * chance + ((coders->range & 255) * chance >> 8);
    const vu16 of_zero = coders->range - of_one, part = (of_one & is_one) | (of_zero & ~is_one);
    const vu16 sum = coders->low + (of_zero & is_one), is_narrow = (vu16)(part >> 8 == 0);
    const vu16 tags = coders->tags | ((vu16)(sum < coders->low) & SDTV_FFV1_CARRY);
    const vu16 factor = (is_narrow & 255) + 1;
    *coders = (Coders){sum * factor, part * factor, tags & ~(is_narrow & SDTV_FFV1_CARRY)};
    return tags | sum >> 8 | ~is_narrow;
}

static size_t code(SdtvFfv1Coders *coders, uint16_t *out, const SdtvFfv1Lane *lanes,
                   G_GNUC_UNUSED const SdtvFfv1Tables *tables, size_t count)
{
    Coders halves[2];
    for (int half = 0; half < 2; half++)
        halves[half] =
            (Coders){vu16_load(coders->low + 8 * half), vu16_load(coders->range + 8 * half),
                     vu16_load(coders->tags + 8 * half)};
    size_t n_bytes = 0;
    for (size_t first = 0; first < count; first += 8) {
        vu16 steps[2][8];
        uint16_t words[8 * SDTV_FFV1_LANES];
        for (int half = 0; half < 2; half++)
            load_steps(steps[half], lanes + 8 * half, first);
        for (int i = 0; i < 8; i++)
            for (int half = 0; half < 2; half++)
                vu16_store(words + 16 * i + 8 * half, code_step(&halves[half], steps[half][i]));
#pragma GCC unroll 16
        for (size_t i = 0; i < G_N_ELEMENTS(words); i++) {
            out[n_bytes] = words[i];
            n_bytes += words[i] < UINT16_MAX;
        }
    }
    for (int half = 0; half < 2; half++) {
        vu16_store(coders->low + 8 * half, halves[half].low);
        vu16_store(coders->range + 8 * half, halves[half].range);
        vu16_store(coders->tags + 8 * half, halves[half].tags);
    }
    return n_bytes;
}
#endif

void VEC_NAME(sdtv_ffv1_kernels)(SdtvFfv1Kernels *kernels)
{
    kernels->predict = predict;
#ifdef __AVX2__
    kernels->model = model;
#endif
    kernels->code = code;
}
