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
    float real = 0, imaginary = 0;
    for (int i = 0; i < filter->length; i++) {
        real += filter->cosine[i] * (float)samples[i];
        imaginary += filter->sine[i] * (float)samples[i];
    }
    return real + imaginary * I;
}
