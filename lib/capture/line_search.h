/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Looks for the lines and fields of baseband video in one reading, at any rate. */
#pragma once

#include "capture/candidates.h"

#define SDTV_FOUND_LINES 64

typedef struct {
    double rate_hz; /* at which the lines are standard */
    bool is_progressive;
    int n_lines;
    double starts[SDTV_FOUND_LINES]; /* of some lines of the picture, in samples */
} SdtvFoundLines;

/* FOUND, NEED_MORE or NOTHING. */
SdtvCaptureVerdict sdtv_line_search(const SdtvCandidate *candidate, bool is_all,
                                    SdtvFoundLines *found, size_t *wanted);
