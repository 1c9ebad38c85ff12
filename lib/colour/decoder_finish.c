/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "colour/decoder_finish.h"

#include "base/base.h"
#include "colour/chroma_filter.h"
#include "colour/colour_system.h"
#include "dsp/dsp.h"
#include "dsp/prefetch.h"

#include <math.h>

#define WIDTH SDTV_PICTURE_WIDTH
/* The 8-bit range of BT.601, in a planar row. */
#define LUMA_RANGE (219 << (2 + SDTV_ROW_SHIFT))
/* The half line that ends a field's picture: from here on it is blanking and a pulse. */
#define HALF_LINE_END 288
#define SITE_ROW_BYTES (2 * SDTV_SITE_STRIDE)

struct SdtvFinisher {
    int16_t *spare[2][2]; /* for Cb and for Cr */
    _Alignas(64) int16_t y[SDTV_DECODE_ROW_ROOM], no_chroma[SDTV_DECODE_ROW_ROOM];
    _Alignas(64) int16_t grey[SDTV_SITE_ROOM], moved[2][SDTV_SITE_ROOM];
    _Alignas(64) int16_t lifted[SDTV_SITE_MARGIN + SDTV_SITE_STRIDE];
};

/* Reading between samples, with a Catmull-Rom cubic. */
typedef struct {
    int first; /* the offset of the first of the four */
    float taps[4];
    bool moves;
} Shift;

SdtvFinisher *sdtv_finisher_new(const SdtvRaster *raster)
{
    SdtvFinisher *finisher = sdtv_alloc(1, sizeof *finisher);
    for (int i = 0; i < 4; i++)
        finisher->spare[i / 2][i % 2] =
            sdtv_alloc((size_t)raster->field_rows * SDTV_SITE_STRIDE, sizeof(int16_t));
    for (int x = 0; x < SDTV_SITE_ROOM; x++)
        finisher->grey[x] = SDTV_ROW_NO_CHROMA;
    return finisher;
}

void sdtv_finisher_free(SdtvFinisher *finisher)
{
    if (!finisher)
        return;
    for (int i = 0; i < 4; i++)
        sdtv_free(finisher->spare[i / 2][i % 2]);
    sdtv_free(finisher);
}

static SdtvChromaSource source_of(const SdtvFieldPlan *plan)
{
    const SdtvHeldField *field = plan->field;
    return (SdtvChromaSource){field->info.noise_level * plan->chroma_scale,
                              field->has_chroma_plane ||
                                  !(field->info.flags & SDTV_FIELD_COHERENT)};
}

/* Its chroma needs no filter, and each row has all of its own. */
static bool is_clean(const SdtvFieldPlan *plan)
{
    return plan->has_colour && plan->field->system->rows_per_colour == 1 &&
           !sdtv_chroma_needs_filter(source_of(plan));
}

static bool moves(SdtvChromaDelay delay)
{
    return delay.pixels != 0 || delay.lines != 0;
}

static const int16_t *combine_rows(int16_t *spare, const SdtvFieldPlan *plan, int plane)
{
    for (int row = plan->planes->first_row; row < plan->planes->end_row; row++) {
        int16_t *out = spare + row * SDTV_SITE_STRIDE;
        if (plan->field->system->combine_row(out, plan, plane, row) != out)
            return plan->planes->samples[plane];
        sdtv_extend_sites(out);
        sdtv_prefetch_run(out, 2 * SITE_ROW_BYTES, SITE_ROW_BYTES);
        sdtv_prefetch_run(sdtv_plane_row(plan->planes, plane, row),
                          (SDTV_COMBINE_REACH + 2) * SITE_ROW_BYTES, SITE_ROW_BYTES);
    }
    return spare;
}

static void filter_chroma(const int16_t *chroma[2], SdtvFinisher *finisher,
                          const SdtvFinishJob *job)
{
    const SdtvFieldPlan *plan = job->plan;
    for (int i = 0; i < 2 && plan->has_colour; i++) {
        chroma[i] = combine_rows(finisher->spare[i][0], plan, SDTV_PLANE_CB + i);
        if (!job->controls->whole_chroma_band)
            chroma[i] =
                sdtv_chroma_filter(plan->planes, chroma[i], finisher->spare[i], source_of(plan));
    }
}

static Shift shift_by(float samples)
{
    const float whole = floorf(samples), t = samples - whole, s = 1 - t;
    return (Shift){
        (int)whole - 1,
        {-t * s * s / 2, s + t * s * (1 - 1.5f * t), t + t * s * (1 - 1.5f * s), -t * t * s / 2},
        samples != 0};
}

static const int16_t *aligned_row(SdtvFinisher *finisher, int16_t *out, const SdtvPlanes *planes,
                                  const int16_t *chroma, int row, const Shift shifts[2])
{
    const Shift *across = &shifts[0], *down = &shifts[1];
    const int16_t *in = chroma + row * SDTV_SITE_STRIDE, *rows[4];
    if (down->moves) {
        int16_t *lifted = across->moves ? finisher->lifted + SDTV_SITE_MARGIN : out;
        for (int i = 0; i < 4; i++)
            rows[i] =
                chroma + CLAMP(row + down->first + i, planes->first_row, planes->end_row - 1) *
                             SDTV_SITE_STRIDE;
        sdtv_dsp()->decode.mix_rows(lifted, rows, down->taps);
        if (across->moves)
            sdtv_extend_sites(lifted);
        in = lifted;
    }
    if (!across->moves)
        return in;
    for (int i = 0; i < 4; i++)
        rows[i] = in + across->first + i;
    sdtv_dsp()->decode.mix_rows(out, rows, across->taps);
    return out;
}

static bool is_half_line(const SdtvHeldField *field, int row)
{
    const bool is_second = field->info.flags & SDTV_FIELD_SECOND;
    return row == field->end_row - 1 && is_second == (field->raster->lines == 625) &&
           !(field->info.flags & SDTV_FIELD_PROGRESSIVE);
}

static SdtvRow cut_half_line(SdtvFinisher *finisher, SdtvRow row)
{
    const SdtvRow cut = {finisher->y, finisher->moved[0], finisher->moved[1]};
    for (int x = 0; x < WIDTH; x++) {
        cut.y[x] = x < HALF_LINE_END ? row.y[x] : SDTV_ROW_BLACK;
        cut.cb[x / 2] = x < HALF_LINE_END ? row.cb[x / 2] : SDTV_ROW_NO_CHROMA;
        cut.cr[x / 2] = x < HALF_LINE_END ? row.cr[x / 2] : SDTV_ROW_NO_CHROMA;
    }
    return cut;
}

/* A row of a clean field that has no delay, by way of `room`. */
static SdtvRow clean_row(int16_t room[2][SDTV_SITE_ROOM], const SdtvFieldPlan *plan, int row)
{
    const SdtvColourSystem *system = plan->field->system;
    return (SdtvRow){sdtv_plane_row(plan->planes, SDTV_PLANE_Y, row),
                     (int16_t *)system->combine_row(room[0], plan, SDTV_PLANE_CB, row),
                     (int16_t *)system->combine_row(room[1], plan, SDTV_PLANE_CR, row)};
}

static void prefetch_next(const SdtvFinishJob *job, const int16_t *const chroma[2], int row,
                          int picture_row)
{
    const int sample_bytes = sizeof(int16_t);
    sdtv_prefetch_run(sdtv_plane_row(job->plan->planes, SDTV_PLANE_Y, row),
                      SDTV_DECODE_ROW_ROOM * sample_bytes, WIDTH * sample_bytes);
    for (int i = 0; i < 2 && job->plan->has_colour; i++)
        sdtv_prefetch_run(chroma[i], (row + 1) * SITE_ROW_BYTES, SDTV_SITES * sample_bytes);
    sdtv_picture_prefetch_row(job->picture, picture_row + 2);
}

/* Rows above and below the picture carry data, which no control or setup may change. */
static void write_data_rows(SdtvFinisher *finisher, const SdtvFinishJob *job)
{
    const SdtvHeldField *field = job->plan->field;
    const SdtvPlanes *planes = job->plan->planes;
    for (int row = 0; row < field->raster->field_rows; row++) {
        if (row >= planes->first_row && row < planes->end_row)
            continue;
        const int index = sdtv_plan_picture_row(job->plan, job->layout, row);
        if (index < 0)
            continue;
        sdtv_dsp()->decode.luma(finisher->y, sdtv_held_row(field, row), finisher->no_chroma,
                                (float)LUMA_RANGE / SDTV_FIELD_WHITE, SDTV_ROW_BLACK);
        sdtv_picture_write_row(job->picture, index,
                               &(SdtvRow){finisher->y, finisher->grey, finisher->grey});
    }
}

/* If it `is_direct`, rows are made from the planes as early ones were, and those are left. */
static void write_picture_rows(SdtvFinisher *finisher, const SdtvFinishJob *job,
                               const int16_t *const chroma[2], bool is_direct)
{
    const SdtvFieldPlan *plan = job->plan;
    const SdtvPlanes *planes = plan->planes;
    const Shift shifts[] = {shift_by(job->delay.pixels / 2), shift_by(job->delay.lines)};
    for (int row = planes->first_row; row < planes->end_row; row++) {
        SdtvRow out = {sdtv_plane_row(planes, SDTV_PLANE_Y, row), finisher->grey, finisher->grey};
        if (is_direct && job->was_drawn[row])
            continue;
        if (is_direct) {
            out = clean_row(finisher->moved, plan, row);
        } else if (planes->has_colour) {
            out.cb = (int16_t *)aligned_row(finisher, finisher->moved[0], planes, chroma[0], row,
                                            shifts);
            out.cr = (int16_t *)aligned_row(finisher, finisher->moved[1], planes, chroma[1], row,
                                            shifts);
        }
        const int index = sdtv_plan_picture_row(plan, job->layout, row);
        prefetch_next(job, chroma, row, index);
        if (is_half_line(plan->field, row))
            out = cut_half_line(finisher, out);
        sdtv_picture_write_row(job->picture, index, &out);
    }
}

void sdtv_finish_begin(SdtvFinishJob *job)
{
    job->draws_early =
        is_clean(job->plan) && job->plan->field->n_dropouts == 0 && !moves(job->delay);
}

void sdtv_finish_early(SdtvFinishJob *job, int first, int row)
{
    const SdtvPlanes *planes = job->plan->planes;
    const int ready = row - SDTV_COMBINE_REACH;
    if (!job->draws_early || ready < planes->first_row || row >= planes->end_row ||
        MAX(ready - SDTV_COMBINE_REACH, planes->first_row) < first)
        return;
    _Alignas(64) int16_t room[2][SDTV_SITE_ROOM];
    const SdtvRow out = clean_row(room, job->plan, ready);
    sdtv_picture_write_row(job->picture, sdtv_plan_picture_row(job->plan, job->layout, ready),
                           &out);
    job->was_drawn[ready] = true;
}

void sdtv_finisher_run(SdtvFinisher *finisher, SdtvFinishJob *job)
{
    const SdtvDecoderControls *controls = job->controls;
    const SdtvPlanes *planes = job->plan->planes;
    const bool has_clean_chroma = is_clean(job->plan);
    const int16_t *chroma[2] = {planes->samples[SDTV_PLANE_CB], planes->samples[SDTV_PLANE_CR]};
    /* Clean chroma is matched as it is, so that it need not be stored again. */
    if (!has_clean_chroma)
        filter_chroma(chroma, finisher, job);
    job->match = planes->has_colour && !controls->fixed_chroma_delay
                     ? sdtv_edge_match(planes, chroma, has_clean_chroma)
                     : (SdtvEdgeMatch){0};
    job->delay = controls->fixed_chroma_delay
                     ? (SdtvChromaDelay){controls->chroma_delay_pixels, controls->chroma_drop_lines}
                     : sdtv_chroma_delay(job->history, &job->match);
    if (has_clean_chroma && moves(job->delay))
        filter_chroma(chroma, finisher, job);
    write_data_rows(finisher, job);
    write_picture_rows(finisher, job, chroma, has_clean_chroma && !moves(job->delay));
}
