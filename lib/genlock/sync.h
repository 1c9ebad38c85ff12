/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From samples to cut fields: runs the digitizer, the search, the line lock and the field lock.
 *
 * Each step waits for all the samples that it could read, so nothing depends on how they came. */
#pragma once

#include "genlock/digitizer.h"
#include "genlock/field_lock.h"

typedef enum {
    SDTV_SYNC_SEEKING_LINES,
    SDTV_SYNC_SEEKING_FIELDS,
    SDTV_SYNC_RUNNING,
    SDTV_SYNC_FINISHED,
} SdtvSyncPhase;

typedef struct {
    SdtvDigitizer *digitizer;
    SdtvLineLock *lines;
    SdtvFieldLock fields;
    bool start_at_once;
    double rate_hz, line_samples;

    SdtvSyncPhase phase;
    int64_t first_sample;
    bool ended;
    double search_position;
    int searches, rf_sightings;
    SdtvAcquisition acquisition; /* the one that the fields began with */
    bool has_cut, has_given_frame;
    SdtvFieldCut cut;
} SdtvSync;

void sdtv_sync_init(SdtvSync *sync, const SdtvGenlockParams *params);
void sdtv_sync_clear(SdtvSync *sync);
void sdtv_sync_reset(SdtvSync *sync, int64_t first_sample);

/* Takes bytes until a field is cut, and returns how many. */
size_t sdtv_sync_send(SdtvSync *sync, const uint8_t *data, size_t size);
void sdtv_sync_end(SdtvSync *sync);

/* As sdtv_genlock_lend(). */
void *sdtv_sync_lend(SdtvSync *sync, size_t size, SdtvLoan **loan);

/* The field that is cut, or NULL. Its lines and samples stay until it is released. */
const SdtvFieldCut *sdtv_sync_peek(SdtvSync *sync);
void sdtv_sync_release(SdtvSync *sync);

/* Where the samples that were sent end. It is below 0 once all of them have been dropped. */
double sdtv_sync_input_end(const SdtvSync *sync);

bool sdtv_sync_sees_rf(const SdtvSync *sync);
