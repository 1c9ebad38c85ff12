/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "restore/history.h"

#include "base/base.h"

#include <string.h>

#define MAX_WIDTH 2048
#define MAX_HEIGHT 1250
/* The row kernels work in runs of this many pixels. */
#define RUN 48

static int round_up(int value, int multiple)
{
    return (value + multiple - 1) / multiple * multiple;
}

static ptrdiff_t stride_for(int width)
{
    return round_up(width + 2 * SDTV_MARGIN_X, 32);
}

static ptrdiff_t origin_offset(ptrdiff_t stride)
{
    return SDTV_MARGIN_ROWS * stride + SDTV_MARGIN_X;
}

static size_t padded_size(ptrdiff_t stride, int rows)
{
    return (size_t)(stride * (rows + 2 * SDTV_MARGIN_ROWS));
}

void sdtv_planes_init(SdtvPlanes *planes, const SdtvHistory *history)
{
    for (int i = 0; i < 3; i++) {
        const int width = history->blocks_across * SDTV_BLOCK_WIDTH / (i ? 2 : 1);
        const int rows = history->blocks_down * SDTV_BLOCK_ROWS;
        const ptrdiff_t stride = stride_for(width);
        int16_t *memory = sdtv_alloc(padded_size(stride, rows), sizeof(int16_t));
        planes->planes[i] = (SdtvPlane){memory + origin_offset(stride), width, rows, stride};
    }
}

void sdtv_planes_clear(SdtvPlanes *planes)
{
    for (SdtvPlane *plane = planes->planes; plane < planes->planes + 3; plane++)
        if (plane->origin)
            sdtv_free(plane->origin - origin_offset(plane->stride));
}

void sdtv_planes_interpolate_row(SdtvRow out, const SdtvPlanes *planes, int above)
{
    int16_t *const rows[3] = {out.y, out.cb, out.cr};
    for (int i = 0; i < 3; i++) {
        const SdtvPlane *plane = &planes->planes[i];
        const int16_t *in = sdtv_plane_row(plane, above);
        const ptrdiff_t down = plane->stride;
        for (int x = 0; x < plane->width; x++)
            rows[i][x] =
                (int16_t)((9 * (in[x] + in[x + down]) - in[x - down] - in[x + 2 * down]) / 16);
    }
}

static void field_init(SdtvHeldField *field, const SdtvHistory *history)
{
    sdtv_planes_init(&field->samples, history);
    int width = field->samples.planes[0].width, rows = field->samples.planes[0].rows;
    for (int i = 0; i < SDTV_PYRAMID_LEVELS; i++) {
        const ptrdiff_t stride = stride_for(width);
        uint8_t *memory = sdtv_alloc(padded_size(stride, rows), 1);
        field->pyramid[i] = (SdtvPyramidLevel){memory + origin_offset(stride), width, rows, stride};
        width = round_up(width / 2, SDTV_BLOCK_WIDTH);
        rows = round_up(rows / 2, SDTV_BLOCK_ROWS);
    }
    for (int side = 0; side < 2; side++)
        field->to_frame[side] =
            g_new0(SdtvVector, (size_t)(history->blocks_across * history->blocks_down));
}

bool sdtv_history_init(SdtvHistory *history, SdtvPictureShape shape, int n_frames, GError **error)
{
    if (shape.width < SDTV_BLOCK_WIDTH || shape.width > MAX_WIDTH || shape.width % 2 ||
        shape.height < SDTV_BLOCK_ROWS || shape.height > MAX_HEIGHT ||
        (unsigned)shape.order > SDTV_FIELD_ORDER_BOTTOM_FIRST) {
        g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER,
                    "shape: pictures need an even width of 16 to %d, a height of 8 to %d and a "
                    "field order, and these are %dx%d",
                    MAX_WIDTH, MAX_HEIGHT, shape.width, shape.height);
        return false;
    }
    const int per_frame = shape.order == SDTV_FIELD_ORDER_PROGRESSIVE ? 1 : 2;
    *history = (SdtvHistory){
        .shape = shape,
        .fields_per_frame = per_frame,
        .blocks_across = round_up(shape.width, SDTV_BLOCK_WIDTH) / SDTV_BLOCK_WIDTH,
        .blocks_down =
            round_up(shape.height, per_frame * SDTV_BLOCK_ROWS) / (per_frame * SDTV_BLOCK_ROWS),
        .capacity = n_frames * per_frame,
    };
    history->fields = g_new0(SdtvHeldField, (size_t)history->capacity);
    for (int i = 0; i < history->capacity; i++)
        field_init(&history->fields[i], history);
    return true;
}

void sdtv_history_clear(SdtvHistory *history)
{
    for (int i = 0; i < history->capacity; i++) {
        SdtvHeldField *field = &history->fields[i];
        sdtv_planes_clear(&field->samples);
        for (int k = 0; k < SDTV_PYRAMID_LEVELS; k++)
            sdtv_free(field->pyramid[k].origin - origin_offset(field->pyramid[k].stride));
        g_free(field->to_frame[0]);
        g_free(field->to_frame[1]);
    }
    g_free(history->fields);
}

void sdtv_history_reset(SdtvHistory *history)
{
    history->n_fields = 0;
    history->ended = false;
}

SdtvHeldField *sdtv_history_field(const SdtvHistory *history, int64_t number)
{
    if (number < 0 || number >= history->n_fields || number < history->n_fields - history->capacity)
        return NULL;
    return &history->fields[number % history->capacity];
}

int sdtv_history_rows(const SdtvHistory *history, const SdtvHeldField *field)
{
    const int step = history->fields_per_frame;
    return (history->shape.height - field->first_row + step - 1) / step;
}

bool sdtv_picture_fits(const SdtvPicture *picture, int width, int height)
{
    return picture->format <= SDTV_PIXEL_I422_10 && picture->width == width &&
           picture->height == height;
}

/* The end of a row that is not a whole run goes through this. */
typedef struct {
    _Alignas(16) uint8_t bytes[3][3 * RUN];
} Tail;

static size_t plane_bytes(SdtvPixelFormat format, int plane, int width)
{
    if (format == SDTV_PIXEL_I422_10)
        return (size_t)(plane ? width : 2 * width);
    return plane ? 0 : (size_t)(format == SDTV_PIXEL_UYVY ? 2 * width : (width + 5) / 6 * 16);
}

static void transfer_row(const SdtvPicture *picture, int row_index, SdtvRow row, bool write)
{
    void (*transfer)(const SdtvPicture *, int, const SdtvRow *) =
        write ? sdtv_picture_write_row : sdtv_picture_read_row;
    SdtvPicture body = *picture;
    body.width -= picture->width % RUN;
    if (body.width)
        transfer(&body, row_index, &row);
    if (body.width == picture->width)
        return;

    Tail tail = {0};
    const SdtvPicture staged = {
        picture->format, RUN, 1, {tail.bytes[0], tail.bytes[1], tail.bytes[2]}, {0}};
    const SdtvRow rest = {row.y + body.width, row.cb + body.width / 2, row.cr + body.width / 2};
    if (write)
        transfer(&staged, 0, &rest);
    for (int i = 0; i < (picture->format == SDTV_PIXEL_I422_10 ? 3 : 1); i++) {
        uint8_t *place = picture->planes[i] + row_index * picture->strides[i] +
                         plane_bytes(picture->format, i, body.width);
        memcpy(write ? place : tail.bytes[i], write ? tail.bytes[i] : place,
               plane_bytes(picture->format, i, picture->width - body.width));
    }
    if (!write)
        transfer(&staged, 0, &rest);
}

void sdtv_picture_put_row(const SdtvPicture *picture, int row_index, SdtvRow row)
{
    transfer_row(picture, row_index, row, true);
}

void sdtv_history_draw(const SdtvHistory *history, const SdtvHeldField *field,
                       const SdtvPlanes *planes, const SdtvPicture *picture)
{
    for (int row = 0; row < sdtv_history_rows(history, field); row++)
        sdtv_picture_put_row(picture, field->first_row + row * history->fields_per_frame,
                             sdtv_planes_row(planes, row));
}

void sdtv_plane_extend_row(const SdtvPlane *plane, int row, int width)
{
    int16_t *samples = sdtv_plane_row(plane, row);
    const int16_t first = samples[0], last = samples[width - 1];
    for (int x = -SDTV_MARGIN_X; x < 0; x++)
        samples[x] = first;
    for (int x = width; x < plane->width + SDTV_MARGIN_X; x++)
        samples[x] = last;
}

/* `start` is that of row 0's margin. */
static void extend_rows(void *start, ptrdiff_t row_bytes, int filled, int rows)
{
    uint8_t *bytes = start;
    for (int row = -SDTV_MARGIN_ROWS; row < rows + SDTV_MARGIN_ROWS; row++)
        if (row < 0 || row >= filled)
            memcpy(bytes + row * row_bytes, bytes + (row < 0 ? 0 : filled - 1) * row_bytes,
                   (size_t)row_bytes);
}

static void build_pyramid(SdtvHeldField *field)
{
    const SdtvRestoreKernels *kernels = &sdtv_dsp()->restore;
    for (int i = 0; i < SDTV_PYRAMID_LEVELS; i++) {
        const SdtvPyramidLevel *level = &field->pyramid[i], *finer = &field->pyramid[MAX(i - 1, 0)];
        for (int row = 0; row < level->rows; row++) {
            uint8_t *out = level->origin + row * level->stride;
            if (i == 0) {
                kernels->narrow_row(out, sdtv_plane_row(&field->samples.planes[0], row),
                                    level->width);
            } else {
                const uint8_t *upper = finer->origin + 2 * finer->stride * row;
                kernels->halve_rows(out, upper, upper + finer->stride, level->width);
            }
            memset(out - SDTV_MARGIN_X, out[0], SDTV_MARGIN_X);
            memset(out + level->width, out[level->width - 1], SDTV_MARGIN_X);
        }
        extend_rows(level->origin - SDTV_MARGIN_X, level->stride, level->rows, level->rows);
    }
}

static void read_field(const SdtvHistory *history, SdtvHeldField *field, const SdtvPicture *picture)
{
    const int rows = sdtv_history_rows(history, field);
    for (int row = 0; row < rows; row++) {
        transfer_row(picture, field->first_row + row * history->fields_per_frame,
                     sdtv_planes_row(&field->samples, row), false);
        for (int i = 0; i < 3; i++)
            sdtv_plane_extend_row(&field->samples.planes[i], row, picture->width / (i ? 2 : 1));
    }
    for (int i = 0; i < 3; i++) {
        const SdtvPlane *plane = &field->samples.planes[i];
        extend_rows(plane->origin - SDTV_MARGIN_X, plane->stride * (ptrdiff_t)sizeof(int16_t), rows,
                    plane->rows);
    }
}

void sdtv_history_add(SdtvHistory *history, const SdtvPicture *picture)
{
    for (int i = 0; i < history->fields_per_frame; i++) {
        SdtvHeldField *field = &history->fields[history->n_fields++ % history->capacity];
        field->first_row = i ^ (history->shape.order == SDTV_FIELD_ORDER_BOTTOM_FIRST);
        read_field(history, field, picture);
        build_pyramid(field);
    }
}
