/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The rows that a field lacks come from the fields either side, as they lie or moved, whichever
 * explains the picture better. As far as neither does, they come from the field's own rows. */
#include "base/base.h"
#include "restore/motion.h"

#define N_FRAMES 3

enum {
    FIELD_BEFORE,
    FIELD_AFTER,
    FRAME_BEFORE,
    FRAME_AFTER,
    /* Three fields away. One stands in for the missing side, to check the other against. */
    STAND_IN,
    N_PREDICTIONS
};

struct SdtvDeinterlacer {
    SdtvDeinterlacerParams params;
    SdtvHistory history;
    int64_t next_field;
    SdtvPrediction predictions[N_PREDICTIONS];
    SdtvPlanes missing;
};

/* Which planes play each part of an SdtvRowAccount. */
typedef struct {
    const SdtvPlanes *fill[2], *check[2], *frames[2];
} Account;

typedef struct {
    const SdtvDeinterlacer *self;
    const SdtvHeldField *field;
    const SdtvPicture *picture;
    bool has_accounts;
    Account still, moving;
    int n_slices;
} Job;

void sdtv_deinterlacer_params_init(SdtvDeinterlacerParams *params, SdtvPictureShape shape)
{
    *params = (SdtvDeinterlacerParams){.shape = shape};
}

int sdtv_deinterlacer_lookahead(const SdtvDeinterlacerParams *params)
{
    return !params->low_latency && params->shape.order != SDTV_FIELD_ORDER_PROGRESSIVE;
}

SdtvDeinterlacer *sdtv_deinterlacer_new(const SdtvDeinterlacerParams *params, GError **error)
{
    SdtvHistory history;
    if (!sdtv_history_init(&history, params->shape, N_FRAMES, error))
        return NULL;
    SdtvDeinterlacer *self = g_new0(SdtvDeinterlacer, 1);
    self->params = *params;
    self->history = history;
    static const int distances[N_PREDICTIONS] = {-1, 1, -2, 2, -3};
    for (int i = 0; i < N_PREDICTIONS; i++)
        sdtv_prediction_init(&self->predictions[i], &history, distances[i]);
    sdtv_planes_init(&self->missing, &history);
    return self;
}

void sdtv_deinterlacer_free(SdtvDeinterlacer *self)
{
    if (!self)
        return;
    for (int i = 0; i < N_PREDICTIONS; i++)
        sdtv_prediction_clear(&self->predictions[i]);
    sdtv_planes_clear(&self->missing);
    sdtv_history_clear(&self->history);
    g_free(self);
}

static bool has_field_ready(const SdtvDeinterlacer *self)
{
    const int waiting = self->history.ended ? 0 : 2 * sdtv_deinterlacer_lookahead(&self->params);
    return self->next_field + waiting < self->history.n_fields;
}

void sdtv_deinterlacer_send(SdtvDeinterlacer *self, const SdtvPicture *picture)
{
    SdtvHistory *history = &self->history;
    g_return_if_fail(sdtv_picture_fits(picture, history->shape.width, history->shape.height));
    g_return_if_fail(!history->ended && !has_field_ready(self));
    sdtv_history_add(history, picture);
    if (history->fields_per_frame == 2)
        sdtv_motion_search(history, self->predictions, &self->params.runner);
}

/* False if there is no other frame to tell what moves. */
static bool make_account(Account *account, const SdtvPlanes *const planes[N_PREDICTIONS])
{
    for (int side = 0; side < 2; side++) {
        const SdtvPlanes *field = planes[FIELD_BEFORE + side], *frame = planes[FRAME_BEFORE + side];
        account->fill[side] = field ? field : planes[FIELD_AFTER - side];
        account->check[side] = field ? field : planes[STAND_IN];
        account->frames[side] = frame ? frame : planes[FRAME_AFTER - side];
    }
    return account->check[0] && account->check[1] && account->frames[0];
}

static void find_accounts(SdtvDeinterlacer *self, int64_t number, Job *job)
{
    const SdtvHistory *history = &self->history;
    const bool is_first = !sdtv_history_field(history, number - 1);
    const int count =
        is_first || !sdtv_history_field(history, number + 1) ? N_PREDICTIONS : STAND_IN;
    self->predictions[STAND_IN].distance = is_first ? 3 : -3;
    sdtv_motion_predict(history, number, self->predictions, count, true, &self->params.runner);
    const SdtvPlanes *still[N_PREDICTIONS] = {0}, *moved[N_PREDICTIONS] = {0};
    for (int i = 0; i < count; i++) {
        const SdtvPrediction *prediction = &self->predictions[i];
        if (prediction->exists) {
            still[i] = &sdtv_history_field(history, number + prediction->distance)->samples;
            moved[i] = &prediction->samples;
        }
    }
    job->has_accounts = make_account(&job->still, still) && make_account(&job->moving, moved);
}

static SdtvRowAccount account_of_row(const Account *account, int plane, int row, int above,
                                     int below)
{
    SdtvRowAccount rows;
    for (int side = 0; side < 2; side++) {
        rows.fill[side] = sdtv_plane_row(&account->fill[side]->planes[plane], row);
        rows.check[side] = sdtv_plane_row(&account->check[side]->planes[plane], row);
        rows.above[side] = sdtv_plane_row(&account->frames[side]->planes[plane], above);
        rows.below[side] = sdtv_plane_row(&account->frames[side]->planes[plane], below);
    }
    return rows;
}

/* `row` counts the rows of the other field. */
static void make_missing_row(const Job *job, int row)
{
    const SdtvPlanes *missing = &job->self->missing;
    const int above = row - job->field->first_row;
    if (!job->has_accounts) {
        sdtv_planes_interpolate_row(sdtv_planes_row(missing, row), &job->field->samples, above);
        return;
    }
    for (int i = 0; i < 3; i++) {
        const SdtvPlane *plane = &job->field->samples.planes[i];
        const int upper = MAX(above, 0), lower = MIN(above + 1, plane->rows - 1);
        const int16_t *const own[4] = {sdtv_plane_row(plane, above - 1),
                                       sdtv_plane_row(plane, upper), sdtv_plane_row(plane, lower),
                                       sdtv_plane_row(plane, above + 2)};
        const SdtvRowAccount still = account_of_row(&job->still, i, row, upper, lower);
        const SdtvRowAccount moving = account_of_row(&job->moving, i, row, upper, lower);
        sdtv_dsp()->restore.fill_row(sdtv_plane_row(&missing->planes[i], row), own, &still, &moving,
                                     plane->width);
    }
}

static void draw_slice(void *data, int slice)
{
    const Job *job = data;
    const bool doubles = job->self->history.fields_per_frame == 1;
    const int height = job->picture->height;
    for (int y = height * slice / job->n_slices; y < height * (slice + 1) / job->n_slices; y++) {
        const bool is_own = doubles || y % 2 == job->field->first_row;
        if (!is_own)
            make_missing_row(job, y / 2);
        sdtv_picture_put_row(
            job->picture, y,
            sdtv_planes_row(is_own ? &job->field->samples : &job->self->missing, y / 2));
    }
}

bool sdtv_deinterlacer_receive(SdtvDeinterlacer *self, const SdtvPicture *picture,
                               SdtvRestoredFrame *frame)
{
    const SdtvHistory *history = &self->history;
    const int per_frame = history->fields_per_frame;
    g_return_val_if_fail(
        sdtv_picture_fits(picture, history->shape.width, history->shape.height * 2 / per_frame),
        false);
    if (!has_field_ready(self))
        return false;
    const int64_t number = self->next_field++;
    Job job = {.self = self,
               .field = sdtv_history_field(history, number),
               .picture = picture,
               .n_slices = sdtv_runner_slices(&self->params.runner)};
    if (per_frame == 2)
        find_accounts(self, number, &job);
    sdtv_runner_run(&self->params.runner, draw_slice, &job, job.n_slices);
    *frame = (SdtvRestoredFrame){.start = (double)number / per_frame,
                                 .end = (double)(number + 1) / per_frame,
                                 .order = SDTV_FIELD_ORDER_PROGRESSIVE,
                                 .cadence = SDTV_FILM_UNKNOWN,
                                 .cadence_ahead = SDTV_FILM_UNKNOWN};
    return true;
}

void sdtv_deinterlacer_end(SdtvDeinterlacer *self)
{
    self->history.ended = true;
}

void sdtv_deinterlacer_reset(SdtvDeinterlacer *self)
{
    sdtv_history_reset(&self->history);
    self->next_field = 0;
}
