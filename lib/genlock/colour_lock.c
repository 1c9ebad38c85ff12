/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decides, field by field, whether there is a burst, of which standard, and whether its carrier
 * keeps step with the lines or with the clock. */
#include "genlock/colour_lock.h"

#include "genlock/burst_timing.h"
#include "genlock/colour_sequence.h"
#include "genlock/crystal.h"
#include "genlock/noise.h"
#include "genlock/recent.h"
#include "genlock/secam_lead_in.h"

/* Burst amplitudes at which lock is gained and lost; the standard's is 0.2 of white. */
#define LOCK_LEVEL (0.02f * SDTV_FIELD_WHITE)
#define UNLOCK_LEVEL (0.012f * SDTV_FIELD_WHITE)

/* Noise alone has a clarity of about 0.1. It takes more to change the standard than to keep it. */
#define MIN_CLARITY 0.3f
#define MIN_CLARITY_TO_CHANGE (1.5f * MIN_CLARITY)

/* How far, in cycles a line, a carrier may be from the standard's and be that carrier. */
#define SAME_CARRIER 0.002
#define EXACT_CARRIER 0.0006

/* How far the bursts may scatter about a carrier that keeps step with the lines. No tape keeps an
 * exact carrier for long by chance, so that is allowed more. */
#define SCATTER_NOISES 1.5
#define SCATTER_SLACK_CYCLES 0.006
#define EXACT_SCATTER_SLACK_CYCLES 0.09
#define MAX_SCATTER_CYCLES 0.16

/* The timing noise that is allowed to whatever locked the lines, if we did not: 3 ns. */
#define FOREIGN_NOISE_CYCLES 0.01

/* Bursts that agree this well over a field are unwrapped about their neighbours. */
#define MIN_STEADINESS 0.55f

/* Once locked, the burst's shape is averaged over fields, so a few rows of each are enough. */
#define FULLNESS_ROW_STEP 5

struct SdtvColourLock {
    const SdtvRaster *raster;
    const SdtvStandardInfo *forced; /* or NULL */
    SdtvBurstReader reader;
    SdtvBurstHalves secam;
    SdtvCarrierModel model;
    double burst_pitch;

    /* Kept from field to field. */
    const SdtvStandardInfo *standard;
    uint32_t flags; /* BURST_LOCK, COHERENT and SECAM */
    bool was_exact;
    float fullness;
    SdtvRecent fullnesses;
    SdtvColourSequence sequence;
    SdtvCrystal crystal;
};

/* The field being analysed. */
typedef struct {
    SdtvGates gates;
    SdtvColourBand band;
    SdtvTimebase *timebase; /* or NULL */
    uint32_t flags;
    int n_lines;
    bool was_locked, after_tape;
    SdtvColourSequence sequence_before;
} Field;

SdtvColourLock *sdtv_colour_lock_new(const SdtvRaster *raster, SdtvStandard standard,
                                     int samples_per_line)
{
    SdtvColourLock *lock = g_new0(SdtvColourLock, 1);
    const SdtvColourBand usual = raster->lines == 525 ? SDTV_BAND_358 : SDTV_BAND_443;
    lock->raster = raster;
    lock->forced = sdtv_standard_info(standard);
    lock->standard = lock->forced ? lock->forced : sdtv_standard_in_band(raster, usual, false);
    sdtv_burst_reader_init(&lock->reader, raster, samples_per_line);
    sdtv_secam_lead_in_init(&lock->secam, &lock->reader.gate);
    lock->model.rows = raster->field_rows;
    lock->model.gate_centre = lock->reader.gate.centre;
    return lock;
}

void sdtv_colour_lock_free(SdtvColourLock *lock)
{
    g_free(lock);
}

static SdtvCarrierFit fit_carrier(const SdtvColourLock *lock, const float complex *bursts)
{
    return sdtv_carrier_fit(bursts, lock->model.rows, lock->forced ? lock->forced->alternates : -1);
}

static const SdtvStandardInfo *standard_of(const SdtvColourLock *lock, const Field *field,
                                           const SdtvCarrierFit *fit)
{
    return lock->forced ? lock->forced
                        : sdtv_standard_in_band(lock->raster, field->band, fit->alternates);
}

/* Whether a fit is a burst, and of which standard. */
static bool accept(SdtvColourLock *lock, const Field *field, const SdtvCarrierFit *fit)
{
    const SdtvStandardInfo *standard = standard_of(lock, field, fit);
    if (fit->amplitude < (field->was_locked ? UNLOCK_LEVEL : LOCK_LEVEL) ||
        fit->clarity < (standard == lock->standard ? MIN_CLARITY : MIN_CLARITY_TO_CHANGE))
        return false;
    lock->standard = standard;
    lock->flags |= SDTV_FIELD_BURST_LOCK;
    sdtv_carrier_model_measure(&lock->model, fit->amplitude);
    return true;
}

static double scatter_limit(const SdtvColourLock *lock, const Field *field, bool exact)
{
    const double noise =
        lock->model.noise_cycles +
        (field->timebase ? field->timebase->noise_s * sdtv_subcarrier_hz(lock->standard)
                         : FOREIGN_NOISE_CYCLES);
    const double limit = exact && !field->after_tape
                             ? noise + EXACT_SCATTER_SLACK_CYCLES
                             : SCATTER_NOISES * noise + SCATTER_SLACK_CYCLES;
    return MIN(limit, MAX_SCATTER_CYCLES);
}

/* Returns the phase to time the lines by. */
static double follow_exact_carrier(SdtvColourLock *lock, const Field *field, double phase,
                                   double measured_advance)
{
    const SdtvSequenceField about = {lock->standard, field->flags, field->n_lines};
    lock->sequence =
        sdtv_colour_sequence_follow(&field->sequence_before, &about, &lock->model, &phase);
    if (lock->sequence.steady_fields > 1 || field->sequence_before.steady_fields == 0)
        return phase;
    /* A crystal of its own, a few hertz off. */
    lock->model.advance = measured_advance;
    return sdtv_phase(sdtv_carrier_model_turn(&lock->model));
}

/* Tries a carrier that keeps step with the lines, as from a studio, a disc or a console. Returns
 * how well that fits, from 0 to 1. */
static float try_line_locked(SdtvColourLock *lock, const Field *field, const SdtvCarrierFit *fit)
{
    SdtvCarrierModel *model = &lock->model;
    SdtvTimebase *timebase = field->timebase;
    const double hertz = sdtv_subcarrier_hz(lock->standard);
    const double nominal = sdtv_ratio_value(lock->standard->cycles_per_line);
    sdtv_carrier_model_base_on_lines(model);
    sdtv_carrier_model_set_advance(model, fit, nominal);
    const double off_nominal = fabs(model->advance - nominal);
    if (off_nominal > SAME_CARRIER && timebase)
        sdtv_carrier_model_set_advance(model, fit, hertz * timebase->period / timebase->rate_hz);
    const bool exact = lock->was_exact = off_nominal < EXACT_CARRIER;
    const double measured_advance = model->advance;
    if (exact)
        model->advance = nominal;

    const float complex mean = sdtv_carrier_model_turn(model);
    const float scatter = sdtv_carrier_model_scatter(model, mean);
    if (scatter > scatter_limit(lock, field, exact))
        return sdtv_magnitude(mean);

    lock->flags |= SDTV_FIELD_COHERENT;
    const double phase = exact
                             ? follow_exact_carrier(lock, field, sdtv_phase(mean), measured_advance)
                             : sdtv_phase(mean);
    if (timebase)
        sdtv_time_lines_by_burst(timebase, model, hertz, phase, scatter);
    return 1;
}

/* Tries a carrier that keeps step with the clock, as from a colour-under deck. Returns how well the
 * model that it leaves fits. */
static float try_colour_under(SdtvColourLock *lock, const Field *field,
                              const SdtvCarrierFit *by_line)
{
    const SdtvTimebase *timebase = field->timebase;
    const double hertz = sdtv_subcarrier_hz(standard_of(lock, field, by_line));
    sdtv_carrier_model_base_on_time(&lock->model, timebase, hertz);
    const SdtvCarrierFit by_time = fit_carrier(lock, lock->model.turned);
    if (by_time.clarity < by_line->clarity || !accept(lock, field, &by_time))
        return lock->flags & SDTV_FIELD_BURST_LOCK ? try_line_locked(lock, field, by_line) : 0;

    const double modelled = hertz * timebase->period / timebase->rate_hz;
    const SdtvCarrierReading reading = {
        .standard = sdtv_ratio_value(lock->standard->cycles_per_line),
        .measured = modelled + by_time.advance,
        .ambiguity = sdtv_carrier_ambiguity(&by_time),
        .within_burst = sdtv_burst_reader_cycles(&lock->reader, field->gates, field->band)};
    const double expected = sdtv_crystal_expect(&lock->crystal, timebase, field->n_lines,
                                                sdtv_subcarrier_hz(lock->standard), &reading);
    sdtv_carrier_model_set_advance(&lock->model, &by_time, expected - modelled);
    return sdtv_magnitude(sdtv_carrier_model_turn(&lock->model));
}

static void follow_fullness(SdtvColourLock *lock, const Field *field)
{
    const bool continues = field->was_locked && !(field->flags & SDTV_FIELD_DISCONT);
    const float fullness =
        sdtv_burst_reader_fullness(&lock->reader, field->gates, field->band, lock->model.bursts,
                                   continues ? FULLNESS_ROW_STEP : 1);
    if (!continues)
        lock->fullnesses.count = 0;
    lock->fullness =
        (float)sdtv_recent_add(&lock->fullnesses, fullness, continues ? 1 : FULLNESS_ROW_STEP);
}

static void lock_to_bursts(SdtvColourLock *lock, const Field *field)
{
    SdtvCarrierModel *model = &lock->model;
    sdtv_burst_reader_read(&lock->reader, field->gates, field->band, model->bursts);
    /* The time base has two rows more. */
    model->turned[model->rows] = model->turned[model->rows + 1] = 0;
    const SdtvCarrierFit by_line = fit_carrier(lock, model->bursts);
    float steadiness = accept(lock, field, &by_line) ? try_line_locked(lock, field, &by_line) : 0;
    if (field->timebase && !(lock->flags & SDTV_FIELD_COHERENT))
        steadiness = try_colour_under(lock, field, &by_line);
    if (lock->flags & SDTV_FIELD_BURST_LOCK) {
        sdtv_carrier_model_track(model, field->timebase, steadiness > MIN_STEADINESS);
        follow_fullness(lock, field);
    }
}

/* True if there is no burst to look for. A SECAM signal is flagged even when another standard is
 * forced, so that its lead-ins are not locked to. */
static bool follow_secam(SdtvColourLock *lock, SdtvGates gates)
{
    const bool is_secam =
        lock->raster->lines == 625 && sdtv_secam_lead_in_is_there(&lock->secam, gates, LOCK_LEVEL);
    lock->flags = is_secam ? SDTV_FIELD_SECAM : 0;
    if (!lock->forced && (is_secam || lock->standard->frequency_modulated))
        lock->standard = sdtv_standard_info(is_secam ? SDTV_STANDARD_SECAM : SDTV_STANDARD_PAL);
    return is_secam || lock->standard->frequency_modulated;
}

void sdtv_colour_lock_analyse(SdtvColourLock *lock, const int16_t *gates, ptrdiff_t stride,
                              uint32_t field_flags, int n_lines, SdtvTimebase *timebase)
{
    const bool is_short = field_flags & (SDTV_FIELD_SECOND | SDTV_FIELD_PROGRESSIVE);
    const bool was_locked = lock->flags & SDTV_FIELD_BURST_LOCK;
    if (field_flags & SDTV_FIELD_DISCONT) {
        lock->crystal = (SdtvCrystal){0};
        lock->sequence = (SdtvColourSequence){0};
    }
    Field field = {.gates = {gates, stride},
                   .timebase = timebase,
                   .flags = field_flags,
                   .n_lines = n_lines ? n_lines : lock->raster->field_rows - is_short,
                   .was_locked = was_locked,
                   .after_tape = was_locked && !lock->was_exact,
                   .sequence_before = lock->sequence};
    lock->flags = 0;
    lock->burst_pitch = 1;
    lock->sequence = (SdtvColourSequence){0};
    if (!gates)
        return;
    if (follow_secam(lock, field.gates))
        return;
    field.band = lock->forced ? sdtv_band_of(lock->forced)
                              : sdtv_burst_reader_stronger_band(&lock->reader, field.gates);
    lock_to_bursts(lock, &field);
    if (timebase)
        lock->burst_pitch =
            sdtv_burst_reader_pitch(&lock->reader, field.gates, field.band, LOCK_LEVEL);
}

const SdtvStandardInfo *sdtv_colour_lock_standard(const SdtvColourLock *lock)
{
    return lock->standard;
}

float sdtv_colour_lock_burst_level(const SdtvColourLock *lock)
{
    return lock->flags & SDTV_FIELD_BURST_LOCK
               ? lock->model.amplitude * lock->fullness / SDTV_FIELD_WHITE
               : 0;
}

double sdtv_colour_lock_burst_pitch(const SdtvColourLock *lock)
{
    return lock->burst_pitch;
}

void sdtv_colour_lock_describe(const SdtvColourLock *lock, float gain, SdtvFieldInfo *info)
{
    info->standard = lock->standard->standard;
    info->flags &= ~(uint32_t)(SDTV_FIELD_BURST_LOCK | SDTV_FIELD_COHERENT | SDTV_FIELD_SECAM);
    info->flags |= lock->flags;
    info->colour_field = lock->sequence.colour_field;
    info->burst_level = sdtv_colour_lock_burst_level(lock) * gain;
    const double nominal = sdtv_ratio_value(lock->standard->cycles_per_line);
    for (int row = 0; row < lock->raster->field_rows; row++) {
        SdtvLineInfo *line = &info->lines[row];
        line->flags &= SDTV_LINE_SYNC;
        if (lock->flags & SDTV_FIELD_BURST_LOCK) {
            sdtv_carrier_model_describe(&lock->model, row, lock->flags & SDTV_FIELD_COHERENT, line);
            line->burst_level =
                sdtv_magnitude(lock->model.bursts[row]) * lock->fullness * gain / SDTV_FIELD_WHITE;
        } else {
            line->carrier_cycles = (float)nominal;
            line->carrier_phase = sdtv_fraction(nominal * row);
            line->burst_level = 0;
        }
    }
}

void sdtv_colour_lock_measure(SdtvColourLock *lock, const SdtvField *field)
{
    const int16_t *plane = field->chroma ? field->chroma : field->samples;
    sdtv_colour_lock_analyse(
        lock, field->info->flags & SDTV_FIELD_NO_SIGNAL ? NULL : plane + lock->reader.gate.first,
        field->samples_per_line, field->info->flags, 0, NULL);
    sdtv_colour_lock_describe(lock, 1, field->info);
    field->info->noise_level = sdtv_field_noise(field, lock->raster->field_rows);
}
