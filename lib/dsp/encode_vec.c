/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define VEC_WIDE
#include "dsp/dsp.h"
#include "dsp/vec.h"

typedef uint8_t half_u8 __attribute__((vector_size(VEC_BYTES / 2)));

static void mix(int16_t *out, const int16_t *first, const int16_t *second, SdtvMix weights,
                int count)
{
    for (int i = 0; i < count; i += VEC_LANES_16) {
        const vi16 a = vi16_load(first + i) - SDTV_ROW_NO_CHROMA;
        const vi16 b = vi16_load(second + i) - SDTV_ROW_NO_CHROMA;
        vi16_store(out + i, vi16_scale(a + a, vi16_splat(weights.first)) +
                                vi16_scale(b + b, vi16_splat(weights.second)) + weights.offset);
    }
}

/* The vector that starts `back` samples before `in`. Loads that are not aligned limit AVX2, so
 * where `back` is a constant it shifts two that start at multiples of eight. */
VEC_INLINE vi16 load_earlier(const int16_t *in, int back)
{
#if VEC_BYTES == 32
#define SHIFTED(samples)                                                                           \
    case samples:                                                                                  \
        return (vi16)_mm256_alignr_epi8((vnative)vi16_load(in - back + (samples)),                 \
                                        (vnative)vi16_load(in - back + (samples)-8),               \
                                        16 - 2 * (samples))
    switch (__builtin_constant_p(back) ? back % 8 : 0) {
        SHIFTED(1);
        SHIFTED(2);
        SHIFTED(3);
        SHIFTED(4);
        SHIFTED(5);
        SHIFTED(6);
        SHIFTED(7);
    default:
        break;
    }
#endif
    return vi16_load(in - back);
}

VEC_INLINE void run_pairs(int16_t *out, const int16_t *in, const SdtvSymmetricFilter *shape,
                          int count, int pairs, bool doubling)
{
    vi16 taps[SDTV_ENCODE_MAX_PAIRS];
    for (int k = 0; k < pairs; k++)
        taps[k] = vi16_splat(shape->taps[k]);
    for (int i = 0; i < count; i += VEC_LANES_16) {
        vi16 sum = {0};
        UNROLL
        for (int k = 0; k < pairs; k++)
            sum += vi16_scale(load_earlier(in + i, k) + vi16_load(in + i + doubling + k), taps[k]);
        if (doubling)
            vi16_store_interleaved(out + 2 * i, vi16_load(in + i), sum);
        else
            vi16_store(out + i, sum);
    }
}

/* The lengths in use are unrolled. */
VEC_INLINE void run_filter(int16_t *out, const int16_t *in, const SdtvSymmetricFilter *shape,
                           int count, bool doubling)
{
    if (shape->pairs == 3)
        run_pairs(out, in, shape, count, 3, doubling);
    else if (shape->pairs == 5)
        run_pairs(out, in, shape, count, 5, doubling);
    else if (shape->pairs == SDTV_ENCODE_MAX_PAIRS)
        run_pairs(out, in, shape, count, SDTV_ENCODE_MAX_PAIRS, doubling);
    else
        run_pairs(out, in, shape, count, shape->pairs, doubling);
}

static void filter(int16_t *out, const int16_t *in, const SdtvSymmetricFilter *shape, int count)
{
    run_filter(out, in, shape, count, false);
}

static void double_rate(int16_t *out, const int16_t *in, const SdtvSymmetricFilter *shape,
                        int count)
{
    run_filter(out, in, shape, count, true);
}

static void modulate(int16_t *line, const int16_t *in, const int16_t *envelope, int count)
{
    for (int i = 0; i < count; i += VEC_LANES_16)
        vi16_store(line + i,
                   vi16_add_saturated(vi16_load(line + i),
                                      vi16_scale(vi16_load(in + i), vi16_load(envelope + i))));
}

/* Levels, with `rounding` added, as unsigned 14-bit codes. */
VEC_INLINE vu16 dac_codes(const int16_t *in, int rounding)
{
    const int lowest = SDTV_ENCODE_BLANKING_TO_MIDDLE - SDTV_ENCODE_HALF_SPAN - rounding;
    const vi16 floor = vi16_splat((int16_t)lowest);
    const vi16 ceiling = vi16_splat((int16_t)(lowest + 2 * SDTV_ENCODE_HALF_SPAN - 1));
    return (vu16)(vi16_min(vi16_max(vi16_load(in), floor), ceiling) - floor);
}

VEC_INLINE void store_vector(uint8_t *out, const int16_t *in, size_t sample_bytes, uint16_t sign)
{
    if (sample_bytes == 1) {
        const half_u8 codes = __builtin_convertvector((dac_codes(in, 32) >> 6) ^ sign, half_u8);
        memcpy(out, &codes, sizeof codes);
    } else if (sample_bytes == 2) {
        const vu16 codes = (dac_codes(in, 0) << 2) ^ sign;
        memcpy(out, &codes, sizeof codes);
    } else {
        for (int half = 0; half < 2; half++) {
            const vf32 volts =
                vf32_from_i32(vi32_load_i16(in + half * VEC_LANES_32)) * (1.0f / SDTV_ENCODE_VOLT);
            memcpy(out + half * VEC_BYTES, &volts, sizeof volts);
        }
    }
}

/* The last vector overlaps the one before it. */
VEC_INLINE void store_all(uint8_t *out, const int16_t *in, int count, size_t sample_bytes,
                          uint16_t sign)
{
    const size_t last = (size_t)count - VEC_LANES_16;
    for (size_t i = 0; i < last; i += VEC_LANES_16)
        store_vector(out + i * sample_bytes, in + i, sample_bytes, sign);
    store_vector(out + last * sample_bytes, in + last, sample_bytes, sign);
}

static void store(void *out, const int16_t *in, SdtvSampleFormat format, int count)
{
    if (format == SDTV_SAMPLE_F32LE)
        store_all(out, in, count, 4, 0);
    else if (format == SDTV_SAMPLE_U8 || format == SDTV_SAMPLE_S8)
        store_all(out, in, count, 1, format == SDTV_SAMPLE_S8 ? 0x80 : 0);
    else
        store_all(out, in, count, 2, format == SDTV_SAMPLE_S16LE ? 0x8000 : 0);
}

void VEC_NAME(sdtv_encode_kernels)(SdtvEncodeKernels *kernels)
{
    *kernels = (SdtvEncodeKernels){mix, filter, double_rate, modulate, store};
}
