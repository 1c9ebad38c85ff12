/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define VEC_WIDE
#include "dsp/dsp.h"
#include "dsp/sdi_bits.h"
#include "dsp/sdi_loops.h"

#define LANES_64 (VEC_BYTES / 8)
#define PACKED_BYTES (LANES_64 * 5)

/* Adding 4 takes the reserved codes, and only those, to 0 to 7 in the low ten bits. */
VEC_INLINE vi16 rank(const uint16_t *words)
{
    return (vi16)((vu16_load(words) + 4) & 0x3ff);
}

VEC_INLINE bool any_reserved(vi16 ranks)
{
#if VEC_BYTES == 64
    return _mm512_cmplt_epi16_mask((vnative)ranks, _mm512_set1_epi16(8)) != 0;
#elif defined(VEC_X86)
    return VEC_X86(movemask_epi8)((vnative)(ranks < 8)) != 0;
#else
    const vu64 hits = (vu64)(ranks < 8);
    return (hits[0] | hits[1]) != 0;
#endif
}

static size_t count_plain(const uint16_t *words, size_t count)
{
    const size_t lanes = VEC_LANES_16;
    size_t i = 0;
    for (; i + 4 * lanes <= count; i += 4 * lanes) {
        const uint16_t *at = words + i;
        if (any_reserved(vi16_min(vi16_min(rank(at), rank(at + lanes)),
                                  vi16_min(rank(at + 2 * lanes), rank(at + 3 * lanes)))))
            break;
    }
    while (i + lanes <= count && !any_reserved(rank(words + i)))
        i += lanes;
#if VEC_BYTES == 64
    const __mmask32 there = _bzhi_u32(UINT32_MAX, (unsigned)MIN(count - i, lanes));
    const vu16 last = (vu16)_mm512_maskz_loadu_epi16(there, words + i);
    return i + _tzcnt_u32(~_mm512_mask_cmpge_epi16_mask(there, (vnative)((last + 4) & 0x3ff),
                                                        _mm512_set1_epi16(8)));
#else
    return i + count_plain_c(words + i, count - i);
#endif
}

VEC_INLINE void fold_vector(uint16_t *quotient, const uint16_t *words)
{
    const vi16 in = (vi16)vu16_load(words);
    vu16_store(quotient, (vu16)(in | ((in > 0x3fb) & 3)) ^
                             vu16_load(quotient - SDTV_SDI_FOLD_NEAR) ^
                             vu16_load(quotient - SDTV_SDI_FOLD_MIDDLE) ^
                             vu16_load(quotient - SDTV_SDI_FOLD_FAR));
}

/* The first and last vectors overlap their neighbours, so that those between are aligned. */
static void fold(uint16_t *quotient, const uint16_t *words, size_t count)
{
    if (count < VEC_LANES_16) {
        fold_c(quotient, words, count);
        return;
    }
    fold_vector(quotient, words);
    const size_t last = count - VEC_LANES_16;
#pragma GCC unroll 4
    for (size_t i = (VEC_BYTES - (uintptr_t)quotient % VEC_BYTES) / 2; i < last; i += VEC_LANES_16)
        fold_vector(quotient + i, words + i);
    fold_vector(quotient + last, words + last);
}

#if VEC_BYTES == 64
/* Byte `n` of the packed stream lies in lane n / 5. */
#define FIVE_OF(lane) 8 * (lane), 8 * (lane) + 1, 8 * (lane) + 2, 8 * (lane) + 3, 8 * (lane) + 4
#define EIGHT_FROM(n) (n), (n) + 1, (n) + 2, (n) + 3, (n) + 4, (n) + 5, (n) + 6, (n) + 7
typedef uint8_t vu8 __attribute__((vector_size(VEC_BYTES)));
#endif

/* Each store spills into the next one's bytes, so the last words go one group at a time. */
static void pack(uint8_t *out, const uint16_t *words, size_t count)
{
    size_t i = 0;
    for (; i + VEC_LANES_16 + (VEC_BYTES == 64 ? 0 : 8) <= count;
         i += VEC_LANES_16, out += PACKED_BYTES) {
#if VEC_BYTES == 64
        const vu64 pairs =
            (vu64)vi16_dot_pairs((vi16)vu16_load(words + i), (vi16)vi32_splat(1024 << 16 | 1));
        const vu8 order = {FIVE_OF(0), FIVE_OF(1), FIVE_OF(2), FIVE_OF(3),
                           FIVE_OF(4), FIVE_OF(5), FIVE_OF(6), FIVE_OF(7)};
        const vu64 bits = (pairs & 0xfffff) | (pairs >> 12 & ~UINT64_C(0xfffff));
        const vnative bytes = _mm512_permutexvar_epi8((vnative)order, (vnative)bits);
        _mm256_storeu_si256((__m256i *)out, _mm512_castsi512_si256(bytes));
        _mm_storel_epi64((__m128i *)(out + 32), _mm512_extracti32x4_epi32(bytes, 2));
#elif defined(__AVX2__)
        /* Pairs of words, the odd pairs moved up to where they start in their first byte. */
        const vi16 weights = {1, 1024, 16, 16384, 1, 1024, 16, 16384,
                              1, 1024, 16, 16384, 1, 1024, 16, 16384};
        const vnative pairs = (vnative)vi16_dot_pairs((vi16)vu16_load(words + i), weights);
        const vnative even = _mm256_broadcastsi128_si256(
            _mm_setr_epi8(0, 1, 2, -1, -1, 8, 9, 10, -1, -1, -1, -1, -1, -1, -1, -1));
        const vnative odd = _mm256_broadcastsi128_si256(
            _mm_setr_epi8(-1, -1, 4, 5, 6, -1, -1, 12, 13, 14, -1, -1, -1, -1, -1, -1));
        const vnative bits = _mm256_shuffle_epi8(pairs, even) | _mm256_shuffle_epi8(pairs, odd);
        _mm_storeu_si128((__m128i *)out, _mm256_castsi256_si128(bits));
        _mm_storeu_si128((__m128i *)(out + 10), _mm256_extracti128_si256(bits, 1));
#else
        const vi16 weights = {1, 1024, 1, 1024, 1, 1024, 1, 1024};
        const vu64 pairs = (vu64)vi16_dot_pairs((vi16)vu16_load(words + i), weights);
        const vu64 bits = (pairs & 0xfffff) | pairs >> 32 << 20;
        store_64(out, bits[0]);
        store_64(out + 5, bits[1]);
#endif
    }
    pack_c(out, words + i, count - i);
}

/* Each lane gets five bytes, with two before them for the decoder's memory and one after. */
VEC_INLINE vu64 load_groups(const uint8_t *in)
{
#if VEC_BYTES == 64
    const vu8 order = {EIGHT_FROM(0),  EIGHT_FROM(5),  EIGHT_FROM(10), EIGHT_FROM(15),
                       EIGHT_FROM(20), EIGHT_FROM(25), EIGHT_FROM(30), EIGHT_FROM(35)};
    return (vu64)_mm512_permutexvar_epi8(
        (vnative)order, _mm512_maskz_loadu_epi8((UINT64_C(1) << (PACKED_BYTES + 3)) - 1, in - 2));
#elif defined(__AVX2__)
    const vnative order = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(0, 1, 2, 3, 4, 5, 6, 7, 5, 6, 7, 8, 9, 10, 11, 12));
    return (vu64)_mm256_shuffle_epi8(
        _mm256_loadu2_m128i((const __m128i *)(in + 8), (const __m128i *)(in - 2)), order);
#else
    return (vu64){load_64(in - 2), load_64(in + 3)};
#endif
}

/* The low 40 bits of each lane, as four words. */
VEC_INLINE vu16 spread(vu64 bits)
{
#if VEC_BYTES == 64
    const vnative first_bits = _mm512_set1_epi64(0x261e1c14120a0800); /* of each word's two bytes */
    return (vu16)_mm512_multishift_epi64_epi8(first_bits, (vnative)bits) & 0x3ff;
#elif defined(__AVX2__)
    const vnative order = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(0, 1, 1, 2, 2, 3, 3, 4, 8, 9, 9, 10, 10, 11, 11, 12));
    const vu16 to_top = {64, 16, 4, 1, 64, 16, 4, 1, 64, 16, 4, 1, 64, 16, 4, 1};
    return (vu16)_mm256_mullo_epi16(_mm256_shuffle_epi8((vnative)bits, order), (vnative)to_top) >>
           6;
#else
    const vu64 pairs = (bits & 0xfffff) | bits >> 20 << 32;
    return (vu16)((pairs & 0x000003ff000003ff) | (pairs << 6 & 0x03ff000003ff0000));
#endif
}

static void deserialize(uint16_t *words, const uint8_t *in, int bit, size_t count,
                        SdtvSdiLineCode code)
{
    size_t i = 0;
    for (; i + VEC_LANES_16 <= count; i += VEC_LANES_16, in += PACKED_BYTES) {
        vu64 bits = load_groups(in);
        if (code.nrzi)
            bits ^= bits << 1;
        if (code.scrambled)
            bits ^= bits << 5 ^ bits << 9;
        vu16_store(words + i, spread(bits >> (16 + bit)));
    }
    deserialize_c(words + i, in, bit, count - i, code);
}

void VEC_NAME(sdtv_sdi_kernels)(SdtvSdiKernels *kernels)
{
    use_loops(kernels);
    kernels->count_plain = count_plain;
    kernels->fold = fold;
    kernels->pack = pack;
    VEC_NAME(sdtv_sdi_scrambler_kernels)(kernels);
    kernels->deserialize = deserialize;
}
