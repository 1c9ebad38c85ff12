/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "demod/rf_lines.h"

#include "base/base.h"

#include <math.h>
#include <string.h>

#define SMOOTHING_SIGMA_US 0.3
/* Sync tips take up 7 % of the time. */
#define TIP_QUANTILE 0.04
#define QUANTILE_SAMPLES 1021
/* A head switch moves the next sync by up to this. */
#define SEARCH_US 9.0
#define JUMP_US 0.8
#define MISSES_TO_SEARCH 3
#define EDGE_SEARCH_US 0.7
/* Beyond a line's end: half a line of search, a sync after it, and a broad pulse. */
#define LINES_NEEDED 3.2

typedef struct {
    double start, end;
    SdtvPulseKind kind;
} Pulse;

typedef struct {
    SdtvRfLines *lines;
    const SdtvRfBands *bands;
} Search;

static double complex smoothing_response(double hz, G_GNUC_UNUSED const void *data)
{
    return exp(-2 * pow(G_PI * hz * SMOOTHING_SIGMA_US * 1e-6, 2));
}

void sdtv_rf_lines_init(SdtvRfLines *lines, const SdtvRfFront *front, int most_samples, int kept)
{
    const SdtvRfFormat *format = front->recording.format;
    const double reach_s = 4e-6 * SMOOTHING_SIGMA_US;
    *lines = (SdtvRfLines){.front = front,
                           .us = front->rate_hz / 1e6,
                           .nominal = front->rate_hz / sdtv_rf_line_hz(format),
                           .height = (float)sdtv_rf_sync_height(format)};
    sdtv_sparse_fir_init(&lines->smoothing,
                         sdtv_impulse_design(smoothing_response, NULL,
                                             front->rate_hz / SDTV_RF_COARSE, reach_s, reach_s),
                         1, 0);
    lines->smooth =
        sdtv_alloc((size_t)most_samples / SDTV_RF_COARSE + SDTV_DEMOD_GROUP, sizeof(float));
    lines->capacity = kept + (int)(most_samples / (0.4 * lines->nominal));
    lines->lines = g_new0(SdtvRfLine, (size_t)lines->capacity);
}

void sdtv_rf_lines_clear(SdtvRfLines *lines)
{
    sdtv_sparse_fir_clear(&lines->smoothing);
    sdtv_free(lines->smooth);
    g_free(lines->lines);
}

void sdtv_rf_lines_reset(SdtvRfLines *lines, double start)
{
    lines->lines[0] = (SdtvRfLine){.start = start, .since_vsync = G_MAXINT16};
    lines->count = 1;
    lines->misses = MISSES_TO_SEARCH;
}

void sdtv_rf_lines_drop(SdtvRfLines *lines, int count)
{
    lines->count -= count;
    memmove(lines->lines, lines->lines + count, (size_t)lines->count * sizeof *lines->lines);
}

float sdtv_rf_mean_luma(const SdtvRfBands *bands, double from, double to)
{
    const int first = (int)(from - (double)bands->origin + 0.5), count = MAX((int)(to - from), 1);
    float sum = 0;
    for (int i = 0; i < count; i++)
        sum += bands->luma[first + i];
    return sum / (float)count;
}

float sdtv_rf_quantile(const float *values, int count, double share)
{
    float some[QUANTILE_SAMPLES], low = INFINITY, high = -INFINITY;
    /* The golden ratio falls into step with no line length. */
    for (uint32_t i = 0; i < QUANTILE_SAMPLES; i++) {
        some[i] = values[(uint64_t)(i * 2654435769U) * (uint64_t)count >> 32];
        low = MIN(low, some[i]);
        high = MAX(high, some[i]);
    }
    for (int round = 0; round < 12; round++) {
        const float middle = (low + high) / 2;
        int below = 0;
        for (int i = 0; i < QUANTILE_SAMPLES; i++)
            below += some[i] < middle;
        *(below < share * QUANTILE_SAMPLES ? &low : &high) = middle;
    }
    return (low + high) / 2;
}

static int coarse_index(const Search *search, double position)
{
    return (int)((position - (double)search->bands->origin) / SDTV_RF_COARSE);
}

/* Where the smoothed luma crossed the slice, just before element i. */
static double crossing(const Search *search, int i)
{
    const float *smooth = search->lines->smooth;
    const double along = (search->lines->slice - smooth[i - 1]) / (smooth[i] - smooth[i - 1]);
    return (double)search->bands->origin +
           (i - 0.625 + (along > 0 && along < 1 ? along : 0.5)) * SDTV_RF_COARSE;
}

static SdtvPulseKind kind_of(double width_us)
{
    return width_us > 1.5 && width_us < 3.3   ? SDTV_PULSE_EQUALISING
           : width_us > 3.7 && width_us < 5.9 ? SDTV_PULSE_SYNC
           : width_us > 22 && width_us < 31   ? SDTV_PULSE_BROAD
                                              : SDTV_PULSE_NONE;
}

/* The pulse that starts nearest to `due`, within `reach`. */
static Pulse nearest_pulse(const Search *search, double due, double reach, bool only_sync)
{
    const SdtvRfLines *lines = search->lines;
    const SdtvDemodKernels *kernels = lines->front->kernels;
    const int last = coarse_index(search, due + reach);
    const int longest = (int)(32 * lines->us / SDTV_RF_COARSE);
    Pulse best = {.start = due + 2 * reach};
    for (int i = coarse_index(search, due - reach); i < last; i++) {
        i += kernels->find_outside(lines->smooth + i, last - i, search->lines->slice, INFINITY);
        const int end =
            i + kernels->find_outside(lines->smooth + i, longest, -INFINITY, search->lines->slice);
        if (i < last && lines->smooth[i - 1] >= search->lines->slice) {
            Pulse pulse = {crossing(search, i), crossing(search, end), SDTV_PULSE_NONE};
            pulse.kind = kind_of((pulse.end - pulse.start) / lines->us);
            if ((only_sync ? pulse.kind == SDTV_PULSE_SYNC : pulse.kind != SDTV_PULSE_NONE) &&
                fabs(pulse.start - due) < fabs(best.start - due))
                best = pulse;
        }
        i = end;
    }
    return best;
}

/* The crossing of `level` near `rough`, in luma that is hardly smoothed. `sign` is 1 for a rise. */
static double sharp_edge(const Search *search, double rough, float level, float sign)
{
    const float *luma = search->bands->luma;
    const int reach = (int)(EDGE_SEARCH_US * search->lines->us);
    const int first = (int)(rough - (double)search->bands->origin) - reach;
    double best = INFINITY;
    float before = 0;
    for (int i = first; i <= first + 2 * reach; i++) {
        const float value = sign * ((luma[i - 1] + luma[i] + luma[i + 1]) / 3 - level);
        if (before < 0 && value >= 0) {
            const double at = (double)(search->bands->origin + i) - value / (value - before);
            best = fabs(at - rough) < fabs(best - rough) ? at : best;
        }
        before = value;
    }
    return isfinite(best) ? best : rough;
}

/* A sync is timed by its middle, which no error in the slicing level moves. */
static void measure_sync(const Search *search, Pulse pulse, SdtvRfLine *line)
{
    const SdtvRfBands *bands = search->bands;
    const double us = search->lines->us;
    line->tip = sdtv_rf_mean_luma(bands, pulse.start + 1.5 * us, pulse.end - 0.7 * us);
    line->porch = sdtv_rf_mean_luma(bands, pulse.end + 1.5 * us, pulse.end + 3.8 * us);
    if (!search->lines->front->recording.format->under)
        return;
    const float level = (line->tip + line->porch) / 2;
    const double fall = sharp_edge(search, pulse.start, level, -1);
    const double rise = sharp_edge(search, pulse.end, level, 1);
    line->start =
        (fall + rise - sdtv_rf_raster(search->lines->front->recording.format)->sync_us * us) / 2;
    line->overshoot = sdtv_rf_mean_luma(bands, rise + 0.2 * us, rise + 0.7 * us) - line->porch;
}

static Pulse next_pulse(const Search *search, double due)
{
    const SdtvRfLines *lines = search->lines;
    if (lines->misses >= MISSES_TO_SEARCH) {
        const Pulse pulse = nearest_pulse(search, due, lines->nominal / 2, true);
        if (pulse.kind &&
            nearest_pulse(search, pulse.start + lines->nominal, 2 * lines->us, true).kind)
            return pulse;
    }
    return nearest_pulse(search, due, SEARCH_US * lines->us, false);
}

static void add_line(const Search *search)
{
    SdtvRfLines *lines = search->lines;
    SdtvRfLine *last = &lines->lines[lines->count - 1], *line = &lines->lines[lines->count++];
    const double usual = lines->count > 2 && last->pulse ? last[-1].length : lines->nominal;
    const Pulse pulse = next_pulse(search, last->start + usual);
    *line = (SdtvRfLine){.start = pulse.kind ? pulse.start : last->start + usual,
                         .pulse = pulse.kind,
                         .since_vsync = MIN(last->since_vsync + 1, G_MAXINT16)};
    if (pulse.kind == SDTV_PULSE_SYNC)
        measure_sync(search, pulse, line);
    else if (pulse.kind == SDTV_PULSE_BROAD)
        line->since_vsync = 0;
    lines->misses = pulse.kind ? 0 : MIN(lines->misses + 1, MISSES_TO_SEARCH);

    const double length = line->start - last->start;
    line->jumps = fabs(length - usual) > JUMP_US * lines->us &&
                  fabs(length - lines->nominal) > JUMP_US * lines->us;
    last->length = line->jumps || fabs(length / lines->nominal - 1) > 0.03 ? usual : length;
}

void sdtv_rf_lines_find(SdtvRfLines *lines, const SdtvRfBands *bands, int64_t end)
{
    const Search search = {lines, bands};
    const int first = MAX(coarse_index(&search, lines->lines[lines->count - 1].start), 0);
    const int count = bands->count / SDTV_RF_COARSE - first;
    lines->front->kernels->fir(lines->smooth + first, count, bands->coarse_luma + first,
                               &lines->smoothing, 0);
    const int64_t held =
        (MIN(end, bands->origin + bands->count) - bands->origin) / SDTV_RF_COARSE - first;
    if ((double)held > 8 * lines->nominal / SDTV_RF_COARSE)
        lines->slice =
            lines->height / 2 + sdtv_rf_quantile(lines->smooth + first,
                                                 (int)held - lines->smoothing.count, TIP_QUANTILE);
    const double last = (double)(bands->origin + bands->count) - LINES_NEEDED * lines->nominal;
    while (lines->lines[lines->count - 1].start < last && lines->count < lines->capacity)
        add_line(&search);
}
