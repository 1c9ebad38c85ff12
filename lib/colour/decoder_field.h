/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A field as the decoder holds it: at 13.5 MHz, and judged for what can be done with it. */
#pragma once

#include "dsp/decode.h"

#include <sdtv/decoder.h>

#define SDTV_THUMBNAIL_SIZE 15
/* A row's 720 pixels start on a cache line, since a vector takes longer to load across one. */
#define SDTV_HELD_STRIDE 864
#define SDTV_HELD_FIRST_PIXEL 160
/* Blank rows after a plane's last, which may be read. */
#define SDTV_HELD_SPARE_ROWS 4
G_STATIC_ASSERT(SDTV_HELD_SPARE_ROWS *SDTV_HELD_STRIDE * 2 <= SDTV_DECODER_PADDING_BYTES);

/* A bit for each block of a row's pixels. */
#define SDTV_DAMAGE_BLOCK 12
#define SDTV_DAMAGE_BLOCKS (SDTV_PICTURE_WIDTH / SDTV_DAMAGE_BLOCK)
typedef uint64_t SdtvDamage;

typedef struct SdtvColourSystem SdtvColourSystem;

typedef struct {
    const SdtvRaster *raster;
    const SdtvStandardInfo *standard;
    const SdtvColourSystem *system;
    SdtvFieldInfo info;        /* with every number finite and in range */
    int16_t *samples, *chroma; /* our own planes; `chroma` is made when a field first needs it */
    const int16_t *pixels;     /* of row 0: in `samples`, or where the caller has them */
    int stride;
    bool has_chroma_plane;
    int first_row, end_row;                       /* of the picture */
    SdtvLevelRange extremes[SDTV_FIELD_MAX_ROWS]; /* of each row's `samples`, before any patching */
    int n_dropouts;
    SdtvDamage damage[SDTV_FIELD_MAX_ROWS]; /* what was patched, and is still to be filled */

    bool has_colour;
    double burst_gain;
    bool can_comb;
    bool continues; /* the same scene and the same subcarrier as the field before */

    /* Of NTSC and PAL. */
    double cycles_per_line;
    double advance; /* of the carrier from one row to the next, from 0 to 1 cycle */
    float thumbnail[SDTV_THUMBNAIL_SIZE * SDTV_THUMBNAIL_SIZE][3];
    SdtvPackedBand *bands; /* for the 3D comb, which reads each field for four frames */
    bool has_bands;

    /* Of SECAM. */
    int blue_parity;
    float rest_hz[SDTV_FIELD_MAX_ROWS];
} SdtvHeldField;

static inline size_t sdtv_own_plane_samples(const SdtvRaster *raster)
{
    return SDTV_HELD_STRIDE * (size_t)(raster->field_rows + SDTV_HELD_SPARE_ROWS);
}

/* Each is the first of a row's 720 pixels. */
static inline int16_t *sdtv_own_row(int16_t *plane, int row)
{
    return plane + row * SDTV_HELD_STRIDE + SDTV_HELD_FIRST_PIXEL;
}

static inline const int16_t *sdtv_held_row(const SdtvHeldField *field, int row)
{
    return field->pixels + row * field->stride;
}

static inline const int16_t *sdtv_held_chroma_row(const SdtvHeldField *field, int row)
{
    return sdtv_own_row(field->chroma, row);
}

static inline bool sdtv_held_row_is_picture(const SdtvHeldField *field, int row)
{
    return row >= field->first_row && row < field->end_row;
}

/* Copies the samples to our own plane, unless they are there. */
void sdtv_held_field_own(SdtvHeldField *field);

/* Takes on what the source measured, and judges the colour. `had_colour` is the last field's. */
void sdtv_held_field_describe(SdtvHeldField *field, const SdtvFieldInfo *info, bool had_colour);

/* Finds whether a field whose samples are in place continues `previous`, which may be NULL. */
void sdtv_held_field_follow(SdtvHeldField *field, const SdtvHeldField *previous);

/* Counts the dropouts, listed and found, and may patch them. The listed ones are in samples of a
 * line of `source_width`. */
void sdtv_held_field_mend(SdtvHeldField *field, int source_width, bool conceal);

/* The darkest and the brightest luma that cover more than a speck, as shares of white. */
void sdtv_held_field_levels(const SdtvHeldField *field, float *darkest, float *brightest);
