/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The vertical interval's data, written by the encoder and read back through a tape's faults. */
#include "vbi/vbi.h"

#include "base/base.h"
#include "support/generator.h"

#include <math.h>
#include <string.h>

#define ALL_SERVICES                                                                               \
    (SDTV_VBI_CAPTION_1 | SDTV_VBI_CAPTION_2 | SDTV_VBI_TIME_CODE | SDTV_VBI_ASPECT)
#define ROWS_WITH_DATA 24

typedef struct {
    double gain, late_us, stretch, noise;
} Faults;

static float *encode(SdtvStandard standard, SdtvVbi vbi)
{
    static uint8_t grey[2 * SDTV_PICTURE_WIDTH];
    memset(grey, 128, sizeof grey);
    SdtvEncoderParams params;
    SdtvEncoderFrame frame;
    sdtv_encoder_params_init(&params);
    sdtv_encoder_frame_init(&frame);
    params.standard = standard;
    frame.picture = (SdtvPicture){
        SDTV_PIXEL_UYVY, SDTV_PICTURE_WIDTH, standard == SDTV_STANDARD_PAL ? 576 : 486, {grey}};
    frame.vbi = vbi;
    SdtvEncoder *encoder = sdtv_encoder_new(&params, NULL);
    float *volts = g_new(float, sdtv_encoder_max_samples(encoder));
    sdtv_encoder_encode(encoder, &frame, volts);
    sdtv_encoder_free(encoder);
    return volts;
}

/* Reads a frame of 27 MHz samples, which are first softened to a tape's 3 MHz or so. */
static SdtvVbi read_frame(const SdtvRaster *raster, const float *volts, int width, Faults faults)
{
    static SdtvFieldInfo info;
    g_autofree int16_t *samples = g_new(int16_t, ROWS_WITH_DATA * width);
    g_autoptr(GRand) random = g_rand_new_with_seed((guint32)width);
    const int line = 2 * raster->pixels_per_line;
    SdtvVbi vbi = {0};
    for (int second = 0; second < 2; second++) {
        for (int i = 0; i < ROWS_WITH_DATA * width; i++) {
            const double along =
                i % width * (1 - faults.stretch) * line / width - faults.late_us * 27;
            const int row = second * raster->field_rows + i / width;
            const float *at = volts + MAX(row * line + lrint(along), 3);
            const double level = (at[-2] + at[-1] + at[0] + at[1] + at[2]) / 5 / 0.7 * faults.gain;
            samples[i] =
                (int16_t)(SDTV_FIELD_WHITE *
                          (level + faults.noise * g_rand_double_range(random, -1.73, 1.73)));
        }
        info.flags = second ? SDTV_FIELD_SECOND : 0;
        sdtv_vbi_read(&vbi, raster, &(SdtvField){width, samples, NULL, &info});
    }
    return vbi;
}

static uint8_t with_parity(int byte)
{
    return (uint8_t)(byte | !__builtin_parity(byte) << 7);
}

static void round_trip(void)
{
    static const Faults faults[] = {{1}, {0.6, 0.4, 0, 0.02}, {1.3, -0.4, 0.003, 0.04}};
    static const int widths[] = {640, 910, 1135, 2048};
    for (int k = 0; k < 24; k++) {
        const SdtvStandard standard = k % 2 ? SDTV_STANDARD_PAL : SDTV_STANDARD_NTSC;
        const SdtvVbi sent = {ALL_SERVICES,
                              {{with_parity(5 * k), with_parity(127 - k)}, {0x80, with_parity(k)}},
                              k,
                              59 - k,
                              2 * k + 13,
                              k + 1,
                              k % 4 == 2,
                              k % 8 >= 4};
        g_autofree float *volts = encode(standard, sent);
        for (size_t f = 0; f < G_N_ELEMENTS(faults); f++) {
            const SdtvVbi got =
                read_frame(sdtv_standard_info(standard)->raster, volts, widths[k / 6], faults[f]);
            g_assert_cmphex(got.services, ==, ALL_SERVICES);
            g_assert_cmpmem(&got, offsetof(SdtvVbi, widescreen) + 1, &sent,
                            offsetof(SdtvVbi, widescreen) + 1);
        }
    }
}

static void assert_levels(const float *line, double start_us, double bit_us, const char *bits,
                          double volts)
{
    for (int i = 0; *bits; bits++)
        if (*bits != ' ')
            g_assert_cmpfloat_with_epsilon(line[lrint((start_us + (i++ + 0.5) * bit_us) * 27)],
                                           (*bits - '0') * volts, 0.02);
}

/* EN 300 294's run-in and start code, and then 1110 for a full picture of 16:9. */
static void wss_waveform(void)
{
    g_autofree float *volts =
        encode(SDTV_STANDARD_PAL, (SdtvVbi){SDTV_VBI_ASPECT, .widescreen = true});
    assert_levels(volts + 22 * 1728, 11.0, 0.2,
                  "1 1111 0001 1100 0111 0001 1100 0111  0001 1110 0011 1100 0001 1111"
                  "111000 111000 111000 000111 000111",
                  0.5);
    g_assert_cmpfloat(volts[22 * 1728 + 50 * 27], >, 0.3);
}

/* CTA-608-E: the run-in's first rise at 10.5 us, the start bit's at 27.382 us, and 50 IRE. */
static void caption_waveform(void)
{
    g_autofree float *volts =
        encode(SDTV_STANDARD_NTSC, (SdtvVbi){SDTV_VBI_CAPTION_2, {{0}, {0x94, 0x2c}}});
    const float *line_284 = volts + 283 * 1716;
    assert_levels(line_284, 10.5, 1.986 / 2, "10101010101010 000", 0.357);
    assert_levels(line_284, 27.382, 1.986, "1 00101001 00110100", 0.357);
    g_assert_cmpfloat(volts[20 * 1716 + 25 * 27], >, 0.3);
}

static void damaged_time_code(void)
{
    g_autofree float *volts = encode(SDTV_STANDARD_PAL, (SdtvVbi){SDTV_VBI_TIME_CODE, .hours = 10});
    static const int lines[] = {19, 21, 332, 334};
    for (int k = 0; k < 4; k++) {
        g_assert_cmpuint(read_frame(sdtv_raster(625), volts, 1135, (Faults){1}).hours, ==, 10);
        /* Sets bit 63, the 2 of the hours' units. */
        for (int i = 0; i < 15; i++)
            volts[(lines[k] - 1) * 1728 + (int)((11.6 + 63 * 64 / 115.0) * 27) + i] = 0.55f;
    }
    g_assert_cmphex(read_frame(sdtv_raster(625), volts, 1135, (Faults){1}).services, ==, 0);
}

static void nothing_from_nothing(void)
{
    for (int k = 0; k < 2; k++) {
        const GeneratorParams params = {k ? SDTV_STANDARD_PAL : SDTV_STANDARD_NTSC, 27e6,
                                        .copy_protection = true};
        size_t count = 0;
        g_autofree float *volts = generator_make(&params, 1.2, &count);
        for (int trial = 0; trial < 150; trial++) {
            const SdtvVbi got =
                read_frame(sdtv_standard_info(params.standard)->raster, volts, 800 + trial,
                           (Faults){trial % 2, .noise = trial / 500.0});
            g_assert_cmphex(got.services, ==, 0);
        }
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/vbi/round-trip", round_trip);
    g_test_add_func("/vbi/wss-waveform", wss_waveform);
    g_test_add_func("/vbi/caption-waveform", caption_waveform);
    g_test_add_func("/vbi/damaged-time-code", damaged_time_code);
    g_test_add_func("/vbi/nothing-from-nothing", nothing_from_nothing);
    return g_test_run();
}
