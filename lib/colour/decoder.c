/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/base.h"
#include "colour/decoder_plan.h"
#include "dsp/resampler.h"

#include <math.h>
#include <string.h>

#define MAX_REACH 64
#define MAX_SLICES 24
/* A cut costs about as much as one piece, as both sides need the tiles across it. */
#define LEAST_PIECES_TO_CUT 3
#define LOOKAHEAD_3D (SDTV_COMB_FIELDS - SDTV_COMB_SHOWN - 2)

struct SdtvDecoder {
    SdtvDecoderParams params;
    SdtvDecoderControls controls;
    const SdtvRaster *raster;
    SdtvResampler *resampler;
    int resampler_width;
    int n_slices;
    SdtvRowWorker *workers[MAX_SLICES];
    SdtvFilterCache caches[2], cache_3d;

    SdtvHeldField fields[SDTV_COMB_FIELDS]; /* a ring of `n_held` */
    int n_held;
    int64_t n_pushed, n_shown;
    bool draining;
    SdtvDecodedFrame frame; /* the one to draw; it has no fields if there is none */
};

void sdtv_decoder_params_init(SdtvDecoderParams *params, int lines)
{
    *params = (SdtvDecoderParams){.lines = lines, .comb = SDTV_COMB_2D};
}

void sdtv_decoder_controls_init(SdtvDecoderControls *controls)
{
    *controls = (SdtvDecoderControls){
        .auto_chroma_gain = true, .conceal_dropouts = true, .contrast = 1, .saturation = 1};
}

int sdtv_decoder_lookahead(const SdtvDecoderParams *params)
{
    return params->comb == SDTV_COMB_3D ? LOOKAHEAD_3D : 0;
}

static int16_t *new_plane(const SdtvRaster *raster)
{
    const int count = raster->pixels_per_line * (raster->field_rows + SDTV_HELD_SPARE_ROWS);
    return sdtv_alloc((size_t)count, sizeof(int16_t));
}

SdtvDecoder *sdtv_decoder_new(const SdtvDecoderParams *params, GError **error)
{
    const SdtvRaster *raster = sdtv_raster(params->lines);
    if (!raster) {
        g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER, "lines is %d, not 525 or 625",
                    params->lines);
        return NULL;
    }
    if ((unsigned)params->comb > SDTV_COMB_MONO) {
        g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER, "comb is %d, which names no comb",
                    (int)params->comb);
        return NULL;
    }

    const bool is_3d = params->comb == SDTV_COMB_3D;
    SdtvDecoder *decoder = sdtv_alloc(1, sizeof *decoder);
    decoder->params = *params;
    decoder->raster = raster;
    sdtv_decoder_controls_init(&decoder->controls);
    decoder->n_slices = MIN(sdtv_runner_slices(&params->runner), MAX_SLICES);
    for (int i = 0; i < decoder->n_slices; i++)
        decoder->workers[i] = sdtv_row_worker_new(is_3d ? SDTV_COMB_FIELDS : 1);
    decoder->n_held = is_3d ? SDTV_COMB_FIELDS : 2;
    for (int i = 0; i < decoder->n_held; i++)
        decoder->fields[i] = (SdtvHeldField){.raster = raster, .samples = new_plane(raster)};
    return decoder;
}

void sdtv_decoder_free(SdtvDecoder *decoder)
{
    if (!decoder)
        return;
    for (int i = 0; i < decoder->n_slices; i++)
        sdtv_row_worker_free(decoder->workers[i]);
    for (int i = 0; i < decoder->n_held; i++) {
        sdtv_free(decoder->fields[i].samples);
        sdtv_free(decoder->fields[i].chroma);
    }
    sdtv_resampler_free(decoder->resampler);
    sdtv_free(decoder);
}

static double limit(double value, double neutral)
{
    return isnan(value) ? neutral : CLAMP(value, neutral - 1, neutral + 1);
}

void sdtv_decoder_set_controls(SdtvDecoder *decoder, const SdtvDecoderControls *controls)
{
    decoder->controls = *controls;
    decoder->controls.brightness = limit(controls->brightness, 0);
    decoder->controls.contrast = limit(controls->contrast, 1);
    decoder->controls.saturation = limit(controls->saturation, 1);
    decoder->controls.hue = limit(controls->hue, 0);
}

static SdtvHeldField *held(SdtvDecoder *decoder, int64_t index)
{
    return &decoder->fields[index % decoder->n_held];
}

typedef struct {
    SdtvDecoder *decoder;
    SdtvHeldField *to;
    const SdtvField *from;
} Intake;

static void take_rows(const Intake *intake, int16_t *to, const int16_t *from, int first, int end)
{
    const SdtvResampler *resampler = intake->decoder->resampler;
    const int width = intake->to->raster->pixels_per_line, given = intake->from->samples_per_line;
    if (given == width) {
        memcpy(to + first * width, from + first * width,
               (size_t)((end - first) * width) * sizeof *to);
        return;
    }
    /* Each row is read by itself: what lies beyond its ends reaches only its sync. */
    int16_t padded[SDTV_MAX_SAMPLES_PER_LINE + 2 * MAX_REACH] = {0};
    for (int row = first; row < end; row++) {
        memcpy(padded + MAX_REACH, from + row * given, (size_t)given * sizeof *from);
        sdtv_resampler_run(resampler, to + row * width, width, padded + MAX_REACH, 0,
                           (double)given / width, SDTV_RESAMPLE_UNCHANGED);
    }
}

static void take_slice(void *job, int slice)
{
    const Intake *intake = job;
    const int rows = intake->to->raster->field_rows, n_slices = intake->decoder->n_slices;
    const int first = rows * slice / n_slices, end = rows * (slice + 1) / n_slices;
    take_rows(intake, intake->to->samples, intake->from->samples, first, end);
    if (intake->from->chroma)
        take_rows(intake, intake->to->chroma, intake->from->chroma, first, end);
}

static void take_samples(SdtvDecoder *decoder, SdtvHeldField *to, const SdtvField *from)
{
    const int width = decoder->raster->pixels_per_line;
    const bool resamples = from->samples_per_line != width;
    if (resamples && from->samples_per_line != decoder->resampler_width) {
        sdtv_resampler_free(decoder->resampler);
        decoder->resampler = sdtv_resampler_new(from->samples_per_line, width);
        decoder->resampler_width = from->samples_per_line;
    }
    to->has_chroma_plane = from->chroma != NULL;
    if (to->has_chroma_plane && !to->chroma)
        to->chroma = new_plane(decoder->raster);

    /* A plain copy is over before another thread could wake. */
    Intake intake = {decoder, to, from};
    sdtv_runner_run(resamples ? &decoder->params.runner : &(SdtvRunner){0}, take_slice, &intake,
                    decoder->n_slices);
}

void sdtv_decoder_push(SdtvDecoder *decoder, const SdtvField *field)
{
    g_return_if_fail(field->samples_per_line >= SDTV_MIN_SAMPLES_PER_LINE &&
                     field->samples_per_line <= SDTV_MAX_SAMPLES_PER_LINE);
    const SdtvHeldField *previous = decoder->n_pushed ? held(decoder, decoder->n_pushed - 1) : NULL;
    SdtvHeldField *to = held(decoder, decoder->n_pushed++);
    take_samples(decoder, to, field);
    sdtv_held_field_describe(to, field->info, previous && previous->has_colour);
    sdtv_held_field_mend(to, field->samples_per_line, decoder->controls.conceal_dropouts);
    if (decoder->params.comb == SDTV_COMB_3D)
        sdtv_held_field_follow(to, previous);

    const int most_waiting = 2 + sdtv_decoder_lookahead(&decoder->params);
    decoder->n_shown = MAX(decoder->n_shown, decoder->n_pushed - most_waiting);
    decoder->draining = false;
    decoder->frame.n_fields = 0;
}

static bool is_second(SdtvDecoder *decoder, int64_t index)
{
    return held(decoder, index)->info.flags & SDTV_FIELD_SECOND;
}

static bool can_comb_in_time(SdtvDecoder *decoder, const SdtvDecodedFrame *frame)
{
    const int64_t start = frame->first_field - SDTV_COMB_SHOWN;
    if (decoder->params.comb != SDTV_COMB_3D || frame->n_fields < 2 || start < 0 ||
        start + SDTV_COMB_FIELDS > decoder->n_pushed)
        return false;
    for (int i = 1; i < SDTV_COMB_FIELDS; i++)
        if (!held(decoder, start + i)->continues)
            return false;
    return true;
}

static SdtvDecodedFrame describe_frame(SdtvDecoder *decoder, int n_fields)
{
    const SdtvHeldField *first = held(decoder, decoder->n_shown);
    SdtvDecodedFrame frame = {.first_field = decoder->n_shown, .n_fields = n_fields};
    frame.comb = can_comb_in_time(decoder, &frame) ? SDTV_COMB_3D
                                                   : sdtv_plan_comb(first, decoder->params.comb);
    frame.has_colour = first->has_colour && frame.comb != SDTV_COMB_MONO;
    frame.chroma_gain = decoder->controls.auto_chroma_gain ? (float)first->burst_gain : 1;
    for (int i = 0; i < n_fields; i++) {
        frame.flags |= held(decoder, frame.first_field + i)->info.flags;
        frame.n_dropouts += held(decoder, frame.first_field + i)->n_dropouts;
    }
    return frame;
}

bool sdtv_decoder_next(SdtvDecoder *decoder, int height, SdtvDecodedFrame *frame)
{
    const SdtvLayout *layout = sdtv_layout(height);
    g_return_val_if_fail(layout && layout->lines == decoder->raster->lines, false);
    const int n_fields = layout->order == SDTV_FIELD_ORDER_PROGRESSIVE ? 1 : 2;
    const int lookahead = decoder->draining ? 0 : sdtv_decoder_lookahead(&decoder->params);
    for (; decoder->n_shown + n_fields + lookahead <= decoder->n_pushed; decoder->n_shown++) {
        if (n_fields == 2 &&
            (is_second(decoder, decoder->n_shown) || !is_second(decoder, decoder->n_shown + 1)))
            continue;
        *frame = decoder->frame = describe_frame(decoder, n_fields);
        decoder->n_shown += n_fields;
        return true;
    }
    return false;
}

typedef struct {
    SdtvDecoder *decoder;
    SdtvFieldPlan plans[2];
    const SdtvHeldField *window[SDTV_COMB_FIELDS];
    SdtvRowJob jobs[2];
    int n_jobs;
    SdtvShare shares[MAX_SLICES];
} Drawing;

/* The first slices start with a job each, and the others by taking over. One alone does both. */
static void draw_slice(void *data, int slice)
{
    Drawing *drawing = data;
    const int n_slices = drawing->decoder->n_slices;
    SdtvRowWorker *worker = drawing->decoder->workers[slice];
    SdtvShare *own = &drawing->shares[slice];
    if (n_slices < drawing->n_jobs)
        sdtv_row_worker_run(worker, drawing->jobs, &drawing->shares[1]);
    do
        sdtv_row_worker_run(worker, drawing->jobs, own);
    while (sdtv_share_take_over(own, drawing->shares, n_slices, LEAST_PIECES_TO_CUT));
}

void sdtv_decoder_draw(SdtvDecoder *decoder, const SdtvPicture *picture)
{
    const SdtvDecodedFrame *frame = &decoder->frame;
    const SdtvLayout *layout = sdtv_layout(picture->height);
    g_return_if_fail(frame->n_fields > 0);
    g_return_if_fail(layout && layout->lines == decoder->raster->lines);
    g_return_if_fail(picture->width == SDTV_PICTURE_WIDTH && picture->format <= SDTV_PIXEL_I422_10);

    Drawing drawing = {decoder, .n_jobs = layout->order == SDTV_FIELD_ORDER_PROGRESSIVE ? 1 : 2};
    const bool is_3d = frame->comb == SDTV_COMB_3D && drawing.n_jobs == 2;
    for (int i = 0; i < drawing.n_jobs; i++) {
        const SdtvHeldField *field = held(decoder, frame->first_field + i % frame->n_fields);
        SdtvFieldPlan *plan = &drawing.plans[i];
        *plan = sdtv_plan_field(
            field, is_3d ? SDTV_COMB_3D : sdtv_plan_comb(field, decoder->params.comb),
            &decoder->controls, is_3d ? &decoder->cache_3d : &decoder->caches[i]);
        plan->first_line = 1 + i * decoder->raster->field_rows;
        drawing.jobs[i] = (SdtvRowJob){picture, plan, 1, &plan->field, 1};
    }
    if (is_3d) {
        for (int i = 0; i < SDTV_COMB_FIELDS; i++)
            drawing.window[i] = held(decoder, frame->first_field - SDTV_COMB_SHOWN + i);
        drawing.jobs[0] = (SdtvRowJob){picture, drawing.plans, 2, drawing.window, SDTV_COMB_FIELDS};
        drawing.n_jobs = 1;
    }
    const int n_pieces = sdtv_row_job_pieces(decoder->raster);
    for (int i = 0; i < drawing.n_jobs; i++)
        sdtv_share_set(&drawing.shares[i], i * n_pieces, (i + 1) * n_pieces);
    sdtv_runner_run(&decoder->params.runner, draw_slice, &drawing, decoder->n_slices);
}

void sdtv_decoder_drain(SdtvDecoder *decoder)
{
    decoder->draining = true;
}

void sdtv_decoder_reset(SdtvDecoder *decoder)
{
    decoder->n_pushed = decoder->n_shown = 0;
    decoder->frame.n_fields = 0;
}
