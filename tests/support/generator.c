/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/generator.h"

#include "base/base.h"

#include <math.h>
#include <string.h>

#define TAU (2 * G_PI)
#define FLUTTER_TONES 12

typedef enum {
    PULSE_NONE,
    PULSE_LINE,
    PULSE_EQUALISING,
    PULSE_BROAD,
} Pulse;

enum {
    DICE_JITTER,
    DICE_FLUTTER,
    DICE_LOST,
    DICE_FALSE,
    DICE_DROPOUT,
    DICE_PLACE,
    DICE_DATA,
};

typedef struct {
    const GeneratorParams *params;
    const SdtvStandardInfo *standard;
    double cycles_per_line, line_us, line_s;
    int field_halves; /* half lines in a field */
} Source;

typedef struct {
    int64_t index, field;
    int row;
    Pulse pulses[3]; /* at 0H, at mid-line, and at the next 0H */
    double start_s, length_s;
    bool has_switch;
    double bars[8][3];
} Line;

void card_bar(int bar, double ycbcr[3])
{
    const double level = bar == 0 ? 1 : 0.75;
    const double red = level * !(bar & 2), green = level * !(bar & 4), blue = level * !(bar & 1);
    ycbcr[0] = 0.299 * red + 0.587 * green + 0.114 * blue;
    ycbcr[1] = (blue - ycbcr[0]) / 1.772;
    ycbcr[2] = (red - ycbcr[0]) / 1.402;
}

static Source source_of(const GeneratorParams *params)
{
    Source source = {params, sdtv_standard_info(params->standard)};
    source.cycles_per_line = params->cycles_per_line
                                 ? params->cycles_per_line
                                 : sdtv_ratio_value(source.standard->cycles_per_line);
    source.line_us = 1e6 * source.cycles_per_line / sdtv_subcarrier_hz(source.standard);
    source.line_s = 1e-6 * source.line_us / (1 + params->speed_error);
    source.field_halves =
        params->field_lines ? 2 * params->field_lines : source.standard->raster->lines;
    return source;
}

/* From 0 to 1, and the same whenever it is asked for. */
static double dice(const Source *source, int kind, int64_t index)
{
    uint64_t x =
        (uint64_t)index * 0x9e3779b97f4a7c15 + ((uint64_t)source->params->seed << 8 | kind);
    for (int round = 0; round < 3; round++)
        x = (x ^ x >> 31) * 0xd6e8feb86659fd93;
    return (double)(x >> 11) / 0x1p53;
}

static int first_broad_half(const Source *source)
{
    return 2 * (source->standard->raster->first_broad_line - 1);
}

/* In fields since a head switch, which comes 6.5 lines before vertical sync. */
static double drum_angle(const Source *source, int64_t line)
{
    return (double)(2 * line - first_broad_half(source) + 13) / source->field_halves;
}

static double line_time(const Source *source, int64_t line)
{
    const GeneratorParams *params = source->params;
    const double t = (double)line * source->line_s;
    double late =
        params->wow_s * (0.75 * sin(TAU * 1.3 * t + params->seed) + 0.25 * sin(TAU * 7.1 * t));
    for (int k = 0; k < FLUTTER_TONES && params->flutter_s; k++) {
        const double hertz = 200 + 1000 * pow(dice(source, DICE_FLUTTER, k), 2);
        late += params->flutter_s * sqrt(2.0 / FLUTTER_TONES) * sin(TAU * hertz * t + 2.4 * k);
    }
    late += params->jitter_s * sqrt(12) * (dice(source, DICE_JITTER, line) - 0.5);
    const double since_switch = drum_angle(source, line);
    late += params->head_switch_s * (since_switch - floor(since_switch) - 0.5);
    return t + late - params->start_fields * source->field_halves / 2 * source->line_s;
}

static int64_t first_line_of(const Source *source, int64_t field)
{
    return (field * source->field_halves + 1) / 2;
}

double generator_row_time(const GeneratorParams *params, int64_t field, int row)
{
    const Source source = source_of(params);
    return line_time(&source, first_line_of(&source, field) + row);
}

static Pulse pulse_at(const Source *source, int64_t half)
{
    const GeneratorParams *params = source->params;
    const int count = source->standard->raster->broad_pulses;
    const int64_t since = half - first_broad_half(source) + count + source->field_halves;
    const int64_t place = since % source->field_halves, vsync = since / source->field_halves;
    if (place >= count && place < 2 * count)
        return params->lose_every_vsync && vsync % params->lose_every_vsync == 0 ? PULSE_NONE
                                                                                 : PULSE_BROAD;
    if (place < 3 * count && !params->block_sync)
        return PULSE_EQUALISING;
    return half % 2 || dice(source, DICE_LOST, half) < params->lost_syncs ? PULSE_NONE : PULSE_LINE;
}

static Line line_at(const Source *source, int64_t index)
{
    Line line = {index, MAX(0, 2 * index / source->field_halves)};
    line.row = (int)(index - first_line_of(source, line.field));
    for (int k = 0; k < 3; k++)
        line.pulses[k] = pulse_at(source, 2 * index + k);
    line.start_s = line_time(source, index);
    line.length_s = line_time(source, index + 1) - line.start_s;
    line.has_switch = source->params->head_switch_s &&
                      floor(drum_angle(source, index)) != floor(drum_angle(source, index + 1));
    for (int bar = 0; bar < 8; bar++)
        card_bar(bar, line.bars[bar]);
    return line;
}

static double edge(double us, double rise_us)
{
    const double x = us * 0.5903 / rise_us;
    return x <= -0.5 ? 0 : x >= 0.5 ? 1 : 0.5 + 0.5 * sin(G_PI * x);
}

static double gate(double us, double start_us, double end_us, double rise_us)
{
    return edge(us - start_us, rise_us) - edge(us - end_us, rise_us);
}

static double sync_depth(const Source *source, const Line *line, double us)
{
    const SdtvRaster *raster = source->standard->raster;
    const double half_us = source->line_us / 2;
    const double widths_us[] = {0, 4.7, raster->equalising_us,
                                source->params->block_sync ? half_us : half_us - 4.7};
    double depth = 0;
    for (int k = 0; k < 3; k++)
        if (line->pulses[k] != PULSE_NONE)
            depth += gate(us - k * half_us, 0, widths_us[line->pulses[k]], raster->sync_rise_us);
    if (us < 1 && pulse_at(source, 2 * line->index - 1) == PULSE_BROAD)
        depth += gate(us + half_us, 0, widths_us[PULSE_BROAD], raster->sync_rise_us);
    return depth;
}

static void draw_card(const Line *line, double us, double ycbcr[3])
{
    if (line->row >= CARD_GREY_FIRST_ROW || line->row < CARD_GRATING_FIRST_ROW) {
        ycbcr[0] = 0.3;
    } else if (line->row < CARD_BARS_FIRST_ROW) {
        ycbcr[0] = 0.5 + 0.35 * sin(TAU * CARD_GRATING_HZ * 1e-6 * us);
    } else {
        const int nearest = (int)lround((us - CARD_LEFT_US) / CARD_BAR_US);
        for (int bar = MAX(nearest - 1, 0); bar <= MIN(nearest, 7); bar++) {
            const double left_us = CARD_LEFT_US + bar * CARD_BAR_US;
            const double weight = gate(us, left_us, left_us + CARD_BAR_US, 0.35);
            for (int k = 0; k < 3 && line->row < CARD_NUMBER_FIRST_ROW; k++)
                ycbcr[k] += weight * line->bars[bar][k];
            if (line->row >= CARD_NUMBER_FIRST_ROW)
                ycbcr[0] += weight * 0.8 * (double)(line->field >> bar & 1);
        }
    }
}

static double faults(const Source *source, const Line *line, double us)
{
    const GeneratorParams *params = source->params;
    const double sync = source->standard->sync_volts;
    double volts = 0;
    if (params->copy_protection && line->row >= 10 && line->row < 18 && us > 8 && us < 57) {
        const double within_us = fmod(us - 8, 8.2);
        volts +=
            0.94 * sync * gate(within_us, 0.3, 2.5, 0.14) + 0.8 * gate(within_us, 2.8, 5.5, 0.14);
    }
    if (params->copy_protection && line->row >= source->field_halves / 2 - 12)
        volts += (0.2 + 0.1 * (double)(line->field % 6)) * gate(us, 4.9, 8.4, 0.14);
    if (params->false_syncs && dice(source, DICE_FALSE, line->index) < params->false_syncs) {
        const double at_us = 12 + 42 * dice(source, DICE_PLACE, line->index);
        volts += (sync - 0.3) * gate(us, at_us, at_us + 4.7, 0.14);
    }
    if (params->dropouts && dice(source, DICE_DROPOUT, line->index) < params->dropouts) {
        const double at_us = 58 * pow(dice(source, DICE_PLACE, -line->index), 2);
        volts -= 1.5 * gate(us, at_us, at_us + 3, 0.1);
    }
    return volts;
}

/* 25 symbols of up to 700 mV, at 382 a line, in a pulse that is as wide as a line sync at least. */
static double sound_in_sync(const Source *source, const Line *line, double us)
{
    const double symbol = us / source->line_us * 382 - 3.32;
    double volts = line->pulses[0] == PULSE_EQUALISING
                       ? source->standard->sync_volts *
                             gate(us, source->standard->raster->equalising_us, 4.7, 0.2)
                       : 0;
    for (int k = MAX((int)floor(symbol), 0); k <= MIN((int)floor(symbol) + 1, 24); k++) {
        const double level = k == 0 ? 3 : floor(4 * dice(source, DICE_DATA, line->index * 25 + k));
        volts += 0.7 / 3 * level * (1 + cos(G_PI * (symbol - k))) / 2;
    }
    return volts;
}

static double modulate(const Source *source, const Line *line, double us, double seconds, double u,
                       double v)
{
    const GeneratorParams *params = source->params;
    const SdtvStandardInfo *standard = source->standard;
    if (params->secam)
        return 0.08 * gate(us, 5.6, 62, 0.3) * (line->index % 3 ? 1 : -1) *
               sin(TAU * (line->index % 2 ? 4.25 : 4.40625) * us);
    const double burst_end_us =
        standard->burst_start_us + 1e6 * standard->burst_cycles / sdtv_subcarrier_hz(standard);
    double burst = standard->burst_volts * (1 + params->burst_boost) *
                   gate(us, standard->burst_start_us, burst_end_us, 0.3);
    if (params->copy_protection && line->row % 17 < 2)
        burst = -burst;
    u -= burst * (standard->alternates ? G_SQRT2 / 2 : 1);
    v += burst * (standard->alternates ? G_SQRT2 / 2 : 0);
    if (u == 0 && v == 0)
        return 0;
    double cycles = params->colour_under
                        ? seconds * sdtv_subcarrier_hz(standard) * (1 + params->clock_error)
                        : ((double)line->index + us / source->line_us) * source->cycles_per_line;
    if (params->hue_wander)
        cycles += params->hue_wander * sin(TAU * ((double)line->index + us / source->line_us) / 60);
    const float angle = (float)(TAU * (cycles - floor(cycles)));
    return u * sinf(angle) + (standard->alternates && line->index % 2 ? -v : v) * cosf(angle);
}

static void draw(const Source *source, const Line *line, double seconds, float *luma, float *chroma)
{
    const GeneratorParams *params = source->params;
    const SdtvStandardInfo *standard = source->standard;
    /* A head switch changes the length of a line but not of its sync. */
    const double into_s = seconds - line->start_s, left_s = line->length_s - into_s;
    const double scale = source->line_us / source->line_s;
    const double us = !line->has_switch
                          ? into_s / line->length_s * source->line_us
                          : (left_s < 10e-6 ? source->line_us - left_s * scale
                                            : fmin(into_s * scale, source->line_us - 3));
    double volts = standard->sync_volts * (1 - params->sync_crush) * sync_depth(source, line, us);
    double ycbcr[3] = {0}, swing = 0;
    const bool ordinary =
        line->pulses[0] <= PULSE_LINE && line->pulses[1] == PULSE_NONE && line->row > 5;
    if (ordinary && line->row >= 22 && us > 9) {
        const double active = gate(us, 10, source->line_us - 1.6, 0.2);
        swing =
            (standard->white_volts - standard->black_volts) * active * (1 + params->white_boost);
        draw_card(line, us, ycbcr);
        volts += standard->black_volts * active + swing * ycbcr[0];
    }
    if (params->sound_in_syncs && us < 5)
        volts += sound_in_sync(source, line, us);
    if (params->sound_hz)
        volts += 0.38 * sin(TAU * params->sound_hz * seconds + 25 * sin(TAU * 1000 * seconds));
    *luma = (float)(volts + faults(source, line, us));
    *chroma = ordinary && !params->no_burst
                  ? (float)modulate(source, line, us, seconds, swing * ycbcr[1] * SDTV_CB_TO_U,
                                    swing * ycbcr[2] * SDTV_CR_TO_V)
                  : 0;
}

/* What the cable and the converter do to it. */
static void spoil(const GeneratorParams *params, float *volts, size_t count, size_t stride)
{
    const size_t echo =
        (size_t)((params->ghost_us ? params->ghost_us : 1.5) * 1e-6 * params->rate_hz);
    for (size_t i = count; params->ghost && i-- > echo;)
        volts[i * stride] += (float)params->ghost * volts[(i - echo) * stride];

    g_autoptr(GRand) random = g_rand_new_with_seed(params->seed + (guint32)stride);
    const double noise = params->snr_db ? 0.7 * pow(10, -params->snr_db / 20) : 0;
    double mean = params->high_pass_hz ? 0.2 : 0;
    for (size_t i = 0; i < count; i++) {
        const double seconds = (double)i / params->rate_hz;
        double value = volts[i * stride] - mean;
        mean += value * TAU * params->high_pass_hz / params->rate_hz;
        if (params->hum_volts)
            value += params->hum_volts * sin(TAU * 50 * seconds);
        if (params->gain_step && fmod(seconds / 64e-6, 400) >= 300)
            value *= 1 + params->gain_step;
        if (noise) {
            /* Four bytes summed are near enough to a normal deviate. */
            const guint32 bits = g_rand_int(random);
            const int sum = (bits & 255) + (bits >> 8 & 255) + (bits >> 16 & 255) + (bits >> 24);
            value += noise * (sum - 510) / 147.8;
        }
        volts[i * stride] = (float)value;
    }
}

static float *make(const GeneratorParams *params, double n_fields, size_t *count, size_t channels)
{
    const Source source = source_of(params);
    *count = (size_t)llround(n_fields * source.field_halves / 2 * source.line_s * params->rate_hz);
    float *volts = g_new0(float, *count *channels + 1);
    Line line = line_at(&source, (int64_t)(params->start_fields * source.field_halves / 2) - 3);
    for (size_t i = 0; i < *count; i++) {
        const double seconds = (double)i / params->rate_hz;
        while (seconds >= line.start_s + line.length_s)
            line = line_at(&source, line.index + 1);
        float chroma = 0;
        draw(&source, &line, seconds, &volts[i * channels], &chroma);
        volts[i * channels + channels - 1] += chroma;
    }
    spoil(params, volts, *count, channels);
    return volts;
}

float *generator_make(const GeneratorParams *params, double n_fields, size_t *count)
{
    return make(params, n_fields, count, 1);
}

float *generator_make_yc(const GeneratorParams *params, double n_fields, size_t *count)
{
    return make(params, n_fields, count, 2);
}

GBytes *generator_quantise(const float *volts, size_t count, SdtvSampleFormat format, double gain)
{
    const size_t bytes = sdtv_sample_bytes(format);
    const bool is_unsigned = format == SDTV_SAMPLE_U8 || format == SDTV_SAMPLE_U16LE;
    const long half = bytes == 1 ? 128 : 32768;
    uint8_t *codes = g_malloc(count * bytes);
    for (size_t i = 0; i < count; i++) {
        const float value = (float)((volts[i] - 0.3) * gain / 0.8);
        const long rounded = lrintf(value * (float)half);
        const uint16_t code =
            (uint16_t)(CLAMP(rounded, -half, half - 1) + (is_unsigned ? half : 0));
        memcpy(codes + i * bytes, format == SDTV_SAMPLE_F32LE ? (const void *)&value : &code,
               bytes);
    }
    return g_bytes_new_take(codes, count * bytes);
}

GBytes *generator_capture(const GeneratorParams *params, double n_fields, SdtvSampleFormat format)
{
    size_t count = 0;
    g_autofree float *volts = generator_make(params, n_fields, &count);
    return generator_quantise(volts, count, format, 1);
}
