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

static const int16_t *clean_chroma(int16_t *const spare[2], const SdtvFinishJob *job, int plane)
{
    const SdtvFieldPlan *plan = job->plan;
    const SdtvHeldField *field = plan->field;
    const int16_t *chroma = field->system->combine_rows(spare[0], plan, plane);
    if (job->controls->whole_chroma_band)
        return chroma;
    const SdtvChromaSource source = {field->info.noise_level * plan->chroma_scale,
                                     field->has_chroma_plane ||
                                         !(field->info.flags & SDTV_FIELD_COHERENT)};
    return sdtv_chroma_filter(plan->planes, chroma, spare, source);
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

static void prefetch_next(const SdtvFinishJob *job, const int16_t *const chroma[2], int row,
                          int picture_row)
{
    const int sample_bytes = sizeof(int16_t);
    sdtv_prefetch_run(sdtv_plane_row(job->plan->planes, SDTV_PLANE_Y, row),
                      SDTV_DECODE_ROW_ROOM * sample_bytes, WIDTH * sample_bytes);
    for (int i = 0; i < 2 && chroma[i]; i++)
        sdtv_prefetch_run(chroma[i], (row + 1) * SDTV_SITE_STRIDE * sample_bytes,
                          SDTV_SITES * sample_bytes);
    sdtv_picture_prefetch_row(job->picture, picture_row + 2);
}

static void write_rows(SdtvFinisher *finisher, const SdtvFinishJob *job,
                       const int16_t *const chroma[2])
{
    const SdtvFieldPlan *plan = job->plan;
    const SdtvPlanes *planes = plan->planes;
    const SdtvLayout *layout = sdtv_layout(job->picture->height);
    const Shift shifts[] = {shift_by(job->delay.pixels / 2), shift_by(job->delay.lines)};
    for (int row = 0; row < plan->field->raster->field_rows; row++) {
        const int index = sdtv_plan_picture_row(plan, layout, row);
        if (index < 0)
            continue;
        SdtvRow out = {sdtv_plane_row(planes, SDTV_PLANE_Y, row), finisher->grey, finisher->grey};
        if (row < planes->first_row || row >= planes->end_row) {
            /* These carry data, which no control or setup may change. */
            out.y = finisher->y;
            sdtv_dsp()->decode.luma(out.y, sdtv_held_row(plan->field->samples, row),
                                    finisher->no_chroma, (float)LUMA_RANGE / SDTV_FIELD_WHITE,
                                    SDTV_ROW_BLACK);
        } else if (planes->has_colour) {
            out.cb = (int16_t *)aligned_row(finisher, finisher->moved[0], planes, chroma[0], row,
                                            shifts);
            out.cr = (int16_t *)aligned_row(finisher, finisher->moved[1], planes, chroma[1], row,
                                            shifts);
        }
        prefetch_next(job, chroma, row, index);
        if (is_half_line(plan->field, row))
            out = cut_half_line(finisher, out);
        sdtv_picture_write_row(job->picture, index, &out);
    }
}

void sdtv_finisher_run(SdtvFinisher *finisher, SdtvFinishJob *job)
{
    const SdtvDecoderControls *controls = job->controls;
    const SdtvPlanes *planes = job->plan->planes;
    const int16_t *chroma[2] = {NULL, NULL};
    for (int i = 0; i < 2 && planes->has_colour; i++)
        chroma[i] = clean_chroma(finisher->spare[i], job, SDTV_PLANE_CB + i);
    job->match = planes->has_colour && !controls->fixed_chroma_delay
                     ? sdtv_edge_match(planes, chroma)
                     : (SdtvEdgeMatch){0};
    job->delay = controls->fixed_chroma_delay
                     ? (SdtvChromaDelay){controls->chroma_delay_pixels, controls->chroma_drop_lines}
                     : sdtv_chroma_delay(job->history, &job->match);
    write_rows(finisher, job, chroma);
}
