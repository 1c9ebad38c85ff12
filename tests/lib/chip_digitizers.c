/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the registers of the TMC2072 and TMC22071A do to their outputs. */
#include "base/base.h"
#include "chips/digitizer_bus.h"
#include "support/chip_settings.h"
#include "support/generator.h"

#include <math.h>
#include <string.h>

#define RATE_HZ 16000000
#define NTSC_FIELD_SAMPLES (RATE_HZ * 1001.0 / 60000)
#define ROW 120 /* in the card's bars */
#define TMC2072 (&sdtv_tmc2072_map)
#define TMC22071A (&sdtv_tmc22071a_map)

typedef struct {
    SdtvChip *chip;
    SdtvDigitizerSettings settings;
    SdtvChipDigitizer *digitizer;
    SdtvSampleFormat format;
    GBytes *signal;
    size_t position;
    SdtvChipDigitizerField field;
    SdtvDigitizerStatus status;
    SdtvRatio pixel_rate_hz;
    uint8_t out[2 * SDTV_DIGITIZER_MAX_PIXELS * SDTV_FIELD_MAX_ROWS];
} Rig;

static GBytes *make_signal(GeneratorParams params, double n_fields)
{
    size_t count = 0;
    params.rate_hz = RATE_HZ;
    float *volts = generator_make(&params, n_fields, &count);
    return g_bytes_new_take(volts, count * sizeof *volts);
}

static GBytes *clean_signal(SdtvStandard standard)
{
    static GBytes *signals[SDTV_N_STANDARDS + 1];
    if (!signals[standard])
        signals[standard] = make_signal((GeneratorParams){.standard = standard},
                                        standard == SDTV_STANDARD_NTSC ? 16 : 12);
    return signals[standard];
}

/* A copy of an NTSC signal, with a gain and an offset between two times in fields. */
static GBytes *altered(GBytes *signal, double from, double to, float gain, float offset_volts)
{
    const size_t size = g_bytes_get_size(signal);
    float *volts = g_memdup2(g_bytes_get_data(signal, NULL), size);
    const size_t end = MIN((size_t)(to * NTSC_FIELD_SAMPLES), size / sizeof *volts);
    for (size_t i = (size_t)(from * NTSC_FIELD_SAMPLES); i < end; i++)
        volts[i] = volts[i] * gain + offset_volts;
    return g_bytes_new_take(volts, size);
}

static GBytes *ntsc_altered(double from, double to, float gain, float offset_volts)
{
    return altered(clean_signal(SDTV_STANDARD_NTSC), from, to, gain, offset_volts);
}

static Rig *rig_new(const SdtvRegisterMap *map, const char *settings, GBytes *signal)
{
    Rig *rig = g_new0(Rig, 1);
    rig->chip = chip_make(map, settings);
    rig->format = SDTV_SAMPLE_F32LE;
    rig->signal = g_bytes_ref(signal);
    return rig;
}

static void rig_free(Rig *rig)
{
    sdtv_chip_digitizer_free(rig->digitizer);
    sdtv_chip_free(rig->chip);
    g_bytes_unref(rig->signal);
    g_free(rig);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Rig, rig_free)

static void next_field(Rig *rig)
{
    rig->settings = sdtv_chip_digitizer_settings(rig->chip);
    if (rig->digitizer && !sdtv_chip_digitizer_configure(rig->digitizer, rig->chip))
        g_clear_pointer(&rig->digitizer, sdtv_chip_digitizer_free);
    if (!rig->digitizer)
        rig->digitizer =
            sdtv_chip_digitizer_new(rig->chip, rig->format, (SdtvRatio){RATE_HZ, 1}, NULL);
    while (!sdtv_chip_digitizer_peek(rig->digitizer, &rig->pixel_rate_hz)) {
        /* Each input has the signal at another offset. */
        const size_t from = rig->position + 4000 * (size_t)rig->settings.input, size = 16000;
        const void *data = g_bytes_get_region(rig->signal, 1, from, size);
        g_assert_nonnull(data);
        rig->position += sdtv_chip_digitizer_send(rig->digitizer, data, size);
    }
    g_assert_true(sdtv_chip_digitizer_receive(rig->digitizer, true, rig->out, &rig->field));
    sdtv_chip_digitizer_configure(rig->digitizer, rig->chip);
    rig->status = rig->chip->tmc2072.status;
}

/* Runs until the field that begins that many fields into the signal, or the one after. */
static void run_to(Rig *rig, int field)
{
    do
        next_field(rig);
    while (rig->field.start_ns < (field - 0.5) * (double)rig->field.duration_ns);
}

static Rig *rig_locked(const SdtvRegisterMap *map, const char *settings, SdtvStandard standard)
{
    Rig *rig = rig_new(map, settings, clean_signal(standard));
    run_to(rig, 4);
    g_assert_true(rig->status.locked);
    return rig;
}

static int code(const Rig *rig, int row, int x)
{
    return rig->out[2 * (row * rig->settings.pixels_per_line + x) + 1];
}

static bool pin(const Rig *rig, int row, int x, int which)
{
    return rig->out[2 * (row * rig->settings.pixels_per_line + x)] & which;
}

static double level(const Rig *rig, int row, double from_us, double to_us)
{
    const double per_us = 1e-6 * sdtv_ratio_value(rig->pixel_rate_hz);
    double sum = 0;
    const int from = (int)(from_us * per_us), to = (int)(to_us * per_us);
    for (int x = from; x < to; x++)
        sum += code(rig, row, x);
    return sum / (to - from);
}

static double white(const Rig *rig)
{
    return level(rig, ROW, CARD_LEFT_US + 1, CARD_LEFT_US + 4);
}

/* The pixels from 0H of `row` to where a pin next takes a level, looking from `from`. */
static int find_pin(const Rig *rig, int row, int from, int which, bool high)
{
    const int end = (int)rig->field.pixels - row * rig->settings.pixels_per_line;
    int x = from;
    while (x < end && pin(rig, row, x, which) != high)
        x++;
    return x < end ? x : G_MAXINT;
}

static uint32_t nibbles(const Rig *rig, int row, int x, int count)
{
    uint32_t word = 0;
    for (int i = 0; i < count; i++) {
        g_assert_cmpint(code(rig, row, x + i), <, 16);
        word = word << 4 | (uint32_t)code(rig, row, x + i);
    }
    return word;
}

static void every_standard_and_rate_locks(void)
{
    static const struct {
        const SdtvRegisterMap *map;
        const char *settings;
        SdtvStandard standard;
        int pixels, frequency;
    } cases[] = {
        {TMC2072, "", SDTV_STANDARD_NTSC, 780, 0x4aaaab},
        {TMC2072, "CK_RATE=1", SDTV_STANDARD_NTSC, 858, 0x43e0f8},
        {TMC2072, "V_STD=1", SDTV_STANDARD_PAL_M, 780, 0x4a95a9},
        {TMC2072, "V_STD=1,CK_RATE=1", SDTV_STANDARD_PAL_M, 858, 0x43cde0},
        {TMC2072, "V_STD=2,CK_RATE=1", SDTV_STANDARD_PAL, 864, 0x541316},
        {TMC2072, "V_STD=2,CK_RATE=2", SDTV_STANDARD_PAL, 944, 0x4cf318},
        {TMC2072, "V_STD=2,CK_RATE=3", SDTV_STANDARD_PAL, 960, 0x4baac7},
        {TMC2072, "V_STD=3,CK_RATE=1", SDTV_STANDARD_PAL_N, 864, 0x43ed29},
        {TMC2072, "V_STD=3,CK_RATE=2", SDTV_STANDARD_PAL_N, 944, 0x3e2b80},
        {TMC2072, "V_STD=3,CK_RATE=3", SDTV_STANDARD_PAL_N, 960, 0x3d223e},
        {TMC22071A, "", SDTV_STANDARD_NTSC, 780, 0x4aaaab},
        {TMC22071A, "FORMAT=1", SDTV_STANDARD_NTSC, 858, 0x43e0f8},
        {TMC22071A, "FORMAT=4", SDTV_STANDARD_PAL, 864, 0x541316},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Rig) rig = rig_locked(cases[i].map, cases[i].settings, cases[i].standard);
        const int lines = sdtv_standard_info(cases[i].standard)->raster->lines;
        g_assert_cmpuint(rig->field.pixels, ==, (lines / 2 + 1) * cases[i].pixels);
        g_assert_cmpint(rig->status.blanking, ==, lines == 525 ? 60 : 64);
        g_assert_true(rig->status.burst_locked && rig->status.burst_found);
        /* The TMC2072 gives its loop's frequency, here within 10 ppm; the other, the seed. */
        g_assert_cmpint(abs((int)nibbles(rig, ROW, 9, 6) - cases[i].frequency), <=,
                        cases[i].map == TMC2072 ? 50 : 0);
        next_field(rig);
        g_assert_cmpuint(rig->field.pixels, ==, lines / 2 * cases[i].pixels);
    }
}

static void codes_follow_the_sync_tip(void)
{
    static const struct {
        const SdtvRegisterMap *map;
        const char *settings;
        SdtvStandard standard;
        double tip, blanking, white;
    } cases[] = {
        {TMC2072, "", SDTV_STANDARD_NTSC, 0, 60, 210},
        {TMC2072, "ST=3", SDTV_STANDARD_NTSC, 3, 60, 202.5},
        {TMC2072, "ST=15", SDTV_STANDARD_NTSC, 15, 60, 172.5},
        {TMC2072, "V_STD=2,CK_RATE=1,ST=3", SDTV_STANDARD_PAL, 3, 64, 206.3},
        {TMC22071A, "", SDTV_STANDARD_NTSC, 3, 60, 202.5},
        {TMC22071A, "FORMAT=4,STVAL=7", SDTV_STANDARD_PAL, 7, 64, 197},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Rig) rig = rig_locked(cases[i].map, cases[i].settings, cases[i].standard);
        g_assert_cmpfloat(level(rig, ROW, 2, 4), ==, cases[i].tip);
        g_assert_cmpfloat(level(rig, ROW, 8.4, 8.9), ==, cases[i].blanking);
        g_assert_cmpfloat_with_epsilon(white(rig), cases[i].white, 0.8);
        if (cases[i].map == TMC2072) {
            g_assert_cmphex(chip_read(rig->chip, 5), ==, 0xc0 | (int)cases[i].tip);
            g_assert_cmphex(chip_read(rig->chip, 6), ==, (int)cases[i].blanking);
        } else {
            g_assert_cmphex(chip_read(rig->chip, 0) >> 47, ==, (int)cases[i].blanking << 1 | 1);
        }
    }
}

static void lead_lag_moves_the_syncs_and_the_reference_data(void)
{
    static const struct {
        const SdtvRegisterMap *map;
        const char *settings;
        int delay, first_nibble;
    } cases[] = {{TMC2072, "", 7, 8},
                 {TMC2072, "LEAD_LAG=0x79", 0, 1},
                 {TMC2072, "LEAD_LAG=0x70", -9, -8},
                 {TMC2072, "LEAD_LAG=0", -121, -120},
                 {TMC22071A, "", 5, 8},
                 {TMC22071A, "LEADLAG=0x73", -8, -5},
                 {TMC22071A, "LEADLAG=0xff", 132, 135}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(Rig) rig = rig_locked(cases[i].map, cases[i].settings, SDTV_STANDARD_NTSC);
        const int delay = cases[i].delay;
        g_assert_cmpint(find_pin(rig, ROW, -200, SDTV_PIN_GHSYNC, false), ==, delay);
        g_assert_cmpint(find_pin(rig, ROW, delay, SDTV_PIN_GHSYNC, true), ==, delay + 64);
        g_assert_cmpint(find_pin(rig, 0, 0, SDTV_PIN_GVSYNC, false), ==, 3 * 780 + delay);
        g_assert_cmphex(nibbles(rig, ROW, cases[i].first_nibble + 1, 4), ==, 0x4aaa);
    }
}

/* Where the sync's leading edge crosses half its height. */
static double sync_edge(const Rig *rig)
{
    int x = -5;
    while (code(rig, ROW, x + 1) > 30)
        x++;
    return x + (code(rig, ROW, x) - 30.0) / (code(rig, ROW, x) - code(rig, ROW, x + 1));
}

static void subpix_moves_the_samples(void)
{
    const SdtvRegisterMap *maps[] = {TMC2072, TMC22071A};
    for (size_t i = 0; i < G_N_ELEMENTS(maps); i++) {
        g_autoptr(Rig) rig = rig_locked(maps[i], i ? "STVAL=0" : "", SDTV_STANDARD_NTSC);
        g_assert_cmpfloat_with_epsilon(sync_edge(rig), 0, 0.04);
        /* A clock that is early finds the edge late. */
        const int values[][2] = {{0x08, 8}, {0x18, -8}, {0x0f, 15}, {0x10, -16}};
        for (size_t n = 0; n < G_N_ELEMENTS(values); n++) {
            chip_set(rig->chip, "SUBPIX=%d", values[n][0]);
            next_field(rig);
            g_assert_cmpfloat_with_epsilon(sync_edge(rig), values[n][1] / 32.0, 0.06);
            g_assert_true(rig->status.locked);
        }
    }
}

static void reference_data_gives_field_and_phase(void)
{
    const SdtvStandard standards[] = {SDTV_STANDARD_NTSC, SDTV_STANDARD_PAL};
    for (int pal = 0; pal < 2; pal++) {
        g_autoptr(Rig) rig = rig_locked(TMC2072, pal ? "V_STD=2,CK_RATE=1" : "", standards[pal]);
        const int lines = pal ? 625 : 525;
        for (int field = 4; field < 9; field++, next_field(rig))
            for (int row = ROW; row < ROW + 2; row++) {
                const int line = field / 2 * lines + field % 2 * (lines / 2 + 1) + row;
                const double cycles = line * (pal ? 709379.0 / 2500 : 227.5);
                g_assert_cmpuint(nibbles(rig, row, 8, 1), ==,
                                 pal ? field % 8 | (line % 2 ? 0 : 8) : field % 4);
                /* The data sheet allows 2 degrees. */
                g_assert_cmpfloat_with_epsilon(
                    remainder(nibbles(rig, row, 15, 6) / 16777216.0 - cycles, 1), 0, 2.0 / 360);
                g_assert_cmpint(pin(rig, row, 0, SDTV_PIN_FID0), ==, field & 1);
                g_assert_cmpint(pin(rig, row, 0, SDTV_PIN_FID1), ==, field >> 1 & 1);
            }
        chip_set(rig->chip, "BPFOUT=1,ST=5");
        next_field(rig);
        g_assert_cmphex(nibbles(rig, ROW, 12, 8), ==, 0x55555555);
    }
}

static void only_the_tmc2072_reports_its_loops_frequency(void)
{
    g_autoptr(GBytes) signal = make_signal((GeneratorParams){.standard = SDTV_STANDARD_NTSC,
                                                             .speed_error = 1e-4,
                                                             .colour_under = true},
                                           7);
    g_autoptr(Rig) tracking = rig_new(TMC2072, "", signal);
    g_autoptr(Rig) seeded = rig_new(TMC22071A, "", signal);
    run_to(tracking, 4);
    run_to(seeded, 4);
    g_assert_cmpfloat_with_epsilon(nibbles(tracking, ROW, 9, 6), 0x4aaaab * (1 - 1e-4), 50);
    g_assert_cmphex(nibbles(seeded, ROW, 9, 6), ==, 0x4aaaab);
}

static void vertical_sync_and_field_id_can_be_late(void)
{
    for (int late = 0; late < 2; late++) {
        g_autoptr(Rig) rig =
            rig_locked(TMC2072, late ? "DLYRPT=1,DLYRPTF=1" : "", SDTV_STANDARD_NTSC);
        g_assert_cmpint(find_pin(rig, 3 + late, 0, SDTV_PIN_GVSYNC, false), ==, 7);
        g_assert_cmpint(find_pin(rig, 0, 0, SDTV_PIN_FID0, false), ==, (3 + late) * 780 + 7);
        next_field(rig); /* whose vertical sync begins in the middle of line 266 */
        g_assert_cmpint(find_pin(rig, 0, 0, SDTV_PIN_GVSYNC, false), ==, (5 + 2 * late) * 390 + 7);
        g_assert_cmpint(find_pin(rig, 0, 0, SDTV_PIN_FID0, true), ==, (5 + late) * 390 + 7);
        chip_set(rig->chip, "FID_FREE=%d", late);
        next_field(rig);
        g_assert_cmpint(pin(rig, ROW, 0, SDTV_PIN_FID1), ==, !late);
    }
    g_autoptr(Rig) pal = rig_locked(TMC2072, "V_STD=2,CK_RATE=1", SDTV_STANDARD_PAL);
    g_assert_cmpint(find_pin(pal, 0, 0, SDTV_PIN_GVSYNC, false), ==, 7);
    g_assert_cmpint(find_pin(pal, 3, 0, SDTV_PIN_GVSYNC, false), ==, 619 * 432 + 7);
}

static void gain_has_a_range_and_is_held(void)
{
    static const struct {
        const char *settings;
        float level;
        double white;
    } cases[] = {{"ST=3", 0.85f, 202.5},
                 {"ST=3", 1.15f, 202.5},
                 {"ST=3", 2 / 3.0f, 60 + 142.5 / 1.2},
                 {"ST=3,V_GAIN=1", 2 / 3.0f, 202.5},
                 {"ST=3,V_GAIN=1", 1, 60 + 142.5 * 1.25}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GBytes) signal = ntsc_altered(0, 16, cases[i].level, 0);
        g_autoptr(Rig) rig = rig_new(TMC2072, cases[i].settings, signal);
        run_to(rig, 4);
        g_assert_cmpfloat_with_epsilon(white(rig), cases[i].white, 1);
    }
    g_autoptr(GBytes) step = ntsc_altered(6, 16, 1.1f, 0);
    for (int old = 0; old < 2; old++) {
        g_autoptr(Rig) rig = rig_new(old ? TMC22071A : TMC2072, old ? "" : "ST=3", step);
        const char *request = old ? "AGC" : "ENAGC";
        run_to(rig, 8);
        g_assert_cmpfloat_with_epsilon(white(rig), 60 + 142.5 * 1.1, 1);
        chip_set(rig->chip, "%s=1", request);
        g_assert_cmpint(chip_get(rig->chip, request), ==, old);
        run_to(rig, 10);
        g_assert_cmpfloat_with_epsilon(white(rig), 202.5, 1);
        g_assert_cmpint(chip_get(rig->chip, request), ==, 0);
    }
}

static void integer_samples_suit_the_gain_first_selected(void)
{
    size_t size = 0;
    const float *volts = g_bytes_get_data(clean_signal(SDTV_STANDARD_NTSC), &size);
    g_autoptr(GBytes) signal = generator_quantise(volts, size / 8, SDTV_SAMPLE_S16LE, 0.3);
    g_autoptr(Rig) rig = rig_new(TMC22071A, "VGAIN=1", signal);
    rig->format = SDTV_SAMPLE_S16LE;
    run_to(rig, 4);
    g_assert_cmpfloat_with_epsilon(white(rig), 202.5, 1);
    chip_set(rig->chip, "VGAIN=0");
    next_field(rig);
    g_assert_cmpfloat_with_epsilon(white(rig), 60 + 142.5 / 1.5, 1);
}

static void the_clamp_removes_an_offset(void)
{
    g_autoptr(GBytes) step = ntsc_altered(6, 16, 1, 0.05f); /* 10 codes */
    for (int clamp = 0; clamp < 2; clamp++) {
        g_autoptr(Rig) rig = rig_new(TMC2072, "ST=3", step);
        run_to(rig, 4);
        chip_set(rig->chip, "DC_CLAMP=%d", clamp);
        run_to(rig, 8);
        g_assert_cmpint(chip_get(rig->chip, "BP"), ==, clamp ? 60 : 70);
        g_assert_cmpint(chip_get(rig->chip, "ST_LEVEL"), ==, clamp ? 3 : 13);
    }
    /* Only the TMC22071A's follows a single line. */
    g_autoptr(GBytes) line = ntsc_altered(4 + ROW / 262.5, 4 + (ROW + 1) / 262.5, 1, 0.05f);
    for (int old = 0; old < 2; old++) {
        g_autoptr(Rig) rig = rig_new(old ? TMC22071A : TMC2072, old ? "" : "ST=3", line);
        run_to(rig, 4);
        g_assert_cmpfloat_with_epsilon(white(rig), old ? 202.5 : 210, old ? 1 : 4);
    }
}

static int count_hsyncs_of_width(const Rig *rig, int width)
{
    int count = 0;
    for (int row = 10; row < 90; row++) {
        int low = 0;
        for (int x = -200; x < 200; x++)
            low += !pin(rig, row, x, SDTV_PIN_GHSYNC);
        count += low == width;
    }
    return count;
}

static void the_chips_differ_without_input(void)
{
    g_autoptr(GBytes) lost = ntsc_altered(5, 10, 0, 0);
    for (int old = 0; old < 2; old++) {
        g_autoptr(Rig) rig = rig_new(old ? TMC22071A : TMC2072, "", lost);
        run_to(rig, 4);
        g_assert_true(pin(rig, ROW, 0, SDTV_PIN_INT) && pin(rig, ROW, 0, SDTV_PIN_VALID));
        g_assert_cmpint(pin(rig, ROW, 0, SDTV_PIN_BURL), ==, !old);
        run_to(rig, 7);
        g_assert_false(pin(rig, ROW, 0, SDTV_PIN_INT | SDTV_PIN_VALID | SDTV_PIN_BURL));
        g_assert_cmpint(chip_get(rig->chip, old ? "LOCK" : "HLOCK"), ==, 1);
        g_assert_cmpint(chip_get(rig->chip, old ? "COLOR" : "BURST_DET"), ==, 0);
        g_assert_cmpint(find_pin(rig, 0, 0, SDTV_PIN_GVSYNC, false) != G_MAXINT, ==, old);
        g_assert_cmpint(count_hsyncs_of_width(rig, 64), ==, old ? 80 : 70);
        g_assert_cmpint(count_hsyncs_of_width(rig, 9), ==, old ? 0 : 10);
        g_assert_cmpint(code(rig, ROW, 400), ==, 60);
        chip_set(rig->chip, "%s=1", old ? "GRSONLY" : "FORCEZERO");
        next_field(rig);
        g_assert_cmpint(code(rig, ROW, 400), ==, 0);
        g_assert_cmphex(nibbles(rig, ROW, 9, 6), ==, 0x4aaaab);
        g_assert_cmphex(nibbles(rig, ROW, 15, 6) ^ nibbles(rig, ROW + 1, 15, 6), ==, 0x800000);
        run_to(rig, 13); /* it has two frames to lock in */
        g_assert_true(rig->status.locked);
        g_assert_cmpfloat_with_epsilon(white(rig), old ? 202.5 : 210, 1);
    }
}

static void the_eighth_hsync_shrinks_with_lead_lag(void)
{
    g_autoptr(GBytes) nothing = ntsc_altered(0, 16, 0, 0);
    g_autoptr(Rig) rig = rig_new(TMC2072, "", nothing);
    const int cases[][3] = {{0x49, 64, 80}, {0x4a, 63, 10}, {0x88, 1, 10}, {0x89, 0, 10}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        chip_set(rig->chip, "LEAD_LAG=%d", cases[i][0]);
        next_field(rig);
        g_assert_cmpint(count_hsyncs_of_width(rig, cases[i][1]), ==, cases[i][2]);
    }
}

static void flags_tell_of_missing_syncs_and_bursts(void)
{
    g_autoptr(GBytes) line = ntsc_altered(4 + (ROW - 0.1) / 262.5, 4 + (ROW + 0.1) / 262.5, 0, 0);
    g_autoptr(Rig) rig = rig_new(TMC2072, "", line);
    run_to(rig, 4);
    for (int row = 0; row < 263; row++)
        g_assert_cmpint(pin(rig, row, 100, SDTV_PIN_VALID), ==, row != ROW);
    g_assert_true(pin(rig, ROW, 100, SDTV_PIN_INT));

    g_autoptr(GBytes) mono =
        make_signal((GeneratorParams){.standard = SDTV_STANDARD_NTSC, .no_burst = true}, 8);
    g_autoptr(Rig) grey = rig_new(TMC2072, "", mono);
    run_to(grey, 4);
    g_assert_cmphex(chip_read(grey->chip, 5), ==, 0);
    const uint32_t first = nibbles(grey, ROW, 8, 1);
    next_field(grey);
    g_assert_cmpuint(first % 2, ==, 0);
    g_assert_cmpuint(nibbles(grey, ROW, 8, 1), ==, first + 1);
}

static size_t sample_at(double row, double us)
{
    return (size_t)((4 + row / 262.5) * NTSC_FIELD_SAMPLES + us * 1e-6 * RATE_HZ);
}

/* Moves `count` samples from the start of ROW earlier, or later, by that many of 780 pixels. */
static GBytes *displaced(size_t count, int pixels)
{
    GBytes *signal = ntsc_altered(0, 0, 1, 0);
    float *volts = (float *)g_bytes_get_data(signal, NULL) + sample_at(ROW, -1);
    memmove(volts + lround(pixels * NTSC_FIELD_SAMPLES / 262.5 / 780), volts,
            count * sizeof *volts);
    return signal;
}

static int count_low(const Rig *rig, int which, int from_row, int to_row)
{
    int count = 0;
    for (int row = from_row; row < to_row; row++)
        count += !pin(rig, row, 100, which);
    return count;
}

static void valid_has_a_window_of_16_pixels(void)
{
    const size_t one_sync = 8 * RATE_HZ / 1000000, the_rest = (size_t)(3 * NTSC_FIELD_SAMPLES);
    const int shifts[] = {-40, -20, -12, -3, 3, 12, 20, 40};
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(shifts); i++) {
        const int shift = shifts[i / 2];
        g_test_message("%s by %d pixels", i % 2 ? "a head switch" : "one sync", shift);
        g_autoptr(GBytes) signal = displaced(i % 2 ? the_rest : one_sync, shift);
        if (shift > 0) /* where the sync was */
            memset((float *)g_bytes_get_data(signal, NULL) + sample_at(ROW, -1), 0,
                   (size_t)(shift * NTSC_FIELD_SAMPLES / 262.5 / 780) * sizeof(float));
        g_autoptr(Rig) rig = rig_new(TMC2072, "", signal);
        run_to(rig, 4);
        g_assert_cmpint(pin(rig, ROW, 100, SDTV_PIN_VALID), ==, ABS(shift) <= 16);
        g_assert_cmpint(count_low(rig, SDTV_PIN_VALID, 0, 263), <=, ABS(shift) <= 16 ? 0 : 2);
    }
}

static void burl_follows_each_burst(void)
{
    g_autoptr(GBytes) signal = ntsc_altered(0, 0, 1, 0);
    float *volts = (float *)g_bytes_get_data(signal, NULL);
    for (size_t i = sample_at(ROW, 5); i < sample_at(ROW, 8.5); i++)
        volts[i] = -volts[i];
    for (size_t i = sample_at(ROW + 9, 5); i < sample_at(ROW + 9, 8.5); i++)
        volts[i] = 0;
    g_autoptr(Rig) rig = rig_new(TMC2072, "", signal);
    run_to(rig, 4);
    for (int row = 0; row < 262; row++)
        g_assert_cmpint(pin(rig, row, 100, SDTV_PIN_BURL), ==,
                        row >= 9 && row != ROW && row != ROW + 9);

    g_autoptr(Rig) pal = rig_locked(TMC2072, "V_STD=2,CK_RATE=1", SDTV_STANDARD_PAL);
    g_assert_cmpint(count_low(pal, SDTV_PIN_BURL, 7, 309), ==, 0);
    g_assert_cmpint(count_low(pal, SDTV_PIN_BURL, 0, 5), ==, 5);
}

static void free_run_ignores_the_input(void)
{
    g_autoptr(GBytes) fast =
        make_signal((GeneratorParams){.standard = SDTV_STANDARD_NTSC, .speed_error = 1e-3}, 7);
    for (int free_run = 0; free_run < 2; free_run++) {
        g_autoptr(Rig) rig = rig_new(TMC2072, free_run ? "FREERUN=1" : "", fast);
        run_to(rig, 4);
        const double lines = (double)rig->field.duration_ns * 4.5e-3 / 286;
        g_assert_cmpfloat_with_epsilon(lines * (free_run ? 1 : 1.001),
                                       (double)rig->field.pixels / 780, 0.01);
        g_assert_cmpint(chip_get(rig->chip, "HLOCK"), ==, free_run);
        g_assert_cmpint(count_hsyncs_of_width(rig, 64), ==, 80);
    }
}

static double rms_sync_error(const Rig *rig)
{
    double sum = 0;
    for (int row = 20; row < 240; row++)
        sum += pow(code(rig, row, 0) - 30, 2);
    return sqrt(sum / 220);
}

static void a_wide_loop_follows_a_tape(void)
{
    g_autoptr(GBytes) tape = make_signal(
        (GeneratorParams){.standard = SDTV_STANDARD_NTSC, .seed = 1, .flutter_s = 30e-9}, 7);
    const char *settings[][2] = {{"HFILT=0", "HFILT=1"}, {"STVAL=0,VCR=1", "STVAL=0,VCR=0"}};
    for (int old = 0; old < 2; old++) {
        g_autoptr(Rig) narrow = rig_new(old ? TMC22071A : TMC2072, settings[old][0], tape);
        g_autoptr(Rig) wide = rig_new(old ? TMC22071A : TMC2072, settings[old][1], tape);
        run_to(narrow, 4);
        run_to(wide, 4);
        g_assert_cmpfloat(rms_sync_error(wide), <, rms_sync_error(narrow) / 2);
    }
}

static void block_sync_needs_its_bit(void)
{
    g_autoptr(GBytes) signal =
        make_signal((GeneratorParams){.standard = SDTV_STANDARD_NTSC, .block_sync = true}, 10);
    for (int accepted = 0; accepted < 2; accepted++) {
        g_autoptr(Rig) rig = rig_new(TMC22071A, accepted ? "VCR_TV=1" : "", signal);
        run_to(rig, 6);
        g_assert_cmpint(chip_get(rig->chip, "LOCK"), ==, !accepted);
    }
}

static void software_reset_pulses_one_chip_and_holds_the_other(void)
{
    for (int old = 0; old < 2; old++) {
        g_autoptr(Rig) rig = rig_locked(old ? TMC22071A : TMC2072, "", SDTV_STANDARD_NTSC);
        chip_set(rig->chip, "%s=0", old ? "SRESET" : "S_RESET");
        g_assert_cmpint(chip_get(rig->chip, old ? "LOCK" : "HLOCK"), ==, 1);
        run_to(rig, 4);
        g_assert_cmpint(rig->status.locked, ==, !old);
        g_assert_cmpint(white(rig) == 0, ==, old);
    }
}

/* Flutter and hum, a higher level, block sync for longer than the flywheel lasts, then nothing. */
static GBytes *eventful_signal(void)
{
    GeneratorParams params = {
        .standard = SDTV_STANDARD_NTSC, .seed = 1, .flutter_s = 20e-9, .hum_volts = 0.01};
    g_autoptr(GBytes) first = make_signal(params, 6);
    params.start_fields = 6;
    params.block_sync = true;
    g_autoptr(GBytes) second = make_signal(params, 8);
    GByteArray *both = g_bytes_unref_to_array(altered(first, 3, 6, 1.1f, 0));
    g_byte_array_append(both, g_bytes_get_data(second, NULL), (guint)g_bytes_get_size(second));
    g_autoptr(GBytes) whole = g_byte_array_free_to_bytes(both);
    return altered(whole, 10, 14, 0, 0);
}

static void lock_outlasts_three_vertical_syncs(void)
{
    g_autoptr(GBytes) signal = eventful_signal();
    g_autoptr(Rig) rig = rig_new(TMC22071A, "", signal);
    run_to(rig, 8);
    g_assert_true(rig->status.locked);
    next_field(rig);
    g_assert_false(rig->status.locked);
}

/* A hash of the output after one bit is inverted while running. */
static uint64_t outcome(const SdtvRegisterMap *map, GBytes *signal, unsigned address, uint64_t bit)
{
    g_autoptr(Rig) rig = rig_new(map, "", signal);
    run_to(rig, 3);
    chip_write(rig->chip, address, chip_read(rig->chip, address) ^ bit);
    uint64_t hash = 0;
    while (rig->position < 11.5 * NTSC_FIELD_SAMPLES * sizeof(float)) {
        next_field(rig);
        for (size_t i = 0; i + 8 <= 2 * rig->field.pixels; i += 8) {
            uint64_t word;
            memcpy(&word, rig->out + i, sizeof word);
            hash = (hash << 7 | hash >> 57) * 31 + word;
        }
    }
    return hash;
}

static void check_bits(const SdtvRegisterMap *map, unsigned first_address, unsigned count,
                       const uint64_t *without_effect)
{
    g_autoptr(GBytes) signal = eventful_signal();
    const uint64_t plain = outcome(map, signal, first_address, 0);
    for (unsigned i = 0; i < count; i++) {
        if (without_effect[i])
            g_assert_cmphex(outcome(map, signal, first_address + i, without_effect[i]), ==, plain);
        for (int bit = 0; bit < map->width; bit++)
            if (!(without_effect[i] >> bit & 1) &&
                outcome(map, signal, first_address + i, UINT64_C(1) << bit) == plain)
                g_error("bit %d of register %#x does nothing", bit, first_address + i);
    }
}

static void every_tmc2072_bit_acts_or_is_listed(void)
{
    const uint64_t without_effect[] = {0x00, 0x00, 0x40, 0xcf, 0xb8, 0xf0, 0xfb, 0xff};
    check_bits(TMC2072, 0x08, G_N_ELEMENTS(without_effect), without_effect);
}

static void every_tmc22071a_bit_acts_or_is_listed(void)
{
    const int bits[] = {2, 4, 5, 6, 10, 11, 27, 28, 29, 31, 32, 35, 36, 37, 38, 39, 45};
    uint64_t without_effect = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(bits); i++)
        without_effect |= UINT64_C(1) << bits[i];
    check_bits(TMC22071A, 0, 1, &without_effect);
}

#define ADD(test) g_test_add_func("/digitizers/" #test, test)

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    ADD(every_standard_and_rate_locks);
    ADD(codes_follow_the_sync_tip);
    ADD(lead_lag_moves_the_syncs_and_the_reference_data);
    ADD(subpix_moves_the_samples);
    ADD(reference_data_gives_field_and_phase);
    ADD(only_the_tmc2072_reports_its_loops_frequency);
    ADD(vertical_sync_and_field_id_can_be_late);
    ADD(gain_has_a_range_and_is_held);
    ADD(integer_samples_suit_the_gain_first_selected);
    ADD(the_clamp_removes_an_offset);
    ADD(the_chips_differ_without_input);
    ADD(the_eighth_hsync_shrinks_with_lead_lag);
    ADD(flags_tell_of_missing_syncs_and_bursts);
    ADD(valid_has_a_window_of_16_pixels);
    ADD(burl_follows_each_burst);
    ADD(free_run_ignores_the_input);
    ADD(a_wide_loop_follows_a_tape);
    ADD(block_sync_needs_its_bit);
    ADD(software_reset_pulses_one_chip_and_holds_the_other);
    ADD(lock_outlasts_three_vertical_syncs);
    ADD(every_tmc2072_bit_acts_or_is_listed);
    ADD(every_tmc22071a_bit_acts_or_is_listed);
    return g_test_run();
}
