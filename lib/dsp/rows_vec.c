/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/dsp.h"
#include "dsp/vec.h"

#ifdef __AVX2__

/* Clipping first leaves room for the rounding. */
VEC_INLINE vi16 to_codes(vi16 values, int shift, int16_t lowest, int16_t highest)
{
    values = vi16_max(values, vi16_splat((int16_t)(lowest << shift)));
    values = vi16_min(values, vi16_splat((int16_t)(highest << shift)));
    return (values + (int16_t)(1 << (shift - 1))) >> shift;
}

/* Rounded to 8 bits, and not yet clipped. */
#define TO_BYTES (1 << (15 - SDTV_ROW_SHIFT - 2))

#ifdef __AVX512VBMI__
/* Of 32 pixels whose luma and chroma were packed together, eight words of each at a time. */
#define LUMA_AT(x) ((x) / 8 * 16 + (x) % 8)
#define SITE(x) LUMA_AT(x) + 8, LUMA_AT(2 * (x)), LUMA_AT((x) + 16) + 8, LUMA_AT(2 * (x) + 1)
#define SITES(x) SITE(x), SITE((x) + 1), SITE((x) + 2), SITE((x) + 3)

static void pack_uyvy(uint8_t *out, const SdtvRow *given, int width)
{
    static const uint8_t order[64] = {SITES(0), SITES(4), SITES(8), SITES(12)};
    const SdtvRow row = *given;
    const __m512i scale = _mm512_set1_epi16(TO_BYTES);
    for (int next = 0; next < width; next += 32) {
        const int x = MIN(next, width - 32);
        const __m512i chroma =
            _mm512_inserti64x4(_mm512_castsi256_si512((vnative)vi16_load(row.cb + x / 2)),
                               (vnative)vi16_load(row.cr + x / 2), 1);
        __m512i bytes =
            _mm512_packus_epi16(_mm512_mulhrs_epi16(_mm512_loadu_si512(row.y + x), scale),
                                _mm512_mulhrs_epi16(chroma, scale));
        bytes = _mm512_min_epu8(_mm512_max_epu8(bytes, _mm512_set1_epi8(1)), _mm512_set1_epi8(-2));
        _mm512_storeu_si512(out + 2 * x, _mm512_permutexvar_epi8(_mm512_loadu_si512(order), bytes));
    }
}
#else
static void pack_uyvy(uint8_t *out, const SdtvRow *given, int width)
{
    const SdtvRow row = *given;
    const __m256i scale = _mm256_set1_epi16(TO_BYTES);
    const __m256i order = _mm256_broadcastsi128_si256(
        _mm_setr_epi8(8, 0, 12, 1, 9, 2, 13, 3, 10, 4, 14, 5, 11, 6, 15, 7));
    /* Stores that are not aligned are slow, so the first and the last overlap their neighbours. */
    for (int next = -(int)((uintptr_t)out % 32 / 4 * 2); next < width; next += 32) {
        const int x = CLAMP(next, 0, width - 32);
        const __m256i cb = _mm256_mulhrs_epi16((vnative)vi16_load(row.cb + x / 2), scale);
        const __m256i cr = _mm256_mulhrs_epi16((vnative)vi16_load(row.cr + x / 2), scale);
        const __m256i low = _mm256_unpacklo_epi64(cb, cr), high = _mm256_unpackhi_epi64(cb, cr);
        const __m256i chroma[] = {_mm256_inserti128_si256(low, _mm256_castsi256_si128(high), 1),
                                  _mm256_permute2x128_si256(low, high, 0x31)};
        for (int i = 0; i < 2; i++) {
            __m256i bytes = _mm256_packus_epi16(
                _mm256_mulhrs_epi16((vnative)vi16_load(row.y + x + 16 * i), scale), chroma[i]);
            bytes =
                _mm256_min_epu8(_mm256_max_epu8(bytes, _mm256_set1_epi8(1)), _mm256_set1_epi8(-2));
            _mm256_storeu_si256((void *)(out + 2 * x + 32 * i), _mm256_shuffle_epi8(bytes, order));
        }
    }
}
#endif

static void unpack_uyvy(SdtvRow row, const uint8_t *in, int width)
{
    for (int x = 0; x < width; x += 16) {
        vu16 pairs;
        memcpy(&pairs, in + 2 * x, sizeof pairs);
        vi16_store(row.y + x, (vi16)(pairs >> 8 << (SDTV_ROW_SHIFT + 2)));
        const vi32 chroma = (vi32)((pairs & 255) << (SDTV_ROW_SHIFT + 2));
        const vi16 planes = vi16_narrow(chroma & 0xffff, chroma >> 16);
        _mm256_storeu2_m128i((__m128i *)(row.cr + x / 2), (__m128i *)(row.cb + x / 2),
                             (__m256i)planes);
    }
}

/* A last vector that would pass the end overlaps the one before it instead. */
static void pack_10(uint16_t *out, const int16_t *in, int count)
{
    for (int next = 0; next < count; next += VEC_LANES_16) {
        const int x = MIN(next, count - VEC_LANES_16);
        vu16_store(out + x, (vu16)to_codes(vi16_load(in + x), SDTV_ROW_SHIFT, 4, 1019));
    }
}

static void unpack_10(int16_t *out, const uint16_t *in, int count)
{
    for (int next = 0; next < count; next += VEC_LANES_16) {
        const int x = MIN(next, count - VEC_LANES_16);
        vi16_store(out + x, (vi16)((vu16_load(in + x) & 1023) << SDTV_ROW_SHIFT));
    }
}

#endif

/* Below AVX2, ORC does these. */
void VEC_NAME(sdtv_rows_kernels)(G_GNUC_UNUSED SdtvRowKernels *kernels)
{
#ifdef __AVX2__
    kernels->pack_uyvy = pack_uyvy;
    kernels->unpack_uyvy = unpack_uyvy;
    kernels->pack_10 = pack_10;
    kernels->unpack_10 = unpack_10;
#endif
}
