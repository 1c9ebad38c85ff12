/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/checkasm.h"

#include <math.h>
#include <string.h>

#define WIDTH 200
#define SLACK 32
#define MAX_SAMPLES 700

typedef struct {
    float rows[5][WIDTH + 2 * SLACK], samples[MAX_SAMPLES + SLACK];
    uint8_t pixels[4 * WIDTH], codes[8 * MAX_SAMPLES];
    int first, end;
} Line;

static void key_line(const SdtvOverlayKernels *kernels, Line *line, SdtvSampleFormat format,
                     int channels, float step)
{
    float *rows[] = {line->rows[0] + SLACK, line->rows[1] + SLACK, line->rows[2] + SLACK,
                     line->rows[3] + SLACK, line->rows[4] + SLACK};
    g_assert_true(kernels->find_opaque(line->pixels, 3, WIDTH, &line->first, &line->end));
    kernels->weigh_pixels(rows, line->pixels, (const uint8_t[]){2, 1, 0, 3}, WIDTH);
    kernels->soften_chroma(rows[4], rows[2], rows[0], WIDTH);
    const SdtvKeyRun run = {{rows[0], rows[1], rows[4], rows[3]},
                            -1,
                            step,
                            0.3,
                            0.265 * step,
                            {10, 90, 80, -110},
                            (int)(WIDTH / step)};
    kernels->read_samples(line->samples, line->codes, format, channels, run.count);
    kernels->key(line->samples, &run);
    kernels->write_samples(line->codes, line->samples, format, channels, run.count);
    kernels->read_samples(line->samples, line->codes, format, channels, MAX_SAMPLES);
}

static void compare(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    static const float steps[] = {0.3375f, 0.943f, 1, 1.35f};
    for (int i = 0; i < 5 * 2 * 4; i++) {
        const SdtvSampleFormat format = i % 5;
        const int channels = 1 + i / 5 % 2;
        Line expected = {0}, got;
        checkasm_randomise(expected.pixels + 40, sizeof expected.pixels - 80);
        for (int x = 0; x < MAX_SAMPLES; x++)
            expected.samples[x] = (float)g_test_rand_int_range(0, 128);
        twin->overlay.write_samples(expected.codes, expected.samples, format, channels,
                                    MAX_SAMPLES);
        got = expected;
        key_line(&twin->overlay, &expected, format, channels, steps[i / 10]);
        key_line(&tuned->overlay, &got, format, channels, steps[i / 10]);
        g_assert_true(expected.first == got.first && expected.end == got.end && got.first >= 10);
        checkasm_assert_close_f32(expected.samples, got.samples, MAX_SAMPLES,
                                  format == SDTV_SAMPLE_F32LE ? 0.01f : 1);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    checkasm_add("overlay", compare);
    return g_test_run();
}
