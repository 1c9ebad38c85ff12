/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From a field's planes to its rows of the picture: chroma is filtered and aligned on the way. */
#pragma once

#include "colour/chroma_delay.h"
#include "colour/decoder_plan.h"

typedef struct SdtvFinisher SdtvFinisher;

SdtvFinisher *sdtv_finisher_new(const SdtvRaster *raster);
void sdtv_finisher_free(SdtvFinisher *finisher);

typedef struct {
    const SdtvPicture *picture;
    const SdtvLayout *layout;
    const SdtvFieldPlan *plan;
    const SdtvDecoderControls *controls;
    const SdtvDelayHistory *history;
    SdtvChromaDelay delay; /* the last frame's, until this field is finished */

    bool draws_early, was_drawn[SDTV_FIELD_MAX_ROWS];
    SdtvEdgeMatch match;
} SdtvFinishJob;

/* Before any row is decoded. */
void sdtv_finish_begin(SdtvFinishJob *job);

/* A clean field needs no mending, filtering or aligning, so its rows are drawn while they are still
 * in the cache. The caller has just decoded `row`, and every row from `first` down to it. Threads
 * may call this side by side. */
void sdtv_finish_early(SdtvFinishJob *job, int first, int row);

/* Once all are decoded and mended. If there is a delay after all, every row is drawn again. */
void sdtv_finisher_run(SdtvFinisher *finisher, SdtvFinishJob *job);
