/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/rf_generator.h"

#include <math.h>

#define TAU (2 * G_PI)
#define GRID_HZ 27e6
#define HEAD_SWITCH_S 2.5e-6
#define CHROMA_LEVEL 0.6 /* for a volt */
#define CROSSTALK 0.2
#define SOUND_LEVEL 0.05

typedef struct {
    SdtvSource source;
    int lines;
    bool alternates;
    double tip_mhz, white_mhz;
    double emphasis_us, emphasis_ratio, dark_clip, white_clip, luma_mhz;
    double under_lines[2], steps[2]; /* cycles a line, by track; 0 for a disc */
    double burst_gain;
    double sound_mhz[2];
} Facts;

// clang-format off
static const Facts all_facts[] = {
    {SDTV_SOURCE_VHS,       525, false, 3.4, 4.4, 1.3,  5,   -0.4, 1.6, 3.2, {40, 40},         {0.25, -0.25}, 2},
    {SDTV_SOURCE_VHS,       625, true,  3.8, 4.8, 1.3,  5,   -0.4, 1.6, 3.2, {40.125, 40.125}, {0, -0.25},    1},
    {SDTV_SOURCE_VHS,       525, true,  3.4, 4.4, 1.3,  5,   -0.4, 1.6, 3.2, {40.125, 40.125}, {0, -0.25},    1},
    {SDTV_SOURCE_VHS,       625, false, 3.8, 4.8, 1.3,  5,   -0.4, 1.6, 3.2, {49.5726, 49.5726}, {0, 0},      1}, /* MESECAM */
    {SDTV_SOURCE_SVHS,      525, false, 5.4, 7.0, 1.3,  5,   -0.7, 2.1, 5,   {40, 40},         {0.25, -0.25}, 2},
    {SDTV_SOURCE_SVHS,      625, true,  5.4, 7.0, 1.3,  5,   -0.7, 2.1, 5,   {40.125, 40.125}, {0, -0.25},    1},
    {SDTV_SOURCE_VIDEO8,    525, false, 4.2, 5.4, 1.3,  3.8, -0.9, 2.2, 3.2, {47.25, 47.25},   {0, 0.5},      2, {1.5, 1.7}},
    {SDTV_SOURCE_VIDEO8,    625, true,  4.2, 5.4, 1.3,  3.8, -0.9, 2.2, 3.2, {46.875, 46.875}, {0, -0.25},    1, {1.5, 1.7}},
    {SDTV_SOURCE_HI8,       525, false, 5.7, 7.7, 0.47, 3.8, -0.9, 2.2, 5,   {47.25, 47.25},   {0, 0.5},      2, {1.5, 1.7}},
    {SDTV_SOURCE_HI8,       625, true,  5.7, 7.7, 0.47, 3.8, -0.9, 2.2, 5,   {46.875, 46.875}, {0, -0.25},    1, {1.5, 1.7}},
    {SDTV_SOURCE_BETAMAX,   525, false, 3.6, 4.8, 2.52, 2.5, -0.6, 2,   3.2, {43.75, 43.75},   {0.5, 0},      2},
    {SDTV_SOURCE_BETAMAX,   525, false, 3.8, 5.2, 2.52, 2.5, -0.6, 2,   3.2, {43.75, 43.75},   {0.5, 0},      2},
    {SDTV_SOURCE_BETAMAX,   625, true,  3.8, 5.2, 0.99, 4.2, -0.6, 2,   3.2, {43.875, 44.125}, {0, 0},        1},
    {SDTV_SOURCE_UMATIC,    525, false, 3.8, 5.4, 0.6,  3.5, -0.6, 2,   3.5, {43.75, 43.75},   {0, 0},        1},
    {SDTV_SOURCE_UMATIC,    625, true,  3.8, 5.4, 0.6,  3.5, -0.6, 2,   3.5, {43.875, 43.875}, {0, 0},        1},
    {SDTV_SOURCE_UMATIC,    625, true,  4.8, 6.4, 0.8,  3.5, -0.6, 2,   4,   {59.125, 59.125}, {0, 0},        1},
    {SDTV_SOURCE_UMATIC,    625, true,  5.6, 7.2, 0.8,  3.5, -0.6, 2,   4,   {59.125, 59.125}, {0, 0},        1},
    {SDTV_SOURCE_LASERDISC, 525, false, 7.614, 9.314, 0.32, 2.667, -2, 3, 0, .sound_mhz = {2.301136, 2.812499}},
    {SDTV_SOURCE_LASERDISC, 625, true,  6.757, 7.9,   0.4,  4,     -2, 3, 0, .sound_mhz = {0.683594, 1.066406}},
    {SDTV_SOURCE_VHS_HIFI,  525, false, .sound_mhz = {1.3, 1.7}},
    {SDTV_SOURCE_VHS_HIFI,  625, true,  .sound_mhz = {1.4, 1.8}},
};
// clang-format on

typedef struct {
    const RfParams *params;
    const Facts *facts;
    const SdtvStandardInfo *standard;
    double line_s, first_line; /* the card's line at sample 0 */
    size_t count;              /* on the grid */
    double *cycles;            /* of the picture's carrier */
    float *chroma[2];          /* on the under-carrier: this track's and the next one's */
} Tape;

static const Facts *facts_of(const RfParams *params)
{
    const SdtvStandardInfo *standard = sdtv_standard_info(params->standard);
    for (size_t i = 0, skipped = 0; i < G_N_ELEMENTS(all_facts); i++)
        if (all_facts[i].source == params->source &&
            all_facts[i].lines == standard->raster->lines &&
            all_facts[i].alternates == standard->alternates && skipped++ == params->variant)
            return &all_facts[i];
    g_assert_not_reached();
}

GeneratorParams rf_generator_card(const RfParams *params)
{
    const bool secam = params->standard == SDTV_STANDARD_SECAM;
    return (GeneratorParams){.standard = secam ? SDTV_STANDARD_PAL : params->standard,
                             .secam = secam,
                             .rate_hz = GRID_HZ,
                             .seed = params->seed,
                             .start_fields = params->start_fields,
                             .no_burst = params->no_burst};
}

/* A second-order Butterworth filter, forwards and then backwards, which delays nothing. */
static void filter_both_ways(float *values, size_t count, double corner, bool high_pass)
{
    const double k = tan(G_PI * corner), norm = 1 / (1 + G_SQRT2 * k + k * k);
    const double b0 = high_pass ? norm : k * k * norm, b1 = high_pass ? -2 * b0 : 2 * b0;
    const double a1 = 2 * (k * k - 1) * norm, a2 = (1 - G_SQRT2 * k + k * k) * norm;
    for (int pass = 0; pass < 2; pass++) {
        double first = 0, second = 0;
        for (size_t i = 0; i < count; i++) {
            float *value = &values[pass ? count - 1 - i : i];
            const double out = b0 * *value + first + 1e-20;
            first = b1 * *value - a1 * out + second;
            second = b0 * *value - a2 * out;
            *value = (float)out;
        }
    }
}

/* Adds `gain` times the detail above a corner, and less of it past `knee`. */
static void emphasise(float *values, size_t count, double corner_s, double gain, double knee)
{
    const double k = 2 * GRID_HZ * corner_s;
    double in = values[0], detail = 0;
    for (size_t i = 0; i < count; i++) {
        detail = (k * (values[i] - in) + (k - 1) * detail) / (k + 1) + 1e-20;
        in = values[i];
        values[i] += (float)(gain * detail / (1 + fabs(detail) / knee));
    }
}

/* Fitted to SMPTE 32M's tables from the recorder's side; 8 mm's has no published figures. */
static void emphasise_by_size(const Tape *tape, float *level)
{
    const SdtvTapeSpeed speed = tape->params->speed;
    const SdtvSource source = tape->params->source;
    if (source == SDTV_SOURCE_VHS && speed == SDTV_TAPE_SPEED_LP)
        emphasise(level, tape->count, 1 / (TAU * 3e6), 6, 0.017);
    if (source == SDTV_SOURCE_VHS && speed == SDTV_TAPE_SPEED_EP)
        emphasise(level, tape->count, 1 / (TAU * 393e3), 2.08, 0.045);
    if (source == SDTV_SOURCE_SVHS) {
        emphasise(level, tape->count, 1 / (TAU * 1.28e6), 2.6,
                  speed > SDTV_TAPE_SPEED_SP ? 0.104 : 0.04);
        emphasise(level, tape->count, 3.37e-6, -0.213, INFINITY);
    }
    if (source == SDTV_SOURCE_VIDEO8 || source == SDTV_SOURCE_HI8)
        emphasise(level, tape->count, 1 / (TAU * 500e3), 1, 0.05);
}

static double line_at(const Tape *tape, double t)
{
    return tape->first_line + t / tape->line_s;
}

/* Head switches since the card began; one comes 6.5 lines before each vertical sync. */
static int switches_by(const Tape *tape, double line)
{
    return (int)floor((line - (tape->standard->raster->first_broad_line - 7.5)) /
                      (tape->facts->lines / 2.0));
}

static int track_at(const Tape *tape, double line)
{
    return (switches_by(tape, line) + (int)tape->params->seed) & 1;
}

/* In lines, from row 0 of its field. */
static double place_in_field(const Tape *tape, double line, int *field)
{
    const double in_frame = fmod(line, tape->facts->lines);
    const bool second = in_frame >= tape->standard->raster->field_rows;
    *field = 2 * (int)(line / tape->facts->lines) + second;
    return in_frame - second * tape->standard->raster->field_rows;
}

/* A disc's codes, and the pilot on a PAL disc's syncs. */
static float disc_level(const Tape *tape, size_t i, float level, float blanking)
{
    int field = 0;
    const double line = line_at(tape, (double)i / GRID_HZ),
                 place = place_in_field(tape, line, &field);
    const double us = (place - floor(place)) * tape->line_s * 1e6, cell = (us - 10.9) / 2;
    if (tape->facts->lines == 625 && us > 0.5 && us < 4.2 && level < blanking / 2)
        return level + 0.3f * (float)sin(TAU * 240 * line);
    const int row = (int)place - 15;
    if (row < 0 || row > 2 || cell < 0 || cell >= 24 || !tape->params->codes[field % 2][row])
        return level;
    const uint32_t word =
        tape->params->codes[field % 2][row] + (field % 2 || row == 0 ? 0 : (uint32_t)field / 2);
    return (word >> (23 - (int)cell) & 1) == (cell - floor(cell) >= 0.5) ? 1 : blanking;
}

static void record_luma(Tape *tape, const float *yc)
{
    const Facts *facts = tape->facts;
    const double sync = tape->standard->sync_volts, span = tape->standard->white_volts - sync;
    const bool is_disc = facts->luma_mhz == 0;
    g_autofree float *level = g_new(float, tape->count);
    for (size_t i = 0; i < tape->count; i++) {
        level[i] = (float)((yc[2 * i] + is_disc * yc[2 * i + 1] - sync) / span);
        if (is_disc)
            level[i] = disc_level(tape, i, level[i], (float)(-sync / span));
    }
    filter_both_ways(level, tape->count, (is_disc ? 8e6 : facts->luma_mhz * 1.2e6) / GRID_HZ,
                     false);
    emphasise_by_size(tape, level);
    emphasise(level, tape->count, facts->emphasis_us * 1e-6 / facts->emphasis_ratio,
              facts->emphasis_ratio - 1, INFINITY);
    const bool offsets_tracks = tape->params->speed > SDTV_TAPE_SPEED_SP;
    tape->cycles = g_new(double, tape->count);
    double cycles = 0;
    for (size_t i = 0; i < tape->count; i++) {
        const double hz =
            1e6 * (facts->tip_mhz + (facts->white_mhz - facts->tip_mhz) *
                                        CLAMP(level[i], facts->dark_clip, facts->white_clip)) +
            tape->params->detune_hz +
            (offsets_tracks && track_at(tape, line_at(tape, (double)i / GRID_HZ))
                 ? 0.5 / tape->line_s
                 : 0);
        tape->cycles[i] = cycles + hz / GRID_HZ / 2;
        cycles += hz / GRID_HZ;
    }
}

/* The mixer runs at the subcarrier plus the under-carrier. The next track holds the same picture,
 * four lines earlier. */
static void record_chroma(Tape *tape, const float *yc, int other)
{
    const Facts *facts = tape->facts;
    const double subcarrier = sdtv_subcarrier_hz(tape->standard) / GRID_HZ;
    const double burst_gain = tape->params->speed == SDTV_TAPE_SPEED_LP ? 1 : facts->burst_gain;
    const size_t delay = other * (size_t)lround(4 * tape->line_s * GRID_HZ);
    float *out = tape->chroma[other] = g_new0(float, tape->count);
    double phase = 0;
    int stepped = 0;
    for (size_t i = delay; i < tape->count; i++) {
        const double line = line_at(tape, (double)i / GRID_HZ),
                     us = (line - floor(line)) * tape->line_s * 1e6;
        const int track = track_at(tape, line) ^ other;
        phase += subcarrier + facts->under_lines[track] / (tape->line_s * GRID_HZ);
        if (us > 1.5 && (int)line > stepped) {
            stepped = (int)line;
            phase += facts->steps[track];
        }
        phase -= floor(phase);
        if (yc[2 * (i - delay) + 1] != 0)
            out[i] = (float)(yc[2 * (i - delay) + 1] * 2 *
                             cosf((float)(TAU * (phase + 0.3 * switches_by(tape, line) *
                                                             tape->params->worn))) *
                             (us < 8.8 ? burst_gain : 1));
    }
    filter_both_ways(out, tape->count, 1.9e6 / GRID_HZ, false);
}

/* The time on the tape that is read at `t`. */
static double tape_time(const Tape *tape, double t)
{
    if (!tape->params->worn)
        return t;
    const double line = line_at(tape, t), fields = line / (tape->facts->lines / 2.0);
    const double stretch = tape->facts->source == SDTV_SOURCE_LASERDISC
                               ? 0
                               : HEAD_SWITCH_S * (fields - switches_by(tape, line));
    return t + stretch + 3e-6 * sin(TAU * 2.3 * t + tape->params->seed) +
           8e-8 * sin(TAU * 430 * t) + 4e-8 * sin(TAU * 910 * t);
}

typedef struct {
    size_t index;
    double weights[4];
} Cubic;

static Cubic cubic_at(const Tape *tape, double t)
{
    const double at = CLAMP(t * GRID_HZ, 1, (double)tape->count - 3), x = at - floor(at);
    return (Cubic){(size_t)at - 1,
                   {-x * (x - 1) * (x - 2) / 6, (x * x - 1) * (x - 2) / 2,
                    -x * (x + 1) * (x - 2) / 2, x * (x * x - 1) / 6}};
}

#define READ(values, cubic)                                                                        \
    ((values)[(cubic).index] * (cubic).weights[0] +                                                \
     (values)[(cubic).index + 1] * (cubic).weights[1] +                                            \
     (values)[(cubic).index + 2] * (cubic).weights[2] +                                            \
     (values)[(cubic).index + 3] * (cubic).weights[3])

/* Two poles, both ways, that have the wanted slope at the carrier and leave the carrier's size. */
static void lose_treble(const Tape *tape, float *rf, size_t count)
{
    const double mhz = (tape->facts->tip_mhz + tape->facts->white_mhz) / 2,
                 slope = -tape->params->tilt_db_per_mhz * G_LN10 / 20 / 2;
    if (slope <= 0)
        return;
    const double w = TAU * mhz * 1e6 / tape->params->rate_hz,
                 ratio = sin(w) * w / mhz / slope + cos(w);
    g_assert_cmpfloat(ratio, >, 1);
    const double pole = ratio - sqrt(ratio * ratio - 1),
                 gain = sqrt(1 - 2 * pole * cos(w) + pole * pole);
    for (int pass = 0; pass < 4; pass++) {
        double held = 0;
        for (size_t i = 0; i < count; i++) {
            float *value = &rf[pass % 2 ? count - 1 - i : i];
            *value = (float)(held = gain * *value + pole * held);
        }
    }
}

static double switch_phase(const Tape *tape, double t)
{
    return tape->params->worn && tape->facts->source != SDTV_SOURCE_LASERDISC
               ? 0.37 * switches_by(tape, line_at(tape, t))
               : 0;
}

static void play_picture(const Tape *tape, float *rf, size_t count)
{
    const double rate_hz = tape->params->rate_hz;
    g_autofree float *chroma = g_new0(float, count);
    for (size_t i = 0; i < count; i++) {
        const Cubic cubic = cubic_at(tape, tape_time(tape, (double)i / rate_hz));
        const double cycles = READ(tape->cycles, cubic) + switch_phase(tape, (double)i / rate_hz);
        rf[i] = cosf((float)(TAU * (cycles - floor(cycles))));
        for (int other = 0; other < 2 && tape->chroma[other]; other++)
            chroma[i] +=
                (float)(CHROMA_LEVEL * (other ? CROSSTALK : 1) * READ(tape->chroma[other], cubic));
    }
    lose_treble(tape, rf, count);
    /* Recorders keep the picture's sidebands out of the colour and sound. */
    for (int pass = 0; pass < 3; pass++)
        filter_both_ways(rf, count, MAX(1.25, tape->facts->sound_mhz[1]) * 1e6 / rate_hz, true);
    for (size_t i = 0; i < count; i++)
        rf[i] += chroma[i];
}

static float sound_at(const Tape *tape, double t)
{
    static const double tones_hz[] = {RF_LEFT_HZ, RF_RIGHT_HZ};
    const bool is_difference = tape->facts->sound_mhz[1] == 1.7 && tape->facts->tip_mhz > 0;
    float sum = 0;
    for (int channel = 0; channel < (tape->params->mono ? 1 : 2); channel++) {
        const double deviation_hz = tape->params->sound_hz / (channel && is_difference ? 2 : 1);
        const double cycles =
            tape->facts->sound_mhz[channel] * 1e6 * t + switch_phase(tape, t) -
            deviation_hz / (TAU * tones_hz[channel]) * cos(TAU * tones_hz[channel] * t);
        sum += cosf((float)(TAU * (cycles - floor(cycles))));
    }
    return sum * (float)(tape->facts->tip_mhz > 0 ? SOUND_LEVEL : 0.6);
}

static float head_gain(const Tape *tape, double t)
{
    int field = 0;
    const double line = line_at(tape, t);
    const float gain =
        tape->params->worn && tape->facts->source != SDTV_SOURCE_LASERDISC && track_at(tape, line)
            ? 0.7f
            : 1;
    if (!tape->params->dropout_row)
        return gain;
    const double us =
        (place_in_field(tape, line, &field) - tape->params->dropout_row) * tape->line_s * 1e6;
    return gain * (float)CLAMP(fabs(us - 35) - 4.5, 0.02, 1);
}

/* Nearly normal: the sum of four even draws. */
static float draw_noise(uint64_t *state)
{
    *state = *state * 6364136223846793005 + 1442695040888963407;
    const uint64_t bits = *state >> 24;
    return (float)((int)((bits & 1023) + (bits >> 10 & 1023) + (bits >> 20 & 1023) + (bits >> 30)) -
                   2046) /
           591.2f;
}

static void add_efm(const Tape *tape, float *rf, size_t count, uint64_t *state)
{
    g_autofree float *data = g_new(float, count);
    for (size_t i = 0; i < count; i++)
        data[i] = 0.4f * draw_noise(state);
    for (int pass = 0; pass < 2; pass++)
        filter_both_ways(data, count, 1.5e6 / tape->params->rate_hz, false);
    for (size_t i = 0; i < count; i++)
        rf[i] += data[i];
}

static void record(Tape *tape, double n_fields)
{
    const GeneratorParams card = rf_generator_card(tape->params);
    const Facts *facts = tape->facts;
    g_autofree float *yc = generator_make_yc(&card, n_fields + 0.01, &tape->count);
    record_luma(tape, yc);
    const bool has_guard_bands = facts->source == SDTV_SOURCE_UMATIC;
    for (int other = 0; facts->burst_gain > 0 && other <= (tape->params->worn && !has_guard_bands);
         other++)
        record_chroma(tape, yc, other);
}

GBytes *rf_generator_capture(const RfParams *params, double n_fields, SdtvSampleFormat format)
{
    Tape tape = {params, facts_of(params), sdtv_standard_info(params->standard)};
    tape.line_s = 1 / sdtv_ratio_value(tape.standard->raster->line_rate);
    tape.first_line = params->start_fields * tape.facts->lines / 2;
    const size_t count = (size_t)(n_fields * tape.facts->lines / 2 * tape.line_s * params->rate_hz);
    g_autofree float *rf = g_new0(float, count);
    uint64_t state = params->seed;
    if (tape.facts->tip_mhz > 0) {
        record(&tape, n_fields);
        play_picture(&tape, rf, count);
    }
    if (params->efm)
        add_efm(&tape, rf, count, &state);
    const double noise =
        (params->noise ? params->noise : 0.03 * params->worn) * sqrt(params->rate_hz / 40e6);
    for (size_t i = 0; i < count; i++) {
        const double t = (double)i / params->rate_hz;
        const float signal =
            (rf[i] + (params->sound_hz ? sound_at(&tape, t) : 0)) * head_gain(&tape, t);
        rf[i] = (float)(0.3 + 0.8 * (params->level ? params->level : 0.45) *
                                  (signal + noise * draw_noise(&state)));
    }
    g_free(tape.cycles);
    g_free(tape.chroma[0]);
    g_free(tape.chroma[1]);
    return generator_quantise(rf, count, format, 1);
}
