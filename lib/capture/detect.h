/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the sample format and rate of a capture that states neither. */
#pragma once

#include <sdtv/signal.h>

/* Skips and offsets are multiples of this, which every format's samples divide. */
#define SDTV_DETECT_ALIGNMENT 40

typedef struct {
    bool format_known;
    SdtvSampleFormat format; /* S16LE when packed */
    bool packed;             /* .lds: four 10-bit samples in five bytes */
    SdtvSignal signal;       /* composite or Y/C; it is never detected */
    double rate_hz;          /* 0 if unknown */
} SdtvCaptureFormat;

typedef enum {
    SDTV_DETECT_FOUND,     /* the format is filled in */
    SDTV_DETECT_NEED_MORE, /* call again with `*count` bytes in all, or with all that there is */
    SDTV_DETECT_NOTHING,   /* no video here: call again `*count` bytes further on */
    SDTV_DETECT_RF,        /* as NOTHING, and this is FM from a deck's heads or a disc's pickup */
} SdtvDetectResult;

/* Looks for video at the start of `data`. What `format` states already is kept. The answer does
 * not depend on how much more than the bytes asked for is given. */
SdtvDetectResult sdtv_detect(const uint8_t *data, size_t size, bool is_all,
                             SdtvCaptureFormat *format, size_t *count);

/* The nearest rate that capture hardware uses, if one is within `tolerance` (a fraction), and
 * otherwise `rate_hz`. */
double sdtv_snap_rate(double rate_hz, double tolerance);

/* Five bytes to four samples, `n_groups` times. */
void sdtv_unpack_lds(int16_t *out, const uint8_t *in, size_t n_groups);
