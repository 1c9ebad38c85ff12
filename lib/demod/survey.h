/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads two fields as if they were of some format, and says how well they fit it. */
#pragma once

#include "demod/speed_meter.h"

typedef struct {
    int lines;           /* 525 or 625; 0 if there is no whole field of either */
    double line_samples; /* of the capture */
    double tip_hz;
    double tip, height;   /* of sync, in the luma */
    double burst;         /* of composite video, over the standard's for that sync */
    double misfit;        /* of the carriers, in squares of what recorders differ by */
    double colour_misfit; /* of the bursts' steps, which a monochrome tape lacks */
    double tilt_db_per_mhz;
    SdtvTapeSpeed speed;
} SdtvSurvey;

SdtvSurvey sdtv_survey(const SdtvRecording *guess, SdtvSampleFormat format, const uint8_t *data,
                       size_t size);
