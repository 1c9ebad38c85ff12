/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/stored.h"

#include <math.h>
#include <sdtv/capture.h>
#include <sdtv/encoder.h>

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
    {"twice-the-subcarrier", {SDTV_STANDARD_PAL, 10e6, .snr_db = 45}, SDTV_SAMPLE_U8, 1},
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

typedef enum {
    COMPOSITE = 1,
    LUMA,
    CHROMA,
    SILENCE,
    NOISE,
} Content;

/* Each is named after the rule that it is there for. */
typedef struct {
    const char *name;
    SdtvCoding coding;
    Content channels[3];
    double snr_db, gain;
    int skipped; /* bytes cut from the start */
    int used[2];
    bool is_refused, leaves_out;
} Layout;

static const Layout layouts[] = {
    {"odd-byte", SDTV_CODING_S16LE, {COMPOSITE}, 45, 1, 1},
    {"big-endian", SDTV_CODING_S16BE, {COMPOSITE}, 45, 1},
    {"usual-order-when-noise-hides-it", SDTV_CODING_U16LE, {COMPOSITE}, 16, 0.5},
    {"sign-by-steps-not-roughness", SDTV_CODING_S16LE, {LUMA}, 0, 0.01},
    {"noisy-bytes", SDTV_CODING_S8, {LUMA}, 15, 0.5},
    {"integers-that-are-sane-floats", SDTV_CODING_U8, {LUMA}, 30, 0.15},
    {"cut-lds", SDTV_CODING_LDS, {COMPOSITE}, 45, 1, 3},
    {"big-endian-floats", SDTV_CODING_F32BE, {COMPOSITE}, 45, 1, 2},
    {"doubles-are-not-two-floats", SDTV_CODING_F64LE, {COMPOSITE}, 45, 1},
    {"doubles-after-a-header", SDTV_CODING_F64BE, {COMPOSITE}, 45, 1000, 5},
    {"two-floats-are-not-doubles", SDTV_CODING_F32LE, {CHROMA, LUMA}, 45, 1, 0, {1, 0}},
    {"s-video", SDTV_CODING_S16LE, {LUMA, CHROMA}, 45, 1, 0, {0, 1}},
    {"s-video-of-bytes", SDTV_CODING_U8, {LUMA, CHROMA}, 45, 1, 0, {0, 1}},
    {"chroma-first", SDTV_CODING_S8, {CHROMA, LUMA}, 45, 1, 0, {1, 0}},
    {"low-bytes-are-not-chroma", SDTV_CODING_S16LE, {COMPOSITE}, 0, 1},
    {"doubled", SDTV_CODING_S16LE, {COMPOSITE, COMPOSITE}, 45, 1},
    {"doubled-bytes", SDTV_CODING_U8, {COMPOSITE, COMPOSITE}, 45, 1},
    {"right-only", SDTV_CODING_S16LE, {SILENCE, COMPOSITE}, 45, 1, 0, {1}},
    {"noise-is-not-chroma", SDTV_CODING_S16LE, {COMPOSITE, NOISE}, 45, 1, .leaves_out = true},
    {"three-lanes", SDTV_CODING_U8, {COMPOSITE, SILENCE, SILENCE}, 45, 1, .is_refused = true},
    {"24-bits-unstated", SDTV_CODING_S24LE, {COMPOSITE}, 45, 1, .is_refused = true},
};

static float content_at(Content content, const float *pair)
{
    return content == COMPOSITE ? pair[0] + pair[1]
           : content == NOISE   ? (float)g_test_rand_double_range(-0.2, 0.2)
           : content == SILENCE ? 0
                                : pair[content == CHROMA];
}

static void finds_layout(gconstpointer data)
{
    const Layout *layout = data;
    const GeneratorParams source = {SDTV_STANDARD_PAL, 13.5e6, .start_fields = 0.9,
                                    .snr_db = layout->snr_db};
    const int channels = 1 + (layout->channels[1] > 0) + (layout->channels[2] > 0);
    size_t count = 0;
    g_autofree float *pairs = generator_make_yc(&source, 2.4, &count);
    g_autofree float *volts = g_new(float, count *channels);
    const double offset = g_str_has_suffix(layout->name, "sane-floats") ? -3.3 : 0;
    for (size_t i = 0; i < count * channels; i++)
        volts[i] = content_at(layout->channels[i % channels], pairs + i / channels * 2) + offset;
    g_autoptr(GBytes) bytes = g_byte_array_free_to_bytes(g_byte_array_remove_range(
        stored_samples(volts, count * channels, layout->coding, layout->gain), 0, layout->skipped));

    SdtvCapture found;
    g_assert_cmpint(detect(bytes, &found), ==,
                    layout->is_refused ? SDTV_CAPTURE_NOTHING : SDTV_CAPTURE_FOUND);
    if (layout->is_refused)
        return;
    g_assert_cmpint(found.coding, ==, layout->coding);
    g_assert_cmpint(found.channels, ==, channels);
    g_assert_cmpint((found.first_byte + layout->skipped) % sdtv_capture_group_bytes(&found), ==, 0);
    g_assert_cmpint(found.n_used, ==,
                    layout->channels[0] == CHROMA || layout->channels[1] == CHROMA ? 2 : 1);
    g_assert_cmpmem(found.used, found.n_used * sizeof(int), layout->used,
                    found.n_used * sizeof(int));
    g_assert_cmpint(found.leaves_out_signal, ==, layout->leaves_out);
    g_assert_cmpfloat(found.rate_hz, ==, 13.5e6);
}

/* At four times the subcarrier, every fourth sample of a deck's blue screen is smooth. */
static void blue_screen(void)
{
    const GeneratorParams source = {SDTV_STANDARD_NTSC, 315e6 / 22, .start_fields = 0.9};
    size_t count = 0;
    g_autofree float *volts = generator_make(&source, 2.4, &count);
    for (size_t i = 0; i < count; i++)
        if (volts[i] > 0.16f)
            volts[i] = 0.2f + (i % 4 < 2 ? 0.2731f : -0.2731f);
    for (SdtvCoding coding = SDTV_CODING_U8; coding <= SDTV_CODING_LDS; coding++) {
        g_autoptr(GBytes) bytes =
            g_byte_array_free_to_bytes(stored_samples(volts, count, coding, 1));
        SdtvCapture found;
        g_assert_cmpint(detect(bytes, &found), ==, SDTV_CAPTURE_FOUND);
        g_assert_cmpint(found.coding, ==, coding);
        g_assert_cmpint(found.channels, ==, 1);
    }
}

static GBytes *encode_flat(const SdtvEncoderParams *params, int rows, const uint8_t uyvy[4])
{
    uint8_t row[2 * SDTV_PICTURE_WIDTH];
    for (size_t i = 0; i < sizeof row; i++)
        row[i] = uyvy[i % 4];
    g_autofree uint8_t *pixels = g_malloc(rows * sizeof row);
    for (int y = 0; y < rows; y++)
        memcpy(pixels + y * sizeof row, row, sizeof row);
    SdtvEncoderFrame frame;
    sdtv_encoder_frame_init(&frame);
    frame.picture =
        (SdtvPicture){SDTV_PIXEL_UYVY, SDTV_PICTURE_WIDTH, rows, {pixels}, {sizeof row}};
    frame.field_order = sdtv_layout(rows)->order;
    SdtvEncoder *encoder = sdtv_encoder_new(params, NULL);
    const size_t width = sdtv_sample_bytes(params->format) * sdtv_signal_channels(params->signal);
    uint8_t *samples = g_malloc(2 * width * sdtv_encoder_max_samples(encoder));
    size_t size = 0;
    for (; frame.number < 2; frame.number++)
        size += width * sdtv_encoder_encode(encoder, &frame, samples + size);
    sdtv_encoder_free(encoder);
    return g_bytes_new_take(samples, size);
}

/* With no noise, and a subcarrier that may be locked to the clock, wrong readings are regular too.
 */
static void flat_colours(void)
{
    static const SdtvRatio rates[] = {
        {315000000, 22}, {315000000, 11}, {17734475, 1}, {40000000, 1}};
    static const uint8_t colours[][4] = {{128, 16, 128, 16}, {240, 41, 110, 41}};
    static const SdtvSampleFormat formats[] = {SDTV_SAMPLE_U8, SDTV_SAMPLE_S16LE,
                                               SDTV_SAMPLE_F32LE};
    static const SdtvCoding codings[] = {SDTV_CODING_U8, SDTV_CODING_S16LE, SDTV_CODING_F32LE};
    for (int i = 0; i < 2 * 2 * 3 * 4 * 2; i++) {
        const bool is_pal = i % 2, is_yc = i >= 48;
        SdtvEncoderParams params;
        sdtv_encoder_params_init(&params);
        params.standard = is_pal ? SDTV_STANDARD_PAL : SDTV_STANDARD_NTSC;
        params.format = formats[i / 4 % 3];
        params.sample_rate_hz = rates[i / 12 % 4];
        params.signal = is_yc ? SDTV_SIGNAL_YC : SDTV_SIGNAL_COMPOSITE;
        g_autoptr(GBytes) bytes = encode_flat(&params, is_pal ? 576 : 480, colours[i / 2 % 2]);
        SdtvCapture found;
        g_test_message("case %d", i);
        g_assert_cmpint(detect(bytes, &found), ==, SDTV_CAPTURE_FOUND);
        g_assert_cmpint(found.coding, ==, codings[i / 4 % 3]);
        g_assert_true(found.channels == 1 + is_yc && found.modulation == SDTV_MODULATION_NONE);
    }
}

/* At six times the subcarrier, the low bytes of a clean burst happen to look like chroma. */
static void composite_words_are_not_split(void)
{
    SdtvEncoderParams params;
    sdtv_encoder_params_init(&params);
    params.format = SDTV_SAMPLE_S16LE;
    params.sample_rate_hz = (SdtvRatio){945000000, 44};
    g_autoptr(GBytes) bytes = encode_flat(&params, 480, (const uint8_t[]){90, 81, 240, 81});
    SdtvCapture found;
    g_assert_cmpint(detect(bytes, &found), ==, SDTV_CAPTURE_FOUND);
    g_assert_true(found.coding == SDTV_CODING_S16LE && found.channels == 1);
}

/* A pattern generator's words repeat with the subcarrier, and so do their low bytes. */
static void locked_ten_bits(void)
{
    const GeneratorParams source = {SDTV_STANDARD_NTSC, 315e6 / 22, .start_fields = 0.3};
    size_t count = 0;
    g_autofree float *volts = generator_make(&source, 2.8, &count);
    for (size_t i = 0; i < count; i++)
        volts[i] = roundf((volts[i] - 0.3f) * 784) / 512;
    g_autoptr(GBytes) bytes =
        g_byte_array_free_to_bytes(stored_samples(volts, count, SDTV_CODING_S16LE, 1));
    SdtvCapture found;
    g_assert_cmpint(detect(bytes, &found), ==, SDTV_CAPTURE_FOUND);
    g_assert_true(found.coding == SDTV_CODING_S16LE && found.channels == 1 &&
                  found.first_byte == 0);
}

static void unpacks_every_coding(void)
{
    const float volts[] = {0.5f, 0, -1, 0, 0.25f, 0, -0.125f, 0};
    for (SdtvCoding coding = 0; coding <= SDTV_CODING_F64BE; coding++) {
        const SdtvCapture left = {coding, 0, 2, 1};
        g_autoptr(GByteArray) stored = stored_samples(volts, 8, coding, 1);
        g_autoptr(GByteArray) expected =
            stored_samples((float[]){0.5f, -1, 0.25f, -0.125f}, 4,
                           (SdtvCoding)sdtv_capture_sample_format(&left), 1);
        float got[4];
        sdtv_capture_unpack(&left, got, stored->data, 4 / sdtv_capture_group_samples(&left));
        g_assert_cmpmem(got, expected->len, expected->data, expected->len);
    }
}

static void header_rates(void)
{
    const double rates[][2] = {{28636, 315e6 / 11}, {28636363, 315e6 / 11}, {17898, 1575e6 / 88},
                               {40000, 40e6},       {22700, 22.7e6},        {300, 0},
                               {384000, 0},         {2400000, 2.4e6},       {0, 0}};
    for (size_t i = 0; i < G_N_ELEMENTS(rates); i++)
        g_assert_cmpfloat_with_epsilon(sdtv_capture_header_rate(rates[i][0]), rates[i][1], 1e-3);

    /* The true rate, the tape's speed, the header, and whether that is believed. */
    const double cases[][4] = {{10e6, 0.015, 10000, true},
                               {10e6, -0.04, 10000, true},
                               {12.5e6, 0, 12000, false},
                               {10e6, 0, 44100, false}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        const GeneratorParams source = {SDTV_STANDARD_PAL, cases[i][0], .speed_error = cases[i][1]};
        g_autoptr(GBytes) bytes = generator_capture(&source, 3, SDTV_SAMPLE_U8);
        SdtvCapture found;
        sdtv_capture_init(&found);
        found.header_rate_hz = cases[i][2];
        g_assert_cmpint(sdtv_capture_detect(&found, g_bytes_get_data(bytes, NULL),
                                            g_bytes_get_size(bytes), true, &(size_t){0}),
                        ==, SDTV_CAPTURE_FOUND);
        g_assert_cmpfloat(found.rate_hz, ==, cases[i][0]);
        g_assert_cmpint(found.rate_is_guessed, ==, !cases[i][3]);
    }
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
    SdtvCapture found;
    const SdtvCaptureVerdict verdict = detect(codes, &found);
    g_assert_true(verdict == SDTV_CAPTURE_NOTHING ||
                  (found.modulation == SDTV_MODULATION_RF && found.coding == SDTV_CODING_U8));
    g_assert_true(verdict != SDTV_CAPTURE_FOUND || fabs(found.rate_hz - rate_hz) < 1);
    return verdict;
}

static void names_rf(void)
{
    g_assert_cmpint(detect_fm(315e6 / 11, 3.7e6, 1e6), ==, SDTV_CAPTURE_FOUND);
    g_assert_cmpint(detect_fm(40e6, 8.1e6, 1.7e6), ==, SDTV_CAPTURE_FOUND);
    g_assert_cmpint(detect_fm(40e6, 2.4e6, 0.8e6), ==, SDTV_CAPTURE_FOREIGN_RF);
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
    for (size_t i = 0; i < G_N_ELEMENTS(layouts); i++) {
        g_autofree char *path = g_strconcat("/detect/layout/", layouts[i].name, NULL);
        g_test_add_data_func(path, &layouts[i], finds_layout);
    }
    g_test_add_func("/detect/unpacks-every-coding", unpacks_every_coding);
    g_test_add_func("/detect/blue-screen", blue_screen);
    g_test_add_func("/detect/flat-colours", flat_colours);
    g_test_add_func("/detect/composite-words-are-not-split", composite_words_are_not_split);
    g_test_add_func("/detect/locked-ten-bits", locked_ten_bits);
    g_test_add_func("/detect/header-rates", header_rates);
    g_test_add_func("/detect/lds-known-answer", lds_known_answer);
    g_test_add_func("/detect/names-rf", names_rf);
    g_test_add_func("/detect/finds-nothing", finds_nothing);
    return g_test_run();
}
