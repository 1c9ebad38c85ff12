/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Choosing the filters and the levels for a field. */
#pragma once

#include "base/layout.h"
#include "colour/comb_design.h"
#include "colour/decoder_planes.h"

/* How one field becomes rows of a picture. */
typedef struct {
    const SdtvHeldField *field;
    const SdtvPlanes *planes; /* where it is decoded to */
    int first_line;           /* the line that the picture takes the field's row 0 for */
    bool has_colour;
    const SdtvTileBasis *basis;             /* for NTSC and PAL */
    const SdtvDiscriminator *discriminator; /* for SECAM */
    const SdtvCombTable *table;             /* for 2D and 3D */
    const float *trap;                      /* the notch's band-pass, or NULL */
    int16_t undot_tap;
    uint16_t undot_reach;   /* 0 where the notch would only spoil the comb */
    int16_t undot_down_tap; /* 0 where the carrier turns too little down the picture */
    int undot_down_rows;    /* between the rows that it compares */
    int16_t hard_step;      /* of colour, above which a row is searched for dots */
    float luma_gain, luma_offset;
    float chroma_scale;                /* from a share of white to a planar row's units */
    float matrix[2][2];                /* from (U, V) to (Cb, Cr) in a planar row */
    SdtvChromaMatrix tile_matrices[2]; /* the same for bins, by whether V is inverted */
} SdtvFieldPlan;

/* The filters last designed, with what they were designed for. Zeroed, it holds none. */
typedef struct {
    SdtvTileBasis basis;
    double basis_carrier;
    SdtvCombTable table;
    SdtvCombSpec table_spec;
    float trap[SDTV_BAND_PASS_REACH + 1];
    double trap_carrier, trap_half_width_hz;
    SdtvDiscriminator discriminator;
    bool has_discriminator;
} SdtvFilterCache;

/* The best that one field allows, up to `wanted`; never 3D. */
SdtvComb sdtv_plan_comb(const SdtvHeldField *field, SdtvComb wanted);

/* A band-pass about `carrier`, which is in cycles a pixel. */
const float *sdtv_plan_trap(SdtvFilterCache *cache, double carrier, double half_width_hz);

/* Black, as a share of white above blanking. */
double sdtv_plan_black(const SdtvHeldField *field, SdtvSetup setup);

/* The plan points into `cache`. Its planes and first line are left to the caller. */
SdtvFieldPlan sdtv_plan_field(const SdtvHeldField *field, SdtvComb comb,
                              const SdtvDecoderControls *controls, SdtvFilterCache *cache);

/* The picture's row that shows a row of the field, or -1. */
static inline int sdtv_plan_picture_row(const SdtvFieldPlan *plan, const SdtvLayout *layout,
                                        int row)
{
    const int line = plan->first_line + row;
    return line <= layout->lines ? sdtv_layout_row(layout, line) : -1;
}
