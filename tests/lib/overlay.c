/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/generator.h"

#include <math.h>
#include <sdtv/overlay.h>
#include <string.h>

#define N_FIELDS 8
#define RATE_HZ 20e6

static uint8_t rgba[576][720][4];

static void fill(int x, int row, int width, int rows, const double ycbcr[3], int opacity)
{
    const double red = ycbcr[0] + 1.402 * ycbcr[2], blue = ycbcr[0] + 1.772 * ycbcr[1];
    const double green = (ycbcr[0] - 0.299 * red - 0.114 * blue) / 0.587;
    const uint8_t pixel[] = {lrint(255 * red), lrint(255 * green), lrint(255 * blue), opacity};
    for (int y = row; y < row + rows; y++)
        for (int i = x; i < x + width; i++)
            memcpy(rgba[y][i], pixel, 4);
}

/* Returns the samples, keyed. They go in as pieces of `piece` bytes. */
static void *key(const void *data, size_t size, SdtvSampleFormat format, SdtvSignal signal,
                 int height, size_t piece, bool is_live)
{
    SdtvOverlayParams params;
    sdtv_overlay_params_init(&params);
    params.genlock.format = format;
    params.genlock.signal = signal;
    params.genlock.sample_rate_hz = (SdtvRatio){RATE_HZ, 1};
    params.is_live = is_live;
    SdtvOverlay *overlay = sdtv_overlay_new(&params, NULL);
    const SdtvPicture picture = {SDTV_PIXEL_RGBX, 720, height, {&rgba[0][0][0]}, {sizeof rgba[0]}};
    const double most_held =
        sdtv_overlay_latency_ns(&params) * 1e-9 * RATE_HZ * sdtv_sample_bytes(format);
    uint8_t *out = g_malloc(size);
    size_t sent = 0, received = 0;
    for (bool ended = false; !ended;) {
        ended = sent == size;
        if (ended)
            sdtv_overlay_end(overlay);
        else
            sent +=
                sdtv_overlay_send(overlay, (const uint8_t *)data + sent, MIN(piece, size - sent));
        while (sdtv_overlay_peek(overlay))
            sdtv_overlay_key(overlay, &picture);
        received += sdtv_overlay_receive(overlay, out + received, size - received);
        g_assert_true(!is_live || sent - received <= most_held + 4);
    }
    g_assert_cmpuint(received, ==, size);
    sdtv_overlay_free(overlay);
    return out;
}

/* The generator shares no code with the keyer, so keying its own bars over it must change little.
 * That tries level, saturation, phase and PAL's switch at once. */
static void bars_match_the_generator(void)
{
    const GeneratorParams cases[] = {
        {SDTV_STANDARD_NTSC, RATE_HZ},
        {SDTV_STANDARD_PAL, RATE_HZ},
        {SDTV_STANDARD_PAL_M, RATE_HZ},
        {SDTV_STANDARD_PAL, RATE_HZ, .wow_s = 2e-6, .flutter_s = 1e-7, .colour_under = true},
    };
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(cases); i++) {
        const GeneratorParams *params = &cases[i / 2];
        const bool is_yc = i % 2;
        const SdtvRaster *raster = sdtv_standard_info(params->standard)->raster;
        memset(rgba, 0, sizeof rgba);
        for (int bar = 0; bar < 8; bar++) {
            double colour[3];
            card_bar(bar, colour);
            fill((int)((CARD_LEFT_US + CARD_BAR_US * bar + 1) * 13.5) - raster->first_pixel, 180,
                 54, 100, colour, 255);
        }
        size_t count;
        g_autofree float *in =
            (is_yc ? generator_make_yc : generator_make)(params, N_FIELDS, &count);
        count *= 1 + is_yc;
        for (size_t k = 0; k < count; k++)
            in[k] = 0.2f - 0.5f * in[k];
        g_autofree float *out = key(in, count * sizeof *in, SDTV_SAMPLE_F32LE, is_yc,
                                    raster->lines == 525 ? 480 : 576, 1 << 16, false);
        double squares = 0, changed = 0;
        for (size_t k = 0; k < count; k++) {
            squares += pow((out[k] - in[k]) / 0.5, 2);
            changed += out[k] != in[k];
        }
        g_test_message("case %zu: %.1f mV in %.1f %%", i, 1e3 * sqrt(squares / changed),
                       100 * changed / count);
        g_assert_cmpfloat(changed / count, >, 0.04);
        g_assert_cmpfloat(sqrt(squares / changed), <, 0.002);
    }
}

static void the_key_follows_the_lines(void)
{
    const GeneratorParams params = {SDTV_STANDARD_PAL, RATE_HZ, .wow_s = 3e-6, .flutter_s = 2e-7,
                                    .snr_db = 50};
    memset(rgba, 0, sizeof rgba);
    fill(300, 401, 100, 1, (const double[]){1, 0, 0}, 128);
    g_autoptr(GBytes) capture = generator_capture(&params, N_FIELDS, SDTV_SAMPLE_S16LE);
    size_t size;
    const int16_t *in = g_bytes_get_data(capture, &size);
    g_autofree int16_t *out = key(in, size, SDTV_SAMPLE_S16LE, 0, 576, 1001, false);
    g_autofree int16_t *again = key(in, size, SDTV_SAMPLE_S16LE, 0, 576, size, false);
    g_assert_cmpmem(out, size, again, size);
    g_autofree int16_t *live = key(in, size, SDTV_SAMPLE_S16LE, 0, 576, 4096, true);
    g_assert_cmpmem(out + size / 4, size / 2, live + size / 4, size / 2);

    /* Row 401 is line 536, which is row 222 of a second field. */
    for (int field = 1; field < N_FIELDS; field += 2) {
        const double start =
            (generator_row_time(&params, field, 222) + (132 + 300) / 13.5e6) * RATE_HZ;
        const size_t first = (size_t)start - 4, end = (size_t)(start + 100 / 13.5e6 * RATE_HZ) + 4;
        const double white = 0.4 / 1.6 * 65536;
        for (size_t k = first + 8; k < end - 8; k++)
            g_assert_cmpfloat_with_epsilon(out[k], (in[k] + white) / 2, 300);
        memcpy(out + first, in + first, (end - first) * sizeof *in);
    }
    g_assert_cmpmem(out, size, in, size);
}

static void syncs_are_never_keyed(void)
{
    for (SdtvStandard standard = SDTV_STANDARD_NTSC; standard <= SDTV_STANDARD_PAL; standard += 3) {
        const GeneratorParams params = {standard, RATE_HZ};
        fill(0, 0, 720, 576, (const double[]){1, 0, 0}, 255);
        size_t count;
        g_autofree float *in = generator_make(&params, 4, &count);
        g_autofree float *out = key(in, count * sizeof *in, SDTV_SAMPLE_F32LE, 0,
                                    standard == SDTV_STANDARD_PAL ? 576 : 486, 1 << 16, false);
        size_t changed = 0;
        for (size_t k = 0; k < count; k++) {
            g_assert_true(in[k] > -0.26 || out[k] == in[k]);
            changed += out[k] != in[k];
        }
        g_assert_cmpfloat((double)changed / count, >, 0.7);
    }
}

static void no_signal_passes(void)
{
    const size_t size = 2000001;
    g_autofree uint8_t *in = g_malloc(size);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (size_t i = 0; i < size; i++)
        in[i] = (uint8_t)g_rand_int(random);
    fill(0, 0, 720, 576, (const double[]){1, 0, 0}, 255);
    g_autofree uint8_t *out = key(in, size, SDTV_SAMPLE_U8, 0, 576, 4096, true);
    g_assert_cmpmem(out, size, in, size);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/overlay/bars", bars_match_the_generator);
    g_test_add_func("/overlay/place", the_key_follows_the_lines);
    g_test_add_func("/overlay/syncs", syncs_are_never_keyed);
    g_test_add_func("/overlay/no-signal", no_signal_passes);
    return g_test_run();
}
