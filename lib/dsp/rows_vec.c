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

static void pack_uyvy(uint8_t *out, SdtvRow row, int width)
{
    for (int x = 0; x < width; x += 16) {
        const __m128i cb = _mm_loadu_si128((const __m128i *)(row.cb + x / 2));
        const __m128i cr = _mm_loadu_si128((const __m128i *)(row.cr + x / 2));
        const vi16 chroma =
            (vi16)_mm256_set_m128i(_mm_unpackhi_epi16(cb, cr), _mm_unpacklo_epi16(cb, cr));
        const vu16 high = (vu16)to_codes(vi16_load(row.y + x), SDTV_ROW_SHIFT + 2, 1, 254) << 8;
        const vu16 pairs = high | (vu16)to_codes(chroma, SDTV_ROW_SHIFT + 2, 1, 254);
        memcpy(out + 2 * x, &pairs, sizeof pairs);
    }
}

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
