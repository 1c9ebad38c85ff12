/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decoding a run of rows: the work of one slice. */
#pragma once

#include "base/layout.h"
#include "base/share.h"
#include "colour/decoder_field.h"
#include "dsp/decode.h"

/* How one field becomes rows of a picture. */
typedef struct {
    const SdtvHeldField *field;
    int first_line;             /* the line that the picture takes the field's row 0 for */
    const SdtvTileBasis *basis; /* NULL for no colour */
    const SdtvCombTable *table; /* for 2D and 3D */
    const float *trap;          /* the notch's band-pass, or NULL */
    int16_t undot_tap;          /* for 2D, else 0 */
    float luma_gain, luma_offset;
    float matrix[2][2]; /* from (U, V) to (Cb, Cr) in a planar row */
} SdtvFieldPlan;

/* One field; or for the 3D comb a frame's two, and the fields around them. */
typedef struct {
    const SdtvPicture *picture;
    const SdtvFieldPlan *plans;
    int n_plans;
    const SdtvHeldField *const *sources;
    int n_sources;
} SdtvRowJob;

typedef struct SdtvRowWorker SdtvRowWorker;

/* For jobs of up to `n_sources`. */
SdtvRowWorker *sdtv_row_worker_new(int n_sources);
void sdtv_row_worker_free(SdtvRowWorker *worker);

/* A job has this many pieces, each a band of rows. Those of several jobs are numbered on. */
int sdtv_row_job_pieces(const SdtvRaster *raster);

/* Draws pieces of one job until `share` has none. No row depends on where the runs are cut. */
void sdtv_row_worker_run(SdtvRowWorker *worker, const SdtvRowJob *jobs, SdtvShare *share);
