/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the registers of the TMC2376 do to its output. */
#include "base/base.h"
#include "chips/tmc2376_presets.h"
#include "chips/vga_modes.h"
#include "support/chip_settings.h"

#include <math.h>
#include <sdtv/scaler.h>
#include <string.h>

#define TMC2376 (&sdtv_tmc2376_map)
#define VGA_NTSC "BIPGEN=0,IHO=161,IVO=30,IHAW=684,ILS=212,IHS=798,VSC=9,OHO=151,OVO=39"
#define MIDDLE_ROW 240

typedef uint32_t (*Painter)(int x, int y); /* 0xRRGGBB */

typedef struct {
    SdtvPicture picture;
    SdtvVgaTiming timing;
} Input;

/* A frame of output. Rows are counted down the screen from line 283, or from line 23 of 625. */
typedef struct {
    bool pal;
    int channels;
    float volts[];
} Frame;

static uint32_t paint_white(int x, int y)
{
    return 0xffffff;
}

static uint32_t paint_grey(int x, int y)
{
    return 0x808080;
}

static uint32_t paint_red(int x, int y)
{
    return 0xbf0000;
}

static uint32_t paint_rows(int x, int y)
{
    return y & 1 ? 0xffffff : 0;
}

static uint32_t paint_square(int x, int y)
{
    return x >= 100 && x < 200 && y >= 100 && y < 200 ? 0xffffff : 0;
}

/* At a pixel to a clock, the first is the subcarrier and the second is 1 MHz of colour. */
static uint32_t paint_fine_luma(int x, int y)
{
    return 0x010101 * (uint32_t)(128 + 100 * sin(2 * G_PI * x / 4));
}

static uint32_t paint_fine_colour(int x, int y)
{
    return 0x808000 + (uint32_t)(128 + 100 * sin(2 * G_PI * x / 14));
}

static uint32_t paint_noise(int x, int y)
{
    return (uint32_t)(x * 7919 + y * 104729 + x * y) * 2654435761u >> 8 & 0x9f9f9f;
}

static Input make_input(const char *mode, int width, int height, Painter paint)
{
    uint32_t *pixels = g_new(uint32_t, (size_t)(width * height));
    for (int i = 0; i < width * height; i++)
        pixels[i] = GUINT32_TO_LE(paint(i % width, i / width));
    Input input = {{SDTV_PIXEL_BGRX, width, height, {(uint8_t *)pixels}, {4 * width}}};
    g_assert_true(sdtv_vga_timing(&input.timing, mode, width, height, 0, NULL));
    return input;
}

static Frame *convert(SdtvChip *chip, const Input *input, SdtvSignal signal)
{
    if (signal >= SDTV_SIGNAL_RGBS)
        chip_set(chip, "DACFMT=%d", signal == SDTV_SIGNAL_RGBS ? 1 : 2);
    const SdtvTmc2376Settings settings = sdtv_tmc2376_settings(&chip->tmc2376);
    const int channels = sdtv_signal_channels(signal);
    Frame *frame =
        g_malloc0(sizeof(Frame) + SDTV_CHIP_CONVERTER_MAX_SAMPLES * sizeof(float) * channels);
    *frame = (Frame){settings.standard == SDTV_STANDARD_PAL, channels};
    SdtvChipConverter *converter = sdtv_chip_converter_new();
    sdtv_chip_converter_configure(converter, chip, &(SdtvChipConverterStatus){0});
    for (int field = 0; field < 2; field++)
        sdtv_chip_converter_draw(converter, input ? &input->picture : NULL,
                                 input ? &input->timing : NULL, field);
    g_assert_cmpuint(
        sdtv_chip_converter_encode(converter, 0, signal, SDTV_SAMPLE_F32LE, frame->volts), ==,
        frame->pal ? 709379 : 910 * 525);
    sdtv_chip_converter_free(converter);
    return frame;
}

static Frame *show_vga(const char *settings, Painter paint, SdtvSignal signal)
{
    g_autoptr(SdtvChip) chip = chip_make(TMC2376, VGA_NTSC);
    chip_set(chip, "%s", settings);
    const Input input = make_input("VGA_m3", 640, 480, paint);
    Frame *frame = convert(chip, &input, signal);
    g_free(input.picture.planes[0]);
    return frame;
}

static float volts(const Frame *frame, int row, int clock, int channel)
{
    const int line = row / 2 + (frame->pal ? (row & 1 ? 336 : 23) : (row & 1 ? 21 : 283));
    const long start = lround((line - 1) * (frame->pal ? 1135.0064 : 910));
    return frame->volts[(start + clock) * frame->channels + channel];
}

static double swing(const Frame *frame, int channel)
{
    double sum = 0, squares = 0;
    for (int clock = 300; clock < 700; clock++) {
        sum += volts(frame, MIDDLE_ROW, clock, channel);
        squares += pow(volts(frame, MIDDLE_ROW, clock, channel), 2);
    }
    return sqrt(fmax(2 * (squares / 400 - pow(sum / 400, 2)), 0));
}

/* The edges of what is bright in a channel, in clocks after 0H and in rows. */
static SdtvRect bright_area(const Frame *frame, int channel)
{
    int left = G_MAXINT, right = -1, top = G_MAXINT, bottom = -1;
    for (int row = 0; row < (frame->pal ? 576 : 486); row++)
        for (int clock = 100; clock < (frame->pal ? 1130 : 905); clock++)
            if (volts(frame, row, clock, channel) > 0.36f) {
                left = MIN(left, clock);
                right = MAX(right, clock);
                top = MIN(top, row);
                bottom = MAX(bottom, row);
            }
    return right < 0 ? (SdtvRect){0}
                     : (SdtvRect){left - 0.5, top, right + 1 - left, bottom + 1 - top};
}

static void assert_area(SdtvRect found, SdtvRect expected, double clocks, double rows)
{
    g_assert_cmpfloat_with_epsilon(found.x, expected.x, clocks);
    g_assert_cmpfloat_with_epsilon(found.x + found.width, expected.x + expected.width, clocks);
    g_assert_cmpfloat_with_epsilon(found.y, expected.y, rows);
    g_assert_cmpfloat_with_epsilon(found.y + found.height, expected.y + expected.height, rows);
}

/* For NTSC and PAL: IHC before it wraps, and the source's pixels and lines between the window and
 * the picture at the left, right, top and bottom. Margins of 0, 0 are not known. */
// clang-format off
static const struct {
    const char *name;
    int width, height, mode, ivc, ihc[2], margins[2][4];
} modes[] = {
    {"NECPC400",  640, 400,  1, 439, {576, 714}, {{17, 20, 11, 24}, {25, 17, 17, 21}}},
    {"DMT648A",   640, 350,  2, 444, {378, 468}, {{36, 39, 29, 27}, {81, 39, 29, 27}}},
    {"DMT648B",   640, 400,  2, 444, {378, 468}, {{36, 39, 10, -4}, {81, 39, 10, -4}}},
    {"DMT7285",   720, 400,  2, 445, {377, 467}, {{41, 44, 11, -5}, {91, 44, 11, -5}}},
    {"VGA_m1",    720, 350,  3, 448, {454, 563}, {{45, 34, 32, 28}, {129, 50, 46, 26}}},
    {"VGA_m2",    720, 400,  3, 448, {454, 563}, {{45, 34, 7, 3}, {129, 50, 21, 1}}},
    {"VS901101",  640, 480,  5, 519, {378, 468}, {{49, 34, 9, 0}, {50, 12, 12, 7}}},
    {"DMT6475",   640, 480,  4, 499, {381, 472}, {{25, 44, 8, 1}, {18, 13, 9, 0}}},
    {"DMT6485",   640, 480,  5, 508, {330, 409}, {{17, 66, 6, 3}, {18, 44, 9, 10}}},
    {"XGA6475",   640, 480,  5, 524, {363, 450}},
    {"MAC13LC",   640, 480,  6, 524, {409, 506}, {{14, 5, 6, 5}, {3, -2, 17, 2}}},
    {"VGA_m3",    640, 480,  7, 524, {454, 563}, {{25, 20, 6, 7}, {9, 44, 6, 2}}},
    {"VG900602",  800, 600,  8, 627, {378, 468}, {{23, 14, 8, -5}, {13, 31, 11, 7}}},
    {"DMT8075",   800, 600,  8, 624, {305, 378}, {{47, -10, 5, -2}, {37, 7, 8, 10}}},
    {"DMT8085",   800, 600,  8, 630, {266, 330}, {{24, 6, 11, -8}, {15, 23, 14, 4}}},
    {"VG900601",  800, 600,  9, 624, {407, 504}, {{31, 29, 14, 3}, {17, 9, 12, 4}}},
    {"MAC_16",    832, 624, 10, 666, {287, 356}, {{82, 49, 11, 11}, {75, 39, 6, 7}}},
    {"VS900603",  800, 600, 11, 665, {297, 368}, {{39, 28, 18, -1}, {23, 23, 24, 8}}},
    {"DMT1085",  1024, 768, 12, 807, {208, 258}, {{45, 25, 4, 14}, {44, 105, 9, 0}}},
    {"XGA1076",  1024, 768, 13, 805, {234, 290}},
    {"DMT1075",  1024, 768, 13, 799, {238, 295}, {{20, 101, 4, 16}, {-31, 55, 4, 5}}},
    {"XGA_m5",   1024, 768, 14, 803, {254, 315}},
    {"VS910801", 1024, 768, 14, 805, {253, 314}, {{11, 57, 4, 18}, {-26, 101, 8, 1}}},
    {"VG901101", 1024, 768, 15, 805, {296, 366}, {{19, 27, 7, 15}, {15, 16, 20, 11}}},
};
// clang-format on

static void load_window(SdtvChip *chip, SdtvTmc2376Window w)
{
    chip_set(chip, "IHO=%d,IVO=%d,IHAW=%d,ILS=%d,IHS=%d,VSC=%d,OHO=%d,OVO=%d,HSC=%d", w.iho, w.ivo,
             w.ihaw, w.ils, w.ihs, w.vsc, w.oho, w.ovo, w.hsc);
}

/* Where a picture with these margins lies in the output window. */
static SdtvRect place(SdtvTmc2376Window window, bool pal, int width, int height, const int *margins)
{
    const double clocks = window.ihaw * (1 + window.hsc / 64.0) / (margins[0] + width + margins[1]);
    const double rows = 2.0 * window.ils / (margins[2] + height + margins[3]);
    return (SdtvRect){window.oho + clocks * MAX(margins[0], 0),
                      2 * (window.ovo - (pal ? 25 : 20)) + rows * margins[2],
                      clocks * (width + MIN(margins[0], 0) + MIN(margins[1], 0)),
                      rows * (height + MIN(margins[3], 0))};
}

static void check_mode(size_t index, const Input *input, bool pal)
{
    const SdtvStandard standard = pal ? SDTV_STANDARD_PAL : SDTV_STANDARD_NTSC;
    g_autoptr(SdtvChip) chip = chip_make(TMC2376, pal ? "BIPGEN=0,PAL=1" : "BIPGEN=0");
    chip->tmc2376.lines = sdtv_vga_total(input->timing.vertical);
    chip->tmc2376.line_rate_hz = chip->tmc2376.lines * input->timing.frame_rate_hz;
    const int ihc = chip_get(chip, "IHC"), ivc = chip_get(chip, "IVC");
    g_assert_cmpint(ivc, ==, modes[index].ivc);
    g_assert_cmpint(abs(ihc - modes[index].ihc[pal] % 512), <=, 1);
    g_assert_cmpint(chip_get(chip, "PLL_LOCK"), ==, 1);
    g_assert_cmpint(sdtv_tmc2376_classify(standard, ihc, ivc), ==, modes[index].mode);

    const int *margins = modes[index].margins[pal];
    if (margins[0] == 0 && margins[1] == 0)
        return;
    const SdtvTmc2376Window window = sdtv_tmc2376_preset(standard, modes[index].mode, false);
    load_window(chip, window);
    g_autofree Frame *frame = convert(chip, input, SDTV_SIGNAL_YC);
    assert_area(bright_area(frame, 0),
                place(window, pal, modes[index].width, modes[index].height, margins), 2.5, 1.1);
}

static void each_mode_is_counted_classified_and_placed(void)
{
    for (size_t i = 0; i < G_N_ELEMENTS(modes); i++) {
        g_test_message("%s", modes[i].name);
        const Input input = make_input(modes[i].name, modes[i].width, modes[i].height, paint_white);
        check_mode(i, &input, false);
        check_mode(i, &input, true);
        g_free(input.picture.planes[0]);
    }
}

static void the_decision_tree_has_its_bounds(void)
{
    const int cases[][4] = {
        /* IVC, IHC, and the mode for NTSC and for PAL */
        {419, 400, 0, 0},   {420, 400, 1, 1},   {441, 400, 1, 1},   {442, 400, 2, 2},
        {447, 400, 3, 3},   {451, 400, 0, 0},   {494, 400, 0, 0},   {495, 400, 4, 4},
        {506, 399, 5, 5},   {506, 400, 6, 5},   {530, 477, 7, 6},   {530, 21, 7, 7},
        {531, 400, 0, 0},   {620, 392, 9, 8},   {649, 487, 9, 9},   {650, 400, 10, 10},
        {660, 293, 11, 10}, {670, 363, 11, 11}, {799, 217, 12, 12}, {809, 270, 14, 13},
        {809, 340, 15, 15}, {810, 300, 0, 0},   {41, 223, 0, 0}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        const int *c = cases[i];
        g_assert_cmpint(sdtv_tmc2376_classify(SDTV_STANDARD_NTSC, c[1], c[0]), ==, c[2]);
        g_assert_cmpint(sdtv_tmc2376_classify(SDTV_STANDARD_PAL, c[1], c[0]), ==, c[3]);
    }
}

static void timings_are_named_given_or_guessed(void)
{
    SdtvVgaTiming timing;
    g_assert_true(sdtv_vga_timing(&timing, "auto", 800, 600, 75, NULL));
    g_assert_cmpint(timing.horizontal.back_porch, ==, 160);
    g_assert_true(sdtv_vga_timing(&timing, "auto", 640, 480, 30, NULL));
    g_assert_cmpfloat(timing.frame_rate_hz, ==, 59.94);
    g_assert_true(sdtv_vga_timing(&timing, "auto", 1280, 960, 60, NULL));
    g_assert_cmpint(sdtv_vga_total(timing.horizontal), ==, 1600);
    g_assert_true(sdtv_vga_timing(&timing, "1, 2,3,4,5,6", 100, 200, 70, NULL));
    g_assert_true(timing.horizontal.sync == 2 && sdtv_vga_total(timing.vertical) == 215);
    const char *bad[][2] = {{"VGA_m3", "is 640x480, but the pictures are 800x600"},
                            {"1,2,3", "six counts"},
                            {"1,2,3,4,5,-6", "six counts"}};
    for (size_t i = 0; i < G_N_ELEMENTS(bad); i++) {
        g_autoptr(GError) error = NULL;
        g_assert_false(sdtv_vga_timing(&timing, bad[i][0], 800, 600, 60, &error));
        g_assert_nonnull(strstr(error->message, bad[i][1]));
    }
}

static void the_status_tells_of_lock_and_of_an_early_start(void)
{
    g_autoptr(SdtvChip) chip = chip_make(TMC2376, "BIPGEN=0,OHO=68");
    g_assert_cmphex(chip_read(chip, SDTV_TMC2376_STATUS), ==, 0);
    chip->tmc2376.lines = 1066; /* 1280x1024, whose count wraps */
    chip->tmc2376.line_rate_hz = 63981;
    chip_set(chip, "OHO=67");
    g_assert_cmphex(chip_read(chip, SDTV_TMC2376_STATUS), ==, 0x09);
    g_assert_cmpint(chip_get(chip, "IVC"), ==, 41);
    chip->tmc2376.line_rate_hz = 79976;
    chip_set(chip, "PAL=1,OHO=83");
    g_assert_cmphex(chip_read(chip, SDTV_TMC2376_STATUS), ==, 0x08);
}

/* A VGA pixel is 799/800 of a sample, and its first lies 144 after the sync's edge. */
static void the_window_pans_scales_and_zooms(void)
{
    static const struct {
        const char *settings;
        SdtvRect area;
    } cases[] = {
        {"VSC=0", {275.7, 144, 99.9, 100}},
        {"VSC=0,IHO=181,IVO=40", {255.7, 134, 99.9, 100}},
        {"VSC=0,OHO=171,OVO=44", {295.7, 154, 99.9, 100}},
        {"VSC=32,HSC=32", {338, 91, 149.8, 50}},
        {"VSC=63,IHS=599", {215, 91, 75, 50}},
        {"VSC=0,IHAW=174,ILS=78", {275.7, 144, 49.3, 50}},
        {"VSC=0,ZOOM=1,IHAW=342", {400.4, 250, 199.8, 200}},
        {"IHO=799", {0}},
        {"IHS=0,IHO=0", {0}},
        {"ILS=0", {0}},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autofree Frame *frame = show_vga(cases[i].settings, paint_square, SDTV_SIGNAL_YC);
        g_test_message("%s", cases[i].settings);
        assert_area(bright_area(frame, 0), cases[i].area, 1.5, 0.1);
    }
    const SdtvTmc2376Window zoomed = sdtv_tmc2376_preset(SDTV_STANDARD_PAL, 2, true);
    g_assert_true(zoomed.ihaw == 375 && zoomed.vsc == 0);
}

static double centre_of_light(const Frame *frame, int channel)
{
    double sum = 0, moment = 0;
    for (int clock = 220; clock < 440; clock++) {
        const double light = volts(frame, 180, clock, channel) - volts(frame, 180, 600, channel);
        sum += light;
        moment += light * clock;
    }
    return moment / sum;
}

static uint32_t paint_red_square(int x, int y)
{
    return paint_square(x, y) & 0xff0000;
}

static void faze_moves_the_picture_and_uvalt_does_not(void)
{
    g_autofree Frame *plain = show_vga("", paint_red_square, SDTV_SIGNAL_YPBPR);
    g_autofree Frame *faze = show_vga("FAZE=1", paint_red_square, SDTV_SIGNAL_YPBPR);
    g_autofree Frame *uvalt = show_vga("UVALT=1", paint_red_square, SDTV_SIGNAL_YPBPR);
    g_assert_cmpfloat_with_epsilon(centre_of_light(plain, 0), 325.6, 0.1);
    g_assert_cmpfloat_with_epsilon(centre_of_light(plain, 0) - centre_of_light(faze, 0), 0.5, 0.05);
    g_assert_cmpfloat_with_epsilon(centre_of_light(plain, 1), centre_of_light(uvalt, 1), 0.05);
    g_assert_cmpfloat_with_epsilon(centre_of_light(plain, 2), centre_of_light(uvalt, 2), 0.05);
}

static double swing_of(const char *settings, Painter paint, int channel)
{
    g_autofree Frame *frame = show_vga(settings, paint, SDTV_SIGNAL_YC);
    return swing(frame, channel);
}

static void the_filters_and_gains_act(void)
{
    g_assert_cmpfloat(swing_of("LUMNTCH=1", paint_fine_luma, 0), <,
                      0.1 * swing_of("", paint_fine_luma, 0));
    g_assert_cmpfloat(swing_of("CBPF=1", paint_fine_colour, 1), <,
                      0.3 * swing_of("", paint_fine_colour, 1));
    g_assert_cmpfloat_with_epsilon(swing_of("OCS=1", paint_red, 1) / swing_of("", paint_red, 1),
                                   0.75, 0.005);
    for (int on = 0; on < 2; on++) {
        g_autofree Frame *rows =
            show_vga(on ? "VSC=0,FLICKON=1" : "VSC=0", paint_rows, SDTV_SIGNAL_YPBPR);
        g_assert_cmpfloat_with_epsilon(fabsf(volts(rows, 240, 500, 0) - volts(rows, 241, 500, 0)),
                                       on ? 0 : 0.7, 0.02);
        g_autofree Frame *grey =
            show_vga(on ? "PAL=1,RGBGAIN=1" : "PAL=1", paint_grey, SDTV_SIGNAL_COMPOSITE);
        g_assert_cmpfloat_with_epsilon(volts(grey, MIDDLE_ROW, 500, 0),
                                       0.7 * 128 / 255 * (on ? 1.43 : 1), 0.003);
    }
}

static void the_chart_is_shown_after_a_reset(void)
{
    g_autoptr(SdtvChip) chip = chip_make(TMC2376, "");
    g_autofree Frame *ntsc = convert(chip, NULL, SDTV_SIGNAL_RGBS);
    const int bars[] = {7, 6, 3, 2, 5, 4, 1, 0}; /* red, green, blue */
    for (int bar = 0; bar < 8; bar++)
        for (int channel = 0; channel < 3; channel++)
            g_assert_cmpfloat_with_epsilon(volts(ntsc, 100, 192 + 32 + 64 * bar, channel),
                                           0.7 * (bars[bar] >> (2 - channel) & 1), 0.02);
    g_assert_cmpfloat_with_epsilon(volts(ntsc, 340, 192 + 128, 1), 0.175, 0.01);
    g_assert_cmpfloat(volts(ntsc, 440, 192 + 16, 1), >, 0.3);
    g_assert_cmpfloat(volts(ntsc, 440, 192 + 32, 1), <, 0.02);
    assert_area(bright_area(ntsc, 1), (SdtvRect){192, 24, 512, 440}, 2, 0.1);

    chip_set(chip, "PAL=1");
    load_window(chip, sdtv_tmc2376_preset(SDTV_STANDARD_PAL, SDTV_TMC2376_CHART_MODE, false));
    g_autofree Frame *pal = convert(chip, NULL, SDTV_SIGNAL_RGBS);
    assert_area(bright_area(pal, 1), (SdtvRect){192, 37.6, 856, 504}, 2.5, 1);
}

static uint64_t outcome(const char *settings, const Input *input, unsigned address, uint64_t bits)
{
    g_autoptr(SdtvChip) chip = chip_make(TMC2376, settings);
    chip_write(chip, address, chip_read(chip, address) ^ bits);
    g_autofree Frame *frame = convert(chip, input, sdtv_tmc2376_settings(&chip->tmc2376).signal);
    uint64_t hash = 0;
    for (int i = 0; i < 910 * 525; i++)
        hash = hash * 31 + (uint64_t)(int64_t)(frame->volts[i] * 1e6f);
    return hash;
}

static bool is_dead(const Frame *frame, int channel)
{
    for (int i = 0; i < 910 * 525; i++)
        if (frame->volts[i * frame->channels + channel] != 0)
            return false;
    return true;
}

static void each_converter_can_be_switched_off(void)
{
    static const struct {
        const char *settings;
        SdtvSignal signal;
        unsigned dead_channels;
    } cases[] = {
        {"COMPOFF=1", SDTV_SIGNAL_COMPOSITE, 1},      {"COMPOFF=1", SDTV_SIGNAL_YC, 0},
        {"YCOFF=1", SDTV_SIGNAL_COMPOSITE, 0},        {"YCOFF=1", SDTV_SIGNAL_YC, 3},
        {"DACFMT=1,COMPOFF=1", SDTV_SIGNAL_RGBS, 2},  {"DACFMT=1,YCOFF=1", SDTV_SIGNAL_RGBS, 5},
        {"DACFMT=2,COMPOFF=1", SDTV_SIGNAL_YPBPR, 1}, {"DACFMT=1", SDTV_SIGNAL_YC, 3}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(SdtvChip) chip = chip_make(TMC2376, cases[i].settings);
        g_autofree Frame *frame = convert(chip, NULL, cases[i].signal);
        for (int channel = 0; channel < frame->channels; channel++)
            g_assert_cmpint(is_dead(frame, channel), ==, cases[i].dead_channels >> channel & 1);
    }
}

static void given_registers_outlast_an_automatic_preset(void)
{
    SdtvVgaTiming timing;
    g_assert_true(sdtv_vga_timing(&timing, "VGA_m3", 640, 480, 0, NULL));
    g_autoptr(SdtvChip) chip = chip_make(TMC2376, "IHO=200");
    sdtv_chip_set_input(chip, &timing);
    sdtv_chip_follow_input(chip);
    g_assert_cmpint(chip_get(chip, "IHO"), ==, 200);
    g_assert_cmpint(chip_get(chip, "IHAW"), ==, 684);
    chip_set(chip, "OVO=50,PAL=1");
    sdtv_chip_follow_input(chip);
    g_assert_cmpint(chip_get(chip, "OVO"), ==, 50);
    g_assert_cmpint(chip_get(chip, "BIPGEN"), ==, 0);

    chip_set(chip, "PAL=0");
    g_assert_cmpint(sdtv_chip_load_preset(chip), ==, 7);
    g_assert_cmpint(chip_get(chip, "IHO"), ==, 161);
}

/* FRZ needs a picture that moves, and is tested with the element. */
static void every_bit_acts_or_is_listed(void)
{
    static const struct {
        unsigned address, without_effect;
    } registers[] = {{0x00, 0},     {0x02, 0},     {0x04, 0},     {0x06, 0},     {0x08, 0},
                     {0x0a, 0x3ff}, {0x0c, 0x3ff}, {0x0e, 0x3c0}, {0x10, 0x010}, {0x12, 0x3ff},
                     {0x14, 0x368}, {0x20, 0x300}, {0x22, 0x300}, {0x24, 0x3c0}};
    /* A window within the picture, so that each of its edges shows. */
    const char *settings = "BIPGEN=0,IHO=200,IVO=40,IHAW=300,ILS=100,IHS=798,OHO=151,OVO=39";
    const Input input = make_input("VGA_m3", 640, 480, paint_noise);
    const uint64_t plain = outcome(settings, &input, 0, 0);
    for (size_t i = 0; i < G_N_ELEMENTS(registers); i++) {
        const unsigned address = registers[i].address, idle = registers[i].without_effect;
        if (idle)
            g_assert_cmphex(outcome(settings, &input, address, idle), ==, plain);
        for (int bit = 0; bit < 10; bit++)
            if (!(idle >> bit & 1) && outcome(settings, &input, address, 1u << bit) == plain)
                g_error("bit %d of register %#x does nothing", bit, address);
    }
    g_assert_cmphex(outcome("RESET=0", &input, 0, 0), ==, 0);
    g_free(input.picture.planes[0]);
}

#define ADD(test) g_test_add_func("/converter/" #test, test)

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    ADD(each_mode_is_counted_classified_and_placed);
    ADD(the_decision_tree_has_its_bounds);
    ADD(timings_are_named_given_or_guessed);
    ADD(the_status_tells_of_lock_and_of_an_early_start);
    ADD(the_window_pans_scales_and_zooms);
    ADD(faze_moves_the_picture_and_uvalt_does_not);
    ADD(the_filters_and_gains_act);
    ADD(the_chart_is_shown_after_a_reset);
    ADD(each_converter_can_be_switched_off);
    ADD(given_registers_outlast_an_automatic_preset);
    ADD(every_bit_acts_or_is_listed);
    return g_test_run();
}
