/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the genlock does when the signal starts, stops or changes. */
#include "support/locked.h"

#include "base/base.h"

#include <math.h>
#include <string.h>

#define RATE_HZ 13.5e6

static const GeneratorParams ntsc = {SDTV_STANDARD_NTSC, RATE_HZ, .snr_db = 46};
static const GeneratorParams pal = {SDTV_STANDARD_PAL, RATE_HZ, .snr_db = 46};

static double length_ns(const GByteArray *capture)
{
    return capture->len / 2.0 / RATE_HZ * 1e9;
}

static void append(GByteArray *capture, GeneratorParams source, double start_fields,
                   double n_fields, double gain)
{
    size_t count = 0;
    source.start_fields = start_fields;
    g_autofree float *volts = generator_make(&source, n_fields, &count);
    g_autoptr(GBytes) codes = generator_quantise(volts, count, SDTV_SAMPLE_S16LE, gain);
    g_byte_array_append(capture, g_bytes_get_data(codes, NULL), (guint)g_bytes_get_size(codes));
}

static void append_snow(GByteArray *capture, double seconds, int peak)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(capture->len);
    for (int i = 0, level = 0; i < seconds * RATE_HZ; i++) {
        level = (level + g_rand_int_range(random, -peak, peak + 1)) / 2;
        const int16_t sample = (int16_t)level;
        g_byte_array_append(capture, (const uint8_t *)&sample, 2);
    }
}

static GPtrArray *run(GByteArray *capture)
{
    const SdtvGenlockParams params = locked_params(RATE_HZ, SDTV_SAMPLE_S16LE);
    GPtrArray *fields = locked_run(&params, g_bytes_new(capture->data, capture->len), 0);
    for (guint i = 0; i < fields->len; i++) {
        const SdtvFieldInfo *info = ((LockedField *)fields->pdata[i])->field.info;
        g_assert_cmpint(!!(info->flags & SDTV_FIELD_SECOND), ==, i % 2);

        if (i > 0) {
            const SdtvFieldInfo *before = ((LockedField *)fields->pdata[i - 1])->field.info;
            g_assert_cmpint(info->start_ns, ==, before->start_ns + before->duration_ns);
        }
    }
    return fields;
}

/* Every field from `from_ns` on, but for a cut-off last one, is the source's, in order. */
static void assert_right_from(const GPtrArray *fields, double from_ns,
                              const GeneratorParams *source)
{
    int checked = 0, previous = -1;
    for (guint i = 0; i + 1 < fields->len; i++) {
        const LockedField *locked = fields->pdata[i];
        if ((double)locked->field.info->start_ns < from_ns)
            continue;
        const CardReading card = locked_read_card(locked, source);
        g_assert_cmpint(locked->status.state, ==, SDTV_LOCK_LOCKED);
        g_assert_cmpint(locked->field.info->standard, ==, source->standard);
        g_assert_cmpint(!!(locked->field.info->flags & SDTV_FIELD_PROGRESSIVE), ==,
                        source->field_lines > 0);
        g_assert_true(source->field_lines || card.number % 2 == (int)i % 2);
        g_assert_true(previous < 0 || card.number == previous + 1);
        g_assert_cmpfloat(card.jitter_ns, <, 3);
        g_assert_cmpfloat(card.luma_error, <, 0.01);
        g_assert_cmpfloat(card.chroma_error, <, 0.02);
        previous = card.number;
        checked++;
    }
    g_assert_cmpint(checked, >=, 2);
}

static double two_frames_ns(const GeneratorParams *source)
{
    return 2e9 / sdtv_ratio_value(sdtv_standard_info(source->standard)->raster->frame_rate);
}

static void first_whole_frame(void)
{
    static const double starts[] = {0, 0.02, 0.2, 0.99, 1.0, 1.5, 1.98};
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(starts); i++) {
        const GeneratorParams *source = i % 2 ? &pal : &ntsc;
        g_autoptr(GByteArray) capture = g_byte_array_new();
        append(capture, *source, starts[i / 2], 6 - starts[i / 2], 1);
        g_autoptr(GPtrArray) fields = run(capture);
        /* A frame that lacks only part of its vertical sync is whole. */
        const int first = starts[i / 2] < 0.03 ? 0 : 2;
        g_assert_cmpint(fields->len, ==, 6 - first);
        g_assert_cmpint(locked_read_card(fields->pdata[0], source).number, ==, first);
        for (guint k = 0; k < fields->len; k++)
            g_assert_cmpint(((LockedField *)fields->pdata[k])->field.info->colour_field, ==,
                            (first + k) % (i % 2 ? 8 : 4) + 1);
    }
}

static void snow_before(void)
{
    g_autoptr(GByteArray) capture = g_byte_array_new();
    append_snow(capture, 0.31, 20000);
    const double signal_ns = length_ns(capture);
    append(capture, pal, 1.7, 5, 1);
    g_autoptr(GPtrArray) fields = run(capture);
    const LockedField *first = fields->pdata[0];
    g_assert_cmpfloat_with_epsilon((double)first->field.info->start_ns, signal_ns + 0.3 * 20e6,
                                   100);
    assert_right_from(fields, 0, &pal);
}

static void no_signal(void)
{
    g_autoptr(GByteArray) capture = g_byte_array_new();
    append_snow(capture, 0.1, 20000);
    append_snow(capture, 0.1, 0);
    append(capture, pal, 0.1, 0.8, 1);
    g_autoptr(GPtrArray) fields = run(capture);
    g_assert_cmpint(fields->len, ==, 0);
}

static void loss(gconstpointer gain_percent)
{
    g_autoptr(GByteArray) capture = g_byte_array_new();
    append(capture, pal, 0, 3.4, 1);
    append_snow(capture, 0.1, GPOINTER_TO_INT(gain_percent) == 100 ? 0 : 20000);
    const double back_ns = length_ns(capture);
    append(capture, pal, 0.77, 8, GPOINTER_TO_INT(gain_percent) / 100.0);
    g_autoptr(GPtrArray) fields = run(capture);
    g_assert_cmpfloat_with_epsilon(fields->len, length_ns(capture) / 20e6, 2.5);
    const LockedField *lost = fields->pdata[5], *last = fields->pdata[fields->len - 1];
    g_assert_true(lost->field.info->flags & SDTV_FIELD_NO_SIGNAL);
    g_assert_cmpint(lost->status.state, ==, SDTV_LOCK_NO_LINE_SYNC);
    g_assert_cmpuint(last->status.lost_fields, >=, 5);
    g_assert_cmpfloat_with_epsilon((double)last->status.lost_lines, 0.1 * 15625, 250);
    assert_right_from(fields, back_ns + two_frames_ns(&pal), &pal);
}

static void edits(void)
{
    for (int cut = 0; cut < 12; cut++) {
        const GeneratorParams *source = cut % 2 ? &pal : &ntsc;
        g_autoptr(GByteArray) capture = g_byte_array_new();
        append(capture, *source, 0, 2.35, 1);
        const double edit_ns = length_ns(capture);
        /* The last two repeat a field's parity, on the very line. */
        append(capture, *source, cut < 10 ? cut * 0.2137 : 1.35, 8, 1);
        g_autoptr(GPtrArray) fields = run(capture);
        g_assert_cmpfloat_with_epsilon(fields->len, 10.35, 2.5);
        assert_right_from(fields, edit_ns + two_frames_ns(source), source);
    }
}

static void changes_of_standard(void)
{
    GeneratorParams console = ntsc, pal_60 = pal, pal_console = pal;
    console.field_lines = 262;
    console.cycles_per_line = 228;
    console.block_sync = true;
    pal_60.standard = SDTV_STANDARD_PAL_60;
    pal_console.field_lines = 312;
    const GeneratorParams *order[] = {&ntsc,    &pal,  &pal_console, &pal, &pal_60,
                                      &console, &ntsc, &console,     &pal, &ntsc};
    for (size_t i = 1; i < G_N_ELEMENTS(order); i++) {
        g_autoptr(GByteArray) capture = g_byte_array_new();
        append(capture, *order[i - 1], 0, 2.2 + 0.19 * (double)i, 1);
        const double change_ns = length_ns(capture);
        append(capture, *order[i], 0.31 * (double)i, 8, 1);
        g_autoptr(GPtrArray) fields = run(capture);
        assert_right_from(fields, change_ns + two_frames_ns(order[i]), order[i]);
    }
}

/* Whatever part of a signal holds a whole field gives a frame, and no row is missing. */
static void short_captures(void)
{
    static const struct {
        double start, end;
        int count, last_numbers[2];
    } parts[] = {
        {0, 3.5, 4, {2, 2}},    {0, 4.5, 4, {2, 3}},   {0, 4, 4, {2, 3}},
        {0.7, 2.66, 2, {1, 1}}, {1.7, 3.1, 2, {2, 2}}, {1.7, 3.6, 2, {2, 2}},
        {0, 1, 2, {0, 0}},      {0.9, 2, 2, {1, 1}},   {2.03, 3.2, 2, {2, 2}},
    };
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(parts); i++) {
        const GeneratorParams *source = i % 2 ? &pal : &ntsc;
        g_autoptr(GByteArray) capture = g_byte_array_new();
        append(capture, *source, parts[i / 2].start, parts[i / 2].end - parts[i / 2].start, 1);
        g_byte_array_set_size(capture, capture->len - 1);
        g_autoptr(GPtrArray) fields = run(capture);
        g_test_message("%zu", i);
        g_assert_cmpint(fields->len, ==, parts[i / 2].count);
        for (guint k = 0; k < 2 && fields->len >= 2; k++) {
            const LockedField *locked = fields->pdata[fields->len - 2 + k];
            g_assert_cmpint(locked->field.info->standard, ==, source->standard);
            g_assert_cmpint(locked_read_card(locked, source).number, ==,
                            parts[i / 2].last_numbers[k]);
            g_assert_cmpfloat(locked_mean(locked, 255, 20, 50), >, 0.28);
            g_assert_cmpuint(locked->status.lost_lines, ==, 0);
        }
    }
}

static void fill(GByteArray *capture, const GeneratorParams *source, int field, double first_half,
                 double n_halves, int16_t level)
{
    const SdtvRaster *raster = sdtv_standard_info(source->standard)->raster;
    const double half = raster->pixels_per_line / 2.0;
    const double start =
        half * (field * raster->lines + 2 * (raster->first_broad_line - 1) + first_half);
    for (size_t i = (size_t)start; i < (size_t)(start + n_halves * half); i++)
        ((int16_t *)capture->data)[i] = level;
}

/* A vertical sync that has lost pulses, or gained one from a dropout, has not moved. */
static void damaged_vertical_syncs(void)
{
    enum {
        BLANKING = -12288,
        TIP = -24000
    };
    static const struct {
        unsigned fields; /* as bits */
        int first, count;
        int16_t level;
    } damage[] = {
        {1 << 4, 0, 1, BLANKING}, {1 << 4, 0, 3, BLANKING}, {3 << 3, 0, 1, BLANKING},
        {1 << 2, 0, 2, BLANKING}, {1 << 3, 0, 1, BLANKING}, {3 << 2, 0, 1, BLANKING},
        {3 << 2, 1, 1, BLANKING}, {1 << 2, 4, 1, BLANKING}, {1 << 4, -1, 1, TIP},
        {1 << 3, -1, 1, TIP},
    };
    for (size_t i = 0; i < 2 * G_N_ELEMENTS(damage); i++) {
        const GeneratorParams *source = i % 2 ? &pal : &ntsc;
        g_autoptr(GByteArray) capture = g_byte_array_new();
        append(capture, *source, 0, 6, 1);
        const int first = damage[i / 2].first, count = damage[i / 2].count;
        const int16_t level = damage[i / 2].level;
        for (int field = 0; field < 6; field++)
            if (damage[i / 2].fields >> field & 1)
                fill(capture, source, field, first + (level == TIP ? 0.1 : -0.1),
                     count - (level == TIP ? 0.2 : 0), level);
        g_byte_array_remove_range(capture, 0, capture->len / 8 * 2);
        g_autoptr(GPtrArray) fields = run(capture);
        g_test_message("%zu", i);
        g_assert_cmpint(fields->len, ==, 4);
        assert_right_from(fields, 0, source);
        for (guint k = 0; k < fields->len; k++) {
            g_assert_cmpfloat(locked_mean(fields->pdata[k], CARD_BARS_FIRST_ROW, 13, 17), >, 0.9);
            g_assert_cmpfloat(locked_mean(fields->pdata[k], CARD_BARS_FIRST_ROW - 1, 13, 17), <,
                              0.7);
        }
    }
}

static void run_backwards(void *user_data, SdtvSliceFunc func, void *job, int n_slices)
{
    while (n_slices-- > 0)
        func(job, n_slices);
}

static void any_chunking(gconstpointer format)
{
    GeneratorParams tape = {SDTV_STANDARD_PAL,     RATE_HZ,
                            .start_fields = 1.3,   .flutter_s = 2e-7,
                            .head_switch_s = 4e-6, .colour_under = true,
                            .lose_every_vsync = 5, .snr_db = 30};
    size_t count = 0;
    g_autofree float *volts = generator_make(&tape, 9.4, &count);
    memset(volts + count / 2, 0, count / 6 * sizeof *volts);
    g_autoptr(GBytes) capture = generator_quantise(volts, count, GPOINTER_TO_INT(format), 1);
    SdtvGenlockParams params = locked_params(RATE_HZ, GPOINTER_TO_INT(format));
    g_autoptr(GPtrArray) whole = locked_run(&params, g_bytes_ref(capture), 0);

    params.runner = (SdtvRunner){run_backwards, NULL, 5};
    SdtvGenlock *genlock = sdtv_genlock_new(&params, NULL);
    g_autoptr(GPtrArray) pieces = locked_array_new();
    const uint8_t *data = g_bytes_get_data(capture, &count);
    for (size_t done = 0, size = 0; done < count; done += size) {
        size = (size_t)g_test_rand_int_range(1, g_test_rand_bit() ? 8 : 9000);
        size = MIN(size, count - done);
        locked_send(genlock, data + done, size, 0, pieces);
    }
    locked_end(genlock, 0, pieces);
    sdtv_genlock_free(genlock);
    g_assert_cmpint(whole->len, >=, 8);
    g_assert_cmpint(pieces->len, ==, whole->len);
    for (guint i = 0; i < whole->len; i++) {
        const SdtvField *a = &((LockedField *)whole->pdata[i])->field,
                        *b = &((LockedField *)pieces->pdata[i])->field;
        g_assert_cmpmem(a->samples, 1135 * 313 * 2, b->samples, 1135 * 313 * 2);
        g_assert_cmpmem(a->info, sizeof *a->info, b->info, sizeof *b->info);
    }
}

/* A run that starts late soon gives the very fields of one that started early. */
static void any_start(gconstpointer colour_under)
{
    const GeneratorParams source = {SDTV_STANDARD_NTSC,
                                    10e6,
                                    .wow_s = 4e-6,
                                    .flutter_s = 5e-8,
                                    .colour_under = colour_under != NULL,
                                    .lost_syncs = 0.02,
                                    .snr_db = 38};
    g_autoptr(GBytes) capture = generator_capture(&source, 26, SDTV_SAMPLE_U8);
    const SdtvGenlockParams params = locked_params(source.rate_hz, SDTV_SAMPLE_U8);
    const size_t skipped = 555555;
    g_autoptr(GPtrArray) early = locked_run(&params, g_bytes_ref(capture), 858);
    g_autoptr(GPtrArray) late = locked_run(
        &params, g_bytes_new_from_bytes(capture, skipped, g_bytes_get_size(capture) - skipped),
        858);
    for (guint i = 1; i <= 4; i++) {
        const SdtvField *a = &((LockedField *)early->pdata[early->len - i])->field,
                        *b = &((LockedField *)late->pdata[late->len - i])->field;
        g_assert_cmpmem(a->samples, 858 * 263 * 2, b->samples, 858 * 263 * 2);
        g_assert_cmpmem(a->info->lines, sizeof a->info->lines, b->info->lines,
                        sizeof b->info->lines);
    }
}

/* No field waits longer than the stated latency, even for a vertical sync that never comes. */
static void latency(void)
{
    GeneratorParams source = pal;
    source.lose_every_vsync = 6;
    g_autoptr(GByteArray) capture = g_byte_array_new();
    append(capture, source, 0, 9, 1);
    const SdtvGenlockParams params = locked_params(RATE_HZ, SDTV_SAMPLE_S16LE);
    SdtvGenlock *genlock = sdtv_genlock_new(&params, NULL);
    g_autoptr(GPtrArray) fields = locked_array_new();
    double longest_ns = 0;
    for (size_t done = 0; done + 1728 <= capture->len; done += 1728) {
        const guint before = fields->len;
        locked_send(genlock, capture->data + done, 1728, 0, fields);
        if (fields->len > before && before >= 2)
            longest_ns =
                fmax(longest_ns,
                     (double)(done + 1728) / 2 / RATE_HZ * 1e9 -
                         (double)((LockedField *)fields->pdata[before])->field.info->start_ns);
    }
    sdtv_genlock_free(genlock);
    const double stated_ns = (double)sdtv_genlock_latency_ns(sdtv_raster(625));
    g_assert_cmpfloat(longest_ns, <=, stated_ns);
    g_assert_cmpfloat(longest_ns, >, stated_ns - 2e6);
    g_assert_cmpfloat(stated_ns, <, 40e6);
}

/* With low latency no field waits for what is missing, and the fields are no worse for it. After an
 * edit or a change of standard they are right within three frames. */
static void low_latency(void)
{
    GeneratorParams lossy = pal, console = ntsc;
    lossy.lose_every_vsync = 4;
    lossy.lost_syncs = 0.1;
    console.field_lines = 262;
    const struct {
        const GeneratorParams *first, *then;
        double then_start;
    } runs[] = {{&lossy, NULL},    {&console, NULL},   {&pal, &pal, 0.1},
                {&pal, &pal, 1.7}, {&ntsc, &pal, 0.2}, {&pal, &console, 0.8}};
    for (size_t i = 0; i < G_N_ELEMENTS(runs); i++) {
        g_autoptr(GByteArray) capture = g_byte_array_new();
        append(capture, *runs[i].first, 0, runs[i].then ? 2.4 : 8, 1);
        const double change_ns = length_ns(capture);
        if (runs[i].then)
            append(capture, *runs[i].then, runs[i].then_start, 10, 1);
        SdtvGenlockParams params = locked_params(RATE_HZ, SDTV_SAMPLE_S16LE);
        params.controls.low_latency = true;
        SdtvGenlock *genlock = sdtv_genlock_new(&params, NULL);
        g_autoptr(GPtrArray) fields = locked_array_new();
        for (size_t done = 0; done < capture->len; done += 1728) {
            guint next = fields->len;
            locked_send(genlock, capture->data + done, MIN(1728, capture->len - done), 0, fields);
            for (; next < fields->len; next++) {
                const LockedField *locked = fields->pdata[next];
                const double rows_ns =
                    1e9 * locked->raster->field_rows / sdtv_ratio_value(locked->raster->line_rate);
                const double end_ns = (double)locked->field.info->start_ns +
                                      fmax(rows_ns, (double)locked->field.info->duration_ns);
                const bool changes_raster =
                    runs[i].then && runs[i].then->standard != runs[i].first->standard;
                if (next > 0 && !changes_raster)
                    g_assert_cmpfloat((double)(done + 1728) / 2 / RATE_HZ * 1e9 - end_ns, <,
                                      SDTV_GENLOCK_LOW_LATENCY_NS);
            }
        }
        locked_end(genlock, 0, fields);
        sdtv_genlock_free(genlock);
        g_test_message("%zu", i);
        if (runs[i].then) {
            assert_right_from(fields, change_ns + 1.5 * two_frames_ns(runs[i].then), runs[i].then);
            continue;
        }
        g_autoptr(GPtrArray) patient = run(capture);
        g_assert_cmpuint(fields->len, ==, patient->len);
        for (guint k = 0; k < fields->len; k++) {
            const LockedField *a = fields->pdata[k], *b = patient->pdata[k];
            g_assert_cmpfloat_with_epsilon(locked_read_card(a, runs[i].first).jitter_ns,
                                           locked_read_card(b, runs[i].first).jitter_ns, 0.01);
        }
    }
}

/* Lines without fields are searched in long strides, and one of these lengths makes a stride drop
 * the samples right up to the end. */
static void ends_anywhere_in_a_search(void)
{
    enum {
        RATE = 6000000,
        LINE = 384
    };
    static uint8_t capture[1400 * LINE];
    for (size_t i = 0; i < sizeof capture; i++)
        capture[i] = i % LINE < 28 ? 20 : 70;
    const SdtvGenlockParams params = locked_params(RATE, SDTV_SAMPLE_U8);
    for (size_t size = 300 * LINE; size < sizeof capture; size += 3 * LINE / 2) {
        g_autoptr(GPtrArray) fields = locked_run(&params, g_bytes_new_static(capture, size), 0);
        g_assert_cmpuint(fields->len, ==, 0);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_set_nonfatal_assertions();
    g_test_add_func("/genlock/first-whole-frame", first_whole_frame);
    g_test_add_func("/genlock/snow-before", snow_before);
    g_test_add_func("/genlock/no-signal", no_signal);
    g_test_add_data_func("/genlock/loss/silence", GINT_TO_POINTER(100), loss);
    g_test_add_data_func("/genlock/loss/weaker-after", GINT_TO_POINTER(15), loss);
    g_test_add_data_func("/genlock/loss/inverted-after", GINT_TO_POINTER(-80), loss);
    g_test_add_func("/genlock/edits", edits);
    g_test_add_func("/genlock/changes-of-standard", changes_of_standard);
    g_test_add_func("/genlock/short-captures", short_captures);
    g_test_add_func("/genlock/damaged-vertical-syncs", damaged_vertical_syncs);
    g_test_add_func("/genlock/low-latency", low_latency);
    g_test_add_data_func("/genlock/any-chunking/u16", GINT_TO_POINTER(SDTV_SAMPLE_U16LE),
                         any_chunking);
    g_test_add_data_func("/genlock/any-chunking/f32", GINT_TO_POINTER(SDTV_SAMPLE_F32LE),
                         any_chunking);
    g_test_add_func("/genlock/ends-anywhere-in-a-search", ends_anywhere_in_a_search);
    g_test_add_data_func("/genlock/any-start/disc", NULL, any_start);
    g_test_add_data_func("/genlock/any-start/tape", "", any_start);
    g_test_add_func("/genlock/latency", latency);
    return g_test_run();
}
