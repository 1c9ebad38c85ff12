/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define VEC_WIDE
#include "dsp/demod_loops.h"
#include "dsp/dsp.h"
#include "dsp/vec.h"

#define LANES VEC_LANES_32
/* Vectors summed side by side, which hides the latency of each. */
#define WAYS 4
#define MOST_WAYS (VEC_BYTES == 64 ? 8 : WAYS)

/* Else the compiler loads a value again for its second use, and unaligned loads are the limit. */
VEC_INLINE vf32 load_once(const float *from)
{
    vf32 value = vf32_load(from);
#ifdef VEC_X86
    __asm__("" : "+v"(value));
#endif
    return value;
}

/* After how many taps the offsets repeat, one vector further on; all of them if they never do. */
static int period_of(const SdtvSparseFir *fir)
{
    int period = 1;
    while (period < fir->count && fir->offsets[period] != fir->offsets[0] + LANES)
        period++;
    for (int k = period; k < fir->count; k++)
        if (fir->offsets[k] != fir->offsets[k - period] + LANES)
            return fir->count;
    return period;
}

/* Taps that are a period apart read the same vectors but one, which saves most of the loads. */
VEC_INLINE void filter_ways(float *const out[2], int sets, int ways, const float *in,
                            const SdtvSparseFir *fir, int period, float bias)
{
    vf32 sums[2][MOST_WAYS], values[MOST_WAYS];
    for (int set = 0; set < sets; set++)
        for (int way = 0; way < ways; way++)
            sums[set][way] = vf32_splat(bias);
    for (int first = 0; first < period; first++) {
        const float *from = in + fir->offsets[first];
#pragma GCC unroll 8
        for (int way = 1; way < ways; way++, from += LANES)
            values[way] = load_once(from);
        for (int k = first; k < fir->count; k += period, from += LANES) {
#pragma GCC unroll 8
            for (int way = 0; way < ways; way++) {
                values[way] = way + 1 < ways ? values[way + 1] : load_once(from);
                for (int set = 0; set < sets; set++)
                    sums[set][way] =
                        vf32_madd(values[way], vf32_splat(fir->taps[set][k]), sums[set][way]);
            }
        }
    }
    for (int set = 0; set < sets; set++)
        for (int way = 0; way < ways; way++)
            vf32_store(out[set] + way * LANES, sums[set][way]);
}

static void fir_single(float *out, int count, const float *in, const SdtvSparseFir *fir, float bias)
{
    const int period = period_of(fir);
    int i = 0;
    for (; i + MOST_WAYS * LANES <= count; i += MOST_WAYS * LANES)
        filter_ways((float *[2]){out + i}, 1, MOST_WAYS, in + i, fir, period, bias);
    for (; i < count || i % SDTV_DEMOD_GROUP; i += WAYS * LANES)
        filter_ways((float *[2]){out + i}, 1, WAYS, in + i, fir, period, bias);
}

static void fir_pair(float *re, float *im, int count, const float *in, const SdtvSparseFir *fir)
{
    const int period = period_of(fir);
    for (int i = 0; i < count || i % SDTV_DEMOD_GROUP; i += WAYS * LANES)
        filter_ways((float *[2]){re + i, im + i}, 2, WAYS, in + i, fir, period, 0);
}

VEC_INLINE float sum_lanes(vf32 v)
{
    typedef float Four __attribute__((vector_size(16)));
    union {
        vf32 whole;
        Four parts[LANES / 4];
    } split = {v};
    Four sum = split.parts[0];
    for (int part = 1; part < LANES / 4; part++)
        sum += split.parts[part];
    sum += __builtin_shufflevector(sum, sum, 2, 3, 0, 1);
    return sum[0] + sum[1];
}

VEC_INLINE void decimate_ways(float *re, float *im, int ways, const float *in,
                              const SdtvDecimator *filter)
{
    vf32 first[WAYS] = {0}, second[WAYS] = {0};
    for (int k = 0; k < filter->count; k += LANES) {
        const vf32 a = vf32_load(filter->taps[0] + k), b = vf32_load(filter->taps[1] + k);
        for (int way = 0; way < ways; way++) {
            const vf32 value = load_once(in + way * filter->step + k);
            first[way] = vf32_madd(value, a, first[way]);
            second[way] = vf32_madd(value, b, second[way]);
        }
    }
    for (int way = 0; way < ways; way++) {
        re[way] = sum_lanes(first[way]);
        im[way] = sum_lanes(second[way]);
    }
}

static void decimate(float *re, float *im, int count, const float *in, const SdtvDecimator *filter)
{
    int i = 0;
    for (; i + WAYS <= count; i += WAYS)
        decimate_ways(re + i, im + i, WAYS, in + i * filter->step, filter);
    for (; i < count; i++)
        decimate_ways(re + i, im + i, 1, in + i * filter->step, filter);
}

VEC_INLINE vf32 choose(vi32 mask, vf32 yes, vf32 no)
{
    return (vf32)((mask & (vi32)yes) | (~mask & (vi32)no));
}

/* The angle in cycles, within 2e-6: Abramowitz and Stegun's polynomial 4.4.47, by octants. */
VEC_INLINE vf32 angle_of(vf32 x, vf32 y)
{
    static const float terms[] = {0.0208351f, -0.0851330f, 0.1801410f, -0.3302995f, 0.9998660f};
    const vf32 across = (vf32)((vi32)x & INT32_MAX), up = (vf32)((vi32)y & INT32_MAX);
    const vf32 ratio = vf32_min(across, up) / (vf32_max(across, up) + 1e-36f);
    vf32 angle = vf32_splat(terms[0]);
    for (int k = 1; k < 5; k++)
        angle = vf32_madd(angle, ratio * ratio, vf32_splat(terms[k]));
    angle *= ratio * (float)(0.5 / G_PI);
    angle = choose(up > across, 0.25f - angle, angle);
    angle = choose(x < 0, 0.5f - angle, angle);
    return (vf32)((vi32)angle ^ ((vi32)y & INT32_MIN));
}

static void discriminate(float *cycles, float *power, const float *re, const float *im, int count,
                         double centre)
{
    const float c = (float)cos(2 * G_PI * centre), s = (float)sin(2 * G_PI * centre);
    for (int i = 0; i < count || i % SDTV_DEMOD_GROUP; i += LANES) {
        const vf32 a = vf32_load(re + i), b = vf32_load(im + i);
        const vf32 next_a = vf32_load(re + i + 1), next_b = vf32_load(im + i + 1);
        const vf32 x = vf32_madd(next_a, a, next_b * b), y = vf32_madd(next_b, a, -next_a * b);
        vf32_store(cycles + i, angle_of(x * c + y * s, y * c - x * s));
        vf32_store(power + i, vf32_madd(a, a, b * b));
    }
}

VEC_INLINE vf32 root_of(vf32 v)
{
#if defined(VEC_X86)
    return VEC_X86(sqrt_ps)(v);
#elif defined(VEC_NEON)
    return vsqrtq_f32(v);
#else
    return (vf32){sqrtf(v[0]), sqrtf(v[1]), sqrtf(v[2]), sqrtf(v[3])};
#endif
}

static void detect(float *out, const float *planes, int stride, int count, float gain, float bias)
{
    for (int i = 0; i < count || i % SDTV_DEMOD_GROUP; i += LANES) {
        const vf32 c = vf32_load(planes + 2 * stride + i), s = vf32_load(planes + 3 * stride + i);
        const vf32 along = vf32_load(planes + i) * c + vf32_load(planes + stride + i) * s;
        vf32_store(out + i, along / root_of(c * c + s * s + 1e-30f) * gain + bias);
    }
}

static void rotate(float *re, float *im, int count, float size, double phase, double step)
{
    double step_c = cos(2 * G_PI * step), step_s = sin(2 * G_PI * step);
    vf32 c = vf32_splat(size * (float)cos(2 * G_PI * phase));
    vf32 s = vf32_splat(size * (float)sin(2 * G_PI * phase));
    /* Each lane turns by the steps that the bits of its number stand for. */
    static const int32_t numbers[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    for (int bit = 1; bit < LANES; bit *= 2) {
        const vi32 turns = (vi32_load(numbers) & bit) != 0;
        const vf32 turned_c = c * (float)step_c - s * (float)step_s;
        s = choose(turns, c * (float)step_s + s * (float)step_c, s);
        c = choose(turns, turned_c, c);
        const double twice_c = step_c * step_c - step_s * step_s;
        step_s *= 2 * step_c;
        step_c = twice_c;
    }
    int i = 0;
    for (; i + LANES <= count; i += LANES) {
        const vf32 x = vf32_load(re + i), y = vf32_load(im + i);
        vf32_store(re + i, x * c - y * s);
        vf32_store(im + i, x * s + y * c);
        const vf32 next_c = c * (float)step_c - s * (float)step_s;
        s = c * (float)step_s + s * (float)step_c;
        c = next_c;
    }
    for (int lane = 0; i < count; i++, lane++) {
        const float x = re[i];
        re[i] = x * c[lane] - im[i] * s[lane];
        im[i] = x * s[lane] + im[i] * c[lane];
    }
}

VEC_INLINE bool all_of(vi32 mask)
{
#if VEC_BYTES == 64
    return _mm512_movepi32_mask((vnative)mask) == 0xffff;
#elif defined(VEC_X86)
    return VEC_X86(movemask_ps)((vf32)mask) == (1 << LANES) - 1;
#else
    return mask[0] & mask[1] & mask[2] & mask[3];
#endif
}

static int find_outside(const float *in, int count, float low, float high)
{
    int i = 0;
    while (i + LANES <= count && all_of((vf32_load(in + i) >= low) & (vf32_load(in + i) <= high)))
        i += LANES;
    while (i < count && in[i] >= low && in[i] <= high)
        i++;
    return i;
}

VEC_INLINE vi32 packed(vf32 values)
{
    return vi32_round(vf32_min(vf32_max(values, vf32_splat(-PACK_LIMIT)), vf32_splat(PACK_LIMIT)));
}

static void pack(int16_t *out, const float *in, int count, float gain, float bias)
{
    int i = 0;
    for (; i + 2 * LANES <= count; i += 2 * LANES)
        vi16_store(out + i, vi16_narrow(packed(vf32_load(in + i) * gain + bias),
                                        packed(vf32_load(in + i + LANES) * gain + bias)));
    for (; i < count; i++)
        out[i] = (int16_t)packed(vf32_splat(in[i] * gain + bias))[0];
}

static void pack_yc(int16_t *out, const float *luma, const float *chroma, int stride, int count,
                    float gain, float bias)
{
    enum {
        PIECE = 256
    };
    for (int done = 0; done < count; done += PIECE) {
        const int n = MIN(PIECE, count - done);
        float merged[PIECE];
        for (ptrdiff_t i = 0; i < n / 4; i++)
            for (ptrdiff_t phase = 0; phase < 4; phase++)
                merged[4 * i + phase] = chroma[phase * stride + done / 4 + i];
        int i = 0;
        for (; i + LANES <= n; i += LANES)
            vi16_store(out + 2 * (done + i),
                       vi16_pair_up(packed(vf32_load(luma + done + i) * gain + bias),
                                    packed(vf32_load(merged + i))));
        for (; i < n; i++) {
            out[2 * (done + i)] = (int16_t)packed(vf32_splat(luma[done + i] * gain + bias))[0];
            out[2 * (done + i) + 1] =
                (int16_t)packed(vf32_splat(chroma[i % 4 * stride + (done + i) / 4]))[0];
        }
    }
}

void VEC_NAME(sdtv_demod_kernels)(SdtvDemodKernels *kernels)
{
    *kernels = (SdtvDemodKernels){to_float,     deal,   fir_single,    fir_pair, decimate,
                                  discriminate, detect, mean_of_fours, rotate,   find_outside,
                                  soften,       pack,   pack_yc};
}
