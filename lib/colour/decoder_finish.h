/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From a field's planes to its rows of the picture: chroma is filtered and aligned on the way. */
#pragma once

#include "colour/chroma_delay.h"
#include "colour/decoder_plan.h"

typedef struct {
    const SdtvPicture *picture;
    const SdtvFieldPlan *plan;
    const SdtvDecoderControls *controls;
    const SdtvDelayHistory *history;

    /* The results. */
    SdtvEdgeMatch match;
    SdtvChromaDelay delay;
} SdtvFinishJob;

typedef struct SdtvFinisher SdtvFinisher;

SdtvFinisher *sdtv_finisher_new(const SdtvRaster *raster);
void sdtv_finisher_free(SdtvFinisher *finisher);

void sdtv_finisher_run(SdtvFinisher *finisher, SdtvFinishJob *job);
