/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/demod_loops.h"
#include "dsp/dsp.h"

static void filter(float *out, int count, const float *in, const SdtvSparseFir *fir, int set,
                   float bias)
{
    for (int i = 0; i < count || i % SDTV_DEMOD_GROUP; i++) {
        float sum = bias;
        for (int k = 0; k < fir->count; k++)
            sum += fir->taps[set][k] * in[fir->offsets[k] + i];
        out[i] = sum;
    }
}

static void fir_single(float *out, int count, const float *in, const SdtvSparseFir *fir, float bias)
{
    filter(out, count, in, fir, 0, bias);
}

static void fir_pair(float *re, float *im, int count, const float *in, const SdtvSparseFir *fir)
{
    filter(re, count, in, fir, 0, 0);
    filter(im, count, in, fir, 1, 0);
}

static void decimate(float *re, float *im, int count, const float *in, const SdtvDecimator *filter)
{
    for (int i = 0; i < count; i++, in += filter->step) {
        re[i] = im[i] = 0;
        for (int k = 0; k < filter->count; k++) {
            re[i] += filter->taps[0][k] * in[k];
            im[i] += filter->taps[1][k] * in[k];
        }
    }
}

static void discriminate(float *cycles, float *power, const float *re, const float *im, int count,
                         double centre)
{
    const float c = (float)cos(2 * G_PI * centre), s = (float)sin(2 * G_PI * centre);
    for (int i = 0; i < count || i % SDTV_DEMOD_GROUP; i++) {
        const float x = re[i + 1] * re[i] + im[i + 1] * im[i];
        const float y = im[i + 1] * re[i] - re[i + 1] * im[i];
        const float own = re[i] * re[i] + im[i] * im[i];
        cycles[i] = x == 0 && y == 0 ? 0 : atan2f(y * c - x * s, x * c + y * s) / (2 * (float)G_PI);
        power[i] = own;
    }
}

static void detect(float *out, const float *planes, int stride, int count, float gain, float bias)
{
    for (int i = 0; i < count || i % SDTV_DEMOD_GROUP; i++) {
        const float c = planes[2 * stride + i], s = planes[3 * stride + i];
        out[i] =
            (planes[i] * c + planes[stride + i] * s) / sqrtf(c * c + s * s + 1e-30f) * gain + bias;
    }
}

static void rotate(float *re, float *im, int count, float size, double phase, double step)
{
    for (int i = 0; i < count; i++) {
        const double angle = 2 * G_PI * (phase + i * step);
        const float c = size * (float)cos(angle), s = size * (float)sin(angle), x = re[i];
        re[i] = x * c - im[i] * s;
        im[i] = x * s + im[i] * c;
    }
}

static int find_outside(const float *in, int count, float low, float high)
{
    int i = 0;
    while (i < count && in[i] >= low && in[i] <= high)
        i++;
    return i;
}

static int16_t packed(float value)
{
    return (int16_t)lrintf(fminf(fmaxf(value, -PACK_LIMIT), PACK_LIMIT));
}

static void pack(int16_t *out, const float *in, int count, float gain, float bias)
{
    for (int i = 0; i < count; i++)
        out[i] = packed(in[i] * gain + bias);
}

static void pack_yc(int16_t *out, const float *luma, const float *chroma, int stride, int count,
                    float gain, float bias)
{
    for (int i = 0; i < count; i++) {
        out[2 * i] = packed(luma[i] * gain + bias);
        out[2 * i + 1] = packed(chroma[i % 4 * stride + i / 4]);
    }
}

void sdtv_demod_kernels_c(SdtvDemodKernels *kernels)
{
    *kernels = (SdtvDemodKernels){to_float,     deal,   fir_single,    fir_pair, decimate,
                                  discriminate, detect, mean_of_fours, rotate,   find_outside,
                                  soften,       pack,   pack_yc};
}
