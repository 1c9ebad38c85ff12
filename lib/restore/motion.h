/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Motion. Each field is searched for once, on its pyramid, in the field a frame before it. Where it
 * lies in any other field follows from those vectors. */
#pragma once

#include "restore/history.h"

/* Room for the vectors of one search or one prediction. */
typedef struct {
    SdtvVector *vectors, *rough;
} SdtvMotionScratch;

/* What another field looks like when it is moved to match this one. */
typedef struct {
    int distance; /* in fields; negative for an earlier one */
    bool exists;
    SdtvPlanes samples;
    SdtvMotionScratch scratch;
} SdtvPrediction;

void sdtv_prediction_init(SdtvPrediction *prediction, const SdtvHistory *history, int distance);
void sdtv_prediction_clear(SdtvPrediction *prediction);

/* Finds the motion between the latest frame and the one before, both ways. It borrows the scratch
 * of two predictions. */
void sdtv_motion_search(SdtvHistory *history, SdtvPrediction predictions[2],
                        const SdtvRunner *runner);

/* Makes each prediction of field `number`. With `other_rows`, fields of the other parity keep their
 * own rows, which are those that this field lacks. */
void sdtv_motion_predict(const SdtvHistory *history, int64_t number, SdtvPrediction *predictions,
                         int count, bool other_rows, const SdtvRunner *runner);
