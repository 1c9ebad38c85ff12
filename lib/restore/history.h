/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The latest fields of a stream, each with a pyramid of its luma and the motion found on it. A
 * progressive frame counts as one field. */
#pragma once

#include "dsp/dsp.h"

#include <sdtv/restore.h>

/* Every plane is a whole number of blocks, and repeats its edges this much further. */
#define SDTV_MARGIN_X 32
#define SDTV_MARGIN_ROWS 16
#define SDTV_PYRAMID_LEVELS 3

typedef struct {
    int16_t *origin;
    int width, rows;
    ptrdiff_t stride;
} SdtvPlane;

/* Y, Cb and Cr. */
typedef struct {
    SdtvPlane planes[3];
} SdtvPlanes;

typedef struct {
    uint8_t *origin;
    int width, rows;
    ptrdiff_t stride;
} SdtvPyramidLevel;

/* Where a block lies in another field, in quarters of a luma sample and of a field's row. */
typedef struct {
    int16_t x, y;
} SdtvVector;

typedef struct {
    SdtvPlanes samples;
    SdtvPyramidLevel pyramid[SDTV_PYRAMID_LEVELS]; /* each half the size of the one before */
    int first_row;                                 /* of the frame */
    SdtvVector *to_frame[2]; /* for each block: a frame earlier, and a frame later */
} SdtvHeldField;

typedef struct {
    SdtvPictureShape shape;
    int fields_per_frame;
    int blocks_across, blocks_down;
    int64_t n_fields; /* sent since the last reset */
    bool ended;
    int capacity;
    SdtvHeldField *fields;
} SdtvHistory;

static inline int16_t *sdtv_plane_row(const SdtvPlane *plane, int row)
{
    return plane->origin + row * plane->stride;
}

static inline SdtvRow sdtv_planes_row(const SdtvPlanes *planes, int row)
{
    return (SdtvRow){sdtv_plane_row(&planes->planes[0], row),
                     sdtv_plane_row(&planes->planes[1], row),
                     sdtv_plane_row(&planes->planes[2], row)};
}

/* Planes of the size of the history's fields. */
void sdtv_planes_init(SdtvPlanes *planes, const SdtvHistory *history);
void sdtv_planes_clear(SdtvPlanes *planes);

/* Fills a row beyond its first `width` samples, and its margins. */
void sdtv_plane_extend_row(const SdtvPlane *plane, int row, int width);

/* The row half way between row `above` and the next, from those of the field alone. */
void sdtv_planes_interpolate_row(SdtvRow out, const SdtvPlanes *planes, int above);

bool sdtv_history_init(SdtvHistory *history, SdtvPictureShape shape, int n_frames, GError **error);
void sdtv_history_clear(SdtvHistory *history);
void sdtv_history_reset(SdtvHistory *history);
void sdtv_history_add(SdtvHistory *history, const SdtvPicture *picture);

/* NULL for a field that has not come, or is no longer held. */
SdtvHeldField *sdtv_history_field(const SdtvHistory *history, int64_t number);

/* How many of the picture's rows a field has. */
int sdtv_history_rows(const SdtvHistory *history, const SdtvHeldField *field);

/* Whether a picture is one that the stages read and write, and of this size. */
bool sdtv_picture_fits(const SdtvPicture *picture, int width, int height);

/* As sdtv_picture_write_row(), for any even width. `row` is one of a plane. */
void sdtv_picture_put_row(const SdtvPicture *picture, int row_index, SdtvRow row);

/* Writes planes into the rows of `picture` that `field` came from. */
void sdtv_history_draw(const SdtvHistory *history, const SdtvHeldField *field,
                       const SdtvPlanes *planes, const SdtvPicture *picture);
