/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "restore/motion.h"

#include "base/base.h"

#include <math.h>
#include <stdlib.h>

#define QUARTERS 4
/* On the coarsest level: 48 samples and 20 rows of the field, and each level may walk further. */
#define SEARCH_X 12
#define SEARCH_ROWS 5
#define MAX_STEPS 4
/* How far a block may lie outside the picture, which leaves the margins room for the filters. */
#define OUTSIDE_X 24
#define OUTSIDE_ROWS 10

typedef struct {
    const SdtvRestoreKernels *kernels;
    const SdtvPyramidLevel *own, *other;
    int across, down; /* blocks */
} Pair;

/* The best vector so far for one block. */
typedef struct {
    const Pair *pair;
    int x, y; /* of its corner */
    SdtvVector vector;
    int distance;
} Match;

static Pair pair_at(const SdtvHeldField *own, const SdtvHeldField *other, int level)
{
    const SdtvPyramidLevel *plane = &own->pyramid[level];
    return (Pair){&sdtv_dsp()->restore, plane, &other->pyramid[level],
                  plane->width / SDTV_BLOCK_WIDTH, plane->rows / SDTV_BLOCK_ROWS};
}

static SdtvVector vector(int x, int y)
{
    return (SdtvVector){(int16_t)x, (int16_t)y};
}

static SdtvVector whole(SdtvVector v)
{
    return vector((v.x + QUARTERS / 2) & -QUARTERS, (v.y + QUARTERS / 2) & -QUARTERS);
}

static SdtvVector within_reach(const Match *match, SdtvVector v)
{
    const SdtvPyramidLevel *plane = match->pair->own;
    return vector(CLAMP(v.x, QUARTERS * (-OUTSIDE_X - match->x),
                        QUARTERS * (plane->width - SDTV_BLOCK_WIDTH + OUTSIDE_X - match->x)),
                  CLAMP(v.y, QUARTERS * (-OUTSIDE_ROWS - match->y),
                        QUARTERS * (plane->rows - SDTV_BLOCK_ROWS + OUTSIDE_ROWS - match->y)));
}

static const uint8_t *block_at(const Match *match, const SdtvPyramidLevel *plane, int x, int y)
{
    return plane->origin + (match->y + y) * plane->stride + match->x + x;
}

/* To the nearest half sample. */
static int distance_at(const Match *match, SdtvVector v)
{
    const Pair *pair = match->pair;
    return pair->kernels->block_distance(
        block_at(match, pair->own, 0, 0),
        block_at(match, pair->other, (v.x + 1) >> 2, (v.y + 1) >> 2),
        block_at(match, pair->other, (v.x + 2) >> 2, (v.y + 2) >> 2), pair->own->stride);
}

static Match match_start(const Pair *pair, int column, int row, SdtvVector first)
{
    Match match = {.pair = pair, .x = column * SDTV_BLOCK_WIDTH, .y = row * SDTV_BLOCK_ROWS};
    match.vector = within_reach(&match, first);
    match.distance = distance_at(&match, match.vector);
    return match;
}

/* Noise alone moves a distance by about an eighth. A vector that chased it would match noise with
 * noise, and so keep it. */
static bool is_clearly_less(int distance, int than)
{
    return distance + distance / 8 + 8 < than;
}

static bool try_vector(Match *match, SdtvVector v)
{
    v = within_reach(match, v);
    if (v.x == match->vector.x && v.y == match->vector.y)
        return false;
    const int distance = distance_at(match, v);
    if (!is_clearly_less(distance, match->distance))
        return false;
    match->vector = v;
    match->distance = distance;
    return true;
}

static void walk_downhill(Match *match)
{
    bool moved = true;
    for (int step = 0; moved && step < MAX_STEPS; step++) {
        const SdtvVector from = match->vector;
        moved = false;
        for (int way = -QUARTERS; way <= QUARTERS; way += 2 * QUARTERS) {
            moved |= try_vector(match, vector(from.x + way, from.y));
            moved |= try_vector(match, vector(from.x, from.y + way));
        }
    }
}

/* One step of Lucas and Kanade's method, from a whole vector. */
static SdtvVector with_fraction(const Match *match)
{
    const Pair *pair = match->pair;
    const SdtvVector v = match->vector;
    const SdtvSlopes sums = pair->kernels->block_slopes(
        block_at(match, pair->own, 0, 0), block_at(match, pair->other, v.x >> 2, v.y >> 2),
        pair->own->stride);
    /* Along a straight edge nothing can be known, and this keeps the answer there near zero. */
    const float damping = 512 + 0.02f * ((float)sums.xx + (float)sums.yy);
    const float xx = (float)sums.xx + damping, yy = (float)sums.yy + damping, xy = (float)sums.xy;
    const float scale = 4 * QUARTERS / (xx * yy - xy * xy);
    const float x = scale * (yy * (float)sums.xd - xy * (float)sums.yd);
    const float y = scale * (xx * (float)sums.yd - xy * (float)sums.xd);
    return within_reach(match, vector(v.x + (int)lrintf(CLAMP(x, -QUARTERS, QUARTERS)),
                                      v.y + (int)lrintf(CLAMP(y, -QUARTERS, QUARTERS))));
}

static SdtvVector vector_near(const SdtvVector *vectors, const Pair *pair, int column, int row)
{
    return vectors[CLAMP(row, 0, pair->down - 1) * pair->across +
                   CLAMP(column, 0, pair->across - 1)];
}

static int median_of_3(int a, int b, int c)
{
    return MAX(MIN(a, b), MIN(MAX(a, b), c));
}

static SdtvVector median_vector(const SdtvVector v[3])
{
    return vector(median_of_3(v[0].x, v[1].x, v[2].x), median_of_3(v[0].y, v[1].y, v[2].y));
}

/* Each block takes the vector that is usual around it, unless its own is clearly better. */
static void smooth(SdtvVector *out, const SdtvVector *rough, const Pair *pair)
{
    for (int row = 0; row < pair->down; row++) {
        for (int column = 0; column < pair->across; column++) {
            SdtvVector by_row[3];
            for (int i = 0; i < 3; i++)
                by_row[i] = median_vector(
                    (SdtvVector[]){vector_near(rough, pair, column - 1, row + i - 1),
                                   vector_near(rough, pair, column, row + i - 1),
                                   vector_near(rough, pair, column + 1, row + i - 1)});
            const SdtvVector own = *(rough + row * pair->across + column);
            Match match = match_start(pair, column, row, median_vector(by_row));
            if (abs(own.x - match.vector.x) > 2 || abs(own.y - match.vector.y) > 2)
                try_vector(&match, own);
            *out++ = match.vector;
        }
    }
}

static void search_everywhere(SdtvVector *out, const Pair *pair)
{
    for (int row = 0; row < pair->down; row++) {
        for (int column = 0; column < pair->across; column++) {
            Match match = match_start(pair, column, row, vector(0, 0));
            SdtvVector best = match.vector;
            int least = match.distance;
            for (int y = -SEARCH_ROWS; y <= SEARCH_ROWS; y++) {
                for (int x = -SEARCH_X; x <= SEARCH_X; x++) {
                    const SdtvVector v = vector(QUARTERS * x, QUARTERS * y);
                    /* Of equal matches, as in a pattern that repeats, the nearest. */
                    const int distance = distance_at(&match, v) + 2 * (abs(x) + abs(y));
                    if (distance < least) {
                        least = distance;
                        best = v;
                    }
                }
            }
            try_vector(&match, best);
            *out++ = match.vector;
        }
    }
}

static void search_finer(SdtvVector *out, const Pair *pair, const SdtvVector *coarse,
                         const Pair *coarse_pair, bool is_finest)
{
    for (int row = 0; row < pair->down; row++) {
        for (int column = 0; column < pair->across; column++) {
            Match match = match_start(pair, column, row, vector(0, 0));
            for (int i = 0; i < 4; i++) {
                const SdtvVector v =
                    vector_near(coarse, coarse_pair, column / 2 + (i & 1) * (column & 1 ? 1 : -1),
                                row / 2 + (i >> 1) * (row & 1 ? 1 : -1));
                try_vector(&match, whole(vector(2 * v.x, 2 * v.y)));
            }
            if (column)
                try_vector(&match, whole(out[-1]));
            if (row)
                try_vector(&match, whole(out[-pair->across]));
            walk_downhill(&match);
            *out++ = is_finest ? with_fraction(&match) : match.vector;
        }
    }
}

static void search_pyramid(SdtvHeldField *own, const SdtvHeldField *earlier,
                           const SdtvMotionScratch *scratch)
{
    SdtvVector *coarse = scratch->vectors, *fine = scratch->rough;
    Pair pair = pair_at(own, earlier, SDTV_PYRAMID_LEVELS - 1);
    search_everywhere(coarse, &pair);
    for (int level = SDTV_PYRAMID_LEVELS - 2; level >= 0; level--) {
        const Pair coarse_pair = pair;
        pair = pair_at(own, earlier, level);
        search_finer(fine, &pair, coarse, &coarse_pair, level == 0);
        SdtvVector *spare = coarse;
        coarse = fine;
        fine = spare;
    }
    smooth(own->to_frame[0], coarse, &pair);
}

/* The vector of the block on which this one lands when it moves by `v`. */
static SdtvVector vector_beyond(const SdtvVector *vectors, const Pair *pair, int column, int row,
                                SdtvVector v)
{
    const int width = QUARTERS * SDTV_BLOCK_WIDTH, rows = QUARTERS * SDTV_BLOCK_ROWS;
    return vector_near(vectors, pair, (column * width + width / 2 + v.x) / width,
                       (row * rows + rows / 2 + v.y) / rows);
}

static SdtvVector reversed(SdtvVector v)
{
    return vector(-v.x, -v.y);
}

static void reverse_search(SdtvHeldField *own, const SdtvHeldField *later,
                           const SdtvMotionScratch *scratch)
{
    const Pair pair = pair_at(own, later, 0);
    const SdtvVector *back = later->to_frame[0];
    SdtvVector *out = scratch->rough;
    for (int row = 0; row < pair.down; row++) {
        for (int column = 0; column < pair.across; column++) {
            const SdtvVector here = reversed(vector_near(back, &pair, column, row));
            Match match = match_start(&pair, column, row, whole(here));
            try_vector(&match, whole(reversed(vector_beyond(back, &pair, column, row, here))));
            for (int way = -1; way <= 1; way += 2) {
                try_vector(&match, whole(reversed(vector_near(back, &pair, column + way, row))));
                try_vector(&match, whole(reversed(vector_near(back, &pair, column, row + way))));
            }
            try_vector(&match, vector(0, 0));
            *out++ = with_fraction(&match);
        }
    }
    smooth(own->to_frame[1], scratch->rough, &pair);
}

typedef struct {
    const SdtvHistory *history;
    int64_t number;
    SdtvPrediction *predictions;
    int count, n_slices;
    bool other_rows;
} Job;

static void search_slice(void *data, int slice)
{
    const Job *job = data;
    for (int i = slice; i < job->count; i += job->n_slices) {
        SdtvHeldField *own = sdtv_history_field(job->history, job->number + i);
        SdtvHeldField *earlier = sdtv_history_field(job->history, job->number + i - job->count);
        search_pyramid(own, earlier, &job->predictions[i].scratch);
        reverse_search(earlier, own, &job->predictions[i].scratch);
    }
}

void sdtv_motion_search(SdtvHistory *history, SdtvPrediction predictions[2],
                        const SdtvRunner *runner)
{
    const int count = history->fields_per_frame;
    Job job = {history,
               history->n_fields - count,
               predictions,
               count,
               MIN(count, sdtv_runner_slices(runner)),
               false};
    if (job.number > 0)
        sdtv_runner_run(runner, search_slice, &job, job.n_slices);
}

/* To a field of the same parity, several frames away: from block to block, a frame at a time. */
static void follow_frames(const Job *job, const SdtvPrediction *prediction, const Pair *pair)
{
    const int side = prediction->distance > 0;
    const int step = job->history->fields_per_frame * (side ? 1 : -1);
    const int n_frames = prediction->distance / step;
    const SdtvVector *hops[SDTV_MAX_NEIGHBOURS];
    for (int i = 0; i < n_frames; i++)
        hops[i] = sdtv_history_field(job->history, job->number + i * step)->to_frame[side];
    SdtvVector *out = prediction->scratch.rough;
    for (int row = 0; row < pair->down; row++) {
        for (int column = 0; column < pair->across; column++) {
            SdtvVector sum = {0}, first = {0};
            for (int i = 0; i < n_frames; i++) {
                const SdtvVector hop = vector_beyond(hops[i], pair, column, row, sum);
                sum = vector(sum.x + hop.x, sum.y + hop.y);
                first = i ? first : hop;
            }
            Match match = match_start(pair, column, row, whole(sum));
            try_vector(&match, whole(vector(first.x * n_frames, first.y * n_frames)));
            try_vector(&match, vector(0, 0));
            *out++ = with_fraction(&match);
        }
    }
    smooth(prediction->scratch.vectors, prediction->scratch.rough, pair);
}

/* To a field of the other parity, whose rows lie `offset` quarters from where ours do. Video has
 * moved in proportion to the time. Film has moved a field's worth less, or a field's worth more. */
static void follow_fields(const Job *job, const SdtvPrediction *prediction, const Pair *pair,
                          int offset)
{
    const SdtvHeldField *own = sdtv_history_field(job->history, job->number);
    const int fields = abs(prediction->distance), side = prediction->distance > 0;
    const int frame = side ? 2 : -2;
    const bool has_near = sdtv_history_field(job->history, job->number + frame);
    const bool has_far = sdtv_history_field(job->history, job->number - frame);
    SdtvVector *out = prediction->scratch.rough;
    for (int row = 0; row < pair->down; row++) {
        for (int column = 0; column < pair->across; column++) {
            const SdtvVector v =
                has_near  ? vector_near(own->to_frame[side], pair, column, row)
                : has_far ? reversed(vector_near(own->to_frame[!side], pair, column, row))
                          : vector(0, 0);
            Match match =
                match_start(pair, column, row, vector(v.x * fields / 2, v.y * fields / 2 + offset));
            for (int n = fields - 1; n <= fields + 1; n += 2)
                try_vector(&match, vector(v.x * n / 2, v.y * n / 2 + offset));
            *out++ = match.vector;
        }
    }
    smooth(prediction->scratch.vectors, prediction->scratch.rough, pair);
}

static void move_blocks(const SdtvPlanes *out, const SdtvPlanes *in, const SdtvVector *vectors,
                        const Pair *pair, int offset)
{
    for (int i = 0; i < 3; i++) {
        const SdtvPlane *from = &in->planes[i], *to = &out->planes[i];
        const int width = SDTV_BLOCK_WIDTH / (i ? 2 : 1);
        const SdtvVector *v = vectors;
        for (int y = 0; y < to->rows; y += SDTV_BLOCK_ROWS) {
            for (int x = 0; x < to->width; x += width, v++) {
                const int eighths_x = v->x * (i ? 1 : 2), eighths_y = 2 * (v->y + offset);
                pair->kernels->shift_block(sdtv_plane_row(to, y) + x,
                                           sdtv_plane_row(from, y + (eighths_y >> 3)) + x +
                                               (eighths_x >> 3),
                                           to->stride, width, eighths_x & 7, eighths_y & 7);
            }
            for (int row = y; row < y + SDTV_BLOCK_ROWS; row++)
                sdtv_plane_extend_row(to, row, to->width);
        }
    }
}

static void predict(const Job *job, SdtvPrediction *prediction)
{
    const SdtvHeldField *own = sdtv_history_field(job->history, job->number);
    const SdtvHeldField *other =
        sdtv_history_field(job->history, job->number + prediction->distance);
    prediction->exists = other;
    if (!other)
        return;
    const Pair pair = pair_at(own, other, 0);
    const int offset = (own->first_row - other->first_row) * QUARTERS / 2;
    const SdtvVector *vectors = prediction->scratch.vectors;
    if (offset)
        follow_fields(job, prediction, &pair, offset);
    else if (abs(prediction->distance) > job->history->fields_per_frame)
        follow_frames(job, prediction, &pair);
    else
        vectors = own->to_frame[prediction->distance > 0];
    move_blocks(&prediction->samples, &other->samples, vectors, &pair,
                job->other_rows ? -offset : 0);
}

static void predict_slice(void *data, int slice)
{
    const Job *job = data;
    for (int i = slice; i < job->count; i += job->n_slices)
        predict(job, &job->predictions[i]);
}

void sdtv_motion_predict(const SdtvHistory *history, int64_t number, SdtvPrediction *predictions,
                         int count, bool other_rows, const SdtvRunner *runner)
{
    Job job = {history,   number, predictions, count, MIN(count, sdtv_runner_slices(runner)),
               other_rows};
    sdtv_runner_run(runner, predict_slice, &job, job.n_slices);
}

void sdtv_prediction_init(SdtvPrediction *prediction, const SdtvHistory *history, int distance)
{
    const size_t n_blocks = (size_t)history->blocks_across * (size_t)history->blocks_down;
    *prediction = (SdtvPrediction){
        .distance = distance,
        .scratch = {g_new0(SdtvVector, n_blocks), g_new0(SdtvVector, n_blocks)},
    };
    sdtv_planes_init(&prediction->samples, history);
}

void sdtv_prediction_clear(SdtvPrediction *prediction)
{
    sdtv_planes_clear(&prediction->samples);
    g_free(prediction->scratch.vectors);
    g_free(prediction->scratch.rough);
}
