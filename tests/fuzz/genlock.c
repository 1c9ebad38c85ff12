/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The input is a script that plays, cuts, scales and overwrites a few good signals, and works the
 * controls: random samples alone would never get past acquisition. The fields may be decoded. */
#include "base/base.h"
#include "fuzz/fuzz.h"
#include "support/locked.h"

#include <math.h>
#include <sdtv/decoder.h>
#include <sdtv/tally.h>
#include <string.h>

#define RATE_HZ 10e6
#define N_SIGNALS 9
#define HEADER_BYTES 3
#define STEP_BYTES 6
#define MAX_SAMPLES 2500000

enum {
    PLAY,
    PLAY_SCALED,
    STUTTER,
    LITERAL,
    CONTROLS,
    RESET,
    DROPOUTS,
    N_STEPS
};

static const float *good_signal(int index, size_t *count)
{
    static const GeneratorParams sources[N_SIGNALS] = {
        {SDTV_STANDARD_NTSC, RATE_HZ},
        {SDTV_STANDARD_PAL, RATE_HZ, .flutter_s = 3e-7, .head_switch_s = 6e-6, .colour_under = true,
         .snr_db = 30},
        {SDTV_STANDARD_NTSC, RATE_HZ, .field_lines = 262, .cycles_per_line = 228,
         .block_sync = true},
        {SDTV_STANDARD_PAL, RATE_HZ, .sound_in_syncs = true, .snr_db = 40},
        {SDTV_STANDARD_NTSC, RATE_HZ, .sound_hz = 4.5e6, .copy_protection = true},
        {SDTV_STANDARD_NTSC, RATE_HZ, .ghost = 0.4, .ghost_us = 2.5, .sync_crush = 0.25},
        {SDTV_STANDARD_PAL, RATE_HZ, .secam = true, .lose_every_vsync = 3},
        {SDTV_STANDARD_NTSC, RATE_HZ, .field_lines = 284, .no_burst = true, .block_sync = true},
        {SDTV_STANDARD_NTSC, RATE_HZ, .speed_error = 0.0044, .clock_error = 0.0044,
         .flutter_s = 2e-7, .colour_under = true, .dropouts = 0.01}};
    static float *volts[N_SIGNALS];
    static size_t counts[N_SIGNALS];
    if (!volts[index])
        volts[index] = generator_make(&sources[index], 4, &counts[index]);
    *count = counts[index];
    return volts[index];
}

/* A decoder for each line count, or none. */
typedef SdtvDecoder *Decoders[2];

static void decode(SdtvDecoder *decoder, const LockedField *locked)
{
    static uint8_t pixels[625][2 * SDTV_PICTURE_WIDTH];
    const SdtvPicture picture = {
        SDTV_PIXEL_UYVY, SDTV_PICTURE_WIDTH, locked->raster->lines, {pixels[0]}, {sizeof *pixels}};
    SdtvDecodedFrame frame;
    sdtv_decoder_push(decoder, &locked->field);
    while (sdtv_decoder_next(decoder, picture.height, &frame))
        sdtv_decoder_draw(decoder, &picture);
}

static void check(GPtrArray *fields, Decoders decoders)
{
    for (guint i = 0; i < fields->len; i++) {
        const LockedField *locked = fields->pdata[i];
        const SdtvFieldInfo *info = locked->field.info;
        g_assert_true(sdtv_standard_info(info->standard)->raster == locked->raster);
        g_assert_true(info->start_ns >= 0 && info->duration_ns > 0);
        g_assert_true(isfinite(info->burst_level) && isfinite(info->noise_level));
        for (int row = 0; row < locked->raster->field_rows; row++)
            g_assert_true(info->lines[row].carrier_phase >= 0 &&
                          info->lines[row].carrier_phase <= 1 &&
                          isfinite(info->lines[row].carrier_cycles));
        for (int k = 0; k < info->n_dropouts; k++)
            g_assert_true(info->dropouts[k].row < locked->raster->field_rows &&
                          info->dropouts[k].start < info->dropouts[k].end &&
                          info->dropouts[k].end <= locked->field.samples_per_line);
        g_assert_true(info->clipped >= 0 && info->clipped <= 1 && isfinite(info->lost_samples));
        SdtvTally tally = {0};
        SdtvFigures figures;
        sdtv_tally_add(&tally, info);
        sdtv_tally_get_figures(&tally, &figures);
        g_assert_true(figures.fields == 1);
        if (decoders[0])
            decode(decoders[locked->raster->lines == 625], locked);
    }
    g_ptr_array_set_size(fields, 0);
}

/* Each sample is sent this many times, so as to reach the resamplers of 30 and 40 MS/s. */
static size_t repeats_of(const uint8_t *script)
{
    return script[0] & 128 ? 3 + script[1] / 2 % 2 : 1;
}

/* Where it can, by way of loans. One is sometimes kept while other bytes are sent. */
static void send_codes(SdtvGenlock *genlock, GBytes *codes, uint8_t manner, int width,
                       GPtrArray *fields)
{
    const uint8_t *data = g_bytes_get_data(codes, NULL), *end = data + g_bytes_get_size(codes);
    for (size_t size; data < end; data += size) {
        SdtvLoan *loan = NULL;
        size = MIN((size_t)(end - data), 20000 + 1777 * (size_t)manner);
        uint8_t *place = sdtv_genlock_lend(genlock, size, &loan);
        if (place)
            memcpy(place, data, size);
        locked_send(genlock, place && manner % 16 != 15 ? place : data, size, width, fields);
        g_assert_true(!place || memcmp(place, data, size) == 0);
        sdtv_loan_end(loan);
    }
}

/* Returns the samples that it played, before any were repeated. */
static size_t play(SdtvGenlock *genlock, SdtvSampleFormat format, const uint8_t *step,
                   const uint8_t *script, size_t script_size, int width, GPtrArray *fields)
{
    const int kind = step[0] % N_STEPS;
    size_t available = 0;
    const float *volts = good_signal(step[0] / N_STEPS % N_SIGNALS, &available);
    const size_t start = (size_t)(step[1] << 8 | step[2]) * available >> 16;
    const size_t played = MIN((size_t)(step[3] << 8 | step[4]) * 12 + 1, available - start);
    const size_t repeats = repeats_of(script), count = played * repeats;
    const float gain = kind == PLAY_SCALED ? ldexpf(step[5] & 1 ? -1.3f : 1, step[5] / 16 - 8) : 1;
    const size_t period = kind == STUTTER ? 400 + 3 * (size_t)step[5] : count;
    g_autofree float *samples = g_new(float, count);
    for (size_t i = 0; i < count; i++)
        samples[i] = gain * volts[start + i / repeats % period];
    for (size_t done = 0; kind == LITERAL && done < 4 * count; done += script_size)
        memcpy((uint8_t *)samples + done, script, MIN(script_size, 4 * count - done));
    g_autoptr(GBytes) codes = kind == LITERAL || format == SDTV_SAMPLE_F32LE
                                  ? g_bytes_new_static(samples, count * sdtv_sample_bytes(format))
                                  : generator_quantise(samples, count, format, 1);
    send_codes(genlock, codes, step[5], width, fields);
    return played;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < HEADER_BYTES)
        return 0;
    const double rate_hz = RATE_HZ * (double)repeats_of(data);
    SdtvGenlockParams params = locked_params(rate_hz * (data[1] & 1 ? 0.95 + data[1] / 2560.0 : 1),
                                             data[2] % 8 % (SDTV_SAMPLE_F32LE + 1));
    params.controls.low_latency = data[2] & 8;
    /* Pairs of samples then pass for luma and chroma, at half the rate. */
    if (data[2] >= 240 && !(data[1] & 1)) {
        params.signal = SDTV_SIGNAL_YC;
        params.sample_rate_hz.den *= 2;
    }
    params.standard = data[0] & 64 ? data[0] & 7 : 0;
    params.start_at_once = data[0] & 8;
    const int width = data[0] & 16 ? SDTV_MIN_SAMPLES_PER_LINE : 858;
    SdtvGenlock *genlock = sdtv_genlock_new(&params, NULL);
    Decoders decoders = {0};
    for (int i = 0; i < 2 && data[0] & 32; i++) {
        SdtvDecoderParams wanted;
        sdtv_decoder_params_init(&wanted, i ? 625 : 525);
        wanted.comb = data[1] / 2 % 4;
        decoders[i] = sdtv_decoder_new(&wanted, NULL);
    }
    g_autoptr(GPtrArray) fields = locked_array_new();
    for (size_t at = HEADER_BYTES, played = 0; at + STEP_BYTES <= size && played < MAX_SAMPLES;
         at += STEP_BYTES) {
        const uint8_t *step = data + at;
        if (step[0] % N_STEPS == CONTROLS)
            sdtv_genlock_set_controls(
                genlock,
                &(SdtvGenlockControls){(int8_t)step[1] * 90.0, step[2] * step[3] / 8.0, step[4] & 1,
                                       step[4] & 2, step[4] & 4, step[4] & 8, step[4] & 16});
        else if (step[0] % N_STEPS == RESET)
            sdtv_genlock_reset(genlock, (int64_t)step[1] << step[2] % 44);
        else if (step[0] % N_STEPS == DROPOUTS)
            for (int i = 0; i < 40 * step[1]; i++)
                sdtv_genlock_add_dropout(genlock, (int64_t)played + i * step[2] * step[3],
                                         step[4] << step[5] % 12);
        else
            played += play(genlock, params.format, step, data, size, width, fields);
        played += 1000;
        check(fields, decoders);
    }
    locked_end(genlock, width, fields);
    check(fields, decoders);
    sdtv_genlock_free(genlock);
    sdtv_decoder_free(decoders[0]);
    sdtv_decoder_free(decoders[1]);
    return 0;
}

void fuzz_make_seeds(GPtrArray *seeds)
{
    for (int i = 0; i < N_SIGNALS; i++) {
        const int kind = i % N_STEPS;
        const uint8_t signal = (uint8_t)(i * N_STEPS);
        const uint8_t steps[3][STEP_BYTES] = {{signal, 0, 0, 170, 0, 0},
                                              {(uint8_t)(N_STEPS + kind), 40, 9, 70, 1, 150},
                                              {0, 99, 0, 200, 0, 0}};
        uint8_t script[HEADER_BYTES + sizeof steps] = {kind < 4   ? 32
                                                       : kind < 6 ? 128
                                                                  : 0,
                                                       (uint8_t)(2 * kind), (uint8_t)(30 * i)};
        memcpy(script + HEADER_BYTES, steps, sizeof steps);
        g_ptr_array_add(seeds, g_bytes_new(script, sizeof script));
    }
}
