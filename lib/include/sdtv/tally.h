/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The figures of a run of locked fields, whatever locked them. */
#pragma once

#include <sdtv/signal.h>

G_BEGIN_DECLS

/* All zeros to begin with. It may be copied; what the sums mean is private. */
typedef struct {
    double sums[64];
} SdtvTally;

/* All but the first two are of the fields that had a signal. What is unknown is NaN. */
typedef struct {
    uint64_t fields;
    double signal_share;

    SdtvStandard standard; /* of most fields with colour, or else of most; AUTO without any */
    uint32_t field_flags;  /* PROGRESSIVE, BURST_LOCK, COHERENT and SECAM, as the run has them */
    double field_lines;    /* the mean: 262.5 and 312.5 are the standards' */

    double colour_share;
    double burst_level; /* of the fields with colour; 1 is the standard's */

    double sync_level;    /* over the converter's own range */
    double clipped;       /* the share of samples */
    double clipped_share; /* of fields that have over a thousandth clipped */
    double snr_db;        /* white over the rms noise */
    double noisy_share;   /* of fields under 30 dB */

    double timing_error_ns; /* rms */
    double line_rate_hz;
    double lost_samples;  /* the share of each line */
    double cropped_lines; /* of each field */
    uint64_t line_jumps;
    uint64_t reserved[16];
} SdtvFigures;

SDTV_API void sdtv_tally_add(SdtvTally *tally, const SdtvFieldInfo *info);
SDTV_API void sdtv_tally_get_figures(const SdtvTally *tally, SdtvFigures *figures);

G_END_DECLS
