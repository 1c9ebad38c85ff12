/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/base.h"
#include "restore/denoiser.h"
#include "restore/motion.h"
#include "restore/noise_meter.h"
#include "restore/streaks.h"

#include <math.h>
#include <string.h>

#define REACH_FRAMES 3
#define MAX_STRENGTH 4
#define CODE (4 << SDTV_ROW_SHIFT) /* of 8 bits */

struct SdtvRestorer {
    SdtvRunner runner;
    SdtvRestorerControls controls;
    SdtvHistory history;
    int64_t next_frame;
    /* The frames either side, nearest first; and then the two fields either side. */
    SdtvPrediction predictions[SDTV_MAX_NEIGHBOURS];
    int n_predictions;
    SdtvNoiseMeter meters[3];
    SdtvDenoiseTask tasks[3];
    SdtvPlanes result;
    int n_slices;
    SdtvDenoiser *denoisers;
};

void sdtv_restorer_params_init(SdtvRestorerParams *params, SdtvPictureShape shape)
{
    *params = (SdtvRestorerParams){.shape = shape};
}

void sdtv_restorer_controls_init(SdtvRestorerControls *controls)
{
    *controls = (SdtvRestorerControls){.strength = 1, .remove_streaks = true};
}

int sdtv_restorer_lookahead(G_GNUC_UNUSED const SdtvRestorerParams *params)
{
    return REACH_FRAMES;
}

static void add_neighbours(SdtvRestorer *self, int distance)
{
    sdtv_prediction_init(&self->predictions[self->n_predictions++], &self->history, -distance);
    sdtv_prediction_init(&self->predictions[self->n_predictions++], &self->history, distance);
}

SdtvRestorer *sdtv_restorer_new(const SdtvRestorerParams *params, GError **error)
{
    SdtvHistory history;
    if (!sdtv_history_init(&history, params->shape, 2 * REACH_FRAMES + 1, error))
        return NULL;
    SdtvRestorer *self = g_new0(SdtvRestorer, 1);
    self->history = history;
    self->runner = params->runner;
    sdtv_restorer_controls_init(&self->controls);
    for (int frames = 1; frames <= REACH_FRAMES; frames++)
        add_neighbours(self, frames * history.fields_per_frame);
    if (history.fields_per_frame == 2)
        add_neighbours(self, 1);
    sdtv_planes_init(&self->result, &history);
    self->n_slices = MIN(sdtv_runner_slices(&self->runner), history.blocks_down);
    self->denoisers = g_new(SdtvDenoiser, (size_t)self->n_slices);
    for (int i = 0; i < self->n_slices; i++)
        sdtv_denoiser_init(&self->denoisers[i], self->result.planes[0].width);
    return self;
}

void sdtv_restorer_free(SdtvRestorer *self)
{
    if (!self)
        return;
    for (int i = 0; i < self->n_slices; i++)
        sdtv_denoiser_clear(&self->denoisers[i]);
    g_free(self->denoisers);
    for (int i = 0; i < self->n_predictions; i++)
        sdtv_prediction_clear(&self->predictions[i]);
    sdtv_planes_clear(&self->result);
    sdtv_history_clear(&self->history);
    g_free(self);
}

void sdtv_restorer_configure(SdtvRestorer *self, const SdtvRestorerControls *controls)
{
    self->controls = *controls;
    self->controls.strength = fmin(fmax(controls->strength, 0), MAX_STRENGTH);
}

static bool has_frame_ready(const SdtvRestorer *self)
{
    const SdtvHistory *history = &self->history;
    return self->next_frame + (history->ended ? 0 : REACH_FRAMES) <
           history->n_fields / history->fields_per_frame;
}

void sdtv_restorer_send(SdtvRestorer *self, const SdtvPicture *picture)
{
    SdtvHistory *history = &self->history;
    g_return_if_fail(sdtv_picture_fits(picture, history->shape.width, history->shape.height));
    g_return_if_fail(!history->ended && !has_frame_ready(self));
    sdtv_history_add(history, picture);
    sdtv_motion_search(history, self->predictions, &self->runner);
}

/* Up to two predictions from other frames: one each side, or at an end the two nearest. */
static int nearest_frames(const SdtvRestorer *self, const SdtvPlanes *nearest[2])
{
    int count = 0;
    for (int i = 0; i < 2 * REACH_FRAMES && count < 2; i++)
        if (self->predictions[i].exists)
            nearest[count++] = &self->predictions[i].samples;
    return count;
}

static void denoise_slice(void *job, int slice)
{
    const SdtvRestorer *self = job;
    for (int i = 0; i < 3; i++)
        sdtv_denoiser_run(&self->denoisers[slice], &self->tasks[i], slice, self->n_slices);
}

static void denoise(SdtvRestorer *self, const SdtvHeldField *field)
{
    for (int i = 0; i < 3; i++) {
        SdtvDenoiseTask *task = &self->tasks[i];
        *task = (SdtvDenoiseTask){.own = &field->samples.planes[i], .out = &self->result.planes[i]};
        for (int k = 0; k < self->n_predictions; k++)
            if (self->predictions[k].exists)
                task->neighbours[task->n_neighbours++] = &self->predictions[k].samples.planes[i];
        sdtv_denoise_task_set_noise(task, self->meters[i].variance, (float)self->controls.strength);
    }
    sdtv_runner_run(&self->runner, denoise_slice, self, self->n_slices);
}

/* Returns the number of streaks. */
static int restore_field(SdtvRestorer *self, int64_t number, const SdtvPicture *picture)
{
    const SdtvHeldField *field = sdtv_history_field(&self->history, number);
    sdtv_motion_predict(&self->history, number, self->predictions, self->n_predictions, false,
                        &self->runner);
    const SdtvPlanes *nearest[2];
    const int n_nearest = nearest_frames(self, nearest);
    for (int i = 0; i < 3; i++) {
        const SdtvPlane *others[2];
        for (int k = 0; k < n_nearest; k++)
            others[k] = &nearest[k]->planes[i];
        sdtv_noise_meter_add(&self->meters[i], &field->samples.planes[i], others, n_nearest);
    }
    int n_streaks = 0;
    if (self->controls.remove_streaks && n_nearest == 2)
        n_streaks = sdtv_streaks_remove(&self->history, number, nearest,
                                        sqrtf(sdtv_noise_meter_variance(&self->meters[0])));
    const bool denoises = self->controls.strength > 0;
    if (denoises)
        denoise(self, field);
    sdtv_history_draw(&self->history, field, denoises ? &self->result : &field->samples, picture);
    return n_streaks;
}

bool sdtv_restorer_receive(SdtvRestorer *self, const SdtvPicture *picture, SdtvRestoredFrame *frame)
{
    const SdtvHistory *history = &self->history;
    g_return_val_if_fail(sdtv_picture_fits(picture, history->shape.width, history->shape.height),
                         false);
    if (!has_frame_ready(self))
        return false;
    const int64_t number = self->next_frame++;
    *frame = (SdtvRestoredFrame){.start = (double)number,
                                 .end = (double)number + 1,
                                 .order = history->shape.order,
                                 .cadence = SDTV_FILM_UNKNOWN,
                                 .cadence_ahead = SDTV_FILM_UNKNOWN};
    for (int i = 0; i < history->fields_per_frame; i++)
        frame->n_streaks += restore_field(self, number * history->fields_per_frame + i, picture);
    const float chroma =
        sdtv_noise_meter_variance(&self->meters[1]) + sdtv_noise_meter_variance(&self->meters[2]);
    frame->luma_noise = sqrtf(sdtv_noise_meter_variance(&self->meters[0])) / CODE;
    frame->chroma_noise = sqrtf(chroma / 2) / CODE;
    return true;
}

void sdtv_restorer_end(SdtvRestorer *self)
{
    self->history.ended = true;
}

void sdtv_restorer_reset(SdtvRestorer *self)
{
    sdtv_history_reset(&self->history);
    self->next_frame = 0;
    memset(self->meters, 0, sizeof self->meters);
}
