/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The genlock on signals with known faults. With `-m perf` it raises one fault at a time instead,
 * and prints what becomes of lock and timing. */
#include "support/locked.h"

#include <math.h>

#define CXADC_HZ (315e6 / 11)
#define N_FIELDS 7

#define NTSC .standard = SDTV_STANDARD_NTSC
#define PAL .standard = SDTV_STANDARD_PAL
#define TAPE .wow_s = 8e-6, .flutter_s = 200e-9, .colour_under = true
#define WRONG_RATE(error) .speed_error = (error), .clock_error = (error)
#define CONSOLE(lines, cycles) .field_lines = lines, .cycles_per_line = cycles, .block_sync = true

/* Levels are shares of white. A limit of 0 is not checked. */
typedef struct {
    double jitter_ns, luma, chroma, streaks;
} Limits;

#define CLEAN                                                                                      \
    {                                                                                              \
        0.5, 0.002, 0.004, 0.002                                                                   \
    }
#define FAIR                                                                                       \
    {                                                                                              \
        3, 0.01, 0.015, 0.015                                                                      \
    }
#define ROUGH                                                                                      \
    {                                                                                              \
        8, 0.015, 0.02, 0.04                                                                       \
    }

typedef struct {
    const char *name;
    GeneratorParams source;
    Limits limits;
    double gain;
    SdtvSampleFormat format; /* 0 stands for 16 bits, unless `gain` is given */
} Signal;

static const Signal signals[] = {
    {"ntsc", {NTSC, CXADC_HZ}, CLEAN},
    {"pal", {PAL, 40e6}, CLEAN},
    {"pal-m", {SDTV_STANDARD_PAL_M}, CLEAN},
    {"pal-n", {SDTV_STANDARD_PAL_N}, CLEAN},
    {"pal-60", {SDTV_STANDARD_PAL_60}, CLEAN},
    {"ntsc-443", {SDTV_STANDARD_NTSC_443}, CLEAN},
    {"10-MHz", {PAL, 10e6}, {3, 0.005, 0.03, 0.02}},
    {"100-MHz", {NTSC, 100e6}, CLEAN},
    {"6-MHz", {NTSC, 6.25e6}, {8, 0.02}},
    {"u8", {NTSC, .snr_db = 50}, {1, 0.004, 0.006, 0.01}, 1, SDTV_SAMPLE_U8},
    {"s8-inverted", {PAL, .snr_db = 50}, {1, 0.004, 0.006, 0.01}, -1, SDTV_SAMPLE_S8},
    {"u16-weak", {PAL}, CLEAN, 1.0 / 32, SDTV_SAMPLE_U16LE},
    {"f32-huge", {NTSC}, CLEAN, 3e4, SDTV_SAMPLE_F32LE},
    {"f32-tiny", {NTSC}, CLEAN, -1e-5, SDTV_SAMPLE_F32LE},
    {"monochrome", {PAL, .no_burst = true, .snr_db = 40}, {1.5, 0.005}},
    {"secam", {PAL, .secam = true, .snr_db = 40}, {2, 0.005}},
    {"off-speed", {PAL, .speed_error = 0.004}, CLEAN},
    {"off-speed-without-offset", {PAL, .cycles_per_line = 283.75, .speed_error = 0.004}, CLEAN},
    {"tape-ntsc", {NTSC, TAPE, .head_switch_s = 15e-6, .snr_db = 38, .speed_error = 0.002}, ROUGH},
    {"tape-pal",
     {PAL, TAPE, .head_switch_s = -15e-6, .snr_db = 38, .speed_error = -0.00176},
     ROUGH},
    {"tape-pal-60", {SDTV_STANDARD_PAL_60, TAPE, .head_switch_s = 1e-6, .snr_db = 38}, ROUGH},
    {"tape-pal-m", {SDTV_STANDARD_PAL_M, TAPE, .head_switch_s = 1e-6, .snr_db = 38}, ROUGH},
    {"tape-wrong-rate-ntsc",
     {NTSC, TAPE, WRONG_RATE(0.005), .head_switch_s = 15e-6, .snr_db = 38},
     ROUGH},
    {"tape-wrong-rate-pal",
     {PAL, TAPE, WRONG_RATE(-0.00127), .head_switch_s = 5e-6, .snr_db = 38},
     ROUGH},
    {"tape-rate-out-by-half-a-cycle", {PAL, TAPE, WRONG_RATE(0.00176), .snr_db = 38}, ROUGH},
    {"tape-rate-out-by-a-cycle", {NTSC, TAPE, WRONG_RATE(-0.0044), .snr_db = 38}, ROUGH},
    {"tape-speed-out-by-a-cycle", {NTSC, TAPE, .speed_error = 0.0044, .snr_db = 38}, ROUGH},
    {"tape-very-wrong-rate", {PAL, TAPE, WRONG_RATE(-0.0176), .snr_db = 38}, ROUGH},
    {"tape-and-clock-off",
     {PAL, TAPE, .speed_error = 0.004, .clock_error = 200e-6, .snr_db = 38},
     ROUGH},
    {"tape-steady",
     {NTSC, .flutter_s = 20e-9, .speed_error = 20e-6, .colour_under = true, .snr_db = 42},
     FAIR},
    {"tape-jitter", {PAL, TAPE, .jitter_s = 50e-9, .snr_db = 42}, ROUGH},
    {"camcorder",
     {NTSC, .wow_s = 60e-6, .flutter_s = 1e-6, .head_switch_s = 5e-6, .colour_under = true,
      .snr_db = 38},
     {12, 0.015, 0.03, 0.06}},
    {"tape-search",
     {NTSC, TAPE, .field_lines = 255, .block_sync = true, .speed_error = 0.025, .snr_db = 34},
     {12, 0.015, 0.03, 0.06}},
    {"disc",
     {NTSC, .wow_s = 10e-6, .flutter_s = 60e-9, .dropouts = 0.004, .snr_db = 38},
     {25, 0.03, 0.02}},
    {"noise-12-dB", {PAL, CXADC_HZ, .snr_db = 12}, {25, 0.025, 0.03}, 0.5, SDTV_SAMPLE_S16LE},
    {"noise-12-dB-ntsc", {NTSC, CXADC_HZ, .snr_db = 12}, {25, 0.025, 0.03}, 0.5, SDTV_SAMPLE_S16LE},
    {"missing-syncs",
     {NTSC, .lost_syncs = 0.15, .lose_every_vsync = 4},
     {0.5, 0.002, 0.004, 0.002}},
    {"false-syncs", {PAL, .false_syncs = 0.02, .lost_syncs = 0.05}, {0, 0.04, 0.01, 0.05}},
    {"ghost", {PAL, .ghost = 0.35}, {1}},
    {"ghost-2.5-us", {NTSC, .ghost = 0.4, .ghost_us = 2.5}, {3}},
    {"ghost-3.2-us", {PAL, .ghost = 0.4, .ghost_us = 3.2}, {3}},
    {"ghost-4.2-us", {NTSC, .ghost = 0.25, .ghost_us = 4.2}, {3}},
    {"ghost-negative", {PAL, .ghost = -0.3, .ghost_us = 2.2}, {3}},
    {"ghost-in-noise",
     {NTSC, .ghost = 0.3, .ghost_us = 3.2, .snr_db = 24},
     {10},
     -0.7,
     SDTV_SAMPLE_U8},
    {"crushed-sync", {NTSC, .sync_crush = 0.3}, {0.5, 0.02, 0.02, 0.002}},
    {"clipped-sync", {PAL}, {1, 0, 0.005}, 1.6, SDTV_SAMPLE_S16LE},
    {"super-white", {NTSC, .white_boost = 0.2}, CLEAN},
    {"hum",
     {PAL, .hum_volts = 0.2, .high_pass_hz = 5},
     {1, 0.005, 0.005, 0.005},
     0.7,
     SDTV_SAMPLE_S16LE},
    {"tilt", {NTSC, .high_pass_hz = 500}, {8, 0.06, 0.01, 0.01}, 0.7, SDTV_SAMPLE_S16LE},
    {"gain-steps",
     {PAL, .gain_step = 0.2, .snr_db = 44},
     {12, 0.01, 0.015, 0.03},
     0.8,
     SDTV_SAMPLE_S16LE},
    {"copy-protection", {NTSC, .copy_protection = true}, CLEAN},
    {"copy-protection-pal", {PAL, .copy_protection = true}, CLEAN},
    {"sound-at-4.5-MHz", {NTSC, .sound_hz = 4.5e6, .snr_db = 46}, FAIR, 0.7, SDTV_SAMPLE_S16LE},
    {"sound-at-5.5-MHz", {PAL, .sound_hz = 5.5e6, .snr_db = 46}, FAIR, 0.7, SDTV_SAMPLE_S16LE},
    {"sound-at-6-MHz", {PAL, .sound_hz = 6e6, .snr_db = 46}, FAIR, -0.7, SDTV_SAMPLE_S16LE},
    {"sound-in-syncs", {PAL, .sound_in_syncs = true, .snr_db = 44}, FAIR},
    {"sound-in-syncs-inverted",
     {PAL, 13.5e6, .sound_in_syncs = true, .snr_db = 36},
     ROUGH,
     -1,
     SDTV_SAMPLE_U8},
    {"nes", {NTSC, CONSOLE(262, 227 + 1.0 / 3)}, CLEAN},
    {"mega-drive", {NTSC, CONSOLE(262, 228)}, CLEAN},
    {"c64-old", {NTSC, CONSOLE(262, 224)}, CLEAN},
    {"playstation", {NTSC, .field_lines = 263}, CLEAN},
    {"atari-short", {NTSC, CONSOLE(241, 228)}, CLEAN},
    {"atari-long", {NTSC, CONSOLE(289, 228)}, CLEAN},
    {"nes-pal", {PAL, CONSOLE(312, 284 + 1.0 / 6)}, CLEAN},
    {"mega-drive-pal", {PAL, CONSOLE(313, 285)}, CLEAN},
    {"c64-pal", {PAL, CONSOLE(312, 283.5)}, CLEAN},
    {"protected-tape",
     {NTSC, TAPE, .head_switch_s = 5e-6, .copy_protection = true, .hum_volts = 0.05,
      .high_pass_hz = 20, .snr_db = 32},
     {14, 0.02, 0.03, 0.08}},
    {"worn-tape",
     {PAL, TAPE, .head_switch_s = 8e-6, .lost_syncs = 0.03, .lose_every_vsync = 4,
      .sync_crush = 0.2, .hum_volts = 0.05, .snr_db = 28},
     {25, 0.05, 0.05, 0.15},
     -0.5,
     SDTV_SAMPLE_U8},
};

typedef struct {
    int fields, unlocked, misplaced;
    double stamp_error_ns;
    CardReading worst;
    SdtvGenlockStatus status;
} Outcome;

static Outcome run_signal(const Signal *signal, uint32_t seed)
{
    GeneratorParams source = signal->source;
    source.rate_hz = source.rate_hz ? source.rate_hz : 20e6;
    source.seed = seed;
    source.start_fields = 1.2 + 0.07 * (seed % 10);
    size_t count = 0;
    g_autofree float *volts =
        generator_make(&source, N_FIELDS + 1.05 - (source.start_fields - 1), &count);
    const SdtvSampleFormat format = signal->gain ? signal->format : SDTV_SAMPLE_S16LE;
    const SdtvGenlockParams params = locked_params(source.rate_hz, format);
    g_autoptr(GPtrArray) fields = locked_run(
        &params, generator_quantise(volts, count, format, signal->gain ? signal->gain : 1), 0);

    Outcome outcome = {.fields = (int)fields->len};
    for (int i = 0; i < outcome.fields; i++) {
        const LockedField *locked = fields->pdata[i];
        const SdtvFieldInfo *info = locked->field.info;
        const CardReading card = locked_read_card(locked, &source);
        CardReading *worst = &outcome.worst;
        outcome.status = locked->status;
        outcome.unlocked += locked->status.state != SDTV_LOCK_LOCKED;
        outcome.misplaced +=
            card.number != i + 2 || !(info->flags & SDTV_FIELD_SECOND) != !(i % 2) ||
            !(info->flags & SDTV_FIELD_PROGRESSIVE) != !source.field_lines ||
            info->standard != (source.secam ? SDTV_STANDARD_SECAM : source.standard);
        outcome.stamp_error_ns =
            fmax(outcome.stamp_error_ns,
                 fabs((double)info->start_ns - 1e9 * generator_row_time(&source, i + 2, 0)));
        worst->offset_ns = fmax(worst->offset_ns, fabs(card.offset_ns));
        worst->jitter_ns = fmax(worst->jitter_ns, card.jitter_ns);
        worst->luma_error = fmax(worst->luma_error, card.luma_error);
        worst->chroma_error = fmax(worst->chroma_error, card.chroma_error);
        worst->streaks = fmax(worst->streaks, card.streaks);
    }
    g_test_message(
        "%s: %d fields, %d unlocked, %d misplaced, stamps %.0f ns, offset %.1f ns, jitter %.2f ns, "
        "luma %.4f, chroma %.4f, streaks %.4f",
        signal->name, outcome.fields, outcome.unlocked, outcome.misplaced, outcome.stamp_error_ns,
        outcome.worst.offset_ns, outcome.worst.jitter_ns, outcome.worst.luma_error,
        outcome.worst.chroma_error, outcome.worst.streaks);
    return outcome;
}

static void assert_within(double value, double limit)
{
    if (limit > 0)
        g_assert_cmpfloat(value, <=, limit);
}

static void holds(gconstpointer data)
{
    const Signal *signal = data;
    const GeneratorParams *source = &signal->source;
    const char *seed = g_getenv("SDTV_TEST_SEED");
    const Outcome outcome =
        run_signal(signal, seed ? (uint32_t)g_ascii_strtoull(seed, NULL, 10) : 1);
    g_assert_cmpint(outcome.fields, ==, N_FIELDS);
    g_assert_cmpint(outcome.unlocked, ==, 0);
    g_assert_cmpint(outcome.misplaced, ==, 0);
    g_assert_cmpfloat(outcome.stamp_error_ns, <, source->flutter_s ? 2000 : 300);
    /* An echo moves the grating itself, and clipping moves the half-way point of an edge. */
    assert_within(outcome.worst.offset_ns, source->ghost ? 200
                                           : signal->limits.luma == 0
                                               ? 50
                                               : 15 + signal->limits.jitter_ns);
    assert_within(outcome.worst.jitter_ns, signal->limits.jitter_ns);
    assert_within(outcome.worst.luma_error, signal->limits.luma);
    assert_within(outcome.worst.chroma_error, signal->limits.chroma);
    assert_within(outcome.worst.streaks, signal->limits.streaks);

    /* Sound is not noise. */
    if (source->sound_hz || source->sound_in_syncs)
        g_assert_cmpfloat(outcome.status.snr_db, >, source->snr_db - 1);

    const uint32_t flags = outcome.status.field_flags;
    const bool has_colour =
        !source->no_burst && !source->secam && (!source->rate_hz || source->rate_hz > 9e6);
    g_assert_cmpint(!!(flags & SDTV_FIELD_BURST_LOCK), ==, has_colour);
    g_assert_cmpint(!!(flags & SDTV_FIELD_COHERENT), ==, has_colour && !source->colour_under);
    g_assert_cmpint(!!(flags & SDTV_FIELD_SECAM), ==, source->secam);
    g_assert_cmpint(outcome.status.inverted, ==, signal->gain < 0);
}

static void report_limit(const char *fault, double size, GeneratorParams source)
{
    g_autofree char *name = g_strdup_printf("%s %g", fault, size);
    source.rate_hz = CXADC_HZ;
    for (uint32_t seed = 1; seed <= 3; seed++)
        run_signal(&(Signal){name, source, .gain = 0.5, SDTV_SAMPLE_S16LE}, seed);
}

static void find_limits(void)
{
    for (int db = 12; db >= 2; db -= 2)
        report_limit("noise, dB", db, (GeneratorParams){PAL, .snr_db = db});
    for (int us = 1; us <= 16; us *= 2)
        report_limit(
            "flutter, us", us,
            (GeneratorParams){PAL, .flutter_s = us * 1e-6, .colour_under = true, .snr_db = 40});
    for (int ns = 100; ns <= 800; ns *= 2)
        report_limit(
            "jitter, ns", ns,
            (GeneratorParams){PAL, .jitter_s = ns * 1e-9, .colour_under = true, .snr_db = 40});
    for (int us = -45; us <= 45; us += 15)
        report_limit("head switch, us", us,
                     (GeneratorParams){PAL, TAPE, .head_switch_s = us * 1e-6, .snr_db = 40});
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_set_nonfatal_assertions();
    if (g_test_perf())
        g_test_add_func("/genlock/limits", find_limits);
    for (size_t i = 0; i < G_N_ELEMENTS(signals) && !g_test_perf(); i++) {
        g_autofree char *path = g_strconcat("/genlock/holds/", signals[i].name, NULL);
        g_test_add_data_func(path, &signals[i], holds);
    }
    return g_test_run();
}
