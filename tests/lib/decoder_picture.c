/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How well the combs tell luma from chroma. Errors are in 8-bit codes. */
#include "support/decoded.h"

#include <math.h>

#define TURN (2 * G_PI)
/* The fewest fields that give a frame from the 3D comb. */
#define FIELDS_3D 10

static const SdtvStandard main_standards[] = {SDTV_STANDARD_NTSC, SDTV_STANDARD_PAL};

static SceneColour cyan(double x, double y, int field)
{
    return (SceneColour){0.526, 0.127, -0.375};
}

static DecodeError error_of(DecodeParams params, SdtvComb expected)
{
    params.n_fields = params.comb == SDTV_COMB_3D ? FIELDS_3D : 2;
    g_autofree Decoded *decoded = decode_middle(&params);
    g_assert_cmpint(decoded->frame.comb, ==, expected);
    return decoded_error(decoded, params.fields.scene);
}

static DecodeError error_with(SdtvStandard standard, SceneFunc scene, SdtvComb comb)
{
    return error_of((DecodeParams){{standard, scene}, comb}, comb);
}

static void assert_exact(DecodeError error)
{
    g_assert_cmpfloat(error.luma_peak, <, 0.5);
    g_assert_cmpfloat(error.chroma_peak, <, 0.5);
}

/* No dot and no tile's edge, in any standard. */
static void flat_colour_is_exact(void)
{
    for (SdtvStandard standard = SDTV_STANDARD_NTSC; standard <= SDTV_STANDARD_PAL_60; standard++) {
        const bool has_sequence = sdtv_standard_info(standard)->colour_fields;
        assert_exact(error_with(standard, cyan, SDTV_COMB_2D));
        assert_exact(error_with(standard, cyan, SDTV_COMB_NOTCH));
        assert_exact(error_of((DecodeParams){{standard, cyan}, SDTV_COMB_3D},
                              has_sequence ? SDTV_COMB_3D : SDTV_COMB_2D));
    }
}

static SceneColour full_cyan(double x, double y, int field)
{
    return (SceneColour){0.5, 0.169, -0.5};
}

/* The carrier then swings by more than white either way. */
static void chroma_of_twice_its_level_is_exact(void)
{
    for (size_t i = 0; i < G_N_ELEMENTS(main_standards); i++)
        for (SdtvComb comb = SDTV_COMB_2D; comb <= SDTV_COMB_NOTCH; comb++)
            assert_exact(error_of(
                (DecodeParams){{main_standards[i], full_cyan, .chroma_loss = -1}, comb}, comb));
}

/* 1 to 5.5 MHz in steps of a half, each in a band of its own. */
static SceneColour multiburst(double x, double y, int field)
{
    const double mhz = 1 + floor(CLAMP(x, 0, 719) / 72) / 2;
    const double envelope = fmin(1, 3 * pow(sin(G_PI * x / 72), 2));
    return (SceneColour){0.5 + 0.25 * envelope * sin(TURN * mhz / 13.5 * x), 0, 0};
}

static void luma_is_flat_through_the_chroma_band(void)
{
    for (int i = 0; i < 2; i++) {
        const DecodeError comb = error_with(main_standards[i], multiburst, SDTV_COMB_2D);
        g_assert_cmpfloat(comb.luma_rms, <, 0.3);
        g_assert_cmpfloat(comb.chroma_rms, <, 0.3);
        g_assert_cmpfloat(error_with(main_standards[i], multiburst, SDTV_COMB_NOTCH).luma_rms, >,
                          9);
        assert_exact(error_with(main_standards[i], multiburst, SDTV_COMB_MONO));
    }
}

static SceneColour zone_plate(double x, double y, int field)
{
    const double cycles = 0.4 * pow(x - 360, 2) / 720 + 0.33 * pow(y - 260, 2) / 520 + 0.05 * field;
    return (SceneColour){0.5 + 0.35 * cos(TURN * cycles), 0, 0};
}

static void a_moving_zone_plate_stays_grey(void)
{
    for (int i = 0; i < 2; i++) {
        g_assert_cmpfloat(error_with(main_standards[i], zone_plate, SDTV_COMB_2D).chroma_rms, <, 7);
        g_assert_cmpfloat(error_with(main_standards[i], zone_plate, SDTV_COMB_3D).chroma_rms, <, 1);
    }
}

static SceneColour fine_detail(double x, double y, int field)
{
    return (SceneColour){0.5 + 0.1 * sin(x * x / 400 + y * y / 170) +
                             0.1 * sin(1.8 * x - x * y / 900),
                         0.1 * sin(0.4 * x + y * y / 2000), 0.1 * sin(0.2 * x - 0.3 * y)};
}

static SceneColour panning_detail(double x, double y, int field)
{
    return fine_detail(x + 2 * field, y, 0);
}

static void the_3d_comb_gains_on_stills_and_pans(void)
{
    for (int i = 0; i < 2; i++) {
        const SdtvStandard standard = main_standards[i];
        g_assert_cmpfloat(error_with(standard, fine_detail, SDTV_COMB_2D).luma_rms, >, 1.5);
        g_assert_cmpfloat(error_with(standard, fine_detail, SDTV_COMB_3D).luma_rms, <, 0.4);
        g_assert_cmpfloat(error_with(standard, panning_detail, SDTV_COMB_3D).luma_rms, <,
                          0.7 * error_with(standard, panning_detail, SDTV_COMB_2D).luma_rms);
    }
}

static SceneColour faint_detail(double x, double y, int field)
{
    const SceneColour full = fine_detail(x, y, field);
    return (SceneColour){0.5 + (full.y - 0.5) / 5, full.cb / 5, full.cr / 5};
}

/* The fainter the detail, the less false motion it takes to turn the frame comb off. */
static void rounding_is_not_taken_for_motion(void)
{
    const DecodeError error = error_with(SDTV_STANDARD_PAL, faint_detail, SDTV_COMB_3D);
    g_assert_cmpfloat(error.luma_rms, <, 0.17);

    /* As much noise as rounding the resampler's phases makes of a strong colour. */
    const DecodeParams resampled = {{SDTV_STANDARD_PAL, faint_detail, .noise = 0.0002},
                                    SDTV_COMB_3D};
    g_assert_cmpfloat(error_of(resampled, SDTV_COMB_3D).luma_rms, <, 0.12);
}

/* Opposite hues meet along horizontal edges, whose colour also changes from left to right. */
static SceneColour chequers(double x, double y, int field)
{
    const double side = ((int)(y + 100) / 50 % 2 ? 1 : -1) * CLAMP(6 * sin(TURN * x / 180), -1, 1);
    return (SceneColour){0.5, 0.25 * side, -0.2 * side};
}

static void no_dots_hang_from_horizontal_edges(void)
{
    for (int i = 0; i < 2; i++) {
        g_autofree Decoded *out = decode_middle(&(DecodeParams){{main_standards[i], chequers}});
        for (int y = 16; y < 460; y++)
            for (int x = 24; x < 696; x++)
                if (x % 90 > 8 && x % 90 < 82)
                    g_assert_cmpfloat(fabs(out->y[y][x] / 4.0 - 125.5), <, 1);
    }
}

static SceneColour cut(double x, double y, int field)
{
    return field < 10 ? fine_detail(x, y, 0) : (SceneColour){0.2, 0, 0};
}

/* Only the colour changes, which no measure of brightness can see. */
static SceneColour colour_cut(double x, double y, int field)
{
    return field < 10 ? chequers(x, y, 0) : (SceneColour){0.5, 0, 0};
}

static void no_ghost_follows_a_cut(void)
{
    for (int i = 0; i < 4; i++) {
        const SceneFunc scene = i < 2 ? cut : colour_cut;
        g_autoptr(GPtrArray) frames =
            decode_all(&(DecodeParams){{main_standards[i % 2], scene}, SDTV_COMB_3D, 20});
        g_assert_cmpint(((Decoded *)frames->pdata[2])->frame.comb, ==, SDTV_COMB_3D);
        g_assert_cmpint(((Decoded *)frames->pdata[7])->frame.comb, ==, SDTV_COMB_3D);
        for (int n = 5; n < 8; n++)
            assert_exact(decoded_error(frames->pdata[n], scene));
    }
}

static SceneColour flash(double x, double y, int field)
{
    const bool lit = field / 2 == 2 && y > 200 && y < 260;
    return (SceneColour){0.5, lit * 0.3 * exp(-pow((x - 360) / 40, 2)), 0};
}

static void a_flash_of_one_frame_keeps_its_colour(void)
{
    for (int i = 0; i < 2; i++) {
        g_autofree Decoded *out =
            decode_middle(&(DecodeParams){{main_standards[i], flash}, SDTV_COMB_3D, FIELDS_3D});
        g_assert_cmpint(out->frame.comb, ==, SDTV_COMB_3D);
        g_assert_cmpfloat_with_epsilon(out->cb[230][180] / 4.0, 128 + 224 * 0.3, 7);
    }
}

/* 20 degrees would give rows that differ by 60 codes; the average only pales them. */
static SceneColour paler_cyan(double x, double y, int field)
{
    const SceneColour colour = cyan(x, y, field);
    return (SceneColour){colour.y, colour.cb * cos(TURN / 18), colour.cr * cos(TURN / 18)};
}

static void pal_averages_a_phase_error(void)
{
    for (SdtvComb comb = SDTV_COMB_2D; comb <= SDTV_COMB_NOTCH; comb++) {
        g_autofree Decoded *out = decode_middle(&(DecodeParams){
            {SDTV_STANDARD_PAL, cyan, .phase_error_cycles = 1.0 / 18}, comb, FIELDS_3D});
        assert_exact(decoded_error(out, paler_cyan));
    }
}

/* The signal's noise is 4.7 codes, and a plain demodulator 1.3 MHz wide makes 4.1 of it in chroma.
 */
static void noise_is_not_made_worse(void)
{
    for (int i = 0; i < 4; i++) {
        const SdtvComb comb = i < 2 ? SDTV_COMB_2D : SDTV_COMB_3D;
        const DecodeError error =
            error_of((DecodeParams){{main_standards[i % 2], cyan, .noise = 0.02}, comb}, comb);
        g_assert_cmpfloat(error.luma_rms, <, 4.7);
        g_assert_cmpfloat(error.chroma_rms, <, 4.1);
    }
}

static void other_sample_rates_give_the_same_picture(void)
{
    static const int widths[][2] = {{780, 944}, {910, 1135}, {2048, 2048}};
    for (size_t w = 0; w < G_N_ELEMENTS(widths); w++) {
        for (int i = 0; i < 2; i++) {
            const DecodeParams params = {{main_standards[i], cyan, widths[w][i]}};
            const DecodeError error = error_of(params, SDTV_COMB_2D);
            g_assert_cmpfloat(error.luma_peak, <, 1);
            g_assert_cmpfloat(error.chroma_peak, <, 1);
        }
    }
    const DecodeParams sharp = {{SDTV_STANDARD_PAL, multiburst, 1135}};
    g_assert_cmpfloat(error_of(sharp, SDTV_COMB_2D).luma_rms, <, 1);
}

static void separate_chroma_needs_no_comb(void)
{
    for (int i = 0; i < 2; i++) {
        const DecodeParams params = {{main_standards[i], fine_detail, .separate_chroma = true}};
        const DecodeError error = error_of(params, SDTV_COMB_NOTCH);
        g_assert_cmpfloat(error.luma_peak, <, 0.2);
        g_assert_cmpfloat(error.chroma_rms, <, 0.6);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/picture/flat-colour", flat_colour_is_exact);
    g_test_add_func("/picture/hot-chroma", chroma_of_twice_its_level_is_exact);
    g_test_add_func("/picture/multiburst", luma_is_flat_through_the_chroma_band);
    g_test_add_func("/picture/zone-plate", a_moving_zone_plate_stays_grey);
    g_test_add_func("/picture/3d-gains", the_3d_comb_gains_on_stills_and_pans);
    g_test_add_func("/picture/faint-still", rounding_is_not_taken_for_motion);
    g_test_add_func("/picture/hanging-dots", no_dots_hang_from_horizontal_edges);
    g_test_add_func("/picture/cut", no_ghost_follows_a_cut);
    g_test_add_func("/picture/flash", a_flash_of_one_frame_keeps_its_colour);
    g_test_add_func("/picture/phase-error", pal_averages_a_phase_error);
    g_test_add_func("/picture/noise", noise_is_not_made_worse);
    g_test_add_func("/picture/sample-rates", other_sample_rates_give_the_same_picture);
    g_test_add_func("/picture/separate-chroma", separate_chroma_needs_no_comb);
    return g_test_run();
}
