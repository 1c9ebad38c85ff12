/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/generator.h"

#include <math.h>
#include <sdtv/capture.h>

#define LDS SDTV_CODING_LDS

typedef struct {
    const char *name;
    GeneratorParams source;
    int format;
    double gain;
} Capture;

static const Capture captures[] = {
    {"cxadc", {SDTV_STANDARD_NTSC, 315e6 / 11, .snr_db = 45}, SDTV_SAMPLE_U8, 1},
    {"cxadc-quiet", {SDTV_STANDARD_PAL, 1575e6 / 44, .snr_db = 40}, SDTV_SAMPLE_U8, 0.25},
    {"cxadc-noisy", {SDTV_STANDARD_PAL, 315e6 / 11, .snr_db = 14}, SDTV_SAMPLE_U8, 0.6},
    {"cxadc-16-bit", {SDTV_STANDARD_PAL, 1575e6 / 88, .snr_db = 45}, SDTV_SAMPLE_U16LE, 1},
    {"pal-4fsc", {SDTV_STANDARD_PAL, 17734475}, SDTV_SAMPLE_U16LE, 1},
    {"twelve-bits", {SDTV_STANDARD_NTSC, 40e6}, SDTV_SAMPLE_S16LE, 1.0 / 16},
    {"noisy-16-bit", {SDTV_STANDARD_NTSC, 20e6, .snr_db = 14}, SDTV_SAMPLE_S16LE, 0.6},
    {"lds", {SDTV_STANDARD_NTSC, 40e6, .snr_db = 45}, LDS, 1},
    {"radio", {SDTV_STANDARD_PAL, 20e6, .snr_db = 30}, SDTV_SAMPLE_S8, -1},
    {"ghost", {SDTV_STANDARD_NTSC, 20e6, .ghost = 0.4, .ghost_us = 3.2}, SDTV_SAMPLE_S16LE, -0.7},
    {"scope", {SDTV_STANDARD_NTSC, 6.25e6, .snr_db = 40}, SDTV_SAMPLE_S8, 1},
    {"floats", {SDTV_STANDARD_PAL, 13.5e6}, SDTV_SAMPLE_F32LE, 700},
    {"fast", {SDTV_STANDARD_PAL, 100e6}, SDTV_SAMPLE_S16LE, 1},
    {"slow-tape",
     {SDTV_STANDARD_NTSC, 27e6, .speed_error = -0.003, .wow_s = 8e-6, .head_switch_s = 9e-6},
     SDTV_SAMPLE_U8,
     1},
    {"console",
     {SDTV_STANDARD_NTSC, 315e6 / 11, .field_lines = 262, .cycles_per_line = 224,
      .block_sync = true},
     SDTV_SAMPLE_U8,
     1},
    {"odd-rate", {SDTV_STANDARD_PAL, 22.7e6}, SDTV_SAMPLE_S16LE, 1},
};

static GBytes *pack_lds(GBytes *wide)
{
    const int16_t *samples = g_bytes_get_data(wide, NULL);
    const size_t count = g_bytes_get_size(wide) / 8 * 4;
    uint8_t *packed = g_malloc0(count / 4 * 5);
    for (size_t bit = 0; bit < 10 * count; bit++)
        packed[bit / 8] |= ((samples[bit / 10] + 32768) >> (15 - bit % 10) & 1) << (7 - bit % 8);
    g_bytes_unref(wide);
    return g_bytes_new_take(packed, count / 4 * 5);
}

/* Gives the detector no more than it asks for. */
static SdtvCaptureVerdict detect(GBytes *capture, SdtvCapture *format)
{
    sdtv_capture_init(format);
    size_t size = 0, given = 0, count = 0;
    const uint8_t *data = g_bytes_get_data(capture, &size);
    for (;; given = MIN(count, size)) {
        const SdtvCaptureVerdict result =
            sdtv_capture_detect(format, data, given, given == size, &count);
        if (result != SDTV_CAPTURE_NEED_MORE)
            return result;
        g_assert_cmpuint(count, >, given);
    }
}

static void finds(gconstpointer data)
{
    const Capture *capture = data;
    const SdtvSampleFormat expected = capture->format == LDS ? SDTV_SAMPLE_S16LE : capture->format;
    GeneratorParams source = capture->source;
    source.start_fields = 0.6;
    size_t count = 0;
    g_autofree float *volts = generator_make(&source, 3.2, &count);
    g_autoptr(GBytes) codes = generator_quantise(volts, count, expected, capture->gain);
    if (capture->format == LDS)
        codes = pack_lds(codes);
    SdtvCapture found = {0};
    g_assert_cmpint(detect(codes, &found), ==, SDTV_CAPTURE_FOUND);
    g_assert_cmpint(found.coding, ==, capture->format);
    g_assert_cmpint(found.channels, ==, 1);
    g_assert_cmpfloat_with_epsilon(found.rate_hz / source.rate_hz, 1, 2e-6);
}

static void lds_known_answer(void)
{
    int16_t samples[4];
    sdtv_capture_unpack(&(SdtvCapture){LDS, 0, 1, 1}, samples,
                        (const uint8_t[]){0xff, 0xc0, 0x08, 0x00, 0x01}, 1);
    g_assert_cmpmem(samples, 8, ((int16_t[]){511 * 64, -512 * 64, 0, -511 * 64}), 8);
}

static SdtvCaptureVerdict detect_fm(double rate_hz, double carrier_hz, double hertz_per_volt)
{
    const GeneratorParams source = {SDTV_STANDARD_NTSC, rate_hz, .start_fields = 0.3,
                                    .no_burst = true, .snr_db = 35};
    size_t count = 0;
    g_autofree float *volts = generator_make(&source, 2e6 / rate_hz * 60, &count);
    double phase = 0;
    for (size_t i = 0; i < count; i++) {
        phase += 2 * G_PI * (carrier_hz + hertz_per_volt * volts[i]) / rate_hz;
        /* With colour-under chroma below it. */
        volts[i] =
            (float)(0.3 + 0.4 * sin(phase) + 0.08 * sin(2 * G_PI * 629e3 / rate_hz * (double)i));
    }
    g_autoptr(GBytes) codes = generator_quantise(volts, count, SDTV_SAMPLE_U8, 1);
    return detect(codes, &(SdtvCapture){0});
}

static void names_rf(void)
{
    g_assert_cmpint(detect_fm(315e6 / 11, 3.7e6, 1e6), ==, SDTV_CAPTURE_FOREIGN_RF);
    g_assert_cmpint(detect_fm(40e6, 8.1e6, 1.7e6), ==, SDTV_CAPTURE_FOREIGN_RF);
    g_assert_cmpint(detect_fm(40e6, 4e6, 0), ==, SDTV_CAPTURE_NOTHING);
}

static void finds_nothing(void)
{
    enum {
        SIZE = 2000000
    };
    for (int kind = 0; kind < 3; kind++) {
        uint8_t *data = g_malloc0(SIZE);
        for (size_t i = 0; kind > 0 && i < SIZE; i++)
            data[i] = kind == 1 ? (uint8_t)g_test_rand_int() : "not a capture\n"[i % 14];
        g_autoptr(GBytes) capture = g_bytes_new_take(data, SIZE);
        g_assert_cmpint(detect(capture, &(SdtvCapture){0}), ==, SDTV_CAPTURE_NOTHING);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(captures); i++) {
        g_autofree char *path = g_strconcat("/detect/finds/", captures[i].name, NULL);
        g_test_add_data_func(path, &captures[i], finds);
    }
    g_test_add_func("/detect/lds-known-answer", lds_known_answer);
    g_test_add_func("/detect/names-rf", names_rf);
    g_test_add_func("/detect/finds-nothing", finds_nothing);
    return g_test_run();
}
