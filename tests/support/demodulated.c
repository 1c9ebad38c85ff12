/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/demodulated.h"

#include <math.h>

SdtvDemodParams demodulated_params(double rate_hz, SdtvSampleFormat format)
{
    SdtvDemodParams params;
    sdtv_demod_params_init(&params);
    params.format = format;
    params.sample_rate_hz = (SdtvRatio){llround(rate_hz), 1};
    return params;
}

static void take(Demodulated *made, const SdtvDemodOutput *output)
{
    const int channels = sdtv_signal_channels(output->signal);
    if (made->samples->len == 0)
        made->first_sample = output->first_sample;
    if (made->sound->len == 0)
        made->first_sound_sample = output->first_sound_sample;
    g_assert_cmpint(output->first_sample, ==, made->first_sample + made->samples->len / channels);
    g_assert_cmpint(output->first_sound_sample, ==,
                    made->first_sound_sample + made->sound->len / 2);
    made->signal = output->signal;
    made->rate_hz = output->sample_rate_hz;
    g_array_append_vals(made->samples, output->samples, output->n_samples * channels);
    g_array_append_vals(made->sound, output->sound, 2 * output->n_sound_samples);
    g_array_append_vals(made->dropouts, output->dropouts, output->n_dropouts);
    g_array_append_vals(made->codes, output->codes, output->n_codes);
}

Demodulated *demodulated_by(SdtvDemod *demod, const uint8_t *data, size_t size, size_t piece)
{
    Demodulated *made = g_new0(Demodulated, 1);
    made->samples = g_array_new(FALSE, FALSE, sizeof(int16_t));
    made->sound = g_array_new(FALSE, FALSE, sizeof(float));
    made->dropouts = g_array_new(FALSE, FALSE, sizeof(SdtvDemodDropout));
    made->codes = g_array_new(FALSE, FALSE, sizeof(SdtvDiscCode));
    for (size_t done = 0; done < size;) {
        done += sdtv_demod_send(demod, data + done, MIN(piece, size - done));
        if (done == size)
            sdtv_demod_end(demod);
        for (SdtvDemodOutput output; sdtv_demod_receive(demod, &output);)
            take(made, &output);
    }
    sdtv_demod_get_status(demod, &made->status);
    return made;
}

Demodulated *demodulated_run(const SdtvDemodParams *params, GBytes *capture)
{
    SdtvDemod *demod = sdtv_demod_new(params, NULL);
    Demodulated *made =
        demodulated_by(demod, g_bytes_get_data(capture, NULL), g_bytes_get_size(capture), SIZE_MAX);
    sdtv_demod_free(demod);
    return made;
}

Demodulated *demodulated_make(const RfParams *rf, double n_fields)
{
    g_autoptr(GBytes) capture = rf_generator_capture(rf, n_fields, SDTV_SAMPLE_U8);
    const SdtvDemodParams params = demodulated_params(rf->rate_hz, SDTV_SAMPLE_U8);
    return demodulated_run(&params, capture);
}

void demodulated_free(Demodulated *made)
{
    g_array_unref(made->samples);
    g_array_unref(made->sound);
    g_array_unref(made->dropouts);
    g_array_unref(made->codes);
    g_free(made);
}

GPtrArray *demodulated_lock(const Demodulated *made)
{
    SdtvGenlockParams params = locked_params(sdtv_ratio_value(made->rate_hz), SDTV_SAMPLE_S16LE);
    params.signal = made->signal;
    params.sample_rate_hz = made->rate_hz;
    return locked_run(&params,
                      g_bytes_new(made->samples->data, made->samples->len * sizeof(int16_t)), 0);
}

static double side_at(const Demodulated *made, int side, int i)
{
    const float *pair = &g_array_index(made->sound, float, 2 * i);
    return side < 2 ? pair[side] : (pair[0] + (side == 2 ? pair[1] : -pair[1])) / 2;
}

Tone demodulated_tone(const Demodulated *made, int side, double hz, double seconds)
{
    const int count = (int)lround(seconds * SDTV_DEMOD_SOUND_RATE_HZ),
              first = made->sound->len / 2 - count - 96;
    const double step = 2 * G_PI * hz / SDTV_DEMOD_SOUND_RATE_HZ;
    g_assert_cmpint(first, >=, 0);
    double sine = 0, cosine = 0, mean = 0, rest = 0, peak = 0;
    for (int i = first; i < first + count; i++) {
        mean += side_at(made, side, i) / count;
        sine += 2 * side_at(made, side, i) * sin(step * (made->first_sound_sample + i)) / count;
        cosine += 2 * side_at(made, side, i) * cos(step * (made->first_sound_sample + i)) / count;
    }
    for (int i = first; i < first + count; i++) {
        const double angle = step * (made->first_sound_sample + i);
        const double other =
            side_at(made, side, i) - mean - sine * sin(angle) - cosine * cos(angle);
        rest += 2 * other * other / count;
        peak = MAX(peak, fabs(other));
    }
    const double size = hypot(sine, cosine);
    return (Tone){size, -atan2(cosine, sine) / (2 * G_PI * hz), 10 * log10(rest / (size * size)),
                  20 * log10(peak / size)};
}
