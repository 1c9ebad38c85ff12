/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "demod/survey.h"

#include "demod/under_lock.h"

#include <math.h>

#define SURVEYED_LINES 700
#define LEAST_SYNC_SHARE 0.5

/* What recorders of one format differ by. */
#define TIP_SPREAD_HZ 0.12e6
#define DEVIATION_SPREAD 0.11
#define UNDER_SPREAD_HZ 22e3
#define STEP_MISFIT 6

/* The under-carrier's frequency is what it turns by in about this time, within the burst. */
#define UNDER_LAG_US 1.0
#define BURST_FROM_US 4.6
#define BURST_TO_US 8.0
#define LEAST_BURST_LIKENESS 0.3
#define SECAM_RED_HZ 4406250
#define SECAM_BLUE_HZ 4250000
#define CORE_FROM_US 6.0
#define CORE_US 1.4

typedef struct {
    double n_lines, n_syncs, tip, height, length, burst;
    int field_lines, since_vsync;
    double complex under_turns[2]; /* of even and odd lines */
    double under_power, agreeing, size, on_track[2];
    SdtvTiltSums tilt;
    SdtvSpeedMeter speed;
} Sums;

static int under_lag(const SdtvRfScanner *scanner)
{
    return (int)lround(UNDER_LAG_US * scanner->lines.us / SDTV_RF_COARSE);
}

static void add_colour(Sums *sums, const SdtvUnderLock *lock, int n)
{
    const SdtvRfScanner *scanner = lock->scanner;
    const SdtvRfLine *line = &scanner->lines.lines[n];
    float *const *chroma = scanner->bands.chroma;
    const double start = (line->start - (double)scanner->bands.origin) / SDTV_RF_COARSE;
    const double us = scanner->lines.us / SDTV_RF_COARSE;
    for (int i = (int)(start + BURST_FROM_US * us), lag = under_lag(scanner);
         i < start + BURST_TO_US * us; i++) {
        const double complex now = sdtv_complex(chroma[0][i], chroma[1][i]);
        sums->under_turns[(int)sums->n_lines % 2] +=
            sdtv_complex(chroma[0][i + lag], chroma[1][i + lag]) * conj(now);
        sums->under_power += sdtv_power_of(now);
    }
    if (n < lock->distance)
        return;
    const double complex turn = line->burst * conj(line[-lock->distance].burst);
    sums->agreeing += creal(turn * conj(sdtv_under_lock_advance(lock, line->track)));
    sums->size += cabs(turn);
    sums->on_track[line->track]++;
}

/* The peak of what swings about the porch. */
static double burst_size(const SdtvRfScanner *scanner, const SdtvRfLine *line)
{
    const float *luma = scanner->bands.luma +
                        (int64_t)(line->start + CORE_FROM_US * scanner->lines.us) -
                        scanner->bands.origin;
    const int count = (int)(CORE_US * scanner->lines.us);
    double squares = 0;
    for (int i = 0; i < count; i++)
        squares += (luma[i] - line->porch) * (luma[i] - line->porch);
    return sqrt(2 * squares / count);
}

static void add_batch(Sums *sums, const SdtvRfScanner *scanner, const SdtvUnderLock *lock)
{
    for (int n = scanner->first_ready;
         n < scanner->end_ready && sdtv_rf_scanner_cut(scanner, n) < scanner->end; n++) {
        const SdtvRfLine *line = &scanner->lines.lines[n];
        if (line->since_vsync == 0 && sums->since_vsync > 240 && sums->since_vsync < 330)
            sums->field_lines = sums->since_vsync + 3;
        sums->since_vsync = line->since_vsync;
        sums->n_lines++;
        if (line->pulse != SDTV_PULSE_SYNC)
            continue;
        sums->n_syncs++;
        sums->tip += line->tip;
        sums->height += line->porch - line->tip;
        sums->length += line->length;
        if (lock->scanner)
            add_colour(sums, lock, n);
        else
            sums->burst += burst_size(scanner, line);
    }
    sums->tilt.products += scanner->tilt.products;
    sums->tilt.squares += scanner->tilt.squares;
    sdtv_speed_meter_add(&sums->speed, scanner);
}

static double square(double value)
{
    return value * value;
}

/* How far the bursts lie above the format's under-carrier. */
static double under_offset_hz(const SdtvRfScanner *scanner, double complex turn)
{
    const double lag_s = under_lag(scanner) * SDTV_RF_COARSE / scanner->front.rate_hz;
    return sdtv_cycles_of(turn *
                          sdtv_turn(-sdtv_rf_under_hz(scanner->front.recording.format) * lag_s)) /
           lag_s;
}

/* SECAM's lead-ins take turns at its two rest frequencies, which the mixer has mirrored. */
static double fm_misfit(const Sums *sums, const SdtvUnderLock *lock)
{
    const double centre_hz = sdtv_subcarrier_hz(lock->standard);
    const double even = under_offset_hz(lock->scanner, sums->under_turns[0]);
    const double odd = under_offset_hz(lock->scanner, sums->under_turns[1]);
    return square((centre_hz - MIN(even, odd) - SECAM_RED_HZ) / UNDER_SPREAD_HZ) +
           square((centre_hz - MAX(even, odd) - SECAM_BLUE_HZ) / UNDER_SPREAD_HZ);
}

static void judge_colour(SdtvSurvey *survey, const Sums *sums, const SdtvUnderLock *lock)
{
    const double complex turn = sums->under_turns[0] + sums->under_turns[1];
    if (!(cabs(turn) > LEAST_BURST_LIKENESS * sums->under_power) || !(sums->size > 0))
        return;
    if (lock->format->is_fm) {
        survey->colour_misfit = fm_misfit(sums, lock);
        return;
    }
    const double off_hz = under_offset_hz(lock->scanner, turn);
    const bool tracks_differ =
        cabs(sdtv_under_lock_advance(lock, 0) - sdtv_under_lock_advance(lock, 1)) > 1;
    const bool saw_one_track = MIN(sums->on_track[0], sums->on_track[1]) < 0.1 * sums->n_syncs;
    const double agreement =
        tracks_differ && saw_one_track ? 0 : MAX(sums->agreeing / sums->size, 0);
    survey->colour_misfit = square(off_hz / UNDER_SPREAD_HZ) + STEP_MISFIT * (1 - agreement);
}

static SdtvSurvey judge(const Sums *sums, const SdtvRfScanner *scanner, const SdtvUnderLock *lock)
{
    const SdtvRfFormat *format = scanner->front.recording.format;
    if (sums->n_syncs <= LEAST_SYNC_SHARE * sums->n_lines)
        return (SdtvSurvey){0};
    const double tilt = sdtv_rf_front_tilt(&scanner->front, sums->tilt);
    SdtvSurvey survey = {
        .lines = abs(sums->field_lines - 262) < 8   ? 525
                 : abs(sums->field_lines - 312) < 8 ? 625
                                                    : 0,
        .line_samples =
            sums->length / sums->n_syncs * scanner->front.decimation / scanner->front.interpolation,
        .tip = sums->tip / sums->n_syncs,
        .height = sums->height / sums->n_syncs,
        .burst = 2 * sums->burst / sums->height,
        .tip_hz = format->tip_hz + sums->tip / sums->n_syncs * (format->white_hz - format->tip_hz),
        .tilt_db_per_mhz = isnan(tilt) ? format->luma->tilt_db_per_mhz : tilt,
        .speed = sdtv_speed_meter_read(&sums->speed, format)};
    survey.misfit = square((survey.tip_hz - format->tip_hz) / TIP_SPREAD_HZ) +
                    square((survey.height / scanner->lines.height - 1) / DEVIATION_SPREAD);
    if (lock->scanner)
        judge_colour(&survey, sums, lock);
    return survey;
}

SdtvSurvey sdtv_survey(const SdtvRecording *guess, SdtvSampleFormat format, const uint8_t *data,
                       size_t size)
{
    SdtvRfScanner *scanner = sdtv_rf_scanner_new(guess, format, &(SdtvRunner){0});
    SdtvUnderLock lock = {0};
    if (guess->format->under)
        sdtv_under_lock_init(&lock, scanner);
    Sums sums = {.since_vsync = G_MAXINT16};
    for (size_t done = 0; sums.n_lines < SURVEYED_LINES;) {
        done += sdtv_rf_scanner_send(scanner, data + done, size - done);
        if (done == size)
            sdtv_rf_scanner_end(scanner);
        if (!sdtv_rf_scanner_step(scanner))
            break;
        if (lock.scanner)
            sdtv_under_lock_update(&lock);
        add_batch(&sums, scanner, &lock);
    }
    const SdtvSurvey survey = judge(&sums, scanner, &lock);
    sdtv_under_lock_clear(&lock);
    sdtv_rf_scanner_free(scanner);
    return survey;
}
