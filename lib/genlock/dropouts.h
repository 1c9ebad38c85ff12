/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Carries the dropouts that came with the samples over to the rows of the fields. */
#pragma once

#include "genlock/timebase.h"

/* Several fields' worth of the most that a field can list. */
#define SDTV_DROPOUT_QUEUE (8 * SDTV_FIELD_MAX_DROPOUTS)

/* All zeros is empty. Samples are numbered from the capture's start, and `end` is exclusive. */
typedef struct {
    unsigned oldest, count;
    struct {
        int64_t first, end;
    } spans[SDTV_DROPOUT_QUEUE];
} SdtvDropoutQueue;

/* When it is full the oldest goes, which then lies in snow that gave no field. */
void sdtv_dropout_queue_add(SdtvDropoutQueue *queue, int64_t first, int64_t end);

/* Lists those in the field's first `n_rows` rows, and forgets earlier ones. Position 0 of the time
 * base is sample `origin`. */
void sdtv_dropout_queue_describe(SdtvDropoutQueue *queue, const SdtvTimebase *timebase,
                                 double origin, int n_rows, const SdtvField *field);
