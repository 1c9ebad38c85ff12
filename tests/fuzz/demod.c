/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The input is a script that a carrier plays, which reaches much further than noise would: three
 * bytes choose the format, the rate and how much is played, and each three after them a level, a
 * size and how long they last. The script is played round and round. Its own bytes are tried as
 * samples too. */
#include "demod/carrier_watch.h"
#include "demod/disc_codes.h"
#include "demod/fm_sound.h"
#include "demod/render.h"
#include "fuzz/fuzz.h"

#include <math.h>

#define MOST_SAMPLES 300000
#define HEADER 3

/* In the third byte. Under the sanitizers a whole run takes seconds, so most inputs do less. */
#define HALVINGS 0x07
#define ALSO_IDENTIFY 0xc0

static void play(int8_t *out, size_t count, const SdtvRecording *recording, const uint8_t *script,
                 size_t steps)
{
    const SdtvRfFormat *format = recording->format;
    uint32_t phase = 0;
    for (size_t i = 0, step = 0; i < count; step = (step + 1) % steps) {
        const uint8_t *now = script + 3 * step;
        const double hz =
            format->tip_hz + (now[0] - 64) / 128.0 * MAX(format->white_hz - format->tip_hz, 1e6);
        const uint32_t turn = (uint32_t)(int64_t)(hz / recording->rate_hz * 0x1p32);
        const size_t end = MIN(i + 1 + (size_t)(now[2] * 0.25e-6 * recording->rate_hz), count);
        for (; i < end; i++, phase += turn) /* a triangle wave */
            out[i] = (int8_t)((abs((int8_t)(phase >> 24)) - 64) * now[1] / 130);
    }
}

/* As a stream that was identified as this recording, whatever it then holds. */
static void demodulate(const SdtvRecording *recording, const uint8_t *samples, size_t count)
{
    static SdtvCarrierWatch watch;
    SdtvDiscReader disc = {0};
    const SdtvRfFormat *format = recording->format;
    SdtvRfScanner *scanner = sdtv_rf_scanner_new(recording, SDTV_SAMPLE_S8, &(SdtvRunner){0});
    SdtvRfRenderer *renderer =
        format->luma ? sdtv_rf_renderer_new(scanner, format->standard) : NULL;
    SdtvFmSound *sound = format->sound ? sdtv_fm_sound_new(scanner) : NULL;
    for (size_t done = 0; done < count;) {
        done += sdtv_rf_scanner_send(scanner, samples + done, count - done);
        if (done == count)
            sdtv_rf_scanner_end(scanner);
        while (sdtv_rf_scanner_step(scanner)) {
            SdtvDemodOutput output = {0};
            if (renderer) {
                sdtv_carrier_watch_run(&watch, scanner);
                sdtv_rf_renderer_run(renderer, recording->speed);
                sdtv_disc_reader_run(&disc, scanner);
            }
            if (sound)
                sdtv_fm_sound_run(sound, true, &output);
            for (size_t i = 0; i < 2 * output.n_sound_samples; i++)
                g_assert(isfinite(output.sound[i]));
        }
    }
    sdtv_fm_sound_free(sound);
    sdtv_rf_renderer_free(renderer);
    sdtv_rf_scanner_free(scanner);
}

static void identify(const void *data, size_t size, uint8_t choice)
{
    SdtvDemodParams params;
    SdtvRfIdentity identity;
    sdtv_demod_params_init(&params);
    params.format = choice % (SDTV_SAMPLE_F32LE + 1);
    params.iq = choice & 64;
    params.sample_rate_hz.num = choice & 128 ? (choice & 63) * 1000000 : 0;
    if (sdtv_demod_identify(&params, data, size, &identity) == SDTV_RF_FOUND)
        g_assert(identity.sample_rate_hz >= SDTV_DEMOD_MIN_RATE_HZ);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static int8_t samples[MOST_SAMPLES];
    if (size < HEADER + 3 || !sdtv_rf_format(data[0] % 64))
        return 0;
    const SdtvRfFormat *format = sdtv_rf_format(data[0] % 64);
    const SdtvRecording recording = {
        format,
        MAX(2.2 * format->white_hz, 4.2e6) + data[1] * 0.2e6,
        -2,
        sdtv_rf_has_speeds(format) ? SDTV_TAPE_SPEED_EP : SDTV_TAPE_SPEED_AUTO,
        {format->sound != NULL, format->sound && !sdtv_rf_is_radio(format)},
        .tuning = {(int8_t)data[HEADER] * 15e3, data[1] % 2 ? 1 : -1, 0.1, 2, 0.1}};
    const size_t count = MOST_SAMPLES >> (data[2] & HALVINGS);
    play(samples, count, &recording, data + HEADER, (size - HEADER) / 3);
    demodulate(&recording, (const uint8_t *)samples, count);
    if ((data[2] & ALSO_IDENTIFY) == ALSO_IDENTIFY)
        identify(samples, count, data[0] & 128 ? data[1] : SDTV_SAMPLE_S8);
    identify(data, size, data[1]);
    return 0;
}

void fuzz_make_seeds(GPtrArray *seeds)
{
    for (uint8_t row = 0; sdtv_rf_format(row); row += 3) {
        /* A sync, a porch, and a picture with a dropout in it. */
        uint8_t line[] = {row, 40,  ALSO_IDENTIFY, 64,  200, 19, 100, 200, 20,
                          190, 200, 100,           150, 5,   10, 100, 200, 106};
        g_ptr_array_add(seeds, g_bytes_new(line, sizeof line));
        line[2] = 3;
        g_ptr_array_add(seeds, g_bytes_new(line, sizeof line));
    }
}
