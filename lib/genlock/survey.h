/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A look at the input's own samples in a few rows of each field. */
#pragma once

#include "genlock/converter.h"
#include "genlock/timebase.h"

typedef enum {
    SDTV_TIPS_CLEAR,     /* of the converter's limit */
    SDTV_TIPS_TOUCHING,  /* their noise reaches it, but their level is still true */
    SDTV_TIPS_CUT,       /* they lie beyond it, by no one knows how much */
    SDTV_TIPS_AT_END,    /* they lie on it in a signal without noise: a DAC's lowest code */
    SDTV_TIPS_WITH_DATA, /* they carry sound */
} SdtvTips;

typedef struct {
    SdtvConverter converter;
    SdtvTips tips;
    float clipped;         /* the share of samples at a limit */
    float clipped_in_sync; /* the part of that at the syncs' limit */
    float chroma_centre;
} SdtvSurvey;

/* Of the first `n_rows` rows. The rows that are read for clipping
 * move on with `turn`, so that a run's fields cover them all. */
void sdtv_survey_field(SdtvSurvey *survey, const SdtvDigitizer *digitizer,
                       const SdtvSeparator *separator, const SdtvTimebase *timebase, int n_rows,
                       uint64_t turn);
