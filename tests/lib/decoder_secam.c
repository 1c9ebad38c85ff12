/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* SECAM through the decoder. The signal is worked out here from BT.470, with exact filters in the
 * frequency domain, and owes nothing to the encoder. Errors are in 8-bit codes. */
#include "support/decoded.h"

#include <complex.h>
#include <math.h>
#include <string.h>

#define TURN (2 * G_PI)
#define WIDTH 864
#define RATE_HZ 13.5e6
#define LINE_HZ (RATE_HZ / WIDTH)

/* White, yellow, cyan, green, magenta, red, blue and black at 75 %, 88 pixels each. */
static SceneColour bars(double x, double y, int field)
{
    const int bar = 7 - CLAMP((int)((x - 8) / 88), 0, 7);
    const double r = 0.75 * (bar >> 1 & 1), g = 0.75 * (bar >> 2), b = 0.75 * (bar & 1);
    const double luma = 0.299 * r + 0.587 * g + 0.114 * b;
    return (SceneColour){luma, (b - luma) / 1.772, (r - luma) / 1.402};
}

static double complex emphasis(double hz)
{
    return (1 + I * hz / 85e3) / (1 + I * hz / 255e3) / (1 + pow(hz / 1.5e6, 4));
}

static double complex bell(double hz)
{
    const double detuning = hz / 4.286e6 - 4.286e6 / hz;
    return fabs(hz - 4.286e6) > 2e6 ? 0 : (1 + 16 * I * detuning) / (1 + 1.26 * I * detuning);
}

static void filter_line(double line[WIDTH], double complex (*response)(double hz))
{
    double complex roots[WIDTH], bins[WIDTH / 2] = {0};
    for (int i = 0; i < WIDTH; i++)
        roots[i] = cexp(I * TURN * i / WIDTH);
    for (int k = 0; k < WIDTH / 2; k++) {
        for (int i = 0; i < WIDTH; i++)
            bins[k] += line[i] * conj(roots[k * i % WIDTH]);
        bins[k] *= response(k * LINE_HZ) * (k ? 2.0 : 1.0) / WIDTH;
    }
    for (int i = 0; i < WIDTH; i++) {
        line[i] = 0;
        for (int k = 0; k < WIDTH / 2; k++)
            line[i] += creal(bins[k] * roots[k * i % WIDTH]);
    }
}

static void make_carrier(double line[WIDTH], bool blue, double offset_hz)
{
    for (int i = 0; i < WIDTH; i++) {
        const SceneColour colour = bars(i - 132, 0, 0);
        line[i] = blue ? 1.505 * 1.772 * 230e3 * colour.cb : -1.902 * 1.402 * 280e3 * colour.cr;
    }
    filter_line(line, emphasis);
    double cycles = 0;
    for (int i = 0; i < WIDTH; i++) {
        const double step =
            (CLAMP((blue ? 4.25e6 : 4.40625e6) + line[i], 3.9e6, 4.756e6) + offset_hz) / RATE_HZ;
        line[i] = 0.115 * sin(TURN * (cycles + step / 2));
        cycles += step;
    }
    filter_line(line, bell);
}

static double carriers[2][WIDTH];

/* As in a real signal, the colours change places from one frame to the next. */
static void add_carriers(SdtvField *field, int index)
{
    int16_t *plane = field->chroma ? field->chroma : field->samples;
    field->info->standard = SDTV_STANDARD_SECAM;
    field->info->flags &= SDTV_FIELD_SECOND;
    for (int row = 22; row < 310; row++) {
        const int line = index / 2 * 625 + index % 2 * 313 + row;
        for (int i = 76; i < 844; i++)
            plane[row * WIDTH + i] +=
                (int16_t)lrint(SDTV_FIELD_WHITE * carriers[line % 2][i] * (line % 3 ? 1 : -1));
    }
}

static SceneColour grey(double x, double y, int field)
{
    return (SceneColour){0.5, 0, 0};
}

/* The worst of the bars, so many pixels after their edges. */
static double error_at(const Decoded *out, int pixels)
{
    double worst = 0;
    for (int x = 8 + pixels; x < 712; x += 88) {
        double cb = 0, cr = 0;
        const int site = x / 2;
        for (int y = 100; y < 300; y++) {
            cb += (out->cb[y][site] - 512) / 800.0;
            cr += (out->cr[y][site] - 512) / 800.0;
        }
        const SceneColour truth = bars(x, 0, 0);
        worst = fmax(worst, fmax(fabs(cb - 224 * truth.cb), fabs(cr - 224 * truth.cr)));
    }
    return worst;
}

static void make_carriers(double offset_hz)
{
    for (int blue = 0; blue < 2; blue++)
        make_carrier(carriers[blue], blue, offset_hz);
}

/* The offset is a tape's, whose converter is mistuned. */
static void bars_come_back(void)
{
    for (int i = 0; i < 3; i++) {
        make_carriers(i == 2 ? 15e3 : 0);
        g_autoptr(GPtrArray) frames = decode_all(&(DecodeParams){
            {SDTV_STANDARD_PAL, grey, .separate_chroma = i == 2, .noise = i == 1 ? 0.02 : 0},
            SDTV_COMB_3D,
            4,
            .spoil = add_carriers});
        for (guint n = 0; n < frames->len; n++) {
            const Decoded *out = frames->pdata[n];
            g_assert_true(out->frame.has_colour);
            g_assert_cmpfloat(error_at(out, 70), <, 2);
            /* Plain de-emphasis leaves cyan 9 codes short here. */
            g_assert_cmpfloat(error_at(out, 32), <, 5);
            for (int x = 8 + 40; i != 1 && x < 712; x += 88)
                g_assert_cmpfloat_with_epsilon(out->y[200][x], 502, 4);
        }
    }
}

static void drop_out(SdtvField *field, int index)
{
    add_carriers(field, index);
    memset(field->samples + 122 * WIDTH + 440, 0, 30 * sizeof(int16_t));
    field->info->dropouts[field->info->n_dropouts++] = (SdtvDropout){122, 440, 470};
}

static void a_dropout_keeps_its_colour(void)
{
    make_carriers(0);
    DecodeParams params = {{SDTV_STANDARD_PAL, grey}, .spoil = add_carriers};
    g_autofree Decoded *sound = decode_middle(&params);
    params.spoil = drop_out;
    g_autofree Decoded *mended = decode_middle(&params);
    for (int x = 0; x < 360; x++) {
        g_assert_cmpint(ABS(mended->cb[200][x] - sound->cb[200][x]), <, 12);
        g_assert_cmpint(ABS(mended->cr[200][x] - sound->cr[200][x]), <, 12);
    }
}

static void controls_and_slices_act_as_for_pal(void)
{
    make_carriers(0);
    SdtvDecoderControls controls;
    sdtv_decoder_controls_init(&controls);
    controls.saturation = 0.5;
    controls.hue = 1;
    DecodeParams params = {{SDTV_STANDARD_PAL, grey}, .controls = &controls, .spoil = add_carriers};
    g_autofree Decoded *whole = decode_middle(&params);
    g_assert_cmpfloat_with_epsilon(whole->cr[200][260], 512 - 896 * 0.375 / 2, 4);
    params.n_slices = 5;
    g_autofree Decoded *sliced = decode_middle(&params);
    assert_same_picture(whole, sliced);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/secam/bars", bars_come_back);
    g_test_add_func("/secam/dropout", a_dropout_keeps_its_colour);
    g_test_add_func("/secam/controls", controls_and_slices_act_as_for_pal);
    return g_test_run();
}
