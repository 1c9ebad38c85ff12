/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define VEC_WIDE
#include "dsp/dsp.h"
#include "dsp/prefetch.h"
#include "dsp/sdi_bits.h"
#include "dsp/sdi_loops.h"

#define LANES_64 (VEC_BYTES / 8)
#define PACKED_BYTES (LANES_64 * 5)
#define PLAIN_RUN_VECTORS 8

/* A frame of words does not fit the nearer caches. */
#define RUN_WORDS 64
#define PREFETCH_BYTES 1024

static void from_uyvy(uint16_t *words, const uint8_t *in, size_t count)
{
    size_t i = 0;
    for (; i + RUN_WORDS <= count; i += RUN_WORDS) {
        sdtv_prefetch(in + i, 2 * (ptrdiff_t)count); /* the field's next row */
        sdtv_prefetch_run(words + i, PREFETCH_BYTES, 2 * RUN_WORDS);
        UNROLL
        for (size_t k = 0; k < RUN_WORDS; k += VEC_LANES_16)
            vu16_store(words + i + k,
                       (vu16)vi16_max(vi16_min(vi16_load_u8(in + i + k) << 2, vi16_splat(0x3fb)),
                                      vi16_splat(0x004)));
    }
    from_uyvy_c(words + i, in + i, count - i);
}

static void from_words(uint16_t *words, const uint8_t *in, size_t count)
{
    size_t i = 0;
    for (; i + RUN_WORDS <= count; i += RUN_WORDS) {
        sdtv_prefetch_run(in + 2 * i, PREFETCH_BYTES, 2 * RUN_WORDS);
        from_words_c(words + i, in + 2 * i, RUN_WORDS);
    }
    from_words_c(words + i, in + 2 * i, count - i);
}

/* Ranked from 004 up and round to 003, the plain codes come first. */
#define RANK_OF_LAST_PLAIN (INT16_MIN + 0x3fb - 0x004)

VEC_INLINE vi16 rank(const uint16_t *words)
{
    return (vi16)(vu16_load(words) + (0x8000 - 0x004));
}

VEC_INLINE bool any_reserved(vi16 ranks)
{
#if VEC_BYTES == 64
    return _mm512_cmpgt_epi16_mask((vnative)ranks, _mm512_set1_epi16(RANK_OF_LAST_PLAIN)) != 0;
#elif defined(VEC_X86)
    return VEC_X86(movemask_epi8)((vnative)(ranks > RANK_OF_LAST_PLAIN)) != 0;
#else
    const vu64 hits = (vu64)(ranks > RANK_OF_LAST_PLAIN);
    return (hits[0] | hits[1]) != 0;
#endif
}

static size_t count_plain(const uint16_t *words, size_t count)
{
    const size_t lanes = VEC_LANES_16;
    size_t i = 0;
    for (; i + PLAIN_RUN_VECTORS * lanes <= count; i += PLAIN_RUN_VECTORS * lanes) {
        vi16 highest = rank(words + i);
        UNROLL
        for (size_t k = 1; k < PLAIN_RUN_VECTORS; k++)
            highest = vi16_max(highest, rank(words + i + k * lanes));
        if (any_reserved(highest))
            break;
    }
    while (i + lanes <= count && !any_reserved(rank(words + i)))
        i += lanes;
    if (count >= lanes && count - i < lanes && !any_reserved(rank(words + count - lanes)))
        return count;
    return i + count_plain_c(words + i, count - i);
}

VEC_INLINE void fold_vector(uint16_t *quotient, SdtvSdiFoldTaps taps, const uint16_t *words,
                            size_t i)
{
    const vi16 in = (vi16)vu16_load(words + i);
    vu16_store(quotient + i, (vu16)(in | (in > 0x3fb)) ^ vu16_load(taps.near + i) ^
                                 vu16_load(taps.middle + i) ^ vu16_load(taps.far + i));
}

/* The first and last vectors overlap their neighbours, so that those between are aligned. */
static void fold(uint16_t *quotient, const SdtvSdiFoldTaps *earlier, const uint16_t *words,
                 size_t count)
{
    if (count < VEC_LANES_16) {
        fold_c(quotient, earlier, words, count);
        return;
    }
    const SdtvSdiFoldTaps taps = *earlier;
    fold_vector(quotient, taps, words, 0);
    const size_t last = count - VEC_LANES_16;
#pragma GCC unroll 4
    for (size_t i = (VEC_BYTES - (uintptr_t)quotient % VEC_BYTES) / 2; i < last; i += VEC_LANES_16)
        fold_vector(quotient, taps, words, i);
    fold_vector(quotient, taps, words, last);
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
#pragma GCC unroll 4
    for (; i + VEC_LANES_16 + (VEC_BYTES == 64 ? 0 : 12) <= count;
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
        const vnative even = _mm256_setr_m128i(
            _mm_setr_epi8(-1, -1, -1, -1, -1, -1, 0, 1, 2, -1, -1, 8, 9, 10, -1, -1),
            _mm_setr_epi8(0, 1, 2, -1, -1, 8, 9, 10, -1, -1, -1, -1, -1, -1, -1, -1));
        const vnative odd = _mm256_setr_m128i(
            _mm_setr_epi8(-1, -1, -1, -1, -1, -1, -1, -1, 4, 5, 6, -1, -1, 12, 13, 14),
            _mm_setr_epi8(-1, -1, 4, 5, 6, -1, -1, 12, 13, 14, -1, -1, -1, -1, -1, -1));
        /* The halves' bytes meet in the middle, and then move to the start. */
        const vnative bits = _mm256_shuffle_epi8(pairs, even) | _mm256_shuffle_epi8(pairs, odd);
        _mm256_storeu_si256(
            (__m256i *)out,
            _mm256_alignr_epi8(_mm256_zextsi128_si256(_mm256_extracti128_si256(bits, 1)), bits, 6));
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
    kernels->from_uyvy = from_uyvy;
    kernels->from_words = from_words;
    kernels->count_plain = count_plain;
    kernels->fold = fold;
    kernels->pack = pack;
    VEC_NAME(sdtv_sdi_scrambler_kernels)(kernels);
    kernels->deserialize = deserialize;
}
