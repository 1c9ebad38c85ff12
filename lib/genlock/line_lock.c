/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/line_lock.h"

#include <math.h>

/* This loop only has to say where to look: the timing that is used comes from the time base. */
#define PHASE_GAIN 0.7
#define PERIOD_GAIN 0.15

/* What the flywheel runs at: the period over about a field, to which it returns within a few
 * lines. */
#define STEADY_MEMORY_LINES 256
#define RETURN_LINES 8

/* The gate is so many mean errors wide, and grows by its own width every few lines without sync. */
#define GATE_SCATTERS 7
#define MIN_GATE_US 0.1
#define MAX_GATE_US 1.0
#define GATE_GROWTH_LINES 4
#define FIRST_SCATTER_US 0.1
#define SCATTER_MEMORY_LINES 32

#define HEIGHT_MEMORY_LINES 8

/* After an edit, an edge in the picture may lie where sync did, but its tip is this many sync
 * heights lighter. */
#define MAX_TIP_RISE 0.5f

/* Longer than any vertical sync without serrations. */
#define LINES_UNTIL_LOST 16
/* An acquisition reads 26 lines, so more often would gain nothing. */
#define LINES_BETWEEN_ACQUISITIONS 32
/* A picture can pass for syncs of the other polarity, so that is tried only after a whole field. */
#define LINES_UNTIL_POLARITY_IS_OPEN 320

/* To a sample. A line's predicted start is rounded, so that it owes nothing to the distant past. */
#define PREDICTION_STEPS 1024

/* A signal has this share of its line syncs. */
#define SIGNAL_THIRDS 2

SdtvLineLock *sdtv_line_lock_new(double rate_hz, SdtvPolarity polarity)
{
    SdtvLineLock *lock = g_new0(SdtvLineLock, 1);
    lock->bodies = g_new0(SdtvProbedBody, SDTV_LINE_HISTORY);
    sdtv_separator_init(&lock->separator, rate_hz);
    lock->separator.polarity = polarity == SDTV_POLARITY_INVERTED ? -1 : 1;
    lock->auto_polarity = polarity == SDTV_POLARITY_AUTO;
    return lock;
}

void sdtv_line_lock_free(SdtvLineLock *lock)
{
    if (!lock)
        return;
    sdtv_separator_clear(&lock->separator);
    g_free(lock->bodies);
    g_free(lock);
}

static void adopt(SdtvLineLock *lock, const SdtvAcquisition *acquisition)
{
    lock->period = lock->steady_period = acquisition->period;
    lock->tip = acquisition->tip;
    lock->height = acquisition->height;
    lock->scatter = FIRST_SCATTER_US * lock->separator.samples_per_us;
    lock->missing = 0;
}

void sdtv_line_lock_start(SdtvLineLock *lock, const SdtvAcquisition *acquisition)
{
    adopt(lock, acquisition);
    lock->count = 0;
    lock->next = acquisition->position;
}

/* How far from its prediction a sync is believed without more evidence. */
static double gate(const SdtvLineLock *lock)
{
    const double us = GATE_SCATTERS * lock->scatter / lock->separator.samples_per_us;
    return MIN(MAX(us, MIN_GATE_US) * (1 + (double)lock->missing / GATE_GROWTH_LINES),
               MAX_GATE_US) *
           lock->separator.samples_per_us;
}

static void set_period(SdtvLineLock *lock, double period)
{
    const double typical = SDTV_TYPICAL_LINE_US * lock->separator.samples_per_us;
    lock->period =
        CLAMP(period, typical * (1 - SDTV_LINE_TOLERANCE), typical * (1 + SDTV_LINE_TOLERANCE));
}

/* A pulse in the wrong place is a step if two more follow it evenly, and otherwise a fault. */
static bool confirm_step(SdtvLineLock *lock, const SdtvPulse *pulse)
{
    SdtvPulse second, third;
    if (!sdtv_separator_measure(&lock->separator, pulse->position + lock->period, lock->height,
                                &second))
        return false;
    const double spacing = second.position - pulse->position;
    if (!sdtv_separator_measure(&lock->separator, second.position + spacing, lock->height,
                                &third) ||
        fabs(third.position - second.position - spacing) > gate(lock))
        return false;
    if (fabs(spacing - lock->period) > gate(lock) / 2)
        set_period(lock, (third.position - pulse->position) / 2);
    return true;
}

static void reacquire(SdtvLineLock *lock)
{
    SdtvAcquisition found;
    const bool either_polarity =
        lock->auto_polarity && lock->missing >= LINES_UNTIL_POLARITY_IS_OPEN;
    if (!sdtv_separator_acquire(&lock->separator, lock->next, either_polarity, &found))
        return;
    adopt(lock, &found);
    lock->next =
        found.position - round((found.position - lock->next) / found.period) * found.period;
}

static SdtvProbedBody *body_of(const SdtvLineLock *lock, int64_t index)
{
    return &lock->bodies[index & (SDTV_LINE_HISTORY - 1)];
}

static SdtvLine *add_line(SdtvLineLock *lock)
{
    body_of(lock, lock->count)->is_known = false;
    SdtvLine *line = &lock->lines[lock->count++ & (SDTV_LINE_HISTORY - 1)];
    *line =
        (SdtvLine){.pulse.position = floor(lock->next * PREDICTION_STEPS + 0.5) / PREDICTION_STEPS,
                   .polarity = lock->separator.polarity};
    return line;
}

/* Looks for the line's own sync, and steers the loop by it. */
static bool follow_sync(SdtvLineLock *lock, SdtvLine *line)
{
    SdtvPulse pulse;
    bool seen = sdtv_separator_measure(&lock->separator, lock->next, lock->height, &pulse);
    seen = seen && (pulse.tip - lock->tip < MAX_TIP_RISE * lock->height ||
                    lock->missing >= LINES_UNTIL_LOST);
    const double error = seen ? pulse.position - lock->next : 0, limit = gate(lock);
    if (seen)
        lock->scatter += (MIN(fabs(error), limit) - lock->scatter) / SCATTER_MEMORY_LINES;
    /* In snow, only a run of line syncs counts. */
    if (seen && fabs(error) <= limit && lock->missing < LINES_UNTIL_LOST) {
        lock->next += PHASE_GAIN * error;
        set_period(lock, lock->period + PERIOD_GAIN * error / (double)(1 + lock->missing));
        lock->steady_period += (lock->period - lock->steady_period) / STEADY_MEMORY_LINES;
    } else {
        if (!seen && lock->missing < LINES_UNTIL_LOST)
            seen = sdtv_separator_search(&lock->separator, lock->next, lock->height, &pulse);
        if (!seen || (lock->missing >= LINES_UNTIL_LOST && pulse.width == 0) ||
            !confirm_step(lock, &pulse))
            return false;
        lock->next = pulse.position;
        line->is_step = true;
    }
    line->pulse = pulse;
    lock->tip = pulse.tip;
    if (pulse.width > 0) {
        lock->height += (pulse.height - lock->height) / HEIGHT_MEMORY_LINES;
        sdtv_separator_learn(&lock->separator, &pulse);
    }
    return true;
}

void sdtv_line_lock_track(SdtvLineLock *lock)
{
    const double predicted = lock->next;
    if (lock->missing % LINES_BETWEEN_ACQUISITIONS == LINES_UNTIL_LOST)
        reacquire(lock);
    sdtv_separator_prefetch(&lock->separator, lock->next + lock->period);
    SdtvLine *line = add_line(lock);
    line->is_step = lock->next != predicted;
    line->found = follow_sync(lock, line);
    line->is_jump =
        fabs(line->pulse.position - predicted) > MAX_GATE_US * lock->separator.samples_per_us;
    if (line->found) {
        lock->missing = 0;
    } else if (line->pulse.position > lock->separator.begin) {
        lock->missing++;
        lock->period += (lock->steady_period - lock->period) / RETURN_LINES;
    }
    line->tip = lock->tip;
    line->height = lock->height;
    lock->next += lock->period;
}

void sdtv_line_lock_run_free(SdtvLineLock *lock, double period)
{
    add_line(lock);
    sdtv_line_lock_blank_last(lock);
    lock->next += period;
}

void sdtv_line_lock_blank_last(SdtvLineLock *lock)
{
    *body_of(lock, lock->count - 1) = (SdtvProbedBody){.is_known = true};
}

const SdtvLineBody *sdtv_line_lock_body(const SdtvLineLock *lock, int64_t index)
{
    SdtvProbedBody *probed = body_of(lock, index);
    if (!probed->is_known) {
        const SdtvLine *line = sdtv_line_lock_line(lock, index);
        SdtvSeparator separator = lock->separator;
        separator.polarity = line->polarity;
        *probed = (SdtvProbedBody){
            true, sdtv_separator_probe(&separator, line->pulse.position, line->tip, line->height)};
    }
    return &probed->body;
}

void sdtv_line_lock_shift(SdtvLineLock *lock, int64_t first, double samples)
{
    for (int64_t index = first; index < lock->count; index++)
        lock->lines[index & (SDTV_LINE_HISTORY - 1)].pulse.position -= samples;
    lock->next -= samples;
}

bool sdtv_line_lock_has_signal(const SdtvLineLock *lock, int64_t first, int64_t end)
{
    int64_t found = 0;
    for (int64_t index = first; index < end; index++)
        found += sdtv_line_lock_line(lock, index)->found;
    return 3 * found > SIGNAL_THIRDS * (end - first);
}
