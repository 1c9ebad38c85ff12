/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/base.h"

#include <math.h>
#include <sdtv/cadence.h>
#include <stdlib.h>
#include <string.h>

#define MAX_HELD 64
/* A frame that is stamped this much after an instant is on time: containers round to 1 ms. */
#define TOLERANCE_NS INT64_C(1000000)
/* Jitter of up to this either way does not move a frame of a steady source. */
#define PLAY_NS INT64_C(4000000)
#define SLIP_FRAMES 0.75
#define SAME_RATE_TOLERANCE 0.01
#define MIN_RATE_HZ 0.001
#define MAX_RATE_HZ 1000

typedef struct {
    void *handle;
    int64_t start_ns, end_ns; /* when it is shown */
    bool interlaced;
    bool whole; /* it is the whole of an output frame */
} Held;

/* Instants that are counted from an origin, so that they never drift. */
typedef struct {
    SdtvRatio rate;
    int64_t origin_ns, count;
} Grid;

struct SdtvCadence {
    SdtvCadenceParams params;
    Grid fields; /* its count is that of the next output frame's first field */
    int fields_per_frame;
    Grid source;        /* where the newest frame would be with no jitter */
    int64_t whole_slot; /* the first field of the newest frame, if it is whole */
    Held held[MAX_HELD];
    int n_held;
};

static int64_t grid_time(const Grid *grid, int64_t count)
{
    return grid->origin_ns + sdtv_scale(count, grid->rate.den * SDTV_NS_PER_SECOND, grid->rate.num);
}

/* The first count whose time is not before `time_ns`. */
static int64_t grid_count(const Grid *grid, int64_t time_ns)
{
    return -sdtv_scale(grid->origin_ns - time_ns, grid->rate.num,
                       grid->rate.den * SDTV_NS_PER_SECOND);
}

static bool is_rate(SdtvRatio rate, double lowest_hz)
{
    return rate.num > 0 && rate.num <= INT32_MAX && rate.den > 0 && rate.den <= INT32_MAX &&
           sdtv_ratio_value(rate) >= lowest_hz && sdtv_ratio_value(rate) <= MAX_RATE_HZ;
}

static bool same_rate(SdtvRatio a, SdtvRatio b)
{
    return a.num * b.den == b.num * a.den;
}

void sdtv_cadence_params_init(SdtvCadenceParams *params)
{
    *params = (SdtvCadenceParams){.frame_rate = {30000, 1001}, .interlaced = true};
}

bool sdtv_cadence_configure(SdtvCadence *cadence, const SdtvCadenceParams *params, GError **error)
{
    if (!is_rate(params->frame_rate, 1)) {
        g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER,
                    "frame_rate is %g Hz, but must be from 1 to %d",
                    sdtv_ratio_value(params->frame_rate), MAX_RATE_HZ);
        return false;
    }
    const int fields_per_frame = params->interlaced ? 2 : 1;
    if (fields_per_frame != cadence->fields_per_frame ||
        !same_rate(params->frame_rate, cadence->params.frame_rate)) {
        cadence->fields = (Grid){
            .rate = {params->frame_rate.num * fields_per_frame, params->frame_rate.den},
            .origin_ns = cadence->fields_per_frame ? sdtv_cadence_time(cadence, 0) : 0,
        };
        cadence->fields_per_frame = fields_per_frame;
        cadence->whole_slot = INT64_MIN;
    }
    cadence->params = *params;
    return true;
}

SdtvCadence *sdtv_cadence_new(const SdtvCadenceParams *params, GError **error)
{
    g_autoptr(SdtvCadence) cadence = g_new0(SdtvCadence, 1);
    return sdtv_cadence_configure(cadence, params, error) ? g_steal_pointer(&cadence) : NULL;
}

static void release(SdtvCadence *cadence, int index)
{
    Held *held = &cadence->held[index];
    if (cadence->params.release)
        cadence->params.release(cadence->params.user_data, held->handle);
    cadence->n_held--;
    memmove(held, held + 1, (size_t)(cadence->n_held - index) * sizeof(Held));
}

void sdtv_cadence_free(SdtvCadence *cadence)
{
    while (cadence && cadence->n_held > 0)
        release(cadence, 0);
    g_free(cadence);
}

int64_t sdtv_cadence_time(const SdtvCadence *cadence, int frames_ahead)
{
    return grid_time(&cadence->fields,
                     cadence->fields.count + frames_ahead * cadence->fields_per_frame);
}

/* Whether a field that is still to come has its instant while this frame is the newest, or is the
 * next to be blended in. The newest of all is always needed. */
static bool is_needed(const SdtvCadence *cadence, int index)
{
    const Grid *fields = &cadence->fields;
    const Held *held = &cadence->held[index];
    int64_t from_ns = held->start_ns;
    if (cadence->params.blend && !held->whole && index > 0)
        from_ns = MAX(held[-1].start_ns, from_ns - SDTV_CADENCE_BLEND_NS);
    const int64_t count =
        index == 0 ? fields->count : MAX(fields->count, grid_count(fields, from_ns - TOLERANCE_NS));
    return grid_time(fields, count) + TOLERANCE_NS < held[1].start_ns;
}

/* Early, so that a fast source gets its buffers back and few are held. */
static void release_unneeded(SdtvCadence *cadence)
{
    for (int index = cadence->n_held - 2; index >= 0; index--)
        if (!is_needed(cadence, index))
            release(cadence, index);
}

void sdtv_cadence_align(SdtvCadence *cadence, int64_t origin_ns, int64_t earliest_ns)
{
    Grid *fields = &cadence->fields;
    fields->origin_ns = origin_ns;
    fields->count = grid_count(fields, earliest_ns);
    fields->count += fields->count % cadence->fields_per_frame != 0;
    cadence->whole_slot = INT64_MIN;
    release_unneeded(cadence);
}

void sdtv_cadence_advance(SdtvCadence *cadence)
{
    cadence->fields.count += cadence->fields_per_frame;
    release_unneeded(cadence);
}

static bool is_whole(const SdtvCadence *cadence, const SdtvCadenceFrame *frame, int64_t duration_ns)
{
    const SdtvRatio rate = cadence->params.frame_rate;
    const bool steady = is_rate(frame->rate, MIN_RATE_HZ);
    if (!frame->interlaced)
        return steady && same_rate(frame->rate, rate);
    const double hz =
        steady ? sdtv_ratio_value(frame->rate) : SDTV_NS_PER_SECOND / (double)duration_ns;
    return cadence->params.interlaced &&
           fabs(hz / sdtv_ratio_value(rate) - 1) < SAME_RATE_TOLERANCE * (steady ? 1 : 5);
}

/* The frame after the last one's, until that is too far off, and then the nearest. Half a frame
 * lies between a slip and the slip back, so jitter cannot cause both. */
static void place_whole(SdtvCadence *cadence, Held *held, int64_t time_ns)
{
    const Grid *fields = &cadence->fields;
    const int step = cadence->fields_per_frame;
    const double period_ns = SDTV_NS_PER_SECOND / sdtv_ratio_value(cadence->params.frame_rate);
    const bool follows = cadence->whole_slot != INT64_MIN;
    int64_t slot = follows ? cadence->whole_slot + step : fields->count;
    const double frames_off = (double)(time_ns - grid_time(fields, slot)) / period_ns;
    if (!follows || fabs(frames_off) > SLIP_FRAMES)
        slot += step * llround(frames_off);
    cadence->whole_slot = slot;
    held->start_ns = grid_time(fields, slot);
    held->end_ns = grid_time(fields, slot + step);
}

/* The time that the nominal rate predicts, dragged along by the stamps when they stray. */
static int64_t steadied_time(Grid *source, const SdtvCadenceFrame *frame)
{
    if (!is_rate(frame->rate, MIN_RATE_HZ)) {
        *source = (Grid){0};
        return frame->time_ns;
    }
    if (source->rate.num && same_rate(source->rate, frame->rate)) {
        const int64_t predicted_ns = grid_time(source, ++source->count);
        const int64_t play_ns = MIN(PLAY_NS, (grid_time(source, 1) - source->origin_ns) / 4);
        const int64_t off_ns = frame->time_ns - predicted_ns;
        if (llabs(off_ns) <= 3 * play_ns) {
            source->origin_ns += off_ns - CLAMP(off_ns, -play_ns, play_ns);
            return grid_time(source, source->count);
        }
    }
    *source = (Grid){frame->rate, frame->time_ns, 0};
    return frame->time_ns;
}

static int64_t duration_of(const SdtvCadence *cadence, const SdtvCadenceFrame *frame)
{
    if (frame->duration_ns > 0)
        return frame->duration_ns;
    const SdtvRatio rate =
        is_rate(frame->rate, MIN_RATE_HZ) ? frame->rate : cadence->params.frame_rate;
    return sdtv_scale(SDTV_NS_PER_SECOND, rate.den, rate.num);
}

void sdtv_cadence_push(SdtvCadence *cadence, const SdtvCadenceFrame *frame)
{
    const int64_t duration_ns = duration_of(cadence, frame);
    Held held = {.handle = frame->handle,
                 .interlaced = frame->interlaced,
                 .whole = is_whole(cadence, frame, duration_ns)};
    if (held.whole) {
        place_whole(cadence, &held, frame->time_ns);
    } else {
        cadence->whole_slot = INT64_MIN;
        held.start_ns = steadied_time(&cadence->source, frame);
        held.end_ns = held.start_ns + duration_ns;
    }
    /* Frames that claim to be later than this one were stamped wrongly, or are overtaken. */
    while (cadence->n_held > 0 && cadence->held[cadence->n_held - 1].start_ns >= held.start_ns)
        release(cadence, cadence->n_held - 1);
    if (cadence->n_held == MAX_HELD)
        release(cadence, 0);
    cadence->held[cadence->n_held++] = held;
    release_unneeded(cadence);
}

bool sdtv_cadence_ready(const SdtvCadence *cadence)
{
    return cadence->n_held > 0 && cadence->held[cadence->n_held - 1].start_ns + TOLERANCE_NS >=
                                      sdtv_cadence_time(cadence, 1);
}

bool sdtv_cadence_remains(const SdtvCadence *cadence, int frames_ahead)
{
    if (cadence->n_held == 0)
        return false;
    const Held *newest = &cadence->held[cadence->n_held - 1];
    return MAX(newest->start_ns + TOLERANCE_NS, newest->end_ns - TOLERANCE_NS) >=
           sdtv_cadence_time(cadence, frames_ahead);
}

static int64_t picture_time(const Held *held, int field)
{
    return held->start_ns + field * (held->end_ns - held->start_ns) / 2;
}

SdtvCadenceChoice sdtv_cadence_choose(const SdtvCadence *cadence, int field)
{
    if (cadence->n_held == 0)
        return (SdtvCadenceChoice){0};
    const int64_t instant_ns = grid_time(&cadence->fields, cadence->fields.count + field);
    const Held *held = cadence->held, *newest = &cadence->held[cadence->n_held - 1];
    while (held < newest && held[1].start_ns <= instant_ns + TOLERANCE_NS)
        held++;
    if (held->whole)
        return (SdtvCadenceChoice){.picture = {held->handle, held->interlaced ? field : 0}};

    const int shown = held->interlaced && picture_time(held, 1) <= instant_ns + TOLERANCE_NS;
    SdtvCadenceChoice choice = {.picture = {held->handle, shown}};
    const int next_field = held->interlaced && shown == 0;
    const Held *next = next_field ? held : held + 1;
    if (cadence->params.blend && next <= newest) {
        const int64_t next_ns = picture_time(next, next_field);
        const int64_t fade_ns = MIN(next_ns - picture_time(held, shown), SDTV_CADENCE_BLEND_NS);
        if (next_ns - instant_ns < fade_ns - 1 && next_ns > instant_ns) {
            choice.next = (SdtvCadencePicture){next->handle, next_field};
            choice.next_share = 1 - (double)(next_ns - instant_ns) / (double)fade_ns;
        }
    }
    return choice;
}
