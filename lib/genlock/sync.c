/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/sync.h"

#include "base/base.h"
#include "genlock/rf.h"

#include <math.h>

/* Room for a whole field search, or for two fields that are half as long again as they should be
 * and whose every line is too. */
#define CAPACITY_LINES 2000
#define SEARCH_LIMIT_LINES 1300
#define PADDING_LINES 2

/* In a search, samples are moved down once this many are spent: seldom, and yet within the cache.
 */
#define SPENT_LINES 280

/* Lines are sought this far apart, and further on after lines that had no fields. */
#define SEARCH_STEP_LINES 96
#define STEP_PAST_LINES (4 * SEARCH_STEP_LINES)

/* RF must be seen several times running, since one look can be fooled. */
#define SEARCHES_PER_RF_CHECK 4
#define RF_SIGHTINGS 3

/* A little at a time, so that syncs are measured while their samples are in the cache. */
#define SEND_LINES 48

/* Less than a frame, so that moving the samples down at a frame's end does not run into a loan. */
#define MOST_LENT_LINES 400

/* A last field is whole without these lines, which are half picture or none. One that is cut
 * shorter would show black. */
#define SPARE_LINES 2
#define SPARE_LINES_OF_625 5

/* A last field with fewer lines than this holds no picture. */
#define MIN_LAST_FIELD_LINES 32

/* Without a signal, the converter's range is taken as 1.6 V centred 0.3 V above blanking. */
#define BLIND_SYNC_COUNTS 12288.0f

void sdtv_sync_init(SdtvSync *sync, const SdtvGenlockParams *params)
{
    const SdtvStandardInfo *standard = sdtv_standard_info(params->standard);
    *sync = (SdtvSync){
        .rate_hz = sdtv_ratio_value(params->sample_rate_hz),
        .start_at_once = params->start_at_once,
        .fields = {.forced_raster = standard ? standard->raster : NULL, .block_sync = true}};
    sync->line_samples = SDTV_TYPICAL_LINE_US * sync->rate_hz / 1e6;
    sync->digitizer = sdtv_digitizer_new(params->format, sdtv_signal_channels(params->signal),
                                         (size_t)(CAPACITY_LINES * sync->line_samples),
                                         (size_t)(PADDING_LINES * sync->line_samples));
    sync->lines = sdtv_line_lock_new(sync->rate_hz, params->polarity);
    sdtv_sync_reset(sync, 0);
}

void sdtv_sync_clear(SdtvSync *sync)
{
    g_clear_pointer(&sync->lines, sdtv_line_lock_free);
    g_clear_pointer(&sync->digitizer, sdtv_digitizer_free);
}

/* Any change to the digitizer may move its planes. */
static void follow_plane(const SdtvSync *sync)
{
    sync->lines->separator.samples = sync->digitizer->planes[0];
}

void sdtv_sync_reset(SdtvSync *sync, int64_t first_sample)
{
    sdtv_digitizer_reset(sync->digitizer, first_sample);
    follow_plane(sync);
    sync->first_sample = first_sample;
    sync->phase = SDTV_SYNC_SEEKING_LINES;
    sync->ended = sync->has_cut = sync->has_given_frame = false;
    sync->search_position = (double)sync->digitizer->padding;
    sync->searches = sync->rf_sightings = 0;
}

/* Lets the separator read what a step at `position` may need. False if that has yet to come. */
static bool open_window(const SdtvSync *sync, double position)
{
    const double end = floor(position + SDTV_LINE_LOOKAHEAD * sync->line_samples);
    sync->lines->separator.begin = (double)MAX(sync->first_sample - sync->digitizer->origin, 0);
    sync->lines->separator.end = MIN(end, (double)sync->digitizer->count);
    return sync->ended || end <= (double)sync->digitizer->count;
}

double sdtv_sync_input_end(const SdtvSync *sync)
{
    return (double)sync->digitizer->count - (sync->ended ? (double)sync->digitizer->padding : 0);
}

static bool is_past_end(const SdtvSync *sync, double position)
{
    return sync->ended && position >= sdtv_sync_input_end(sync);
}

/* Drops the samples before `position`, if they are more than `least_lines`. Returns how many. */
static double drop_spent(const SdtvSync *sync, double position, int least_lines)
{
    if (position < least_lines * sync->line_samples || position > (double)sync->digitizer->count)
        return 0;
    sdtv_digitizer_drop(sync->digitizer, (size_t)position);
    follow_plane(sync);
    return floor(position);
}

static double nominal_period(const SdtvSync *sync)
{
    return sync->rate_hz / sdtv_ratio_value(sync->fields.raster->line_rate);
}

static void start_blind(SdtvSync *sync, bool acquired)
{
    sdtv_field_lock_start_blind(&sync->fields);
    if (!acquired)
        sync->acquisition =
            (SdtvAcquisition){.tip = -2 * BLIND_SYNC_COUNTS, .height = BLIND_SYNC_COUNTS};
    sync->acquisition.position = sync->search_position;
    sync->acquisition.period = nominal_period(sync);
    sdtv_line_lock_start(sync->lines, &sync->acquisition);
    sync->phase = SDTV_SYNC_RUNNING;
}

/* Goes back over what the last search passed, and over the run-in if that is the capture's start.
 */
static void start_lines(SdtvSync *sync)
{
    const double earliest = MAX(sync->search_position - SEARCH_STEP_LINES * sync->line_samples,
                                (double)sync->digitizer->padding);
    SdtvAcquisition from = sync->acquisition;
    from.position -=
        (round((from.position - earliest) / from.period) + SDTV_RUN_IN_LINES) * from.period;
    sdtv_line_lock_start(sync->lines, &from);
    sync->fields.lines_needed = 0;
    sync->phase = SDTV_SYNC_SEEKING_FIELDS;
}

static void search_on_from(SdtvSync *sync, double position)
{
    const double kept =
        (SEARCH_STEP_LINES + SDTV_RUN_IN_LINES + PADDING_LINES) * sync->line_samples;
    sync->search_position =
        position - drop_spent(sync, position - MAX(kept, SDTV_RF_SAMPLES), SPENT_LINES);
    sync->phase = SDTV_SYNC_SEEKING_LINES;
}

static bool seek_lines(SdtvSync *sync)
{
    if (is_past_end(sync, sync->search_position) || !open_window(sync, sync->search_position))
        return false;
    const bool acquired = sdtv_separator_acquire(&sync->lines->separator, sync->search_position,
                                                 sync->lines->auto_polarity, &sync->acquisition);
    if (sync->start_at_once || sync->fields.free_run) {
        start_blind(sync, acquired);
    } else if (acquired) {
        start_lines(sync);
    } else {
        sync->searches = (sync->searches + 1) % SEARCHES_PER_RF_CHECK;
        if (sync->searches == 0 && sync->search_position >= SDTV_RF_SAMPLES) {
            const int16_t *passed =
                sync->digitizer->planes[0] + (size_t)sync->search_position - SDTV_RF_SAMPLES;
            sync->rf_sightings = sdtv_is_rf(passed) ? MIN(sync->rf_sightings + 1, RF_SIGHTINGS) : 0;
        }
        search_on_from(sync, sync->search_position + SEARCH_STEP_LINES * sync->line_samples);
    }
    return true;
}

static bool track_until(const SdtvSync *sync, int64_t count, double limit)
{
    SdtvLineLock *lines = sync->lines;
    while (lines->count < count && lines->next < limit) {
        if (!open_window(sync, lines->next))
            return false;
        if (sync->fields.free_run)
            sdtv_line_lock_run_free(lines, nominal_period(sync));
        else
            sdtv_line_lock_track(lines);
        /* The padding repeats the last sample, which may be a sync's. */
        if (is_past_end(sync, lines->next - lines->period / 2))
            sdtv_line_lock_blank_last(lines);
    }
    return true;
}

/* A first field is kept until its second is known to be whole. */
static int64_t first_line_kept(const SdtvSync *sync)
{
    const int64_t first =
        sync->fields.second ? sync->cut.first_line : sdtv_field_lock_first_line_kept(&sync->fields);
    return MIN(first, sync->lines->count - 1);
}

/* Positions thus count from each frame's start, and are rounded alike wherever the run began. */
static void drop_before_field(SdtvSync *sync)
{
    /* A change of raster can move row 0 up by three lines. */
    enum {
        MARGIN_LINES = 6
    };
    const int64_t first = first_line_kept(sync);
    const double position = sdtv_line_lock_line(sync->lines, first)->pulse.position;
    const double dropped = drop_spent(sync, position - 2 * MARGIN_LINES * sync->line_samples, 1);
    sdtv_line_lock_shift(sync->lines, MAX(first - MARGIN_LINES, 0), dropped);
}

static bool search_short_capture(SdtvSync *sync)
{
    const SdtvLineLock *lines = sync->lines;
    int64_t end_line = lines->count;
    while (end_line > 0 &&
           is_past_end(sync, sdtv_line_lock_line(lines, end_line - 1)->pulse.position))
        end_line--;
    return end_line < lines->count && sdtv_field_lock_search_last(&sync->fields, lines, end_line);
}

static bool seek_fields(SdtvSync *sync)
{
    const double limit = (SEARCH_LIMIT_LINES + SPENT_LINES / 2.0) * sync->line_samples;
    if (sync->fields.free_run) {
        sync->phase = SDTV_SYNC_SEEKING_LINES;
        return true;
    }
    if (!track_until(sync, sync->fields.lines_needed, limit))
        return false;
    const SdtvFieldSearch result = sdtv_field_lock_search(&sync->fields, sync->lines);
    const bool gave_up = result == SDTV_FIELDS_ABSENT || sync->lines->next >= limit;
    if (result == SDTV_FIELDS_FOUND || (gave_up && search_short_capture(sync))) {
        sync->phase = SDTV_SYNC_RUNNING;
        drop_before_field(sync);
    } else if (gave_up) {
        /* A stripe in the picture can pass for a line sync of the other polarity. */
        if (sync->lines->auto_polarity)
            sync->lines->separator.polarity *= -1;
        search_on_from(sync, sync->search_position + STEP_PAST_LINES * sync->line_samples);
    }
    return true;
}

static bool holds_row(const SdtvSync *sync, const SdtvFieldCut *cut, int row)
{
    return !is_past_end(sync,
                        sdtv_line_lock_line(sync->lines, cut->first_line + row)->pulse.position);
}

static bool is_whole(const SdtvSync *sync, const SdtvFieldCut *cut)
{
    /* A chip gives whatever it has. */
    if (sync->start_at_once || sync->fields.free_run)
        return holds_row(sync, cut, MIN_LAST_FIELD_LINES);
    const int spare = cut->raster->lines == 625 ? SPARE_LINES_OF_625 : SPARE_LINES;
    return holds_row(sync, cut, MAX(MIN(cut->n_lines, cut->raster->field_rows) - spare, 0));
}

/* The capture ends within `cut`. A whole field that is left without a partner makes a frame with
 * itself, if the capture has no other or the partner had begun. */
static void finish(SdtvSync *sync, const SdtvFieldLock *before, const SdtvFieldCut *cut)
{
    if (before->passed_a_field) {
        sdtv_field_lock_start(&sync->fields, before->vsync - before->flywheel_length,
                              before->flywheel_length);
        sync->fields.vsync_found = true;
        return;
    }
    sync->phase = SDTV_SYNC_FINISHED;
    sync->has_cut =
        before->second && (!sync->has_given_frame || holds_row(sync, cut, MIN_LAST_FIELD_LINES));
    sync->cut.flags |= SDTV_FIELD_SECOND | SDTV_FIELD_DISCONT;
    sync->cut.is_repeat = true;
}

static bool run(SdtvSync *sync)
{
    if (!track_until(sync, sync->fields.lines_needed, INFINITY))
        return false;
    const SdtvFieldLock before = sync->fields;
    SdtvFieldCut cut;
    if (!sdtv_field_lock_cut(&sync->fields, sync->lines, &cut))
        return true;
    if (is_whole(sync, &cut)) {
        sync->cut = cut;
        sync->has_cut = true;
        sync->has_given_frame |= before.second;
    } else {
        finish(sync, &before, &cut);
    }
    return true;
}

const SdtvFieldCut *sdtv_sync_peek(SdtvSync *sync)
{
    for (bool progress = true; progress && !sync->has_cut;) {
        progress = sync->phase == SDTV_SYNC_SEEKING_LINES ? seek_lines(sync)
                   : sync->phase == SDTV_SYNC_SEEKING_FIELDS
                       ? seek_fields(sync)
                       : sync->phase == SDTV_SYNC_RUNNING && run(sync);
    }
    return sync->has_cut ? &sync->cut : NULL;
}

void sdtv_sync_release(SdtvSync *sync)
{
    sync->has_cut = false;
    if (sync->phase == SDTV_SYNC_RUNNING)
        drop_before_field(sync);
}

size_t sdtv_sync_send(SdtvSync *sync, const uint8_t *data, size_t size)
{
    if (sync->ended)
        return size;
    const size_t most = (size_t)(SEND_LINES * sync->line_samples) *
                        (size_t)sync->digitizer->channels *
                        sdtv_sample_bytes(sync->digitizer->format);
    size_t taken = 0;
    while (!sdtv_sync_peek(sync) && taken < size) {
        const size_t bytes =
            sdtv_digitizer_write(sync->digitizer, data + taken, MIN(size - taken, most));
        g_return_val_if_fail(bytes > 0, size);
        follow_plane(sync);
        taken += bytes;
    }
    return taken;
}

void *sdtv_sync_lend(SdtvSync *sync, size_t size, SdtvLoan **loan)
{
    *loan = NULL;
    if (sync->phase != SDTV_SYNC_RUNNING || sync->ended ||
        (double)size > MOST_LENT_LINES * sync->line_samples * sizeof(int16_t))
        return NULL;
    return sdtv_digitizer_lend(sync->digitizer, size, loan);
}

void sdtv_sync_end(SdtvSync *sync)
{
    if (!sync->ended)
        sdtv_digitizer_end(sync->digitizer);
    follow_plane(sync);
    sync->ended = true;
}

bool sdtv_sync_sees_rf(const SdtvSync *sync)
{
    return sync->phase == SDTV_SYNC_SEEKING_LINES && sync->rf_sightings == RF_SIGHTINGS;
}
