/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/tone.h"

/* So that no sum of products can pass 32 bits. */
#define UNITY 16384

/* A Hann window, made blind to the level that the tone rides on. */
void sdtv_tone_filter_init(SdtvToneFilter *filter, double rate_hz, double hertz)
{
    const int length = filter->length = (int)(SDTV_TONE_US * rate_hz / 1e6);
    float window[SDTV_TONE_MAX_SAMPLES];
    float complex leak = 0;
    for (int i = 0; i < length; i++) {
        window[i] = (1 - crealf(sdtv_phasor((i + 0.5) / length))) / (float)length;
        leak += window[i] * sdtv_phasor(-i * hertz / rate_hz);
    }
    /* Rounding the running sum keeps it blind. */
    double complex sum = 0;
    for (int i = 0; i < length; i++) {
        const double complex before = sum;
        sum += 2 * UNITY * window[i] * (sdtv_phasor(-i * hertz / rate_hz) - leak);
        filter->cosine[i] = (int16_t)(lround(creal(sum)) - lround(creal(before)));
        filter->sine[i] = (int16_t)(lround(cimag(sum)) - lround(cimag(before)));
    }
}

float complex sdtv_tone_measure(const SdtvToneFilter *filter, const int16_t *samples)
{
    int32_t real = 0, imaginary = 0;
    for (int i = 0; i < filter->length; i++) {
        real += filter->cosine[i] * samples[i];
        imaginary += filter->sine[i] * samples[i];
    }
    return (float)real / UNITY + (float)imaginary / UNITY * I;
}
