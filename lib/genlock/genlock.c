/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Makes a locked field of each cut: time base, levels and burst first, then the resampler. */
#include <sdtv/genlock.h>

#include "base/base.h"
#include "dsp/prefetch.h"
#include "genlock/black.h"
#include "genlock/colour_lock.h"
#include "genlock/crush.h"
#include "genlock/dropouts.h"
#include "genlock/faults.h"
#include "genlock/levels.h"
#include "genlock/noise.h"
#include "genlock/sound_carrier.h"
#include "genlock/sync.h"

#include <string.h>

#define MAX_OFFSET_NS 10000
#define MAX_BANDWIDTH_HZ 5000

/* Where the clamp reads the back porch, as a share of the line. */
#define PORCH_PLACE 0.116f

/* Chroma needs this much room below half the sample rate. */
#define CHROMA_BAND_HZ 0.5e6

#define GATES_AHEAD 3

#define FIELDS_UNTIL_VSYNC_IS_LOST 4

/* Lines that the field lock reads past a vertical sync, with some to spare. */
#define VSYNC_LINES 16

struct SdtvGenlock {
    SdtvGenlockParams params;
    SdtvSync sync;
    SdtvTimebase timebase;
    SdtvLevels levels;
    SdtvCrush crush;
    SdtvBlack black;
    SdtvSoundCarrier sound;
    SdtvSurvey survey;
    SdtvDropoutQueue dropouts;
    SdtvGenlockStatus status;

    /* Made for one raster and row length. */
    const SdtvRaster *raster;
    int samples_per_line;
    SdtvResampler *resampler;
    SdtvColourLock *colour;
    int16_t gates[SDTV_FIELD_MAX_ROWS][SDTV_GATE_MAX_SAMPLES];

    bool started, had_signal;
    int fields_without_vsync;
    int64_t next_start_ns;

    /* Of the field being written. */
    const SdtvField *field;
    float sync_fraction; /* of white */
    int64_t origin;      /* the sample at position 0 of the time base */
    int n_rows, n_slices;
};

void sdtv_genlock_params_init(SdtvGenlockParams *params)
{
    *params = (SdtvGenlockParams){.format = SDTV_SAMPLE_S16LE,
                                  .controls = {.clamp = true, .block_sync = true}};
}

static bool check_params(const SdtvGenlockParams *params, GError **error)
{
    const SdtvRatio rate = params->sample_rate_hz;
    const double rate_hz = rate.den > 0 ? sdtv_ratio_value(rate) : 0;
    if (rate_hz < SDTV_GENLOCK_MIN_RATE_HZ || rate_hz > SDTV_GENLOCK_MAX_RATE_HZ ||
        rate.num > G_MAXINT32) {
        g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER,
                    "The sample-rate is %.0f Hz; it must be from %.0f to %.0f MHz", rate_hz,
                    SDTV_GENLOCK_MIN_RATE_HZ / 1e6, SDTV_GENLOCK_MAX_RATE_HZ / 1e6);
        return false;
    }
    const char *wrong =
        (unsigned)params->format > SDTV_SAMPLE_F32LE          ? "format is unknown"
        : (unsigned)params->signal > SDTV_SIGNAL_YC           ? "signal must be composite or yc"
        : (unsigned)params->standard > SDTV_N_STANDARDS       ? "standard is unknown"
        : (unsigned)params->polarity > SDTV_POLARITY_INVERTED ? "polarity is unknown"
                                                              : NULL;
    if (wrong)
        g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER, "The %s", wrong);
    return !wrong;
}

SdtvGenlock *sdtv_genlock_new(const SdtvGenlockParams *params, GError **error)
{
    g_return_val_if_fail(params, NULL);
    if (!check_params(params, error))
        return NULL;
    SdtvGenlock *genlock = g_new0(SdtvGenlock, 1);
    genlock->params = *params;
    sdtv_sync_init(&genlock->sync, params);
    genlock->timebase.rate_hz = genlock->sync.rate_hz;
    sdtv_sound_carrier_init(&genlock->sound, genlock->sync.rate_hz);
    sdtv_converter_reset(&genlock->survey.converter);
    sdtv_genlock_set_controls(genlock, &params->controls);
    return genlock;
}

static void forget_raster(SdtvGenlock *genlock)
{
    genlock->raster = NULL;
    g_clear_pointer(&genlock->resampler, sdtv_resampler_free);
    g_clear_pointer(&genlock->colour, sdtv_colour_lock_free);
}

void sdtv_genlock_free(SdtvGenlock *genlock)
{
    if (!genlock)
        return;
    forget_raster(genlock);
    sdtv_sync_clear(&genlock->sync);
    g_free(genlock);
}

void sdtv_genlock_reset(SdtvGenlock *genlock, int64_t first_sample)
{
    forget_raster(genlock);
    sdtv_sync_reset(&genlock->sync, first_sample);
    sdtv_converter_reset(&genlock->survey.converter);
    genlock->dropouts.count = 0;
    genlock->sound.hertz = 0;
    genlock->black = (SdtvBlack){0};
    genlock->started = false;
    genlock->status.state = SDTV_LOCK_SEARCHING;
}

static double within(double value, double lowest, double highest)
{
    return isnan(value) ? 0 : CLAMP(value, lowest, highest);
}

void sdtv_genlock_set_controls(SdtvGenlock *genlock, const SdtvGenlockControls *controls)
{
    SdtvGenlockControls *own = &genlock->params.controls;
    *own = *controls;
    own->offset_ns = within(controls->offset_ns, -MAX_OFFSET_NS, MAX_OFFSET_NS);
    own->loop_bandwidth_hz = within(controls->loop_bandwidth_hz, 0, MAX_BANDWIDTH_HZ);
    genlock->timebase.fixed_stiffness =
        own->loop_bandwidth_hz > 0
            ? sdtv_series_stiffness_for(own->loop_bandwidth_hz * SDTV_TYPICAL_LINE_US / 1e6)
            : 0;
    genlock->sync.fields.free_run = own->free_run;
    genlock->sync.fields.block_sync = own->block_sync;
    genlock->sync.fields.low_latency = own->low_latency;
    genlock->levels.clamp = own->clamp;
    genlock->levels.hold_gain = own->hold_gain;
}

void sdtv_genlock_measure_gain(SdtvGenlock *genlock)
{
    genlock->levels.heights.count = 0;
    sdtv_crush_reset(&genlock->crush);
}

size_t sdtv_genlock_send(SdtvGenlock *genlock, const void *data, size_t size)
{
    return sdtv_sync_send(&genlock->sync, data, size);
}

void *sdtv_genlock_lend(SdtvGenlock *genlock, size_t size, SdtvLoan **loan)
{
    return sdtv_sync_lend(&genlock->sync, size, loan);
}

void sdtv_genlock_add_dropout(SdtvGenlock *genlock, int64_t first_sample, int64_t n_samples)
{
    if (first_sample >= 0 && n_samples > 0)
        sdtv_dropout_queue_add(&genlock->dropouts, first_sample,
                               first_sample + MIN(n_samples, INT64_MAX - first_sample));
}

void sdtv_genlock_end(SdtvGenlock *genlock)
{
    sdtv_sync_end(&genlock->sync);
}

const SdtvRaster *sdtv_genlock_peek(SdtvGenlock *genlock)
{
    const SdtvFieldCut *cut = sdtv_sync_peek(&genlock->sync);
    return cut ? cut->raster : NULL;
}

void sdtv_genlock_get_status(const SdtvGenlock *genlock, SdtvGenlockStatus *status)
{
    *status = genlock->status;
    if (sdtv_sync_sees_rf(&genlock->sync))
        status->state = SDTV_LOCK_RF;
}

int sdtv_genlock_get_places(const SdtvGenlock *genlock, SdtvLinePlace places[SDTV_FIELD_MAX_ROWS])
{
    const SdtvLevels *levels = &genlock->levels;
    const SdtvDigitizer *digitizer = genlock->sync.digitizer;
    const int n_rows = genlock->started ? genlock->n_rows : 0;
    for (int row = 0; row < n_rows; row++) {
        const double white = levels->blanking[row] + levels->height[row] / genlock->sync_fraction;
        places[row] = (SdtvLinePlace){
            .start = (double)genlock->origin + genlock->timebase.start[row],
            .length = genlock->timebase.length[row],
            .blanking = (float)sdtv_digitizer_to_code(digitizer, (double)levels->blanking[row] *
                                                                     levels->polarity),
            .white = (float)sdtv_digitizer_to_code(digitizer, white * levels->polarity)};
    }
    return n_rows;
}

bool sdtv_genlock_rate_carries_colour(double sample_rate_hz, SdtvStandard standard)
{
    const SdtvStandardInfo *info = sdtv_standard_info(standard);
    return info && sample_rate_hz / 2 > sdtv_subcarrier_hz(info) + CHROMA_BAND_HZ;
}

int64_t sdtv_genlock_latency_ns(const SdtvRaster *raster)
{
    /* A missing vertical sync is waited for until half a field after it was due. */
    const int64_t lines = 3 * raster->lines / 4 + SDTV_LINE_LOOKAHEAD + VSYNC_LINES;
    return sdtv_scale(lines * SDTV_NS_PER_SECOND, raster->line_rate.den, raster->line_rate.num);
}

static void prepare_raster(SdtvGenlock *genlock, const SdtvRaster *raster, int samples_per_line)
{
    if (raster == genlock->raster && samples_per_line == genlock->samples_per_line)
        return;
    forget_raster(genlock);
    genlock->raster = raster;
    genlock->samples_per_line = samples_per_line;
    genlock->colour = sdtv_colour_lock_new(raster, genlock->params.standard, samples_per_line);
}

static void prepare_resampler(SdtvGenlock *genlock, const SdtvFieldInfo *info)
{
    const bool has_bare_tips =
        !(info->flags & SDTV_FIELD_NO_SIGNAL) && genlock->survey.tips != SDTV_TIPS_WITH_DATA;
    if (has_bare_tips &&
        sdtv_sound_carrier_follow(&genlock->sound, genlock->sync.digitizer->planes[0],
                                  &genlock->timebase, genlock->raster, genlock->levels.held_height))
        g_clear_pointer(&genlock->resampler, sdtv_resampler_free);
    if (!genlock->resampler)
        genlock->resampler = sdtv_sound_carrier_new_resampler(
            &genlock->sound, genlock->sync.rate_hz,
            genlock->samples_per_line * sdtv_ratio_value(genlock->raster->line_rate));
}

static double offset_samples(const SdtvGenlock *genlock)
{
    return genlock->params.controls.offset_ns * 1e-9 * genlock->sync.rate_hz;
}

/* Resamples part of a row, or gives blanking if the capture does not hold it. */
static void read_row(const SdtvGenlock *genlock, int plane, int row, int first, int count,
                     double offset, int16_t *out)
{
    const SdtvLevels *levels = &genlock->levels;
    const SdtvDigitizer *digitizer = genlock->sync.digitizer;
    const double step = genlock->timebase.length[row] / genlock->samples_per_line;
    const double position = genlock->timebase.start[row] + first * step + offset;
    const int reach = sdtv_resampler_reach(genlock->resampler);
    const double end = MIN((double)digitizer->count, genlock->sync.lines->separator.end);
    if (row >= genlock->n_rows || !(position >= reach && position + count * step + reach < end)) {
        memset(out, 0, (size_t)count * sizeof *out);
        return;
    }
    const float gain = genlock->sync_fraction * SDTV_FIELD_WHITE / levels->height[row];
    SdtvResampleLevels scaling = {.gain = gain * (float)levels->polarity};
    if (plane == 0) {
        scaling.tilt = -gain * levels->tilt[row] / (float)genlock->samples_per_line;
        scaling.offset = -gain * (levels->blanking[row] - PORCH_PLACE * levels->tilt[row]) +
                         (float)first * scaling.tilt;
    } else {
        scaling.offset = -scaling.gain * genlock->survey.chroma_centre;
    }
    sdtv_resampler_run(genlock->resampler, out, count, digitizer->planes[plane], position, step,
                       scaling);
}

static void write_slice(void *job, int slice)
{
    const SdtvGenlock *genlock = job;
    const SdtvField *field = genlock->field;
    const int rows = genlock->raster->field_rows, width = field->samples_per_line;
    const double offset = offset_samples(genlock);
    const int end = rows * (slice + 1) / genlock->n_slices;
    for (int row = rows * slice / genlock->n_slices; row < end; row++) {
        read_row(genlock, 0, row, 0, width, offset, field->samples + row * width);
        if (genlock->sync.digitizer->channels == 2)
            read_row(genlock, 1, row, 0, width, offset, field->chroma + row * width);
    }
}

static float standard_sync_fraction(const SdtvGenlock *genlock)
{
    const SdtvStandardInfo *standard = sdtv_colour_lock_standard(genlock->colour);
    return (float)(-standard->sync_volts / standard->white_volts);
}

/* The gates lie too far apart for the CPU to foresee. */
static void prefetch_gate(const SdtvGenlock *genlock, int plane, int row, const SdtvGate *gate)
{
    const double step = genlock->timebase.period / genlock->samples_per_line;
    const int reach = sdtv_resampler_reach(genlock->resampler);
    const double first = genlock->timebase.start[row] + gate->first * step - reach;
    sdtv_prefetch_run(genlock->sync.digitizer->planes[plane], 2 * (ptrdiff_t)first,
                      2 * ((int)(gate->count * step) + 2 * reach) + SDTV_CACHE_LINE_BYTES);
}

/* Locks to the bursts, which also settles the standard and with it the gain. */
static void lock_colour(SdtvGenlock *genlock, const SdtvFieldCut *cut, SdtvFieldInfo *info)
{
    const SdtvGate gate = sdtv_gate(cut->raster, genlock->samples_per_line);
    const int plane = genlock->sync.digitizer->channels - 1;
    const SdtvStandardInfo *standard = sdtv_colour_lock_standard(genlock->colour);
    const float gate_fraction = genlock->sync_fraction = standard_sync_fraction(genlock);
    const bool has_room =
        sdtv_genlock_rate_carries_colour(genlock->sync.rate_hz, standard->standard);
    const bool wanted = has_room && !(info->flags & SDTV_FIELD_NO_SIGNAL);
    for (int row = 0; wanted && row < cut->raster->field_rows; row++) {
        prefetch_gate(genlock, plane, MIN(row + GATES_AHEAD, genlock->n_rows - 1), &gate);
        read_row(genlock, plane, row, gate.first, gate.count, 0, genlock->gates[row]);
    }
    /* Free-running lines must not be pulled by the bursts either. */
    sdtv_colour_lock_analyse(genlock->colour, wanted ? genlock->gates[0] : NULL,
                             SDTV_GATE_MAX_SAMPLES, info->flags, cut->n_lines,
                             genlock->params.controls.free_run ? NULL : &genlock->timebase);

    standard = sdtv_colour_lock_standard(genlock->colour);
    const float fraction = standard_sync_fraction(genlock);
    const float burst = sdtv_colour_lock_burst_level(genlock->colour) * fraction / gate_fraction;
    const SdtvCrushField evidence = {genlock->sync.lines,
                                     cut,
                                     standard,
                                     burst * (float)(standard->white_volts / standard->burst_volts),
                                     genlock->levels.held_height,
                                     genlock->survey.tips == SDTV_TIPS_CUT};
    if (burst > 0 && !genlock->params.controls.hold_gain)
        sdtv_crush_follow(&genlock->crush, &evidence);
    genlock->sync_fraction = fraction / genlock->crush.factor;
    genlock->status.timing_error_ns = sdtv_timebase_describe(&genlock->timebase, info);
    sdtv_colour_lock_describe(genlock->colour, genlock->sync_fraction / gate_fraction, info);

    const double offset_lines = offset_samples(genlock) / genlock->timebase.period;
    for (int row = 0; offset_lines != 0 && row < cut->raster->field_rows; row++) {
        SdtvLineInfo *line = &info->lines[row];
        line->carrier_phase =
            sdtv_fraction(line->carrier_phase + line->carrier_cycles * offset_lines);
    }
}

static int64_t time_of(const SdtvGenlock *genlock, double position)
{
    const SdtvRatio rate = genlock->params.sample_rate_hz;
    const int64_t origin_ns =
        sdtv_scale(genlock->sync.digitizer->origin, SDTV_NS_PER_SECOND * rate.den, rate.num);
    return MAX(origin_ns + llround(position * 1e9 / genlock->sync.rate_hz), 0);
}

/* Each field starts where the last one ended, and ends where the sample count says. */
static void stamp(SdtvGenlock *genlock, const SdtvFieldCut *cut, SdtvFieldInfo *info)
{
    const SdtvTimebase *timebase = &genlock->timebase;
    const int n_lines = cut->is_filler ? cut->n_lines / 2 : cut->n_lines;
    const double end =
        n_lines < timebase->count
            ? timebase->start[n_lines]
            : sdtv_line_lock_line(genlock->sync.lines, cut->first_line + n_lines)->pulse.position;
    info->start_ns =
        genlock->started ? genlock->next_start_ns : time_of(genlock, timebase->start[0]);
    info->duration_ns = MAX(time_of(genlock, end) - info->start_ns, 1);
    if (cut->is_repeat)
        info->duration_ns = MAX(time_of(genlock, end) - time_of(genlock, timebase->start[0]), 1);
    genlock->next_start_ns = info->start_ns + info->duration_ns;
}

/* Sets the state and the counts, and returns the flags that follow from them. */
static uint32_t judge_lock(SdtvGenlock *genlock, const SdtvFieldCut *cut, SdtvFieldInfo *info)
{
    SdtvGenlockStatus *status = &genlock->status;
    status->fields++;
    if (genlock->params.controls.free_run) {
        status->state = SDTV_LOCK_FREE_RUN;
        return 0;
    }
    const bool has_signal = sdtv_count_line_faults(&genlock->sync, cut, info);
    const bool regained = has_signal && !genlock->had_signal;
    genlock->had_signal = has_signal;
    genlock->fields_without_vsync =
        !has_signal      ? FIELDS_UNTIL_VSYNC_IS_LOST
        : cut->has_vsync ? 0
                         : MIN(genlock->fields_without_vsync + 1, FIELDS_UNTIL_VSYNC_IS_LOST);
    status->state = !has_signal ? SDTV_LOCK_NO_LINE_SYNC
                    : genlock->fields_without_vsync == FIELDS_UNTIL_VSYNC_IS_LOST
                        ? SDTV_LOCK_NO_FIELD_SYNC
                        : SDTV_LOCK_LOCKED;
    status->lost_lines += info->lost_lines;
    status->lost_fields += !has_signal || !cut->has_vsync;
    if (regained)
        sdtv_genlock_measure_gain(genlock);
    return (has_signal ? 0U : SDTV_FIELD_NO_SIGNAL) | (regained ? SDTV_FIELD_DISCONT : 0U) |
           (cut->has_vsync ? 0U : SDTV_FIELD_NO_VSYNC);
}

static void measure_figures(const SdtvGenlock *genlock, const SdtvField *field)
{
    const SdtvSurvey *survey = &genlock->survey;
    SdtvFieldInfo *info = field->info;
    const bool sync_is_whole = survey->tips == SDTV_TIPS_AT_END && genlock->crush.factor == 1;
    info->noise_level = survey->tips != SDTV_TIPS_CLEAR && survey->tips != SDTV_TIPS_AT_END
                            ? sdtv_field_porch_noise(field, genlock->n_rows)
                            : sdtv_field_noise(field, genlock->n_rows);
    info->clipped = survey->clipped - (sync_is_whole ? survey->clipped_in_sync : 0);
    info->sync_level = (float)(sdtv_digitizer_to_input_units(genlock->sync.digitizer,
                                                             genlock->levels.held_height) /
                               survey->converter.range);
    info->timing_error_ns = (float)genlock->status.timing_error_ns;
    info->line_rate_hz = (float)(genlock->sync.rate_hz / genlock->timebase.period);
    info->lost_samples = sdtv_lost_share_of_line(genlock->raster, &genlock->timebase,
                                                 sdtv_colour_lock_burst_pitch(genlock->colour));
}

static void report(SdtvGenlock *genlock, const SdtvFieldInfo *info)
{
    const SdtvStandardInfo *standard = sdtv_standard_info(info->standard);
    SdtvGenlockStatus *status = &genlock->status;
    status->standard = info->standard;
    status->field_flags = info->flags;
    status->inverted = genlock->levels.polarity < 0;
    status->sync_level =
        sdtv_digitizer_to_input_units(genlock->sync.digitizer, genlock->levels.held_height);
    status->burst_level = info->burst_level * standard->white_volts / standard->burst_volts;
    status->clipped = info->clipped;
    status->snr_db =
        info->noise_level >= SDTV_LEAST_NOISE ? -20 * log10((double)info->noise_level) : NAN;
    status->line_rate_hz = genlock->sync.rate_hz / genlock->timebase.period;
}

bool sdtv_genlock_receive(SdtvGenlock *genlock, const SdtvField *field)
{
    const SdtvFieldCut *cut = sdtv_sync_peek(&genlock->sync);
    const bool has_chroma = genlock->sync.digitizer->channels == 2;
    if (!cut || field->samples_per_line < SDTV_MIN_SAMPLES_PER_LINE ||
        field->samples_per_line > SDTV_MAX_SAMPLES_PER_LINE || (has_chroma && !field->chroma))
        return false;
    prepare_raster(genlock, cut->raster, field->samples_per_line);
    if (!genlock->started) {
        const SdtvAcquisition *first = &genlock->sync.acquisition;
        sdtv_levels_reset(&genlock->levels, first->tip + first->height, first->height,
                          genlock->sync.lines->separator.polarity);
        sdtv_crush_reset(&genlock->crush);
        genlock->had_signal = false;
        genlock->fields_without_vsync = cut->has_vsync ? 0 : FIELDS_UNTIL_VSYNC_IS_LOST;
    }

    SdtvFieldInfo *info = field->info;
    memset(info, 0, offsetof(SdtvFieldInfo, dropouts));
    info->flags = cut->flags | judge_lock(genlock, cut, info);
    genlock->field = field;
    genlock->n_rows = MIN(cut->raster->field_rows, cut->n_lines + 1);
    sdtv_timebase_measure(&genlock->timebase, genlock->sync.lines, cut);
    genlock->timebase.chroma = genlock->sync.digitizer->planes[has_chroma];
    genlock->timebase.end = genlock->sync.lines->separator.end;
    genlock->origin = genlock->sync.digitizer->origin;
    sdtv_survey_field(&genlock->survey, genlock->sync.digitizer, &genlock->sync.lines->separator,
                      &genlock->timebase, genlock->n_rows, genlock->status.fields);
    sdtv_levels_measure(&genlock->levels, genlock->sync.lines, cut, &genlock->survey);
    prepare_resampler(genlock, info);
    lock_colour(genlock, cut, info);
    sdtv_levels_check_porch(&genlock->levels, genlock->sync.lines, cut,
                            info->flags & (SDTV_FIELD_BURST_LOCK | SDTV_FIELD_SECAM),
                            genlock->sync_fraction);

    genlock->n_slices = sdtv_runner_slices(&genlock->params.runner);
    sdtv_runner_run(&genlock->params.runner, write_slice, genlock, genlock->n_slices);

    sdtv_dropout_queue_describe(&genlock->dropouts, &genlock->timebase,
                                (double)genlock->origin + offset_samples(genlock), genlock->n_rows,
                                field);
    measure_figures(genlock, field);
    sdtv_black_follow(&genlock->black, info);
    stamp(genlock, cut, info);
    report(genlock, info);
    genlock->started = true;
    sdtv_sync_release(&genlock->sync);
    return true;
}
