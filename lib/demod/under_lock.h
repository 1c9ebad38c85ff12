/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Locks to a tape's colour-under: which track each line is from, and the phase and size of its
 * carrier. The syncs give the phase from line to line, and the bursts only correct that slowly. */
#pragma once

#include "demod/scanner.h"

typedef struct {
    double complex gain; /* turns the line's chroma to V + jU, with a burst of size 1 */
    int first, end;      /* the lines around it that are of one track, and follow on */
    double phase;        /* what the steps have added up to */
    float lead;          /* of track 0 over track 1, by the lines up to this one */

    /* Sums over the lines before. */
    double complex bursts;
    double n_bursts, scatter, n_scatter, swing;
} SdtvUnderLine;

typedef struct {
    SdtvRfScanner *scanner;
    const SdtvUnderFormat *format;
    const SdtvStandardInfo *standard;
    int distance;         /* lines between those of one V sign */
    SdtvUnderLine *lines; /* beside the scanner's */
    double measured_to;   /* the start of the last line whose burst is known */
} SdtvUnderLock;

void sdtv_under_lock_init(SdtvUnderLock *lock, SdtvRfScanner *scanner);
void sdtv_under_lock_clear(SdtvUnderLock *lock);
void sdtv_under_lock_reset(SdtvUnderLock *lock);

/* After each batch, while the chroma of its new lines is still on the under-carrier. */
void sdtv_under_lock_update(SdtvUnderLock *lock);

/* What the bursts turn by in `distance` lines of a track. */
double complex sdtv_under_lock_advance(const SdtvUnderLock *lock, int track);
