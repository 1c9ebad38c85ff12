/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/tone.h"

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
    for (int i = 0; i < length; i++) {
        const float complex tap = 2 * window[i] * (sdtv_phasor(-i * hertz / rate_hz) - leak);
        filter->cosine[i] = crealf(tap);
        filter->sine[i] = cimagf(tap);
    }
}

float complex sdtv_tone_measure(const SdtvToneFilter *filter, const int16_t *samples)
{
    /* Separate sums, which the compiler can keep in one vector. */
    enum {
        LANES = 4
    };
    float real[LANES] = {0}, imaginary[LANES] = {0};
    int i = 0;
    for (; i + LANES <= filter->length; i += LANES) {
        for (int k = 0; k < LANES; k++) {
            real[k] += filter->cosine[i + k] * (float)samples[i + k];
            imaginary[k] += filter->sine[i + k] * (float)samples[i + k];
        }
    }
    for (; i < filter->length; i++) {
        real[0] += filter->cosine[i] * (float)samples[i];
        imaginary[0] += filter->sine[i] * (float)samples[i];
    }
    return real[0] + real[1] + real[2] + real[3] +
           (imaginary[0] + imaginary[1] + imaginary[2] + imaginary[3]) * I;
}
