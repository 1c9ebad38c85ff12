/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "demod/under_lock.h"

#include "base/base.h"

#include <math.h>

/* The gate leaves out this much of each end of the burst, which the narrow band has rounded. */
#define GATE_INSET_US 0.45
/* Lines that must speak for the other track before it is believed. */
#define SWITCH_COST 4.0f
#define LEAST_BURST 0.4
#define LEAD_IN_US 3.0
/* Lines in the means of the bursts. The next track's burst cancels over four. */
#define SHORTEST_MEAN 8
#define LONGEST_MEAN 64
#define CANCELLING_LINES 4
/* A longer mean is taken while it lies this near the shorter one, in that one's noise power. */
#define AGREEMENT 4
#define LEAST_SIGNAL_TO_NOISE 0.7

void sdtv_under_lock_init(SdtvUnderLock *lock, SdtvRfScanner *scanner)
{
    const SdtvRfFormat *format = scanner->front.recording.format;
    *lock = (SdtvUnderLock){scanner, format->under, sdtv_standard_info(format->standard),
                            .lines = g_new0(SdtvUnderLine, (size_t)scanner->lines.capacity + 1)};
    lock->distance = lock->standard->alternates ? 2 : 1;
    sdtv_under_lock_reset(lock);
}

void sdtv_under_lock_clear(SdtvUnderLock *lock)
{
    g_free(lock->lines);
}

void sdtv_under_lock_reset(SdtvUnderLock *lock)
{
    lock->measured_to = -INFINITY;
}

double complex sdtv_under_lock_advance(const SdtvUnderLock *lock, int track)
{
    return sdtv_turn(lock->distance *
                     (lock->format->cycles_per_line[track] + lock->format->step[track]));
}

static double mean_cycles(const SdtvUnderLock *lock)
{
    return (lock->format->cycles_per_line[0] + lock->format->cycles_per_line[1]) / 2;
}

static double complex measure_burst(const SdtvUnderLock *lock, const SdtvRfLine *line)
{
    const SdtvRfBands *bands = &lock->scanner->bands;
    const double us = lock->scanner->lines.us / SDTV_RF_COARSE;
    const double length_us = lock->format->is_fm ? LEAD_IN_US
                                                 : lock->standard->burst_cycles * 1e6 /
                                                       sdtv_subcarrier_hz(lock->standard);
    const double start = (line->start - (double)bands->origin) / SDTV_RF_COARSE;
    const double from = start + (lock->standard->burst_start_us + GATE_INSET_US) * us;
    const double to = from + (length_us - 2 * GATE_INSET_US) * us;
    const double step = mean_cycles(lock) * SDTV_RF_COARSE / line->length;
    const double complex turn = sdtv_turn(-step);
    double complex sum = 0, carrier = sdtv_turn(-step * ((int)from - start));
    for (int i = (int)from; i < to + 1; i++, carrier *= turn) {
        const double share = MIN(i + 0.5, to) - MAX(i - 0.5, from);
        sum += MAX(share, 0) * sdtv_complex(bands->chroma[0][i], bands->chroma[1][i]) * carrier;
    }
    return sum / (to - from);
}

/* From 1 if the bursts turn as track 0's do, to -1. */
static float vote(const SdtvUnderLock *lock, int n, double complex telling)
{
    const SdtvRfLine *line = &lock->scanner->lines.lines[n];
    if (n < lock->distance)
        return 0;
    const double lead = creal(line->burst * conj(line[-lock->distance].burst) * telling);
    return (float)CLAMP(lead, -1, 1);
}

/* The likeliest track of each line, by the lines before it and after it, when a change has a cost.
 */
static void choose_tracks(SdtvUnderLock *lock, int count, double usual_power)
{
    SdtvRfLine *lines = lock->scanner->lines.lines;
    const double complex telling =
        conj(sdtv_under_lock_advance(lock, 0) - sdtv_under_lock_advance(lock, 1)) /
        (2 * usual_power);
    float lead = 0;
    for (int n = 0; n < count; n++) {
        const float cost = lines[n].jumps ? SWITCH_COST / 2 : SWITCH_COST;
        lock->lines[n].lead = lead = CLAMP(lead, -cost, cost) + vote(lock, n, telling);
    }
    lead = 0;
    for (int n = count - 1; n >= 0; n--) {
        const float cost = lines[n].jumps ? SWITCH_COST / 2 : SWITCH_COST;
        lines[n].track = lock->lines[n].lead + lead < -1e-3f;
        lead += vote(lock, n, telling);
        lead = CLAMP(lead, -cost, cost);
    }
}

static void find_runs(SdtvUnderLock *lock, int count)
{
    const SdtvRfLine *lines = lock->scanner->lines.lines;
    SdtvUnderLine *own = lock->lines;
    own[0].phase = own[0].first = 0;
    for (int n = 1; n < count; n++) {
        own[n].first =
            lines[n].jumps || lines[n].track != lines[n - 1].track ? n : own[n - 1].first;
        own[n].phase =
            sdtv_wrap(own[n - 1].phase + lock->format->cycles_per_line[lines[n - 1].track] +
                      lock->format->step[lines[n].track]);
    }
    for (int n = count - 1; n >= 0; n--)
        own[n].end = n + 1 < count && own[n + 1].first == own[n].first ? own[n + 1].end : n + 1;
}

/* The ends of up to `length` lines around line n, within its run. */
typedef struct {
    const SdtvUnderLine *first, *end;
} Window;

static Window window_at(const SdtvUnderLock *lock, int n, int length)
{
    const SdtvUnderLine *line = &lock->lines[n];
    const int first = MAX(MIN(n - length / 2, line->end - length), line->first);
    return (Window){&lock->lines[first], &lock->lines[MIN(first + length, line->end)]};
}

#define SUM(window, member) ((window).end->member - (window).first->member)

/* Leaves each line's burst in its `gain`, without the steps. */
static void find_bursts(SdtvUnderLock *lock, int count, double usual_power)
{
    SdtvRfLine *lines = lock->scanner->lines.lines;
    SdtvUnderLine *own = lock->lines;
    const double gate =
        lock->standard->burst_start_us * lock->scanner->lines.us / lock->scanner->lines.nominal;
    for (int n = 0; n < count; n++) {
        const double faster = lock->format->cycles_per_line[lines[n].track] - mean_cycles(lock);
        own[n].gain = lines[n].burst * sdtv_turn(-own[n].phase - faster * gate);
        lines[n].has_burst =
            lines[n].pulse == SDTV_PULSE_SYNC &&
            sdtv_power_of(lines[n].burst) > LEAST_BURST * LEAST_BURST * usual_power;
        const double swing = n > own[n].first ? cimag(own[n].gain * conj(own[n - 1].gain)) : 0;
        own[n + 1].swing = own[n].swing + (n % 2 ? -swing : swing);
    }
}

static void sum_bursts(SdtvUnderLock *lock, int count)
{
    SdtvRfLine *lines = lock->scanner->lines.lines;
    SdtvUnderLine *own = lock->lines;
    for (int n = 0; n < count; n++) {
        if (lock->standard->alternates) {
            lines[n].v_inverted = (SUM(window_at(lock, n, LONGEST_MEAN), swing) > 0) == n % 2;
            own[n].gain *= sdtv_complex(1, lines[n].v_inverted ? 1 : -1) / G_SQRT2;
        }
        const int other = n - CANCELLING_LINES;
        const bool pair = other >= own[n].first && lines[n].has_burst && lines[other].has_burst;
        own[n + 1].bursts = own[n].bursts + (lines[n].has_burst ? own[n].gain : 0);
        own[n + 1].n_bursts = own[n].n_bursts + lines[n].has_burst;
        own[n + 1].scatter =
            own[n].scatter + (pair ? sdtv_power_of(own[n].gain - own[other].gain) / 2 : 0);
        own[n + 1].n_scatter = own[n].n_scatter + pair;
    }
}

/* The longest mean that still agrees with the shorter ones: a steady carrier gets little noise, and
 * a wandering one is followed. 0 if there is no burst. */
static double complex mean_burst(const SdtvUnderLock *lock, int n)
{
    const Window widest = window_at(lock, n, LONGEST_MEAN);
    if (SUM(widest, n_scatter) < CANCELLING_LINES)
        return 0;
    const double noise = SUM(widest, scatter) / SUM(widest, n_scatter);
    double complex mean = 0;
    double count = 0;
    for (int length = SHORTEST_MEAN; length <= LONGEST_MEAN; length *= 2) {
        const Window window = window_at(lock, n, length);
        const double complex longer = SUM(window, bursts) / MAX(SUM(window, n_bursts), 1);
        if (count >= SHORTEST_MEAN && sdtv_power_of(longer - mean) * count > AGREEMENT * noise)
            break;
        mean = longer;
        count = SUM(window, n_bursts);
    }
    return sdtv_power_of(mean) > LEAST_SIGNAL_TO_NOISE * noise ? mean : 0;
}

/* FM chroma needs no phase; only its size, from the lead-ins. */
static void level_fm(SdtvUnderLock *lock, int count, double usual_power)
{
    const SdtvRfLine *lines = lock->scanner->lines.lines;
    SdtvUnderLine *own = lock->lines;
    for (int n = 0; n < count; n++) {
        const bool counts = lines[n].pulse == SDTV_PULSE_SYNC &&
                            sdtv_power_of(lines[n].burst) > LEAST_BURST * LEAST_BURST * usual_power;
        own[n + 1].bursts = own[n].bursts + counts * cabs(lines[n].burst);
        own[n + 1].n_bursts = own[n].n_bursts + counts;
    }
    for (int n = 0; n < count; n++) {
        const Window window = window_at(lock, n, LONGEST_MEAN);
        own[n].gain = SUM(window, n_bursts) / (creal(SUM(window, bursts)) + 1e-15);
    }
}

void sdtv_under_lock_update(SdtvUnderLock *lock)
{
    SdtvRfLine *lines = lock->scanner->lines.lines;
    const int count = lock->scanner->lines.count - 1;
    double power = 0, n_syncs = 1e-9;
    for (int n = 0; n < count; n++) {
        if (lines[n].start > lock->measured_to) {
            lines[n].burst = measure_burst(lock, &lines[n]);
            lock->measured_to = lines[n].start;
        }
        power += lines[n].pulse == SDTV_PULSE_SYNC ? sdtv_power_of(lines[n].burst) : 0;
        n_syncs += lines[n].pulse == SDTV_PULSE_SYNC;
    }
    const double usual_power = power / n_syncs + 1e-30;
    choose_tracks(lock, count, usual_power);
    find_runs(lock, count);
    if (lock->format->is_fm) {
        level_fm(lock, count, usual_power);
        return;
    }
    find_bursts(lock, count, usual_power);
    sum_bursts(lock, count);
    for (int n = 0; n < count; n++) {
        const double complex mean = mean_burst(lock, n);
        lines[n].has_colour = sdtv_power_of(mean) > 1e-24;
        lock->lines[n].gain =
            lines[n].has_colour ? -I * sdtv_turn(-lock->lines[n].phase) / mean : 0;
    }
}
