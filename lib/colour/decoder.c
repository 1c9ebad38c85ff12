/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/base.h"
#include "colour/colour_system.h"
#include "colour/decoder_bands.h"
#include "colour/decoder_finish.h"
#include "colour/decoder_intake.h"
#include "colour/decoder_rows.h"
#include "colour/dropout_fill.h"

#include <math.h>

#define MAX_SLICES 24
/* A cut costs about as much as one piece, as both sides need the tiles across it. */
#define LEAST_PIECES_TO_CUT 3
#define LOOKAHEAD_3D (SDTV_COMB_FIELDS - SDTV_COMB_SHOWN - 2)
/* The frame being drawn, and the one before, which fills dropouts. */
#define N_DECODED 4

struct SdtvDecoder {
    SdtvDecoderParams params;
    SdtvDecoderControls controls;
    const SdtvRaster *raster;
    SdtvIntake intake;
    int n_slices;
    SdtvRowWorker *workers[MAX_SLICES];
    SdtvFilterCache caches[2], cache_3d;
    SdtvFinisher *finishers[2];
    SdtvPlanes decoded[N_DECODED]; /* a ring */
    int next_decoded;
    SdtvDelayHistory delays;
    SdtvDecoderStatus status;

    SdtvHeldField fields[SDTV_COMB_FIELDS]; /* a ring of `n_held` */
    int n_held;
    int64_t n_pushed, n_shown;
    bool draining, has_shown;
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

/* The fields share two blocks, which for the 3D comb are large enough for huge pages. */
static void allocate_fields(SdtvDecoder *decoder, bool is_3d)
{
    const SdtvRaster *raster = decoder->raster;
    const size_t n_fields = is_3d ? SDTV_COMB_FIELDS : 2;
    const size_t n_samples = sdtv_own_plane_samples(raster),
                 n_bands = (size_t)sdtv_count_bands(raster);
    int16_t *samples = sdtv_alloc(n_fields * n_samples, sizeof *samples);
    SdtvPackedBand *bands = is_3d ? sdtv_alloc(n_fields * n_bands, sizeof *bands) : NULL;
    decoder->n_held = (int)n_fields;
    for (size_t i = 0; i < n_fields; i++)
        decoder->fields[i] = (SdtvHeldField){.raster = raster,
                                             .samples = samples + i * n_samples,
                                             .bands = is_3d ? bands + i * n_bands : NULL};
}

static void allocate_planes(SdtvPlanes *planes, const SdtvRaster *raster)
{
    for (int plane = 0; plane < SDTV_N_PLANES; plane++)
        planes->samples[plane] = sdtv_alloc((size_t)raster->field_rows *
                                                (plane ? SDTV_SITE_STRIDE : SDTV_DECODE_ROW_ROOM),
                                            sizeof(int16_t));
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
    allocate_fields(decoder, is_3d);
    for (int i = 0; i < MIN(decoder->n_slices, 2); i++)
        decoder->finishers[i] = sdtv_finisher_new(raster);
    for (int i = 0; i < N_DECODED; i++)
        allocate_planes(&decoder->decoded[i], raster);
    sdtv_decoder_reset(decoder);
    return decoder;
}

void sdtv_decoder_free(SdtvDecoder *decoder)
{
    if (!decoder)
        return;
    for (int i = 0; i < decoder->n_slices; i++)
        sdtv_row_worker_free(decoder->workers[i]);
    sdtv_free(decoder->fields[0].samples);
    sdtv_free(decoder->fields[0].bands);
    for (int i = 0; i < decoder->n_held; i++)
        sdtv_free(decoder->fields[i].chroma);
    for (int i = 0; i < 2; i++)
        sdtv_finisher_free(decoder->finishers[i]);
    for (int i = 0; i < N_DECODED; i++)
        for (int plane = 0; plane < SDTV_N_PLANES; plane++)
            sdtv_free(decoder->decoded[i].samples[plane]);
    sdtv_intake_clear(&decoder->intake);
    sdtv_free(decoder);
}

static double limit(double value, double neutral, double reach)
{
    return isnan(value) ? neutral : CLAMP(value, neutral - reach, neutral + reach);
}

void sdtv_decoder_set_controls(SdtvDecoder *decoder, const SdtvDecoderControls *controls)
{
    SdtvDecoderControls *own = &decoder->controls;
    *own = *controls;
    own->brightness = limit(own->brightness, 0, 1);
    own->contrast = limit(own->contrast, 1, 1);
    own->saturation = limit(own->saturation, 1, 1);
    own->hue = limit(own->hue, 0, 1);
    own->chroma_delay_pixels = (float)limit(own->chroma_delay_pixels, 0, 2 * SDTV_DELAY_REACH);
    own->chroma_drop_lines = (float)limit(own->chroma_drop_lines, 0, SDTV_DROP_REACH);
}

static SdtvHeldField *held(SdtvDecoder *decoder, int64_t index)
{
    return &decoder->fields[index % decoder->n_held];
}

static void push(SdtvDecoder *decoder, const SdtvField *field, bool in_place)
{
    g_return_if_fail(field->samples_per_line >= SDTV_MIN_SAMPLES_PER_LINE &&
                     field->samples_per_line <= SDTV_MAX_SAMPLES_PER_LINE);
    const SdtvHeldField *previous = decoder->n_pushed ? held(decoder, decoder->n_pushed - 1) : NULL;
    SdtvHeldField *to = held(decoder, decoder->n_pushed++);
    if (!in_place || !sdtv_intake_refer(to, field))
        sdtv_intake_copy(&decoder->intake, to, field, &decoder->params.runner);
    sdtv_held_field_describe(to, field->info, previous && previous->has_colour);
    sdtv_held_field_mend(to, field->samples_per_line, decoder->controls.conceal_dropouts);
    if (decoder->params.comb == SDTV_COMB_3D)
        sdtv_held_field_follow(to, previous);

    const int most_waiting = 2 + sdtv_decoder_lookahead(&decoder->params);
    decoder->n_shown = MAX(decoder->n_shown, decoder->n_pushed - most_waiting);
    decoder->draining = false;
    decoder->frame.n_fields = 0;
}

void sdtv_decoder_push(SdtvDecoder *decoder, const SdtvField *field)
{
    push(decoder, field, false);
}

/* The 3D comb reads a field long after its own frame. */
void sdtv_decoder_push_in_place(SdtvDecoder *decoder, const SdtvField *field)
{
    push(decoder, field, decoder->params.comb != SDTV_COMB_3D);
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

static void widen_levels(SdtvDecodedFrame *frame, const SdtvHeldField *field, SdtvSetup setup)
{
    const float black = (float)sdtv_plan_black(field, setup);
    float darkest, brightest;
    sdtv_held_field_levels(field, &darkest, &brightest);
    frame->black_level = fminf(frame->black_level, (darkest - black) / (1 - black));
    frame->white_level = fmaxf(frame->white_level, (brightest - black) / (1 - black));
}

static SdtvDecodedFrame describe_frame(SdtvDecoder *decoder, int n_fields)
{
    const SdtvHeldField *first = held(decoder, decoder->n_shown);
    SdtvDecodedFrame frame = {.first_field = decoder->n_shown,
                              .n_fields = n_fields,
                              .black_level = INFINITY,
                              .white_level = -INFINITY};
    frame.comb = can_comb_in_time(decoder, &frame) ? SDTV_COMB_3D
                                                   : sdtv_plan_comb(first, decoder->params.comb);
    frame.has_colour = first->has_colour && frame.comb != SDTV_COMB_MONO;
    frame.chroma_gain = decoder->controls.auto_chroma_gain ? (float)first->burst_gain : 1;
    for (int i = 0; i < n_fields; i++) {
        const SdtvHeldField *field = held(decoder, frame.first_field + i);
        frame.flags |= field->info.flags;
        frame.n_dropouts += field->n_dropouts;
        widen_levels(&frame, field, decoder->controls.setup);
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
        decoder->has_shown = true;
        return true;
    }
    if (!decoder->draining || decoder->has_shown || decoder->n_shown >= decoder->n_pushed)
        return false;
    *frame = decoder->frame = describe_frame(decoder, 1);
    decoder->n_shown++;
    decoder->has_shown = true;
    return true;
}

typedef struct {
    SdtvDecoder *decoder;
    SdtvFieldPlan plans[2];
    SdtvFinishJob finishes[2];
    int n_plans;
    const SdtvHeldField *window[SDTV_COMB_FIELDS];
    SdtvRowJob jobs[2];
    int n_jobs;
    SdtvShare shares[MAX_SLICES];
} Drawing;

/* The first slices start with a job each, and the others by taking over. One alone does both. */
static void separate_slice(void *data, int slice)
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

static void finish_slice(void *data, int slice)
{
    Drawing *drawing = data;
    for (int i = slice; i < drawing->n_plans; i += drawing->decoder->n_slices)
        sdtv_finisher_run(drawing->decoder->finishers[slice], &drawing->finishes[i]);
}

/* The next planes of the ring, made ready for the rows of a field that the picture shows. */
static const SdtvPlanes *planes_for(SdtvDecoder *decoder, const SdtvFieldPlan *plan, int64_t index,
                                    const SdtvLayout *layout)
{
    const SdtvHeldField *field = plan->field;
    SdtvPlanes *planes = &decoder->decoded[decoder->next_decoded];
    decoder->next_decoded = (decoder->next_decoded + 1) % N_DECODED;
    planes->index = index;
    planes->flags = field->info.flags;
    planes->has_colour = plan->has_colour;
    planes->first_row = field->first_row;
    planes->end_row = field->end_row;
    while (sdtv_plan_picture_row(plan, layout, planes->first_row) < 0)
        planes->first_row++;
    while (sdtv_plan_picture_row(plan, layout, planes->end_row - 1) < 0)
        planes->end_row--;
    sdtv_mark_dropouts(planes, field);
    return planes;
}

static void plan_drawing(Drawing *drawing, const SdtvPicture *picture, const SdtvLayout *layout)
{
    SdtvDecoder *decoder = drawing->decoder;
    const SdtvDecodedFrame *frame = &decoder->frame;
    drawing->n_jobs = drawing->n_plans = layout->order == SDTV_FIELD_ORDER_PROGRESSIVE ? 1 : 2;
    const bool is_3d = frame->comb == SDTV_COMB_3D && drawing->n_plans == 2;
    /* Only dropouts need the last frame. Without any, its planes are the likeliest to be cached. */
    if (!frame->n_dropouts && drawing->n_plans == 2)
        decoder->next_decoded = (decoder->next_decoded + N_DECODED - 2) % N_DECODED;
    for (int i = 0; i < drawing->n_plans; i++) {
        const int64_t index = frame->first_field + i % frame->n_fields;
        const SdtvHeldField *field = held(decoder, index);
        SdtvFieldPlan *plan = &drawing->plans[i];
        *plan = sdtv_plan_field(
            field, is_3d ? SDTV_COMB_3D : sdtv_plan_comb(field, decoder->params.comb),
            &decoder->controls, is_3d ? &decoder->cache_3d : &decoder->caches[i]);
        plan->first_line = 1 + i * decoder->raster->field_rows;
        plan->planes = planes_for(decoder, plan, index, layout);
        drawing->jobs[i] = (SdtvRowJob){plan, &drawing->finishes[i], 1, &plan->field, 1};
        drawing->finishes[i] = (SdtvFinishJob){
            .picture = picture,
            .layout = layout,
            .plan = plan,
            .controls = &decoder->controls,
            .history = &decoder->delays,
            .delay = {decoder->status.chroma_delay_pixels, decoder->status.chroma_drop_lines}};
        sdtv_finish_begin(&drawing->finishes[i]);
    }
    if (is_3d) {
        for (int i = 0; i < SDTV_COMB_FIELDS; i++) {
            SdtvHeldField *field = held(decoder, frame->first_field - SDTV_COMB_SHOWN + i);
            sdtv_analyse_field(field, drawing->plans->basis, &decoder->params.runner);
            drawing->window[i] = field;
        }
        drawing->jobs[0] =
            (SdtvRowJob){drawing->plans, drawing->finishes, 2, drawing->window, SDTV_COMB_FIELDS};
        drawing->n_jobs = 1;
    }
    const int n_pieces = sdtv_row_job_pieces(decoder->raster);
    for (int i = 0; i < drawing->n_jobs; i++)
        sdtv_share_set(&drawing->shares[i], i * n_pieces, (i + 1) * n_pieces);
}

void sdtv_decoder_draw(SdtvDecoder *decoder, const SdtvPicture *picture)
{
    const SdtvLayout *layout = sdtv_layout(picture->height);
    g_return_if_fail(decoder->frame.n_fields > 0);
    g_return_if_fail(layout && layout->lines == decoder->raster->lines);
    g_return_if_fail(picture->width == SDTV_PICTURE_WIDTH && picture->format <= SDTV_PIXEL_I422_10);

    const SdtvRunner *runner = &decoder->params.runner;
    Drawing drawing = {.decoder = decoder};
    plan_drawing(&drawing, picture, layout);
    sdtv_runner_run(runner, separate_slice, &drawing, decoder->n_slices);
    for (int i = 0; i < drawing.n_plans; i++)
        sdtv_fill_dropouts(drawing.plans[i].planes, decoder->decoded, N_DECODED,
                           drawing.plans[i].field->system->rows_per_colour);
    sdtv_runner_run(runner, finish_slice, &drawing, MIN(decoder->n_slices, drawing.n_plans));

    for (int i = 0; i < drawing.n_plans; i++)
        sdtv_delay_history_add(&decoder->delays, &drawing.finishes[i].match);
    decoder->status.chroma_delay_pixels = drawing.finishes[0].delay.pixels;
    decoder->status.chroma_drop_lines = drawing.finishes[0].delay.lines;
}

void sdtv_decoder_get_status(const SdtvDecoder *decoder, SdtvDecoderStatus *status)
{
    *status = decoder->status;
}

void sdtv_decoder_drain(SdtvDecoder *decoder)
{
    decoder->draining = true;
}

void sdtv_decoder_reset(SdtvDecoder *decoder)
{
    decoder->n_pushed = decoder->n_shown = 0;
    decoder->frame.n_fields = 0;
    decoder->has_shown = false;
    decoder->delays = (SdtvDelayHistory){0};
    decoder->next_decoded = 0;
    for (int i = 0; i < N_DECODED; i++)
        decoder->decoded[i].index = -1;
}
