/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "restore/pulldown.h"

#include "base/base.h"

#include <math.h>
#include <stdlib.h>

/* A block has changed when it differs by this many times what the quietest quarter of the picture
 * does, which is noise unless all of it moves; or else by 8 codes, and never by under 2. */
#define CHANGE_OVER_NOISE 4
#define BLOCK_AREA (SDTV_BLOCK_WIDTH * SDTV_BLOCK_ROWS)
#define MIN_CHANGE (2 * 2 * BLOCK_AREA)
#define SURE_CHANGE (8 * 8 * BLOCK_AREA)
/* So many changed blocks are full evidence. */
#define ENOUGH_BLOCKS 12.0f
/* A pattern is wrong when this share of them is against it. It is small, so that titles in video
 * over a film are not woven into combs. */
#define DAMNING_SHARE 0.4f
/* In fields of full evidence. Film taken for video only stays interlaced, so that costs less. */
#define COST_OF_MISSING_FILM 0.5f
#define COST_OF_NEW_PHASE 0.9f
#define COST_OF_NEW_CADENCE 1.6f
/* At a cut a field of video is like its one neighbour, but is no frame of film for that. */
#define COST_OF_BROKEN_FRAME 0.6f
/* Any film fits a still scene. This settles it for the video that was there before. */
#define COST_OF_STARTING_AS_FILM 0.01f

enum {
    LIKE_EARLIER,
    LIKE_LATER,
    LIKE_NEITHER,
    N_LIKENESSES
};

#define VIDEO 0

static const struct {
    SdtvFieldPlace place;
    int next;
} states[SDTV_PULLDOWN_STATES] = {
    {{.cadence = SDTV_FILM_NONE}, VIDEO},
    {{.cadence = SDTV_FILM_3_2, .starts_frame = true}, 2},
    {{.cadence = SDTV_FILM_3_2}, 3},
    {{.cadence = SDTV_FILM_3_2, .ends_frame = true}, 4},
    {{.cadence = SDTV_FILM_3_2, .starts_frame = true, .is_late = true}, 5},
    {{.cadence = SDTV_FILM_3_2, .ends_frame = true}, 1},
    {{.cadence = SDTV_FILM_2_2, .starts_frame = true}, 7},
    {{.cadence = SDTV_FILM_2_2, .ends_frame = true}, 6},
};

void sdtv_pulldown_init(SdtvPulldown *self, const SdtvHistory *history)
{
    self->blocks = g_new(SdtvLean, (size_t)(history->blocks_across * history->blocks_down));
    sdtv_pulldown_reset(self);
}

void sdtv_pulldown_clear(SdtvPulldown *self)
{
    g_free(self->blocks);
}

void sdtv_pulldown_reset(SdtvPulldown *self)
{
    *self = (SdtvPulldown){.first_moving = -1, .last_settled = VIDEO, .blocks = self->blocks};
    for (int state = VIDEO + 1; state < SDTV_PULLDOWN_STATES; state++)
        self->costs[state] = COST_OF_STARTING_AS_FILM;
}

static int by_change(const void *a, const void *b)
{
    return ((const SdtvLean *)a)->change - ((const SdtvLean *)b)->change;
}

typedef struct {
    const SdtvHeldField *own, *before, *after;
    SdtvLean *blocks;
    int first_row, n_rows, across, n_slices;
} Job;

static void measure_slice(void *data, int slice)
{
    const Job *job = data;
    const ptrdiff_t stride = job->own->pyramid[0].stride;
    for (int row = slice; row < job->n_rows; row += job->n_slices) {
        for (int column = 0; column < job->across; column++) {
            const ptrdiff_t at =
                stride * (job->first_row + row) * SDTV_BLOCK_ROWS + column * SDTV_BLOCK_WIDTH;
            job->blocks[row * job->across + column] = sdtv_dsp()->restore.block_lean(
                job->own->pyramid[0].origin + at - job->own->first_row * stride,
                job->before->pyramid[0].origin + at, job->after->pyramid[0].origin + at, stride);
        }
    }
}

/* The top and bottom blocks are left out: captions and the head switch change with every field. */
static int measure_blocks(SdtvLean *blocks, const SdtvHistory *history, int64_t number,
                          const SdtvRunner *runner)
{
    const int edge = history->blocks_down > 4;
    Job job = {.own = sdtv_history_field(history, number),
               .before = sdtv_history_field(history, number - 1),
               .after = sdtv_history_field(history, number + 1),
               .blocks = blocks,
               .first_row = edge,
               .n_rows = history->blocks_down - 2 * edge,
               .across = history->blocks_across,
               .n_slices = sdtv_runner_slices(runner)};
    if (!job.before || !job.after)
        return 0;
    sdtv_runner_run(runner, measure_slice, &job, job.n_slices);
    return job.n_rows * job.across;
}

static void count_votes(float votes[N_LIKENESSES], SdtvLean *blocks, int count)
{
    if (!count)
        return;
    qsort(blocks, (size_t)count, sizeof *blocks, by_change);
    int blank = 0; /* borders that were added later have no noise */
    while (blank < count - 1 && !blocks[blank].change)
        blank++;
    const int quiet = blocks[blank + (count - blank) / 4].change;
    const int threshold = CLAMP(CHANGE_OVER_NOISE * quiet, MIN_CHANGE, SURE_CHANGE);
    for (const SdtvLean *block = blocks; block < blocks + count; block++)
        if (block->change > threshold)
            votes[2 * abs(block->lean) < block->change ? LIKE_NEITHER
                  : block->lean < 0                    ? LIKE_EARLIER
                                                       : LIKE_LATER]++;
}

static float cost_of(int state, const float votes[N_LIKENESSES])
{
    const float total = votes[LIKE_EARLIER] + votes[LIKE_LATER] + votes[LIKE_NEITHER];
    if (total == 0)
        return 0;
    const SdtvFieldPlace *place = &states[state].place;
    const float evidence = fminf(total / ENOUGH_BLOCKS, 1);
    const float agreeing = state == VIDEO        ? fmaxf(votes[LIKE_EARLIER], votes[LIKE_LATER])
                           : place->starts_frame ? votes[LIKE_LATER]
                           : place->ends_frame   ? votes[LIKE_EARLIER]
                                                 : 0;
    const float against = fminf((1 - agreeing / total) / DAMNING_SHARE, 1);
    return evidence * (state == VIDEO ? COST_OF_MISSING_FILM * (1 - against) : against);
}

static float cost_of_step(int from, int to)
{
    if (states[from].next == to)
        return 0;
    if (from == VIDEO || to == VIDEO) {
        const bool is_whole =
            to == VIDEO ? states[from].place.ends_frame : states[to].place.starts_frame;
        return COST_OF_NEW_CADENCE + (is_whole ? 0 : COST_OF_BROKEN_FRAME);
    }
    if (states[from].place.cadence != states[to].place.cadence)
        return COST_OF_NEW_CADENCE;
    return COST_OF_NEW_PHASE;
}

static int likeliest(const SdtvPulldown *self)
{
    int best = VIDEO;
    for (int state = 0; state < SDTV_PULLDOWN_STATES; state++)
        if (self->costs[state] < self->costs[best])
            best = state;
    return best;
}

void sdtv_pulldown_judge(SdtvPulldown *self, const SdtvHistory *history, const SdtvRunner *runner)
{
    const int64_t number = self->n_judged++;
    float votes[N_LIKENESSES] = {0}, costs[SDTV_PULLDOWN_STATES];
    count_votes(votes, self->blocks, measure_blocks(self->blocks, history, number, runner));
    if (self->first_moving < 0 &&
        votes[LIKE_EARLIER] + votes[LIKE_LATER] + votes[LIKE_NEITHER] >= ENOUGH_BLOCKS / 2)
        self->first_moving = number;

    const int64_t slot = number % (int)G_N_ELEMENTS(self->came_from);
    self->is_like_earlier[slot] =
        votes[LIKE_EARLIER] > 2 * (votes[LIKE_LATER] + votes[LIKE_NEITHER]);
    uint8_t *came_from = self->came_from[slot];
    const float least = self->costs[likeliest(self)];
    for (int to = 0; to < SDTV_PULLDOWN_STATES; to++) {
        costs[to] = INFINITY;
        for (int from = 0; from < SDTV_PULLDOWN_STATES; from++) {
            const float cost = self->costs[from] - least + cost_of_step(from, to);
            if (cost < costs[to]) {
                costs[to] = cost;
                came_from[to] = (uint8_t)from;
            }
        }
    }
    for (int state = 0; state < SDTV_PULLDOWN_STATES; state++)
        self->costs[state] = costs[state] + cost_of(state, votes);
}

SdtvFieldPlace sdtv_pulldown_settle(SdtvPulldown *self, int64_t number)
{
    int state = likeliest(self);
    for (int64_t later = self->n_judged - 1; later > number; later--)
        state = self->came_from[later % (int)G_N_ELEMENTS(self->came_from)][state];
    SdtvFieldPlace place = states[state].place;
    place.is_like_earlier = self->is_like_earlier[number % (int)G_N_ELEMENTS(self->came_from)];
    place.breaks_cadence =
        state != VIDEO && self->last_settled != VIDEO && states[self->last_settled].next != state;
    if (state == VIDEO && self->first_moving < 0)
        place.cadence = SDTV_FILM_UNKNOWN;
    self->last_settled = state;
    return place;
}

SdtvFilmCadence sdtv_pulldown_cadence(const SdtvPulldown *self)
{
    return self->first_moving < 0 ? SDTV_FILM_UNKNOWN : states[likeliest(self)].place.cadence;
}
