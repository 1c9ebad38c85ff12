/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the decoder does about noise, late chroma, dropouts and hard edges. Errors are in 8-bit
 * codes. */
#include "support/decoded.h"

#include <math.h>

#define NTSC SDTV_STANDARD_NTSC
#define PAL SDTV_STANDARD_PAL

static double unit_hash(int a, int b, int salt)
{
    uint32_t h =
        (uint32_t)a * 0x9e3779b1u ^ (uint32_t)b * 0x85ebca77u ^ (uint32_t)salt * 0xc2b2ae3du;
    h = (h ^ h >> 15) * 0x2c1b3c6du;
    return (h ^ h >> 13) / 4294967296.0 - 0.5;
}

static double ease(double along, double width)
{
    const double t = CLAMP(along / width, 0, 1);
    return t * t * (3 - 2 * t);
}

/* Tiles of unrelated levels, 43 pixels by 27 rows, whose edges are soft enough to be sampled. */
static double tiles(double x, double y, int salt)
{
    const int column = (int)((x + 200) / 43), row = (int)((y + 100) / 27);
    const double right = ease(fmod(x + 200, 43), 8), low = ease(fmod(y + 100, 27), 5);
    double sum = 0;
    for (int i = 0; i < 4; i++)
        sum += unit_hash(column - i % 2, row - i / 2, salt) * (i % 2 ? 1 - right : right) *
               (i / 2 ? 1 - low : low);
    return sum;
}

static SceneColour shifted_tiles(double x, double y, double pixels, double lines)
{
    return (SceneColour){0.5 + 0.5 * tiles(x, y, 0), 0.3 * tiles(x - pixels, y - 2 * lines, 1),
                         0.3 * tiles(x - pixels, y - 2 * lines, 2)};
}

static SceneColour mosaic(double x, double y, int field)
{
    return shifted_tiles(x, y, 0, 0);
}

static SceneColour late_and_low(double x, double y, int field)
{
    return shifted_tiles(x, y, 5, 1);
}

static SceneColour early(double x, double y, int field)
{
    return shifted_tiles(x, y, -2.5, 0);
}

static SceneColour barely_late(double x, double y, int field)
{
    return shifted_tiles(x, y, 0.4, 0.1);
}

static SdtvDecoderStatus status_of(DecodeParams params)
{
    g_autofree Decoded *out = decode_middle(&params);
    return out->status;
}

static void chroma_delay_is_measured_and_removed(void)
{
    for (int i = 0; i < 2; i++) {
        g_autofree Decoded *out =
            decode_middle(&(DecodeParams){{i ? PAL : NTSC, late_and_low, .separate_chroma = !i}});
        g_assert_cmpfloat_with_epsilon(out->status.chroma_delay_pixels, 5, 0.3);
        g_assert_cmpfloat_with_epsilon(out->status.chroma_drop_lines, 1, 0.1);
        g_assert_cmpfloat(decoded_error(out, mosaic).chroma_rms, <, 1.2);
    }
    const SdtvDecoderStatus status = status_of((DecodeParams){{NTSC, early, .noise = 0.02}});
    g_assert_cmpfloat_with_epsilon(status.chroma_delay_pixels, -2.5, 0.4);
    g_assert_cmpfloat(status.chroma_drop_lines, ==, 0);
}

static SceneColour violet(double x, double y, int field)
{
    return (SceneColour){0.5, 0.2, 0.1};
}

/* Its colour is a quarter of a period from its luma, one way as much as the other. */
static SceneColour grating(double x, double y, int field)
{
    return (SceneColour){0.5 + 0.2 * sin(2 * G_PI * x / 20), 0.1 * cos(2 * G_PI * x / 20), 0};
}

static void doubtful_delays_are_left(void)
{
    const FieldParams sources[] = {
        {NTSC, barely_late}, {PAL, violet, .noise = 0.03}, {NTSC, grating, .noise = 0.003}};
    for (size_t i = 0; i < G_N_ELEMENTS(sources); i++) {
        const SdtvDecoderStatus status = status_of((DecodeParams){sources[i]});
        g_assert_cmpfloat(status.chroma_delay_pixels, ==, 0);
        g_assert_cmpfloat(status.chroma_drop_lines, ==, 0);
    }
}

static void a_given_delay_overrides(void)
{
    SdtvDecoderControls controls;
    sdtv_decoder_controls_init(&controls);
    controls.fixed_chroma_delay = true;
    const DecodeParams params = {{NTSC, late_and_low, .separate_chroma = true},
                                 .controls = &controls};
    g_autofree Decoded *left = decode_middle(&params);
    g_assert_cmpfloat(decoded_error(left, late_and_low).chroma_rms, <, 0.5);
    controls.chroma_delay_pixels = 7.5f;
    controls.chroma_drop_lines = 1;
    g_autofree Decoded *moved = decode_middle(&params);
    g_assert_cmpfloat(decoded_error(moved, early).chroma_rms, <, 0.5);
}

static SceneColour flat_at_first(double x, double y, int field)
{
    return field < 2 ? late_and_low(x, y, 0)
                     : (SceneColour){0.5 + 0.2 * (x > 300), 0.1 * (x > 302), 0};
}

static SceneColour only_flat(double x, double y, int field)
{
    return flat_at_first(x, y, 2);
}

static void what_came_before_is_forgotten(void)
{
    g_autoptr(GPtrArray) one = decode_all(&(DecodeParams){{NTSC, flat_at_first}, .n_fields = 36});
    g_autoptr(GPtrArray) other = decode_all(&(DecodeParams){{NTSC, only_flat}, .n_fields = 36});
    g_assert_cmpfloat(((Decoded *)one->pdata[16])->status.chroma_delay_pixels, >,
                      ((Decoded *)other->pdata[16])->status.chroma_delay_pixels);
    assert_same_picture(one->pdata[17], other->pdata[17]);
}

/* A coloured line one row of a field thick, and a small patch. */
static SceneColour small_things(double x, double y, int field)
{
    const bool lit = (y >= 200 && y < 202) || (fabs(x - 400) < 6 && fabs(y - 300) < 4);
    return (SceneColour){0.5, lit ? 0.3 : 0, 0};
}

static void noise_narrows_the_chroma(void)
{
    SdtvDecoderControls controls;
    sdtv_decoder_controls_init(&controls);
    for (int i = 0; i < 2; i++) {
        const DecodeParams params = {{i ? PAL : NTSC, mosaic, .noise = 0.025},
                                     i ? SDTV_COMB_2D : SDTV_COMB_NOTCH,
                                     .controls = &controls};
        double errors[2];
        for (int whole = 0; whole < 2; whole++) {
            controls.whole_chroma_band = whole;
            g_autofree Decoded *out = decode_middle(&params);
            errors[whole] = decoded_error(out, mosaic).chroma_rms;
        }
        g_assert_cmpfloat(errors[0], <, (i ? 0.85 : 0.75) * errors[1]);
    }
    g_autofree Decoded *out =
        decode_middle(&(DecodeParams){{NTSC, small_things, .noise = 0.02}, SDTV_COMB_NOTCH});
    g_assert_cmpfloat(out->cb[200][100] / 4.0 - 128, >, 0.85 * 0.3 * 224);
    g_assert_cmpfloat(out->cb[300][200] / 4.0 - 128, >, 0.85 * 0.3 * 224);
}

static SceneColour rough_colour(double x, double y, int field)
{
    return (SceneColour){0.5, 0.05 * sin(0.4 * x + y), 0.05 * sin(0.3 * x - 1.2 * y)};
}

static void a_clean_signal_keeps_its_texture(void)
{
    g_autofree Decoded *out =
        decode_middle(&(DecodeParams){{NTSC, rough_colour, .separate_chroma = true}});
    g_assert_cmpfloat(decoded_error(out, rough_colour).chroma_rms, <, 0.5);
}

/* Every row differs from its neighbours, so that no line of the same frame can stand for it. */
static SceneColour rules(double x, double y, int field)
{
    return (SceneColour){0.5 + 0.6 * unit_hash(0, (int)y, 0), 0.1, 0};
}

static SceneColour cut_to_ramp(double x, double y, int field)
{
    return field < 2 ? rules(x, y, 0) : (SceneColour){CLAMP((y - 180) / 60, 0.1, 0.9), 0, 0.1};
}

/* Row 200 of the second frame. */
static void drop_out(SdtvField *field, int index)
{
    const int row = 122;
    for (int x = 400; index == 2 && x < 500; x++)
        field->samples[row * field->samples_per_line + x] = SDTV_FIELD_WHITE;
    if (index == 2)
        field->info->dropouts[field->info->n_dropouts++] = (SdtvDropout){row, 400, 500};
}

static void a_dropout_is_filled_from_fields_that_agree(void)
{
    for (int i = 0; i < 4; i++) {
        const SceneFunc scene = i < 2 ? rules : cut_to_ramp;
        g_autofree Decoded *out = decode_middle(
            &(DecodeParams){{i % 2 ? PAL : NTSC, scene}, .n_fields = 4, .spoil = drop_out});
        const SceneColour truth = scene(330, 200, 2);
        g_assert_cmpint(out->frame.n_dropouts, ==, 1);
        g_assert_cmpfloat_with_epsilon(out->y[200][330] / 4.0, 16 + 219 * truth.y, 1);
        g_assert_cmpfloat_with_epsilon(out->cb[200][165] / 4.0, 128 + 224 * truth.cb, 1);
        g_assert_cmpfloat_with_epsilon(out->cr[200][165] / 4.0, 128 + 224 * truth.cr, 1);
    }
}

static SceneColour hard_bars(double x, double y, int field)
{
    const double side = (int)(x + 200) / 70 % 2 ? 1 : -1;
    return (SceneColour){0.5, 0.25 * side, 0.3 * side};
}

static SceneColour hard_slants(double x, double y, int field)
{
    return hard_bars(x + y, y, field);
}

static void hard_edges_have_no_dots(void)
{
    const FieldParams sources[] = {{NTSC, hard_bars},
                                   {PAL, hard_bars},
                                   {NTSC, hard_bars, 0, 227 + 1.0 / 3, 262, .no_setup = true}};
    for (size_t i = 0; i < G_N_ELEMENTS(sources); i++) {
        g_autofree Decoded *out = decode_middle(&(DecodeParams){sources[i]});
        g_assert_cmpfloat(decoded_error(out, hard_bars).luma_peak, <, 2);
    }
    for (int i = 0; i < 2; i++) {
        g_autofree Decoded *out =
            decode_middle(&(DecodeParams){{i ? PAL : NTSC, hard_slants}, SDTV_COMB_3D, 10});
        g_assert_cmpfloat(decoded_error(out, hard_slants).luma_peak, <, 2);
    }
}

/* With a speck that is brighter still. */
static SceneColour too_bright(double x, double y, int field)
{
    const bool is_speck = fabs(x - 100) < 3 && fabs(y - 100) < 20;
    return (SceneColour){is_speck ? 1.35 : x > 360 ? 1.2 : 0.1, 0.15, 0};
}

static void levels_are_measured_before_the_controls(void)
{
    SdtvDecoderControls controls;
    sdtv_decoder_controls_init(&controls);
    controls.contrast = 0.5;
    g_autofree Decoded *out =
        decode_middle(&(DecodeParams){{NTSC, too_bright, .noise = 0.01}, .controls = &controls});
    g_assert_cmpfloat_with_epsilon(out->frame.black_level, 0.1, 0.01);
    g_assert_cmpfloat_with_epsilon(out->frame.white_level, 1.2, 0.01);
}

static void hide_noise(SdtvField *field, int index)
{
    field->info->noise_level = 0;
}

/* The reach is a share of the chroma, so it binds where that is weak. */
static SceneColour pale(double x, double y, int field)
{
    return (SceneColour){0.5, 0.02, 0.01};
}

static void the_notch_quietens_noisy_luma(void)
{
    for (SdtvComb comb = SDTV_COMB_2D; comb <= SDTV_COMB_3D; comb++) {
        DecodeParams params = {{NTSC, pale, .noise = 0.02}, comb, comb == SDTV_COMB_3D ? 10 : 2};
        g_autofree Decoded *known = decode_middle(&params);
        params.spoil = hide_noise;
        g_autofree Decoded *unknown = decode_middle(&params);
        g_assert_cmpint(known->frame.comb, ==, comb);
        g_assert_cmpfloat(decoded_error(known, pale).luma_rms, <,
                          0.995 * decoded_error(unknown, pale).luma_rms);
    }
}

static SceneColour zone_plate(double x, double y, int field)
{
    x -= 360, y -= 288;
    return (SceneColour){0.5 + 0.35 * cos(2 * G_PI * (0.4 * x * x / 720 + 0.33 * y * y / 576)), 0,
                         0};
}

/* Its false colour has steps, at which a line comb would take more of the luma away. */
static void fine_detail_has_no_hard_edges(void)
{
    g_autofree Decoded *out = decode_middle(&(DecodeParams){{PAL, zone_plate}});
    g_assert_cmpfloat(decoded_error(out, zone_plate).luma_rms, <, 5.8);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/worn/delay", chroma_delay_is_measured_and_removed);
    g_test_add_func("/worn/doubtful-delay", doubtful_delays_are_left);
    g_test_add_func("/worn/given-delay", a_given_delay_overrides);
    g_test_add_func("/worn/settling", what_came_before_is_forgotten);
    g_test_add_func("/worn/noise", noise_narrows_the_chroma);
    g_test_add_func("/worn/clean-texture", a_clean_signal_keeps_its_texture);
    g_test_add_func("/worn/dropout", a_dropout_is_filled_from_fields_that_agree);
    g_test_add_func("/worn/hard-edges", hard_edges_have_no_dots);
    g_test_add_func("/worn/noisy-luma", the_notch_quietens_noisy_luma);
    g_test_add_func("/worn/fine-detail", fine_detail_has_no_hard_edges);
    g_test_add_func("/worn/levels", levels_are_measured_before_the_controls);
    return g_test_run();
}
