/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The decoder's rows, levels, fallbacks and dropouts. */
#include "support/decoded.h"

#include <math.h>

#define NTSC SDTV_STANDARD_NTSC
#define PAL SDTV_STANDARD_PAL

static SceneColour violet(double x, double y, int field)
{
    return (SceneColour){0.5, 0.2, 0.1};
}

static SceneColour busy(double x, double y, int field)
{
    return (SceneColour){0.5 + 0.2 * sin(x * y / 300 + field), 0.2 * sin(x / 9 + y / 5), y / 3000};
}

static void assert_colour(const DecodeParams *params, double y, double cb, double cr)
{
    g_autofree Decoded *out = decode_middle(params);
    g_assert_cmpfloat_with_epsilon(out->y[101][300], 64 + 876 * y, 1.5);
    g_assert_cmpfloat_with_epsilon(out->cb[101][150], 512 + 896 * cb, 1.5);
    g_assert_cmpfloat_with_epsilon(out->cr[101][150], 512 + 896 * cr, 1.5);
}

/* Luma rises by one 10-bit code with each row, from 164 at line 23. */
static SceneColour row_numbers(double x, double y, int field)
{
    return (SceneColour){(100 + y) / 876, 0, 0};
}

static void rows_are_the_lines_of_the_table(void)
{
    static const struct {
        SdtvStandard standard;
        int height, row_of_line_23, step, first_row, last_row;
    } layouts[] = {
        {NTSC, 480, 0, 1, 0, 479}, {NTSC, 486, 5, 1, 0, 485}, {NTSC, 525, 44, 1, 39, 524},
        {NTSC, 240, 0, 2, 0, 239}, {PAL, 576, 0, 1, 0, 575},  {PAL, 625, 44, 1, 44, 619},
        {PAL, 288, 0, 2, 0, 287},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(layouts); i++) {
        g_autoptr(GPtrArray) frames = decode_all(
            &(DecodeParams){{layouts[i].standard, row_numbers}, .height = layouts[i].height});
        g_assert_cmpint(frames->len, ==, layouts[i].step);
        const Decoded *out = frames->pdata[0];
        for (int row = 0; row <= layouts[i].last_row; row++) {
            const int y = 164 + (row - layouts[i].row_of_line_23) * layouts[i].step;
            g_assert_cmpint(out->y[row][100], ==, row < layouts[i].first_row ? 64 : y);
            g_assert_cmpint(out->cb[row][50], ==, 512);
        }
    }
}

static void the_last_half_line_ends_in_black(void)
{
    g_autofree Decoded *pal = decode_middle(&(DecodeParams){{PAL, violet}});
    g_assert_cmpint(pal->y[575][600], ==, 64);
    g_assert_cmpint(pal->cb[575][300], ==, 512);
    g_assert_cmpint(pal->y[574][600], ==, 502);
    g_autofree Decoded *ntsc = decode_middle(&(DecodeParams){{NTSC, violet}, .height = 486});
    g_assert_cmpint(ntsc->y[485][600], ==, 64);
    g_assert_cmpint(ntsc->y[484][600], ==, 502);
}

static void slices_change_no_bit(void)
{
    for (int i = 0; i < 6; i++) {
        DecodeParams params = {{i % 2 ? PAL : NTSC, busy, i == 1 ? 1135 : 0},
                               (SdtvComb)(i / 2),
                               i / 2 == SDTV_COMB_3D ? 10 : 2,
                               i % 2 ? 625 : 486};
        g_autofree Decoded *whole = decode_middle(&params);
        g_assert_cmpint(whole->frame.comb, ==, params.comb);
        for (params.n_slices = 2; params.n_slices < 70; params.n_slices = 4 * params.n_slices - 1) {
            g_autofree Decoded *sliced = decode_middle(&params);
            assert_same_picture(whole, sliced);
        }
    }
}

static void state_black(SdtvField *field, int index)
{
    field->info->flags |= SDTV_FIELD_BLACK_KNOWN;
    field->info->black_level = 0;
}

static void setup_follows_the_source(void)
{
    assert_colour(&(DecodeParams){{NTSC, violet}}, 0.5, 0.2, 0.1);
    assert_colour(&(DecodeParams){{NTSC, violet, .no_setup = true}, .spoil = state_black}, 0.5, 0.2,
                  0.1);
    assert_colour(&(DecodeParams){{NTSC, violet, .no_setup = true, .progressive_lines = 262}}, 0.5,
                  0.2, 0.1);
    SdtvDecoderControls controls;
    sdtv_decoder_controls_init(&controls);
    controls.setup = SDTV_SETUP_OFF;
    assert_colour(&(DecodeParams){{NTSC, violet}, .controls = &controls}, 0.5375, 0.185, 0.0925);
    controls.setup = SDTV_SETUP_ON;
    assert_colour(&(DecodeParams){{NTSC, violet}, .controls = &controls, .spoil = state_black}, 0.5,
                  0.2, 0.1);
}

static void picture_controls_have_known_effects(void)
{
    SdtvDecoderControls controls;
    sdtv_decoder_controls_init(&controls);
    for (int i = 0; i < 2; i++) {
        const DecodeParams params = {{i ? PAL : NTSC, violet}, .controls = &controls};
        controls.brightness = 0.1;
        controls.contrast = 1.5;
        controls.saturation = 0.5;
        controls.hue = 0.5;
        assert_colour(&params, 0.85, 0.05 * 1.229951 / 0.872021, -0.1 * 0.872021 / 1.229951);
        controls.brightness = controls.contrast = controls.hue = NAN;
        controls.saturation = 1e9;
        assert_colour(&params, 0.5, 0.4, 0.2);
    }
}

static void chroma_gain_follows_the_burst(void)
{
    assert_colour(&(DecodeParams){{PAL, violet, .chroma_loss = 0.75}}, 0.5, 0.2, 0.1);
    assert_colour(&(DecodeParams){{NTSC, violet, .chroma_loss = -0.4}}, 0.5, 0.2, 0.1);
    SdtvDecoderControls controls;
    sdtv_decoder_controls_init(&controls);
    controls.auto_chroma_gain = false;
    assert_colour(&(DecodeParams){{PAL, violet, .chroma_loss = 0.75}, .controls = &controls}, 0.5,
                  0.05, 0.025);
}

static void fade_burst(SdtvField *field, int index)
{
    static const float shares[] = {1, 0.13f, 0.05f, 0.13f, 0.2f};
    field->info->burst_level *= shares[index / 2];
}

static void the_colour_killer_has_hysteresis(void)
{
    g_autoptr(GPtrArray) frames =
        decode_all(&(DecodeParams){{NTSC, violet}, .n_fields = 10, .spoil = fade_burst});
    for (int i = 0; i < 5; i++) {
        const Decoded *out = frames->pdata[i];
        g_assert_cmpint(out->frame.has_colour, ==, i != 2 && i != 3);
        g_assert_cmpint(out->cb[100][100] != 512, ==, out->frame.has_colour);
    }
}

static void come_from_tape(SdtvField *field, int index)
{
    field->info->flags &= ~SDTV_FIELD_COHERENT;
}

static void assert_falls_back(DecodeParams params, SdtvComb expected)
{
    params.comb = SDTV_COMB_3D;
    params.n_fields = 10;
    params.fields.no_setup = params.fields.progressive_lines;
    g_autofree Decoded *out = decode_middle(&params);
    g_assert_cmpint(out->frame.comb, ==, expected);
    const DecodeError error = decoded_error(out, violet);
    g_assert_cmpfloat(error.luma_peak, <, 0.6);
    g_assert_cmpfloat(error.chroma_peak, <, 0.6);
}

static void tapes_and_consoles_fall_back(void)
{
    assert_falls_back((DecodeParams){{NTSC, violet}, .spoil = come_from_tape}, SDTV_COMB_NOTCH);
    assert_falls_back((DecodeParams){{PAL, violet, .phase_jitter = 0.1}}, SDTV_COMB_NOTCH);
    assert_falls_back((DecodeParams){{NTSC, violet, 0, 228, 262}}, SDTV_COMB_NOTCH);
    assert_falls_back((DecodeParams){{NTSC, violet, 0, 224, 262}}, SDTV_COMB_NOTCH);
    assert_falls_back((DecodeParams){{PAL, violet, 0, 283.5, 312}}, SDTV_COMB_NOTCH);
    assert_falls_back((DecodeParams){{NTSC, violet, 0, 227 + 1.0 / 3, 262}}, SDTV_COMB_2D);
    assert_falls_back((DecodeParams){{PAL, violet, 0, 284 + 1.0 / 6, 312}}, SDTV_COMB_2D);
}

/* A frame is missing, and nothing says so. */
static void skip_a_frame(SdtvField *field, int index)
{
    g_autoptr(SdtvField) other =
        field_new(&(FieldParams){field->info->standard, violet}, index < 6 ? index : index + 2);
    const SdtvField held = *field;
    *field = *other;
    *other = held;
}

static void a_broken_sequence_falls_back(void)
{
    assert_falls_back((DecodeParams){{NTSC, violet}, .spoil = skip_a_frame}, SDTV_COMB_2D);
    assert_falls_back((DecodeParams){{PAL, violet}, .spoil = skip_a_frame}, SDTV_COMB_2D);
}

static SceneColour secam_carriers(double x, double y, int field)
{
    static const double mhz[] = {3.9, 4.25, 4.40625, 4.756};
    return (SceneColour){0.5 + 0.15 * (x > 0) * sin(2 * G_PI * mhz[(int)y / 2 % 4] / 13.5 * x), 0,
                         0};
}

static SceneColour grey(double x, double y, int field)
{
    return (SceneColour){0.5, 0, 0};
}

static void mark_secam(SdtvField *field, int index)
{
    field->info->flags = SDTV_FIELD_SECAM | (field->info->flags & SDTV_FIELD_SECOND);
}

static void secam_without_lead_ins_is_clean_monochrome(void)
{
    g_autofree Decoded *out =
        decode_middle(&(DecodeParams){{PAL, secam_carriers}, .spoil = mark_secam});
    g_assert_false(out->frame.has_colour);
    g_assert_cmpfloat(decoded_error(out, grey).luma_peak, <, 0.5);
    g_assert_cmpfloat(decoded_error(out, grey).chroma_peak, ==, 0);
}

static void streak(SdtvField *field, int row, int start, int end, double level)
{
    for (int i = start; i < end; i++)
        field->samples[row * field->samples_per_line + i] = (int16_t)(level * SDTV_FIELD_WHITE);
}

/* Six in each field: a streak over three rows, a white one, a burst of spikes as a disc gives, and
 * one that only the source's list shows. */
static void drop_out(SdtvField *field, int index)
{
    for (int row = 80; row < 83; row++)
        streak(field, row, 300, 500, -0.6);
    streak(field, 120, 400, 420, 1.7);
    for (int i = 0; i < 5; i++)
        streak(field, 135, 500 + i, 501 + i, i % 3 ? 1.1 : -0.9);
    streak(field, 150, 600, 700, 0.1);
    field->info->dropouts[field->info->n_dropouts++] = (SdtvDropout){150, 600, 700};
}

static void dropouts_are_counted_and_concealed(void)
{
    SdtvDecoderControls controls;
    sdtv_decoder_controls_init(&controls);
    const FieldParams sources[] = {
        {NTSC, violet}, {PAL, violet}, {NTSC, violet, 910}, {PAL, violet, .separate_chroma = true}};
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(sources); i++) {
        controls.conceal_dropouts = i % 2;
        g_autofree Decoded *out = decode_middle(
            &(DecodeParams){sources[i / 2], .controls = &controls, .spoil = drop_out});
        const DecodeError error = decoded_error(out, violet);
        g_assert_cmpint(out->frame.n_dropouts, ==, 12);
        if (controls.conceal_dropouts)
            g_assert_cmpfloat(error.luma_peak + error.chroma_peak, <, 4);
        else
            g_assert_cmpfloat(error.luma_peak, >, 100);
    }
}

/* One row in ten is 100 % blue, 100 % yellow, or white at 120 %. */
static SceneColour extremes(double x, double y, int field)
{
    static const SceneColour colours[] = {{0.114, 0.5, -0.081}, {0.886, -0.5, 0.081}, {1.2, 0, 0}};
    return (int)y % 10 ? (SceneColour){0} : colours[(int)(x + 100) / 100 % 3];
}

/* A patch of colour half as strong again as any that is legal. */
static SceneColour too_blue(double x, double y, int field)
{
    return (SceneColour){0.1, y > 100 && y < 160 ? 0.75 : 0, 0};
}

static void no_picture_is_taken_for_a_dropout(void)
{
    for (int i = 0; i < 6; i++) {
        g_autofree Decoded *out = decode_middle(&(DecodeParams){
            {i % 2 ? PAL : NTSC, i < 4 ? extremes : too_blue, .noise = i / 2 == 1 ? 0.1 : 0}});
        g_assert_cmpint(out->frame.n_dropouts, ==, 0);
    }
}

static void lose_parity(SdtvField *field, int index)
{
    static const bool seconds[] = {true, false, true, false, false, true, true, false};
    field->info->flags &= ~SDTV_FIELD_SECOND;
    field->info->flags |= seconds[index] ? SDTV_FIELD_SECOND : 0;
}

static void a_field_without_a_partner_is_skipped(void)
{
    for (SdtvComb comb = SDTV_COMB_2D; comb <= SDTV_COMB_3D; comb++) {
        g_autoptr(GPtrArray) frames =
            decode_all(&(DecodeParams){{NTSC, grey}, comb, 8, .spoil = lose_parity});
        g_assert_cmpint(frames->len, ==, 2);
        g_assert_cmpint(((Decoded *)frames->pdata[0])->frame.first_field, ==, 1);
        g_assert_cmpint(((Decoded *)frames->pdata[1])->frame.first_field, ==, 4);
    }
}

static void a_single_field_fills_a_frame(void)
{
    for (int index = 0; index < 2; index++) {
        SdtvDecoderParams params;
        sdtv_decoder_params_init(&params, 625);
        SdtvDecoder *decoder = sdtv_decoder_new(&params, NULL);
        g_autoptr(SdtvField) field = field_new(&(FieldParams){PAL, violet}, index);
        g_autoptr(GPtrArray) frames = g_ptr_array_new_with_free_func(g_free);
        sdtv_decoder_push(decoder, field);
        decoded_take_frames(decoder, 576, frames);
        g_assert_cmpint(frames->len, ==, 0);
        sdtv_decoder_drain(decoder);
        decoded_take_frames(decoder, 576, frames);
        g_assert_cmpint(frames->len, ==, 1);
        const DecodeError error = decoded_error(frames->pdata[0], violet);
        g_assert_cmpfloat(error.luma_peak + error.chroma_peak, <, 1);
        sdtv_decoder_free(decoder);
    }
}

static void scramble(SdtvField *field, int index)
{
    const uint32_t flags = field->info->flags;
    for (size_t i = 0; i < sizeof *field->info / sizeof(int); i++)
        ((int *)field->info)[i] = index % 3 ? g_test_rand_int() : -1;
    field->info->standard = index < 8 ? PAL : (SdtvStandard)g_test_rand_int();
    field->info->flags = flags;
    field->info->burst_level = index % 4 ? 0.2f : NAN;
    for (int i = 0; i < 864 * 313; i++)
        field->samples[i] = g_test_rand_bit() ? INT16_MAX : INT16_MIN;
}

static void nonsense_gives_legal_pictures(void)
{
    g_autoptr(GPtrArray) frames =
        decode_all(&(DecodeParams){{PAL, grey}, SDTV_COMB_3D, 12, .spoil = scramble});
    g_assert_cmpint(frames->len, ==, 6);
    for (guint i = 0; i < frames->len; i++)
        for (int row = 0; row < 576; row++)
            g_assert_cmpint(ABS(2 * ((Decoded *)frames->pdata[i])->y[row][row] - 1023), <=, 1015);
}

static void bad_parameters_are_named(void)
{
    SdtvDecoderParams params;
    sdtv_decoder_params_init(&params, 405);
    g_autoptr(GError) lines = NULL, comb = NULL;
    g_assert_null(sdtv_decoder_new(&params, &lines));
    g_assert_true(g_str_has_prefix(lines->message, "lines is 405"));
    params.lines = 625;
    params.comb = (SdtvComb)9;
    g_assert_null(sdtv_decoder_new(&params, &comb));
    g_assert_true(g_str_has_prefix(comb->message, "comb is 9"));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/decoder/rows", rows_are_the_lines_of_the_table);
    g_test_add_func("/decoder/half-line", the_last_half_line_ends_in_black);
    g_test_add_func("/decoder/slices", slices_change_no_bit);
    g_test_add_func("/decoder/setup", setup_follows_the_source);
    g_test_add_func("/decoder/controls", picture_controls_have_known_effects);
    g_test_add_func("/decoder/chroma-gain", chroma_gain_follows_the_burst);
    g_test_add_func("/decoder/colour-killer", the_colour_killer_has_hysteresis);
    g_test_add_func("/decoder/fallbacks", tapes_and_consoles_fall_back);
    g_test_add_func("/decoder/broken-sequence", a_broken_sequence_falls_back);
    g_test_add_func("/decoder/secam", secam_without_lead_ins_is_clean_monochrome);
    g_test_add_func("/decoder/dropouts", dropouts_are_counted_and_concealed);
    g_test_add_func("/decoder/no-false-dropouts", no_picture_is_taken_for_a_dropout);
    g_test_add_func("/decoder/lone-fields", a_field_without_a_partner_is_skipped);
    g_test_add_func("/decoder/single-field", a_single_field_fills_a_frame);
    g_test_add_func("/decoder/nonsense", nonsense_gives_legal_pictures);
    g_test_add_func("/decoder/parameters", bad_parameters_are_named);
    return g_test_run();
}
