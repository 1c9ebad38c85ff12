/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Separating a run of rows into their planes: the work of one slice. */
#pragma once

#include "base/share.h"
#include "colour/decoder_finish.h"

/* One field; or for the 3D comb a frame's two, and the fields around them. */
typedef struct {
    const SdtvFieldPlan *plans;
    SdtvFinishJob *finishes; /* one for each */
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
