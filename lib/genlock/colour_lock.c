/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/colour_lock.h"

#include "base/base.h"
#include "genlock/carrier.h"
#include "genlock/crystal.h"
#include "genlock/noise.h"

#include <string.h>

/* Burst amplitudes at which lock is gained and lost; the standard's is 0.2 of white. */
#define LOCK_LEVEL (0.02f * SDTV_FIELD_WHITE)
#define UNLOCK_LEVEL (0.012f * SDTV_FIELD_WHITE)
#define MIN_CLARITY 0.3f

/* Where even the shortest burst is at its full height. */
#define CORE_START_US 5.95
#define CORE_END_US 7.15
#define HALF_GATE_US ((SDTV_GATE_END_US - SDTV_GATE_START_US) / 2)

/* How far, in cycles a line, a carrier may be from the standard's and be that carrier. */
#define SAME_CARRIER 0.002
#define EXACT_CARRIER 0.0006

enum {
    BAND_358,
    BAND_443,
    N_BANDS
};

struct SdtvColourLock {
    const SdtvRaster *raster;
    const SdtvStandardInfo *forced; /* or NULL */
    SdtvGate gate;
    SdtvBurstFilter bands[N_BANDS], cores[N_BANDS], halves[N_BANDS][2], secam_halves[2];

    /* Kept from field to field. */
    const SdtvStandardInfo *standard;
    uint32_t flags; /* BURST_LOCK, COHERENT and SECAM */
    int colour_field;
    bool was_exact;
    float fullness;        /* a burst's height in its core, over that in the whole gate */
    int steady_fields;     /* for which an exact carrier has kept its phase against sync */
    double expected_phase; /* of such a carrier, in row 0 of the next field */
    SdtvCrystal crystal;

    /* The carrier at row i's gate is base[i] + advance * i + residual.value[i]. */
    float complex bursts[SDTV_SERIES_MAX], turned[SDTV_SERIES_MAX];
    double base[SDTV_SERIES_MAX], base_cycles[SDTV_SERIES_MAX];
    double advance;
    bool alternates;
    int inverted_parity; /* of the rows that carry -V */
    SdtvSeries residual;
    float amplitude, noise_cycles;
};

static const SdtvStandardInfo *standard_of(const SdtvRaster *raster, int band, bool alternates)
{
    static const SdtvStandard of_525[N_BANDS][2] = {{SDTV_STANDARD_NTSC, SDTV_STANDARD_PAL_M},
                                                    {SDTV_STANDARD_NTSC_443, SDTV_STANDARD_PAL_60}};
    if (raster->lines == 525)
        return sdtv_standard_info(of_525[band][alternates]);
    return sdtv_standard_info(band == BAND_358 ? SDTV_STANDARD_PAL_N : SDTV_STANDARD_PAL);
}

static void init_halves(SdtvBurstFilter halves[2], const SdtvGate *gate, double hertz)
{
    for (int half = 0; half < 2; half++)
        sdtv_burst_filter_init(&halves[half], gate, hertz, SDTV_GATE_START_US + half * HALF_GATE_US,
                               SDTV_GATE_START_US + (half + 1) * HALF_GATE_US);
}

/* Its angle is the phase that the burst gains on the filters from one half to the other. */
static float complex gain_across(const SdtvBurstFilter halves[2], const int16_t *gate)
{
    return sdtv_burst_measure(&halves[1], gate) * conjf(sdtv_burst_measure(&halves[0], gate));
}

SdtvColourLock *sdtv_colour_lock_new(const SdtvRaster *raster, SdtvStandard standard,
                                     int samples_per_line)
{
    SdtvColourLock *lock = g_new0(SdtvColourLock, 1);
    lock->raster = raster;
    lock->forced = sdtv_standard_info(standard);
    lock->standard = lock->forced
                         ? lock->forced
                         : standard_of(raster, raster->lines == 525 ? BAND_358 : BAND_443, false);
    lock->gate = sdtv_gate(raster, samples_per_line);
    for (int band = 0; band < N_BANDS; band++) {
        const double hertz = sdtv_subcarrier_hz(standard_of(raster, band, false));
        sdtv_burst_filter_init(&lock->bands[band], &lock->gate, hertz, SDTV_GATE_START_US,
                               SDTV_GATE_END_US);
        sdtv_burst_filter_init(&lock->cores[band], &lock->gate, hertz, CORE_START_US, CORE_END_US);
        init_halves(lock->halves[band], &lock->gate, hertz);
    }
    init_halves(lock->secam_halves, &lock->gate, 4.33e6);
    return lock;
}

void sdtv_colour_lock_free(SdtvColourLock *lock)
{
    g_free(lock);
}

/* SECAM's back porch carries 4.25 and 4.406 MHz on alternate lines, so the phase that it gains
 * between the halves of the gate differs by 0.15 of a cycle from one line to the next. */
static bool is_secam(const SdtvColourLock *lock, const int16_t *gates, ptrdiff_t stride)
{
    float complex gained[2] = {0};
    float size = 0;
    int count = 0;
    for (int row = SDTV_CARRIER_MARGIN_ROWS; row < 280; row += 5, count++) {
        const float complex gain = gain_across(lock->secam_halves, gates + row * stride);
        gained[row % 2] += gain;
        size += sdtv_magnitude(gain);
    }
    const float agreeing = sdtv_magnitude(gained[0]) + sdtv_magnitude(gained[1]);
    const float difference = fabsf(sdtv_phase(gained[0] * conjf(gained[1])));
    return agreeing > 0.7f * size && agreeing > (float)count * LOCK_LEVEL * LOCK_LEVEL &&
           difference > 0.09f && difference < 0.22f;
}

static int stronger_band(const SdtvColourLock *lock, const int16_t *gates, ptrdiff_t stride)
{
    if (lock->forced)
        return sdtv_subcarrier_hz(lock->forced) > 4e6 ? BAND_443 : BAND_358;
    float lead = 0;
    for (int row = SDTV_CARRIER_MARGIN_ROWS; row < 240; row += 5)
        lead += sdtv_magnitude(sdtv_burst_measure(&lock->bands[BAND_443], gates + row * stride)) -
                sdtv_magnitude(sdtv_burst_measure(&lock->bands[BAND_358], gates + row * stride));
    return lead > 0 ? BAND_443 : BAND_358;
}

static bool is_inverted(const SdtvColourLock *lock, int row)
{
    return lock->alternates && row % 2 == lock->inverted_parity;
}

/* Bursts show the advance only to a whole cycle, and PAL's only to half of one, with the sign of V
 * depending on the choice. */
static double ambiguity_of(const SdtvCarrierFit *fit)
{
    return fit->alternates ? 0.5 : 1;
}

/* `expected` settles the choice, as a receiver's crystal does. */
static void set_advance(SdtvColourLock *lock, const SdtvCarrierFit *fit, double expected)
{
    const double ambiguity = ambiguity_of(fit);
    lock->alternates = fit->alternates;
    lock->advance = expected + ambiguity * sdtv_wrap((fit->advance - expected) / ambiguity);
    lock->inverted_parity = fabs(sdtv_wrap(lock->advance - fit->advance)) < 0.25;
}

/* Takes the modelled carrier and the burst's own angle out of every burst. Returns the mean of what
 * is left, over its size: near 1 if the model is right. */
static float complex turn_bursts(SdtvColourLock *lock)
{
    const int rows = lock->raster->field_rows;
    float complex sums[2] = {0};
    float size = 1e-9f;
    for (int row = 0; row < rows; row++) {
        const double angle = !lock->alternates ? 0.5 : is_inverted(lock, row) ? -0.375 : 0.375;
        lock->turned[row] =
            lock->bursts[row] * sdtv_phasor(-lock->base[row] - lock->advance * row - angle);
        if (row >= SDTV_CARRIER_MARGIN_ROWS && row < rows - SDTV_CARRIER_MARGIN_ROWS) {
            sums[row % 2] += lock->turned[row];
            size += sdtv_magnitude(lock->turned[row]);
        }
    }
    /* Not every source swings by exactly 45 degrees. */
    if (lock->alternates && sdtv_magnitude(sums[0] + sums[1]) > 0.5f * size) {
        const float complex to_middle = sdtv_phasor(sdtv_phase(sums[1] * conjf(sums[0])) / 2);
        for (int row = 0; row < rows; row++)
            lock->turned[row] *= row % 2 ? conjf(to_middle) : to_middle;
        return (sums[0] * to_middle + sums[1] * conjf(to_middle)) / size;
    }
    return (sums[0] + sums[1]) / size;
}

static void measure_amplitude(SdtvColourLock *lock, float rough)
{
    float sizes[SDTV_SERIES_MAX] = {0};
    int count = 0;
    for (int row = SDTV_CARRIER_MARGIN_ROWS; row < lock->raster->field_rows; row++) {
        sizes[count] = sdtv_magnitude(lock->bursts[row]);
        count += sizes[count] > 0.25f * rough;
    }
    const float mean = sdtv_robust_mean(sizes, count), noise = sdtv_robust_noise(sizes, count);
    lock->amplitude = sqrtf(MAX(mean * mean - noise * noise, rough * rough / 4));
    lock->noise_cycles = MAX(noise / lock->amplitude / (float)(2 * G_PI), 1e-4f);
}

/* The whole gate gives the best phase, but too small a height if the burst does not fill it. */
static void measure_fullness(SdtvColourLock *lock, const int16_t *gates, ptrdiff_t stride, int band,
                             bool was_locked)
{
    float core = 0, whole = 1e-9f;
    for (int row = SDTV_CARRIER_MARGIN_ROWS; row < lock->raster->field_rows;
         row += was_locked ? 5 : 1) {
        const float complex burst = lock->bursts[row];
        core += crealf(sdtv_burst_measure(&lock->cores[band], gates + row * stride) * conjf(burst));
        whole += crealf(burst * conjf(burst));
    }
    lock->fullness +=
        (CLAMP(core / whole, 0.8f, 1.5f) - lock->fullness) / (was_locked ? 8.0f : 1.0f);
}

/* The rms of the bursts' phases about `mean`, in cycles; 1 if they do not hold together. */
static float phase_scatter(const SdtvColourLock *lock, float complex mean)
{
    float deviations[SDTV_SERIES_MAX] = {0};
    int count = 0, tried = 0;
    for (int row = SDTV_CARRIER_MARGIN_ROWS;
         row < lock->raster->field_rows - SDTV_CARRIER_MARGIN_ROWS; row += 3) {
        if (sdtv_magnitude(lock->turned[row]) > 0.35f * lock->amplitude) {
            deviations[count] = sdtv_phase(lock->turned[row] * conjf(mean));
            count += fabsf(deviations[count]) < 0.3f;
            tried++;
        }
    }
    return sdtv_magnitude(mean) > 0.45f && 4 * count > 3 * tried
               ? sdtv_robust_rms(deviations, count)
               : 1;
}

/* A carrier that keeps step with the lines times them ten times better than their syncs do, and
 * those then only say where, on average, the lines start. */
static void time_lines_by_burst(SdtvColourLock *lock, SdtvTimebase *timebase, double phase,
                                float scatter)
{
    const double seconds_per_cycle = 1 / sdtv_subcarrier_hz(lock->standard);
    const float complex to_zero = sdtv_phasor(-phase);
    const float limit = MIN(5 * scatter + 0.03f, 0.3f);
    const float sync_weight = MIN(0.4f, 0.4f * powf(lock->noise_cycles / MAX(scatter, 1e-4f), 2));
    SdtvSeries lateness = {.count = timebase->count};
    double before[SDTV_SERIES_MAX];
    memcpy(before, timebase->start, sizeof before);
    for (int row = 0; row < timebase->count; row++) {
        const float deviation = sdtv_phase(lock->turned[row] * to_zero);
        const float size = sdtv_magnitude(lock->turned[row]);
        const bool good = size > 0.5f * lock->amplitude && size < 1.6f * lock->amplitude &&
                          fabsf(deviation) < limit;
        lateness.value[row] = good ? deviation * seconds_per_cycle : 0;
        lateness.weight[row] = good ? 1 : timebase->has_sync[row] ? sync_weight : 0;
        lateness.is_break[row] = timebase->is_break[row];
    }
    sdtv_timebase_refine(timebase, &lateness, lock->noise_cycles * seconds_per_cycle);
    for (int row = 0; row < timebase->count; row++)
        lock->turned[row] *= sdtv_phasor((timebase->start[row] - before[row]) / timebase->rate_hz /
                                         seconds_per_cycle);
}

/* The place in the colour sequence whose SC-H phase and V sign fit best. */
static int identify_colour_field(const SdtvColourLock *lock, double phase_at_0h, bool second,
                                 int previous)
{
    const SdtvStandardInfo *standard = lock->standard;
    int best = 0;
    double least = INFINITY;
    for (int field = second; field < standard->colour_fields; field += 2) {
        /* PAL-M counts its lines from the first broad pulse. */
        const int line = field / 2 * lock->raster->lines + (second ? lock->raster->field_rows : 0) -
                         (standard->standard == SDTV_STANDARD_PAL_M ? 3 : 0);
        double error =
            fabs(sdtv_wrap(phase_at_0h - line * sdtv_ratio_value(standard->cycles_per_line)));
        if (previous > 0 && field == previous % standard->colour_fields)
            error -= 0.15;
        if ((!lock->alternates || is_inverted(lock, 0) == (line % 2 != 0)) && error < least) {
            least = error;
            best = field + 1;
        }
    }
    return best;
}

typedef struct {
    uint32_t flags;
    int n_lines;
    int previous_colour_field, steady_fields;
    bool after_tape;
} FieldContext;

/* An exact carrier's phase against sync is averaged over fields, so that they lie exactly on one
 * another. False if the phase has not carried on from the last field. */
static bool continue_phase(SdtvColourLock *lock, const FieldContext *field, double *phase)
{
    const double surprise = sdtv_wrap(*phase - lock->expected_phase);
    const bool continues = field->steady_fields > 0 && fabs(surprise) < 0.04;
    lock->steady_fields = continues ? MIN(field->steady_fields + 1, 4) : 1;
    if (continues)
        *phase = lock->expected_phase + surprise / lock->steady_fields;
    lock->expected_phase = sdtv_wrap(*phase + lock->advance * field->n_lines);
    return continues;
}

/* Tries a carrier that keeps step with the lines, as from a studio, a disc or a console. Returns
 * how well that fits, from 0 to 1. */
static float try_line_locked(SdtvColourLock *lock, const SdtvCarrierFit *fit,
                             const FieldContext *field, SdtvTimebase *timebase)
{
    const double hertz = sdtv_subcarrier_hz(lock->standard);
    const double nominal = sdtv_ratio_value(lock->standard->cycles_per_line);
    memset(lock->base, 0, sizeof lock->base);
    memset(lock->base_cycles, 0, sizeof lock->base_cycles);
    set_advance(lock, fit, nominal);
    const double off_nominal = fabs(lock->advance - nominal);
    if (off_nominal > SAME_CARRIER && timebase)
        set_advance(lock, fit, hertz * timebase->period / timebase->rate_hz);
    const bool exact = lock->was_exact = off_nominal < EXACT_CARRIER;
    const double measured = lock->advance;
    if (exact)
        lock->advance = nominal;

    const float complex mean = turn_bursts(lock);
    const float scatter = phase_scatter(lock, mean);
    /* No tape keeps an exact carrier for long by chance, so that is allowed more scatter. */
    const double noise = lock->noise_cycles + (timebase ? timebase->noise_s * hertz : 0.01);
    if (scatter > MIN(exact && !field->after_tape ? noise + 0.09 : 1.5 * noise + 0.006, 0.16))
        return sdtv_magnitude(mean);

    lock->flags |= SDTV_FIELD_COHERENT;
    double phase = sdtv_phase(mean);
    if (exact) {
        const bool continues = continue_phase(lock, field, &phase);
        if (!(field->flags & SDTV_FIELD_PROGRESSIVE))
            lock->colour_field = identify_colour_field(
                lock, phase - nominal * lock->gate.centre, field->flags & SDTV_FIELD_SECOND,
                continues ? field->previous_colour_field : 0);
        /* A crystal of its own, a few hertz off. */
        if (!continues && field->steady_fields > 0) {
            lock->advance = measured;
            phase = sdtv_phase(turn_bursts(lock));
        }
    }
    if (timebase)
        time_lines_by_burst(lock, timebase, phase, scatter);
    return 1;
}

/* The bursts as they would be if the lines were evenly spaced under a carrier that is steady in
 * time, which is what a colour-under deck puts out. */
static SdtvCarrierFit fit_to_crystal(SdtvColourLock *lock, const SdtvTimebase *timebase,
                                     double hertz)
{
    const double cycles_per_sample = hertz / timebase->rate_hz;
    for (int row = 0; row < lock->raster->field_rows; row++) {
        lock->base_cycles[row] = timebase->length[row] * cycles_per_sample;
        lock->base[row] = (timebase->start[row] - timebase->start[0]) * cycles_per_sample +
                          lock->gate.centre * lock->base_cycles[row];
        lock->turned[row] = lock->bursts[row] * sdtv_phasor(-lock->base[row]);
    }
    return sdtv_carrier_fit(lock->turned, lock->raster->field_rows,
                            lock->forced ? lock->forced->alternates : -1);
}

/* The carrier's cycles a line, from the bursts' own frequency. */
static double cycles_within_bursts(const SdtvColourLock *lock, const int16_t *gates,
                                   ptrdiff_t stride, int band)
{
    float complex gained = 0;
    for (int row = SDTV_CARRIER_MARGIN_ROWS; row < 240; row += 3)
        gained += gain_across(lock->halves[band], gates + row * stride);
    const double hertz = sdtv_subcarrier_hz(standard_of(lock->raster, band, false)) +
                         sdtv_phase(gained) / (HALF_GATE_US * 1e-6);
    return hertz / sdtv_ratio_value(lock->raster->line_rate);
}

static void track_residual(SdtvColourLock *lock, const SdtvTimebase *timebase, bool steady)
{
    SdtvSeries *residual = &lock->residual;
    residual->count = lock->raster->field_rows;
    for (int row = 0; row < residual->count; row++)
        residual->is_break[row] = timebase && timebase->is_break[row];
    sdtv_carrier_unwrap(residual, lock->turned, lock->amplitude, steady);
    /* Phase noise that is the burst's alone would streak the picture, so a steady carrier is always
     * smoothed a little. */
    const double stiffness = sdtv_series_stiffness(residual, lock->noise_cycles, 1e-4);
    sdtv_series_smooth(residual, steady ? MAX(stiffness, 2) : stiffness);
}

/* Whether a fit is a burst, and of which standard. */
static bool accept(SdtvColourLock *lock, const SdtvCarrierFit *fit, int band, bool was_locked)
{
    const SdtvStandardInfo *standard =
        lock->forced ? lock->forced : standard_of(lock->raster, band, fit->alternates);
    if (fit->amplitude < (was_locked ? UNLOCK_LEVEL : LOCK_LEVEL) ||
        fit->clarity < (standard == lock->standard ? MIN_CLARITY : 1.5f * MIN_CLARITY))
        return false;
    lock->standard = standard;
    lock->flags |= SDTV_FIELD_BURST_LOCK;
    measure_amplitude(lock, fit->amplitude);
    return true;
}

void sdtv_colour_lock_analyse(SdtvColourLock *lock, const int16_t *gates, ptrdiff_t stride,
                              uint32_t field_flags, int n_lines, SdtvTimebase *timebase)
{
    const int rows = lock->raster->field_rows;
    const bool is_short = field_flags & (SDTV_FIELD_SECOND | SDTV_FIELD_PROGRESSIVE);
    const bool was_locked = lock->flags & SDTV_FIELD_BURST_LOCK;
    const FieldContext field = {
        field_flags, n_lines ? n_lines : rows - is_short, lock->colour_field,
        field_flags & SDTV_FIELD_DISCONT ? 0 : lock->steady_fields, was_locked && !lock->was_exact};
    lock->flags = 0;
    lock->colour_field = lock->steady_fields = 0;
    if (field_flags & SDTV_FIELD_DISCONT)
        lock->crystal = (SdtvCrystal){0};
    if (!gates)
        return;
    if (lock->raster->lines == 625 && is_secam(lock, gates, stride)) {
        lock->flags = SDTV_FIELD_SECAM;
        return;
    }

    const int band = stronger_band(lock, gates, stride);
    for (int row = 0; row < rows; row++)
        lock->bursts[row] = sdtv_burst_measure(&lock->bands[band], gates + row * stride);
    lock->turned[rows] = lock->turned[rows + 1] = 0;
    const SdtvCarrierFit by_line =
        sdtv_carrier_fit(lock->bursts, rows, lock->forced ? lock->forced->alternates : -1);
    float steadiness = accept(lock, &by_line, band, was_locked)
                           ? try_line_locked(lock, &by_line, &field, timebase)
                           : 0;
    if (timebase && !(lock->flags & SDTV_FIELD_COHERENT)) {
        const double hertz = sdtv_subcarrier_hz(
            lock->forced ? lock->forced : standard_of(lock->raster, band, by_line.alternates));
        const SdtvCarrierFit by_time = fit_to_crystal(lock, timebase, hertz);
        if (by_time.clarity > by_line.clarity - 0.02f && accept(lock, &by_time, band, was_locked)) {
            const double modelled = hertz * timebase->period / timebase->rate_hz;
            const SdtvCarrierReading reading = {sdtv_ratio_value(lock->standard->cycles_per_line),
                                                modelled + by_time.advance, ambiguity_of(&by_time),
                                                cycles_within_bursts(lock, gates, stride, band)};
            const double expected =
                sdtv_crystal_expect(&lock->crystal, timebase, field.n_lines,
                                    sdtv_subcarrier_hz(lock->standard), &reading);
            set_advance(lock, &by_time, expected - modelled);
            steadiness = sdtv_magnitude(turn_bursts(lock));
        } else if (lock->flags & SDTV_FIELD_BURST_LOCK) {
            steadiness = try_line_locked(lock, &by_line, &field, timebase);
        }
    }
    if (lock->flags & SDTV_FIELD_BURST_LOCK) {
        track_residual(lock, timebase, steadiness > 0.55f);
        measure_fullness(lock, gates, stride, band,
                         was_locked && !(field_flags & SDTV_FIELD_DISCONT));
    }
}

const SdtvStandardInfo *sdtv_colour_lock_standard(const SdtvColourLock *lock)
{
    return lock->standard;
}

float sdtv_colour_lock_burst_level(const SdtvColourLock *lock)
{
    return lock->flags & SDTV_FIELD_BURST_LOCK ? lock->amplitude * lock->fullness / SDTV_FIELD_WHITE
                                               : 0;
}

/* The carrier's cycles in a row, where its phase wanders from the model's. */
static double residual_cycles(const SdtvColourLock *lock, int row)
{
    const SdtvSeries *residual = &lock->residual;
    if (lock->flags & SDTV_FIELD_COHERENT || row + 1 >= residual->count ||
        residual->is_break[row + 1])
        return 0;
    return residual->value[row + 1] - residual->value[row];
}

void sdtv_colour_lock_describe(const SdtvColourLock *lock, float gain, SdtvFieldInfo *info)
{
    info->standard = lock->standard->standard;
    info->flags &= ~(uint32_t)(SDTV_FIELD_BURST_LOCK | SDTV_FIELD_COHERENT | SDTV_FIELD_SECAM);
    info->flags |= lock->flags;
    info->colour_field = lock->colour_field;
    info->burst_level = sdtv_colour_lock_burst_level(lock) * gain;
    const double nominal = sdtv_ratio_value(lock->standard->cycles_per_line);
    for (int row = 0; row < lock->raster->field_rows; row++) {
        SdtvLineInfo *line = &info->lines[row];
        double cycles = nominal, phase = nominal * row;
        line->flags &= SDTV_LINE_SYNC;
        line->burst_level = 0;
        if (lock->flags & SDTV_FIELD_BURST_LOCK) {
            cycles = lock->base_cycles[row] + lock->advance + residual_cycles(lock, row);
            phase = lock->base[row] + lock->advance * row + lock->residual.value[row] -
                    cycles * lock->gate.centre;
            line->burst_level =
                sdtv_magnitude(lock->bursts[row]) * lock->fullness * gain / SDTV_FIELD_WHITE;
            line->flags |= (lock->residual.weight[row] > 0 ? SDTV_LINE_BURST : 0U) |
                           (is_inverted(lock, row) ? SDTV_LINE_V_INVERTED : 0U);
        }
        line->carrier_cycles = (float)cycles;
        line->carrier_phase = (float)(sdtv_wrap(phase - 0.5) + 0.5);
    }
}

void sdtv_colour_lock_measure(SdtvColourLock *lock, const SdtvField *field)
{
    const int16_t *plane = field->chroma ? field->chroma : field->samples;
    sdtv_colour_lock_analyse(
        lock, field->info->flags & SDTV_FIELD_NO_SIGNAL ? NULL : plane + lock->gate.first,
        field->samples_per_line, field->info->flags, 0, NULL);
    sdtv_colour_lock_describe(lock, 1, field->info);
    field->info->noise_level = sdtv_field_noise(field, lock->raster->field_rows);
}
