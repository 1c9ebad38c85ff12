/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each output row is made alone: a vertical pass on the source's own bytes with the flicker filter
 * in its taps, the matrix, a horizontal pass, and packing. So a field costs half of a frame. */
#include "base/base.h"
#include "dsp/dsp.h"
#include "scan/geometry.h"
#include "scan/row_source.h"

#include <math.h>
#include <string.h>

#define MIX_SHIFT 14

typedef struct {
    _Alignas(64) int16_t planes[3][SDTV_PICTURE_WIDTH_18MHZ + SDTV_SCAN_SLACK];
} RowRoom;

/* One thread's memory. */
typedef struct {
    RowRoom scaled[SDTV_ROWS_AT_ONCE], under, black;
    SdtvRowSource reader;
} Slice;

/* The vertical filters for one choice of source rows, designed when it is first used. */
typedef struct {
    bool designed;
    SdtvTaps luma, chroma;
} VerticalTaps;

struct SdtvScaler {
    SdtvScalerParams params;
    const SdtvLayout *layout;
    const SdtvFormatInfo *format;
    SdtvGeometry geometry;
    double flicker;
    int first_row, end_row; /* the picture, with the rows that the flicker filter spreads it to */
    int first_column, end_column; /* of the source */
    SdtvTaps horizontal[3];
    VerticalTaps vertical[3];
    SdtvRgbMatrix rgb_matrix;
    SdtvYccMatrix ycc_matrix;
    bool converts_ycc;
    Slice *slices;
    int n_slices;
};

typedef struct {
    SdtvScaler *scaler;
    SdtvReading reading;
    const SdtvPicture *out;
    SdtvRows to;
    double opacity;
} Job;

void sdtv_scaler_params_init(SdtvScalerParams *params)
{
    *params = (SdtvScalerParams){
        .source = {.pixel_aspect = {1, 1}, .kr = SDTV_BT601_KR, .kb = SDTV_BT601_KB},
        .width = SDTV_PICTURE_WIDTH,
        .height = 480,
        .controls = {.zoom = 1, .gain = 1, .flicker_filter = -1},
    };
}

SdtvRows sdtv_field_rows(SdtvFieldOrder order, int field)
{
    if (order == SDTV_FIELD_ORDER_PROGRESSIVE)
        return SDTV_ROWS_ALL;
    return (order == SDTV_FIELD_ORDER_TOP_FIRST) == (field == 0) ? SDTV_ROWS_EVEN : SDTV_ROWS_ODD;
}

/* Where sample 0 of a plane lies, among the pixels. */
static double first_site(int step, bool centred)
{
    return centred ? step / 2.0 : 0.5;
}

static void design_horizontal(SdtvScaler *scaler, int plane)
{
    const SdtvAxis *x = &scaler->geometry.x;
    const SdtvChromaSite site = scaler->params.controls.chroma_site;
    const int step = plane == 0 ? 1 : scaler->format->chroma_step_x, out_step = plane == 0 ? 1 : 2;
    const double out_site = x->begin + first_site(out_step, site == SDTV_CHROMA_CENTRED) +
                            (plane == 2 && site == SDTV_CHROMA_ALTERNATING);
    const double in_site = first_site(step, scaler->params.source.chroma_centred_x);
    SdtvTaps *taps = &scaler->horizontal[plane];
    sdtv_taps_design(taps, &(SdtvTapsParams){
                               .first_centre = ((out_site - x->offset) / x->scale - in_site) / step,
                               .pitch = out_step / (x->scale * step),
                               .count = (x->end - x->begin) / out_step,
                               .lowest = x->source_begin / step,
                               .highest = (x->source_end - 1) / step,
                               .spread = 1,
                               .replicate = scaler->params.controls.replicate,
                               .padded = true,
                           });
    scaler->first_column = MIN(scaler->first_column, taps->begin * step);
    scaler->end_column = MAX(scaler->end_column, MIN(taps->end * step, x->source_end));
}

static void design_vertical(const SdtvScaler *scaler, SdtvTaps *taps, SdtvRows from, int step)
{
    const SdtvAxis *y = &scaler->geometry.y;
    const int n_fields = from == SDTV_ROWS_ALL ? 1 : 2, parity = from == SDTV_ROWS_ODD;
    const double in_site = first_site(step, scaler->params.source.chroma_centred_y) + parity * step;
    const int spacing = step * n_fields;
    const int highest = MAX(0, ((y->source_end - 1) / step - parity) / n_fields);
    const int lowest = (y->source_begin / step - parity + n_fields - 1) / n_fields;
    sdtv_taps_design(
        taps,
        &(SdtvTapsParams){
            .first_centre = ((scaler->first_row + 0.5 - y->offset) / y->scale - in_site) / spacing,
            .pitch = 1 / (y->scale * spacing),
            .count = scaler->end_row - scaler->first_row,
            .lowest = MIN(lowest, highest),
            .highest = highest,
            .spread = scaler->layout->order == SDTV_FIELD_ORDER_PROGRESSIVE ? 1 : n_fields,
            .flicker = scaler->flicker,
            .replicate = scaler->params.controls.replicate,
        });
}

/* The edge of a letterbox would twitter like any other, so the filter spreads it by a row. */
static void choose_rows(SdtvScaler *scaler)
{
    const SdtvAxis *y = &scaler->geometry.y;
    const SdtvRect screen = sdtv_screen(scaler->params.width, scaler->layout);
    scaler->flicker = scaler->params.controls.flicker_filter;
    if (scaler->flicker < 0)
        scaler->flicker = scaler->params.source.field_order == SDTV_FIELD_ORDER_PROGRESSIVE &&
                          scaler->layout->order != SDTV_FIELD_ORDER_PROGRESSIVE;
    const bool spreads = scaler->flicker > 0 && y->end > y->begin;
    scaler->first_row = y->begin - (spreads && y->begin > screen.y);
    scaler->end_row = y->end + (spreads && y->end < screen.y + screen.height);
    if (scaler->geometry.x.begin == scaler->geometry.x.end)
        scaler->end_row = scaler->first_row;
}

static void design_filters(SdtvScaler *scaler)
{
    choose_rows(scaler);
    for (size_t i = 0; i < G_N_ELEMENTS(scaler->vertical); i++)
        scaler->vertical[i].designed = false;
    scaler->first_column = scaler->params.source.width;
    scaler->end_column = 0;
    const int n_planes = scaler->params.controls.chroma_site == SDTV_CHROMA_ALTERNATING ? 3 : 2;
    for (int plane = 0; plane < n_planes; plane++)
        design_horizontal(scaler, plane);
}

static void make_slices(SdtvScaler *scaler, int n_slices)
{
    if (n_slices == scaler->n_slices)
        return;
    for (int i = 0; i < scaler->n_slices; i++)
        sdtv_row_source_clear(&scaler->slices[i].reader);
    sdtv_free(scaler->slices);
    scaler->slices = n_slices ? sdtv_alloc((size_t)n_slices, sizeof(Slice)) : NULL;
    scaler->n_slices = n_slices;
}

bool sdtv_scaler_configure(SdtvScaler *scaler, const SdtvScalerParams *params, GError **error)
{
    SdtvGeometry geometry;
    if (!sdtv_geometry_init(&geometry, params, error))
        return false;
    scaler->params = *params;
    scaler->geometry = geometry;
    scaler->layout = sdtv_layout(params->height);
    scaler->format = sdtv_format_info(params->source.format);
    design_filters(scaler);
    scaler->converts_ycc = false;
    if (sdtv_format_is_rgb(scaler->format))
        sdtv_rgb_matrix_init(&scaler->rgb_matrix, scaler->format->rgb_places,
                             params->source.full_range, params->controls.gain);
    else
        scaler->converts_ycc = sdtv_ycc_matrix_init(&scaler->ycc_matrix, &params->source,
                                                    scaler->format->depth, params->controls.gain);
    make_slices(scaler, sdtv_runner_slices(&params->runner));
    return true;
}

SdtvScaler *sdtv_scaler_new(const SdtvScalerParams *params, GError **error)
{
    g_autoptr(SdtvScaler) scaler = g_new0(SdtvScaler, 1);
    return sdtv_scaler_configure(scaler, params, error) ? g_steal_pointer(&scaler) : NULL;
}

void sdtv_scaler_free(SdtvScaler *scaler)
{
    if (!scaler)
        return;
    make_slices(scaler, 0);
    for (int i = 0; i < 3; i++) {
        sdtv_taps_clear(&scaler->horizontal[i]);
        sdtv_taps_clear(&scaler->vertical[i].luma);
        sdtv_taps_clear(&scaler->vertical[i].chroma);
    }
    g_free(scaler);
}

static SdtvRow row_in(RowRoom *room, int x)
{
    return (SdtvRow){room->planes[0] + x, room->planes[1] + x / 2, room->planes[2] + x / 2};
}

static void blacken(RowRoom *room, int begin, int end)
{
    for (int x = begin; x < end; x++)
        room->planes[0][x] = SDTV_ROW_BLACK;
    for (int x = begin / 2; x < end / 2; x++)
        room->planes[1][x] = room->planes[2][x] = SDTV_ROW_NO_CHROMA;
}

static void mix(RowRoom *upper, const RowRoom *lower, int width, double opacity)
{
    const int weight = (int)lround(opacity * (1 << MIX_SHIFT));
    for (int plane = 0; plane < 3; plane++) {
        int16_t *over = upper->planes[plane];
        const int16_t *under = lower->planes[plane];
        for (int x = 0; x < (plane == 0 ? width : width / 2); x++)
            over[x] = (int16_t)(under[x] + ((over[x] - under[x]) * weight >> MIX_SHIFT));
    }
}

/* The horizontal pass, from the reader's rows to the slice's. */
static void scale_across(const SdtvScaler *scaler, Slice *slice)
{
    int16_t *out[3][SDTV_ROWS_AT_ONCE], *in[3][SDTV_ROWS_AT_ONCE];
    for (int i = 0; i < SDTV_ROWS_AT_ONCE; i++) {
        const SdtvRow to = row_in(&slice->scaled[i], scaler->geometry.x.begin),
                      from = slice->reader.rows[i];
        out[0][i] = to.y, out[1][i] = to.cb, out[2][i] = to.cr;
        in[0][i] = from.y, in[1][i] = from.cb, in[2][i] = from.cr;
    }
    const bool has_cr_taps = scaler->params.controls.chroma_site == SDTV_CHROMA_ALTERNATING;
    for (int plane = 0; plane < 3; plane++)
        sdtv_dsp()->scan.resample(out[plane], in[plane],
                                  &scaler->horizontal[has_cr_taps ? plane : plane > 0].across);
}

/* How much of a row is picture, once the flicker filter has spread its edges. */
static double coverage(const SdtvScaler *scaler, int row)
{
    const SdtvAxis *y = &scaler->geometry.y;
    if (row < y->begin || row >= y->end)
        return scaler->flicker / 4;
    const int open_sides = (row == y->begin && scaler->first_row < row) +
                           (row == y->end - 1 && scaler->end_row > y->end);
    return 1 - open_sides * scaler->flicker / 4;
}

static void write_row(const Job *job, Slice *slice, RowRoom *room, int row)
{
    if (job->opacity < 1) {
        const SdtvRow under = row_in(&slice->under, 0);
        sdtv_picture_read_row(job->out, row, &under);
        mix(room, &slice->under, job->out->width, job->opacity);
    }
    const SdtvRow whole = row_in(room, 0);
    sdtv_picture_write_row(job->out, row, &whole);
}

static void write_black_row(const Job *job, Slice *slice, int row)
{
    /* A mix would change it. */
    RowRoom *room = job->opacity < 1 ? memcpy(slice->scaled, &slice->black, sizeof slice->black)
                                     : &slice->black;
    sdtv_picture_prefetch_row(job->out, row + 2);
    write_row(job, slice, room, row);
}

static void finish_row(const Job *job, Slice *slice, RowRoom *room, int row)
{
    const SdtvScaler *scaler = job->scaler;
    const SdtvAxis *x = &scaler->geometry.x;
    const int width = scaler->params.width, count = x->end - x->begin;
    if (scaler->converts_ycc) {
        const SdtvRow scaled = row_in(room, x->begin);
        scaled.cb[count / 2] = scaled.cb[count / 2 - 1];
        scaled.cr[count / 2] = scaled.cr[count / 2 - 1];
        sdtv_dsp()->scan.convert_ycc(scaled, &scaler->ycc_matrix, count);
    }
    blacken(room, 0, x->begin);
    blacken(room, x->end, width);
    if (coverage(scaler, row) < 1)
        mix(room, &slice->black, width, coverage(scaler, row));
    write_row(job, slice, room, row);
}

/* Draws the next rows that the picture covers, and returns how many. */
static int draw_rows(const Job *job, Slice *slice, int row, int step, int end)
{
    const int count = MIN(SDTV_ROWS_AT_ONCE, (end - row + step - 1) / step);
    sdtv_row_source_sum(&slice->reader, row - job->scaler->first_row, step, count);
    for (int i = 0; i < count; i++)
        sdtv_picture_prefetch_row(job->out, row + i * step);
    scale_across(job->scaler, slice);
    for (int i = 0; i < count; i++)
        finish_row(job, slice, &slice->scaled[i], row + i * step);
    return count;
}

/* Slices share the picture's rows equally, and the outer two take the black ones too. */
static int slice_start(const SdtvScaler *scaler, int index)
{
    if (index == 0 || index == scaler->n_slices)
        return index == 0 ? 0 : scaler->params.height;
    return scaler->first_row + (scaler->end_row - scaler->first_row) * index / scaler->n_slices;
}

static void draw_slice(void *data, int index)
{
    const Job *job = data;
    Slice *slice = &job->scaler->slices[index];
    sdtv_row_source_start(&slice->reader, &job->reading);
    blacken(&slice->black, 0, job->out->width);
    const SdtvScaler *scaler = job->scaler;
    const int step = job->to == SDTV_ROWS_ALL ? 1 : 2, end = slice_start(scaler, index + 1);
    int row = slice_start(scaler, index);
    row += step == 2 && row % 2 != (job->to == SDTV_ROWS_ODD);
    while (row < end) {
        if (row >= scaler->first_row && row < scaler->end_row) {
            row += step * draw_rows(job, slice, row, step, MIN(end, scaler->end_row));
        } else {
            write_black_row(job, slice, row);
            row += step;
        }
    }
}

void sdtv_scaler_draw(SdtvScaler *scaler, const SdtvPicture *in, SdtvRows from,
                      const SdtvPicture *out, SdtvRows to, double opacity)
{
    const SdtvScalerParams *params = &scaler->params;
    g_return_if_fail(in->format == params->source.format && in->width == params->source.width &&
                     in->height == params->source.height);
    g_return_if_fail(out->format <= SDTV_PIXEL_I422_10 && out->width == params->width &&
                     out->height == params->height);
    g_return_if_fail(from <= SDTV_ROWS_ODD && opacity >= 0);

    VerticalTaps *taps = &scaler->vertical[from];
    const bool subsampled = scaler->format->chroma_step_y > 1;
    if (!taps->designed) {
        design_vertical(scaler, &taps->luma, from, 1);
        if (subsampled)
            design_vertical(scaler, &taps->chroma, from, scaler->format->chroma_step_y);
        taps->designed = true;
    }
    Job job = {scaler,
               {in, from, scaler->first_column, scaler->end_column, &taps->luma,
                subsampled ? &taps->chroma : &taps->luma, &scaler->rgb_matrix},
               out,
               to,
               opacity};
    sdtv_runner_run(&params->runner, draw_slice, &job, scaler->n_slices);
}

void sdtv_scaler_convert(SdtvScaler *scaler, const SdtvPicture *in, const SdtvPicture *out)
{
    const SdtvFieldOrder from = scaler->params.source.field_order, to = scaler->layout->order;
    if (from == SDTV_FIELD_ORDER_PROGRESSIVE || to == SDTV_FIELD_ORDER_PROGRESSIVE) {
        sdtv_scaler_draw(scaler, in, sdtv_field_rows(from, 0), out, SDTV_ROWS_ALL, 1);
        return;
    }
    for (int field = 0; field < 2; field++)
        sdtv_scaler_draw(scaler, in, sdtv_field_rows(from, field), out, sdtv_field_rows(to, field),
                         1);
}
