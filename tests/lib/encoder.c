/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The encoder against the standards' own figures, and against the tests' generator. */
#include "base/base.h"
#include "base/layout.h"
#include "support/generator.h"

#include <complex.h>
#include <math.h>
#include <sdtv/encoder.h>
#include <string.h>

#define WIDTH SDTV_PICTURE_WIDTH

typedef struct {
    SdtvEncoderParams params;
    SdtvEncoderFrame frame;
    uint16_t planes[3][625][WIDTH];
    void *samples;
    size_t count;
} Bench;

static void set_pixel(Bench *bench, int row, int x, double y, double cb, double cr)
{
    bench->planes[0][row][x] = (uint16_t)lrint(64 + 876 * y);
    bench->planes[1][row][x / 2] = (uint16_t)lrint(512 + 896 * cb);
    bench->planes[2][row][x / 2] = (uint16_t)lrint(512 + 896 * cr);
}

#define PAINT(bench, y, cb, cr)                                                                    \
    for (int row = 0; row < (bench)->frame.picture.height; row++)                                  \
        for (int x = 0; x < WIDTH; x++)                                                            \
    set_pixel(bench, row, x, y, cb, cr)

static Bench *bench_new(SdtvStandard standard, int height)
{
    Bench *bench = g_new0(Bench, 1);
    sdtv_encoder_params_init(&bench->params);
    sdtv_encoder_frame_init(&bench->frame);
    bench->params.standard = standard;
    bench->frame.picture = (SdtvPicture){SDTV_PIXEL_I422_10, WIDTH, height};
    for (int plane = 0; plane < 3; plane++) {
        bench->frame.picture.planes[plane] = (uint8_t *)bench->planes[plane];
        bench->frame.picture.strides[plane] = sizeof bench->planes[0][0];
    }
    PAINT(bench, 0, 0, 0);
    return bench;
}

static void bench_free(Bench *bench)
{
    g_free(bench->samples);
    g_free(bench);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Bench, bench_free)

static void encode(Bench *bench)
{
    SdtvEncoder *encoder = sdtv_encoder_new(&bench->params, NULL);
    g_free(bench->samples);
    bench->samples =
        g_malloc(sdtv_encoder_max_samples(encoder) * sdtv_sample_bytes(bench->params.format) *
                 sdtv_signal_channels(bench->params.signal));
    bench->count = sdtv_encoder_encode(encoder, &bench->frame, bench->samples);
    g_assert_cmpuint(bench->count, <=, sdtv_encoder_max_samples(encoder));
    sdtv_encoder_free(encoder);
}

static const SdtvStandardInfo *standard_of(const Bench *bench)
{
    return sdtv_standard_info(bench->params.standard);
}

/* The rest of these take 27 MHz floats. */
static double millivolts(const Bench *bench, int channel, int line, double us)
{
    const long sample =
        (line - 1) * 2 * standard_of(bench)->raster->pixels_per_line + lrint(us * 27);
    return 1e3 *
           ((float *)bench->samples)[sample * sdtv_signal_channels(bench->params.signal) + channel];
}

/* Peak millivolts at a frequency; its angle is from a sine that starts at the line's 0H. */
static double complex tone(const Bench *bench, int channel, int line, double from_us, double to_us,
                           double hz)
{
    const int first = (int)(from_us * 27), count = (int)((to_us - from_us) * 27);
    double complex sum = 0;
    for (int i = 0; i < count; i++)
        sum += millivolts(bench, channel, line, (first + i) / 27.0) *
               pow(sin(G_PI * (i + 0.5) / count), 2) *
               cexp(-2 * G_PI * I * hz * (first + i) / 27e6);
    return 4 * I * sum / count;
}

static double complex burst(const Bench *bench, int line)
{
    return tone(bench, 0, line, 5.95, 7.3, sdtv_subcarrier_hz(standard_of(bench)));
}

static void assert_degrees(double complex value, double degrees)
{
    g_assert_cmpfloat_with_epsilon(remainder(carg(value) * 180 / G_PI - degrees, 360), 0, 0.4);
}

static double pixel_us(const Bench *bench, double x)
{
    return (standard_of(bench)->raster->first_pixel + x) / 13.5;
}

/* White, yellow, cyan, green, magenta, red, blue and black, 90 pixels each. */
static void paint_bars(Bench *bench, double level)
{
    for (int x = 0; x < WIDTH; x++) {
        const int bar = 7 - x / 90;
        const double r = level * (bar >> 1 & 1), g = level * (bar >> 2), b = level * (bar & 1);
        const double y = 0.299 * r + 0.587 * g + 0.114 * b;
        for (int row = 0; row < bench->frame.picture.height; row++)
            set_pixel(bench, row, x, y, (b - y) / 1.772, (r - y) / 1.402);
    }
}

/* SMPTE 170M annex A, in IRE. */
static void ntsc_bars(void)
{
    static const double luma[] = {69.0, 56.1, 48.2, 36.2, 28.2, 15.4};
    static const double chroma[] = {62.1, 87.7, 81.9, 81.9, 87.7, 62.1};
    static const double degrees[] = {167.1, 283.5, 240.7, 60.7, 103.5, 347.1};
    g_autoptr(Bench) bench = bench_new(SDTV_STANDARD_NTSC, 480);
    paint_bars(bench, 0.75);
    encode(bench);
    for (int bar = 0; bar < 6; bar++) {
        const double from = pixel_us(bench, 105 + 90 * bar), to = from + 4.4;
        const double complex colour = tone(bench, 0, 101, from, to, 315e6 / 88);
        g_assert_cmpfloat_with_epsilon(cabs(tone(bench, 0, 101, from, to, 0)) / 2 * 0.14, luma[bar],
                                       0.15);
        g_assert_cmpfloat_with_epsilon(cabs(colour) * 2 * 0.14, chroma[bar], 0.2);
        assert_degrees(colour, degrees[bar]);
    }
}

/* SMPTE 244M's samples of a burst that crosses zero upwards at 0H. */
static void ntsc_sampling_phase(void)
{
    static const double codes[] = {179, 334, 301, 146};
    g_autoptr(Bench) bench = bench_new(SDTV_STANDARD_NTSC, 486);
    bench->params.sample_rate_hz = (SdtvRatio){157500000, 11};
    bench->params.sample_phase = 57.0 / 90;
    encode(bench);
    const float *line_10 = (float *)bench->samples + 9 * 910;
    for (int i = 0; i < 4; i++)
        g_assert_cmpfloat_with_epsilon(240 + line_10[868 - 785 + i] * 784, codes[i], 0.6);
}

/* Syncs and bursts through a whole colour sequence, at rates that do and do not divide a line. */
static void matches_generator(gconstpointer data)
{
    const SdtvStandardInfo *standard = data;
    const SdtvRatio rates[] = {{13500000, 1}, {157500000, 11}, {20000001, 1}};
    g_autoptr(Bench) bench =
        bench_new(standard->standard, standard->raster->lines == 525 ? 480 : 576);
    bench->params.sample_rate_hz = rates[standard->standard % 3];
    const GeneratorParams params = {standard->standard,
                                    sdtv_ratio_value(bench->params.sample_rate_hz)};
    const double per_line = params.rate_hz / sdtv_ratio_value(standard->raster->line_rate);
    size_t count = 0, at = 0;
    g_autofree float *wanted = generator_make(&params, 4.1, &count);
    for (; bench->frame.number < 2; bench->frame.number++) {
        encode(bench);
        for (size_t i = 0; i < bench->count; i++, at++) {
            const double us = fmod((double)at, per_line) / params.rate_hz * 1e6;
            const int line = (int)((double)at / per_line) % standard->raster->lines + 1;
            const bool in_burst = us > 6 && us < 7.2 && line > 12 && line < 260;
            const float got = ((float *)bench->samples)[i];
            /* The generator counts PAL-M's phases from another line. */
            if (us < 4.95 || (us > 9 && got < -0.1) ||
                (in_burst && standard->standard != SDTV_STANDARD_PAL_M))
                g_assert_cmpfloat_with_epsilon(got, wanted[at], in_burst ? 0.002 : 0.012);
        }
    }
}

/* BT.470: the bursts either side of each gap are at 135 degrees, and the gaps are these. */
static void pal_burst_blanking(void)
{
    static const struct {
        SdtvStandard standard;
        int height, origin, first[2][2], last[2][2];
    } cases[] = {
        {SDTV_STANDARD_PAL, 576, 1, {{7, 319}, {6, 320}}, {{309, 621}, {310, 622}}},
        {SDTV_STANDARD_PAL_N, 576, 1, {{7, 319}, {6, 320}}, {{309, 621}, {310, 622}}},
        {SDTV_STANDARD_PAL_M, 480, 4, {{12, 274}, {11, 273}}, {{262, 524}, {261, 525}}},
    };
    for (size_t k = 0; k < G_N_ELEMENTS(cases); k++) {
        g_autoptr(Bench) bench = bench_new(cases[k].standard, cases[k].height);
        const SdtvStandardInfo *standard = standard_of(bench);
        for (int frame = 0; frame < 4; frame++) {
            bench->frame.number = frame;
            encode(bench);
            const int *first = cases[k].first[frame % 2], *last = cases[k].last[frame % 2];
            for (int line = 1; line <= standard->raster->lines; line++) {
                const bool due =
                    (line >= first[0] && line <= last[0]) || (line >= first[1] && line <= last[1]);
                g_assert_cmpfloat_with_epsilon(cabs(burst(bench, line)),
                                               due * 1e3 * standard->burst_volts, 4);
                const int count = frame * standard->raster->lines + line - cases[k].origin;
                if (line == first[0] || line == first[1] || line == last[0] || line == last[1])
                    assert_degrees(burst(bench, line),
                                   135 + 360 * count * sdtv_ratio_value(standard->cycles_per_line));
            }
        }
    }
}

static int white_line(Bench *bench, int white_row)
{
    PAINT(bench, row == white_row, 0, 0);
    encode(bench);
    int found = 0;
    for (int line = 1;
         line <= (int)(bench->count / 2 / standard_of(bench)->raster->pixels_per_line); line++) {
        if (millivolts(bench, 0, line, 20) > 690 || millivolts(bench, 0, line, 50) > 690) {
            g_assert_cmpint(found, ==, 0);
            found = line;
        }
    }
    return found;
}

static void rows_to_lines(void)
{
    const SdtvFieldOrder top = SDTV_FIELD_ORDER_TOP_FIRST, bottom = SDTV_FIELD_ORDER_BOTTOM_FIRST;
    const int cases[][4] = {
        {480, top, 0, 23},    {480, top, 479, 525},   {480, bottom, 0, 285},
        {480, bottom, 1, 23}, {486, bottom, 0, 283},  {486, bottom, 485, 263},
        {486, top, 0, 21},    {486, 0, 1, 21},        {576, top, 0, 23},
        {576, top, 575, 623}, {576, bottom, 1, 23},   {576, bottom, 2, 336},
        {525, top, 26, 14},   {625, bottom, 13, 320}, {240, 0, 239, 262},
        {288, 0, 287, 310},
    };
    for (size_t k = 0; k < G_N_ELEMENTS(cases); k++) {
        const bool is_525 = sdtv_layout(cases[k][0])->lines == 525;
        g_autoptr(Bench) bench =
            bench_new(is_525 ? SDTV_STANDARD_NTSC : SDTV_STANDARD_PAL, cases[k][0]);
        bench->frame.field_order = cases[k][1];
        g_assert_cmpint(white_line(bench, cases[k][2]), ==, cases[k][3]);
    }
}

static void progressive(void)
{
    for (SdtvStandard name = SDTV_STANDARD_NTSC; name <= SDTV_STANDARD_PAL_60; name++) {
        const SdtvRaster *raster = sdtv_standard_info(name)->raster;
        const int lines = raster->lines / 2;
        g_autoptr(Bench) bench = bench_new(name, raster->lines == 525 ? 240 : 288);
        PAINT(bench, 1, 0, 0);
        bench->frame.number = 1;
        encode(bench);
        g_assert_cmpuint(bench->count, ==, lines * 2 * raster->pixels_per_line);
        for (int line = 1; line <= lines; line++) {
            const int broad_half = 2 * (line - raster->first_broad_line);
            g_assert_cmpint(millivolts(bench, 0, line, 20) < -280, ==,
                            broad_half >= 0 && broad_half < raster->broad_pulses);
            g_assert_cmpint(millivolts(bench, 0, line, 33) > 690, ==,
                            line >= 23 && line < 23 + bench->frame.picture.height);
        }
        /* The carrier runs on from the frame before. */
        const double cycles = (lines + 100 - (name == SDTV_STANDARD_PAL_M ? 3 : 0)) *
                              sdtv_ratio_value(standard_of(bench)->cycles_per_line);
        assert_degrees(burst(bench, 101), 360 * cycles + (!standard_of(bench)->alternates ? 180
                                                          : name == SDTV_STANDARD_PAL_M   ? 225
                                                                                          : 135));
    }
}

static void y_and_c_add_up(void)
{
    g_autoptr(Bench) bench = bench_new(SDTV_STANDARD_PAL, 576);
    paint_bars(bench, 1);
    encode(bench);
    g_autofree float *composite = g_steal_pointer(&bench->samples);
    bench->params.signal = SDTV_SIGNAL_YC;
    encode(bench);
    const float *pairs = bench->samples;
    for (size_t i = 0; i < bench->count; i++)
        g_assert_cmpfloat_with_epsilon(pairs[2 * i] + pairs[2 * i + 1], composite[i], 1e-6);
    g_assert_cmpfloat_with_epsilon(millivolts(bench, 0, 100, pixel_us(bench, 135)), 620.2, 1);
    g_assert_cmpfloat(cabs(burst(bench, 100)), <, 1);
    g_assert_cmpfloat(millivolts(bench, 1, 100, 2), ==, 0);
}

static void components(void)
{
    g_autoptr(Bench) bench = bench_new(SDTV_STANDARD_NTSC, 480);
    paint_bars(bench, 1);
    bench->params.signal = SDTV_SIGNAL_RGBS;
    encode(bench);
    for (int bar = 0; bar < 8; bar++) {
        const double wanted[] = {700 * (~bar >> 1 & 1), 700 * (~bar >> 2 & 1), 700 * (~bar & 1), 0};
        for (int channel = 0; channel < 4; channel++) {
            g_assert_cmpfloat_with_epsilon(
                millivolts(bench, channel, 100, pixel_us(bench, 45 + 90 * bar)), wanted[channel],
                1.5);
            g_assert_cmpfloat_with_epsilon(millivolts(bench, channel, 100, 2),
                                           channel == 3 ? -300 : 0, 0.1);
        }
    }
    bench->params.signal = SDTV_SIGNAL_YPBPR;
    encode(bench);
    const double red[] = {209.3, -118.1, 350};
    for (int channel = 0; channel < 3; channel++) {
        g_assert_cmpfloat_with_epsilon(millivolts(bench, channel, 100, pixel_us(bench, 495)),
                                       red[channel], 1);
        g_assert_cmpfloat_with_epsilon(millivolts(bench, channel, 100, 2), channel ? 0 : -300, 0.1);
        g_assert_cmpfloat(millivolts(bench, channel, 100, 6.5), ==, 0);
    }
}

static int code_at(const Bench *bench, size_t index)
{
    switch (bench->params.format) {
    case SDTV_SAMPLE_U8:
        return ((uint8_t *)bench->samples)[index] * 256;
    case SDTV_SAMPLE_S8:
        return (((int8_t *)bench->samples)[index] + 128) * 256;
    case SDTV_SAMPLE_U16LE:
        return ((uint16_t *)bench->samples)[index];
    default:
        return ((int16_t *)bench->samples)[index] + 32768;
    }
}

/* The frequency at which a stretch of a line is strongest. */
static double strongest_khz(const Bench *bench, int line, double from_us, double to_us)
{
    double best = 3800;
    for (int khz = 3800; khz < 4900; khz += 2)
        if (cabs(tone(bench, 1, line, from_us, to_us, khz * 1e3)) >
            cabs(tone(bench, 1, line, from_us, to_us, best * 1e3)))
            best = khz;
    return best;
}

/* BT.470's frequencies for 75 % red, its levels at rest, and its upper limit. */
static void secam_carrier(void)
{
    static const struct {
        double rest_khz, rest_mv, red_khz, extreme_khz;
    } colours[] = {{4406.25, 215, 4126.25, 4756}, {4250, 167, 4172.4, 3906.5}};
    g_autoptr(Bench) bench = bench_new(SDTV_STANDARD_SECAM, 576);
    bench->params.signal = SDTV_SIGNAL_YC;
    PAINT(bench, 0.5, x < 360 ? -0.1266 : -0.56, x < 360 ? 0.375 : -0.56);
    for (int i = 0; i < 4; i++) {
        const int line = 101 + i % 2, blue = i % 2 != i / 2;
        bench->frame.number = i / 2;
        encode(bench);
        g_assert_cmpfloat_with_epsilon(strongest_khz(bench, line, 6, 10), colours[blue].rest_khz,
                                       3);
        g_assert_cmpfloat_with_epsilon(
            2 * cabs(tone(bench, 1, line, 6, 10, colours[blue].rest_khz * 1e3)),
            colours[blue].rest_mv, 3);
        g_assert_cmpfloat_with_epsilon(strongest_khz(bench, line, 20, 30), colours[blue].red_khz,
                                       3);
        g_assert_cmpfloat_with_epsilon(strongest_khz(bench, line, 45, 55),
                                       colours[blue].extreme_khz, 3);
        for (int tenths = 0; tenths < 52; tenths++)
            g_assert_cmpfloat(millivolts(bench, 1, line, tenths / 10.0), ==, 0);
        g_assert_cmpfloat(cabs(tone(bench, 1, 18, 6, 60, 4.3e6)), ==, 0);
    }
}

/* Every code is the documented one for its voltage, so nothing was clipped. */
static void integer_levels(void)
{
    for (int k = 0; k < 10; k++) {
        const SdtvStandard name = SDTV_STANDARD_NTSC + k % SDTV_STANDARD_PAL_60;
        g_autoptr(Bench) bench =
            bench_new(name, sdtv_standard_info(name)->raster->lines == 525 ? 240 : 288);
        paint_bars(bench, 1);
        bench->params.signal = MAX(k - 6, 0);
        encode(bench);
        g_autofree float *volts = g_steal_pointer(&bench->samples);
        bench->params.format = k % 4;
        encode(bench);
        const size_t channels = sdtv_signal_channels(bench->params.signal);
        double worst = 0;
        int lowest = 65535, highest = 0;
        for (size_t i = 0; i < bench->count * channels; i++) {
            const bool centred = bench->params.signal != SDTV_SIGNAL_RGBS && i % channels > 0;
            worst = fmax(worst,
                         fabs(code_at(bench, i) - (centred ? 32768 : 16384) - 49152.0 * volts[i]));
            lowest = MIN(lowest, code_at(bench, i));
            highest = MAX(highest, code_at(bench, i));
        }
        g_assert_cmpfloat(worst, <=, bench->params.format <= SDTV_SAMPLE_S8 ? 128.1 : 0.1);
        if (channels == 1)
            g_assert_cmpint(highest - lowest, >, 0.9 * 65536);
    }
}

static double luma_db(Bench *bench, double hz)
{
    PAINT(bench, 0.5 + 0.25 * sin(2 * G_PI * hz / 13.5e6 * x), 0, 0);
    encode(bench);
    return 20 * log10(cabs(tone(bench, 0, 101, 20, 50, hz)) / 175);
}

static void luma_response(void)
{
    g_autoptr(Bench) bench = bench_new(SDTV_STANDARD_PAL, 288);
    for (int step = 1; step <= 11; step += 2)
        g_assert_cmpfloat_with_epsilon(luma_db(bench, step * 0.5e6), 0, 0.05);
    g_assert_cmpfloat(cabs(tone(bench, 0, 101, 20, 50, 13.5e6 - 5.5e6)), <, 1);
    bench->frame.luma_notch = true;
    g_assert_cmpfloat(luma_db(bench, 4433618.75), <, -45);
    g_assert_cmpfloat_with_epsilon(luma_db(bench, 3e6), 0, 0.1);
    g_assert_cmpfloat_with_epsilon(luma_db(bench, 0.5e6), 0, 0.1);
}

/* The upper sideband of a tone in Cb; one above 3.375 MHz is its image. */
static double chroma_db(Bench *bench, double hz)
{
    PAINT(bench, 0.5, 0.4 * sin(2 * G_PI * hz / 6.75e6 * (x >> 1)), 0);
    encode(bench);
    return 20 * log10(cabs(tone(bench, 0, 101, 15, 55, 315e6 / 88 + hz)) /
                      (0.2 * SDTV_CB_TO_U * 1e3 / 1.4));
}

static void chroma_response(void)
{
    g_autoptr(Bench) bench = bench_new(SDTV_STANDARD_NTSC_J, 240);
    g_assert_cmpfloat_with_epsilon(chroma_db(bench, 0.2e6), 0, 0.1);
    g_assert_cmpfloat(chroma_db(bench, 1.3e6), >, -2);
    g_assert_cmpfloat(chroma_db(bench, 3.6e6), <, -20);
    bench->frame.chroma_gain = 0.75f;
    g_assert_cmpfloat_with_epsilon(chroma_db(bench, 0.2e6), 20 * log10(0.75), 0.1);
    g_assert_cmpfloat_with_epsilon(cabs(burst(bench, 101)), 142.9, 1);
    bench->frame.chroma_gain = NAN;
    g_assert_cmpfloat(chroma_db(bench, 0.2e6), <, -60);
    bench->frame.chroma_gain = 1;
    bench->frame.chroma_bandpass = true;
    g_assert_cmpfloat_with_epsilon(chroma_db(bench, 0.32e6), -3, 0.15);
    g_assert_cmpfloat(chroma_db(bench, 1.3e6), <, -40);
}

/* At 315/11 MHz, the samples of PAL repeat every 44 frames. */
static void no_drift_in_a_year(void)
{
    g_autoptr(Bench) bench = bench_new(SDTV_STANDARD_PAL, 576);
    bench->params.sample_rate_hz = (SdtvRatio){315000000, 11};
    paint_bars(bench, 1);
    bench->frame.number = 3;
    encode(bench);
    g_autofree float *early = g_steal_pointer(&bench->samples);
    const size_t count = bench->count;
    bench->frame.number += 44 * INT64_C(18000000);
    encode(bench);
    g_assert_cmpmem(early, count * sizeof(float), bench->samples, bench->count * sizeof(float));
}

static void assert_refused(SdtvEncoderParams params, const char *words)
{
    g_autoptr(GError) error = NULL;
    g_assert_null(sdtv_encoder_new(&params, &error));
    g_assert_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER);
    g_assert_nonnull(strstr(error->message, words));
}

static void limits(void)
{
    const SdtvStandard pal = SDTV_STANDARD_PAL;
    assert_refused((SdtvEncoderParams){pal, {9000000, 1}}, "sample-rate of 9 MHz is too low");
    assert_refused((SdtvEncoderParams){pal, {250000001, 1}}, "too high");
    assert_refused((SdtvEncoderParams){pal, {27000000, 0}}, "sample-rate");
    assert_refused((SdtvEncoderParams){SDTV_STANDARD_AUTO, {27000000, 1}}, "standard");
    assert_refused((SdtvEncoderParams){pal, {27000000, 1}, .sample_phase = NAN}, "sample-phase");
    for (int highest = 0; highest < 2; highest++) {
        g_autoptr(Bench) bench = bench_new(pal, 288);
        bench->params.signal = highest ? SDTV_SIGNAL_COMPOSITE : SDTV_SIGNAL_YPBPR;
        bench->params.sample_rate_hz.num = highest ? 250000000 : 8000000;
        encode(bench);
        g_assert_cmpuint(bench->count, ==, 312 * (highest ? 16000 : 512));
    }
}

/* Codes that no camera makes may clip, but must not wrap: they give four times what a quarter of
 * their swing does. */
static void extreme_pictures(void)
{
    for (SdtvSignal signal = 0; signal <= SDTV_SIGNAL_YPBPR; signal++) {
        g_autoptr(Bench) bench = bench_new(SDTV_STANDARD_NTSC_J, 240);
        bench->params.signal = signal;
        bench->frame.luma_notch = signal == SDTV_SIGNAL_COMPOSITE;
        static const int swings[] = {0, 127, 508};
        float *volts[3];
        for (int k = 0; k < 3; k++) {
            g_autoptr(GRand) random = g_rand_new_with_seed(1);
            for (int row = 0; row < 3 * 240; row++)
                for (int x = 0; x < WIDTH; x++)
                    bench->planes[row % 3][row / 3][x] =
                        512 + (g_rand_boolean(random) ? swings[k] : -swings[k]);
            encode(bench);
            volts[k] = g_steal_pointer(&bench->samples);
        }
        for (size_t i = 0; i < bench->count * sdtv_signal_channels(signal); i++) {
            const float linear = volts[0][i] + 4 * (volts[1][i] - volts[0][i]);
            g_assert_cmpfloat_with_epsilon(volts[2][i], CLAMP(linear, -8 / 3.0, 8 / 3.0), 0.01);
        }
        for (int k = 0; k < 3; k++)
            g_free(volts[k]);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/encoder/ntsc-bars", ntsc_bars);
    g_test_add_func("/encoder/ntsc-sampling-phase", ntsc_sampling_phase);
    for (SdtvStandard name = SDTV_STANDARD_NTSC; name <= SDTV_STANDARD_PAL_60; name++) {
        g_autofree char *path =
            g_strconcat("/encoder/generator/", sdtv_standard_info(name)->name, NULL);
        g_test_add_data_func(path, sdtv_standard_info(name), matches_generator);
    }
    g_test_add_func("/encoder/pal-burst-blanking", pal_burst_blanking);
    g_test_add_func("/encoder/rows-to-lines", rows_to_lines);
    g_test_add_func("/encoder/progressive", progressive);
    g_test_add_func("/encoder/y-and-c-add-up", y_and_c_add_up);
    g_test_add_func("/encoder/components", components);
    g_test_add_func("/encoder/integer-levels", integer_levels);
    g_test_add_func("/encoder/luma-response", luma_response);
    g_test_add_func("/encoder/chroma-response", chroma_response);
    g_test_add_func("/encoder/no-drift-in-a-year", no_drift_in_a_year);
    g_test_add_func("/encoder/limits", limits);
    g_test_add_func("/encoder/extreme-pictures", extreme_pictures);
    g_test_add_func("/encoder/secam", secam_carrier);
    return g_test_run();
}
