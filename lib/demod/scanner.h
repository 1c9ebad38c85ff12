/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Takes the capture of a known recording in pieces of any size, and gives it in batches: each band,
 * and the lines that are ready. Batches lie at fixed places in the capture. */
#pragma once

#include "demod/rf_lines.h"

#define SDTV_RF_BATCH_BLOCKS 16
#define SDTV_RF_BATCH (SDTV_RF_BATCH_BLOCKS * SDTV_RF_BLOCK)
/* Lines that are known on either side of those that are ready; and those whose samples are. */
#define SDTV_RF_LINES_AROUND 48
#define SDTV_RF_LINES_HELD 6
/* A line's share of the output starts this far into its sync, where there is no chroma. */
#define SDTV_RF_CUT_US 2.0

typedef struct {
    SdtvRfFront front;
    SdtvRunner runner;
    int n_slices;
    float **scratch;

    uint8_t *input; /* from the front's margin ahead of the next batch */
    size_t input_bytes, batch_bytes;
    int64_t lead_bytes;    /* that are still to be made up, ahead of the capture */
    int64_t first, end;    /* positions of the capture; `end` is INT64_MAX until it is known */
    int64_t bytes_to_here; /* of the capture */

    SdtvRfBands bands;
    int capacity;
    SdtvRfLines lines;

    /* Of the last batch. */
    int64_t batch_start;
    int first_ready, end_ready; /* lines */
    float *sound[2];
    SdtvTiltSums tilts[SDTV_RF_BATCH_BLOCKS], tilt;
} SdtvRfScanner;

SdtvRfScanner *sdtv_rf_scanner_new(const SdtvRecording *recording, SdtvSampleFormat format,
                                   const SdtvRunner *runner);
void sdtv_rf_scanner_free(SdtvRfScanner *scanner);
void sdtv_rf_scanner_reset(SdtvRfScanner *scanner, int64_t first_sample);

/* Returns the bytes taken, which are fewer than `size` when a batch is whole. */
size_t sdtv_rf_scanner_send(SdtvRfScanner *scanner, const uint8_t *data, size_t size);
void sdtv_rf_scanner_end(SdtvRfScanner *scanner);

/* Makes the next batch. False if it needs more input, or has passed the end. */
bool sdtv_rf_scanner_step(SdtvRfScanner *scanner);

/* Where a line's share of the output starts: a multiple of SDTV_RF_COARSE within the capture. */
int64_t sdtv_rf_scanner_cut(const SdtvRfScanner *scanner, int line);
