/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The television standards. Figures are from ITU-R BT.470-6, BT.601 and SMPTE 170M.
 *
 * 0H is the half-height point of a line sync's leading edge. Lines count from 1 through a frame,
 * and PAL-M's are numbered as NTSC's are. */
#pragma once

#include <sdtv/common.h>

G_BEGIN_DECLS

typedef enum {
    SDTV_STANDARD_AUTO,
    SDTV_STANDARD_NTSC,
    SDTV_STANDARD_NTSC_J,
    SDTV_STANDARD_NTSC_443,
    SDTV_STANDARD_PAL,
    SDTV_STANDARD_PAL_M,
    SDTV_STANDARD_PAL_N, /* Argentina's, also called PAL-Nc */
    SDTV_STANDARD_PAL_60,
    SDTV_STANDARD_SECAM,
} SdtvStandard;

/* The timing that all standards with one line count share. Only the library makes these. */
typedef struct {
    int lines;            /* 525 or 625 */
    int field_rows;       /* the lines of the longer field: 263 or 313 */
    SdtvRatio frame_rate; /* Hz */
    SdtvRatio line_rate;  /* Hz */
    int pixels_per_line;  /* at 13.5 MHz: 858 or 864 */
    int first_pixel;      /* from 0H to the first of the 720: 122 or 132 */
    int samples_4fsc;     /* 910 or 1135 */
    int broad_pulses;     /* in a vertical sync, with as many equalising pulses either side */
    int first_broad_line; /* of field 1: 4 or 1 */
    double sync_us;       /* widths at half height */
    double equalising_us;
    double front_porch_us;
    double picture_start_us; /* after 0H */
    double sync_rise_us;     /* 10 to 90 % */
} SdtvRaster;

/* Levels are volts above blanking. Only the library makes these. */
typedef struct {
    SdtvStandard standard;
    const char *name; /* "ntsc", "pal-m", ... */
    const SdtvRaster *raster;
    SdtvRatio cycles_per_line; /* of the subcarrier */
    bool alternates;           /* V changes sign on every line, as in PAL */
    /* SECAM: the subcarrier is then the centre of its bell, and the burst is the lead-in at that
     * frequency, which lasts until the picture. */
    bool frequency_modulated;
    int colour_fields; /* fields until the subcarrier repeats; 0 if it runs free */
    double sync_volts;
    double black_volts;
    double white_volts;
    double burst_volts;    /* peak, half of peak-to-peak */
    double burst_start_us; /* after 0H */
    int burst_cycles;
} SdtvStandardInfo;

/* NULL for SDTV_STANDARD_AUTO and for values that name no standard. */
SDTV_API const SdtvStandardInfo *sdtv_standard_info(SdtvStandard standard);

/* NULL unless `lines` is 525 or 625. */
SDTV_API const SdtvRaster *sdtv_raster(int lines);

static inline double sdtv_subcarrier_hz(const SdtvStandardInfo *standard)
{
    return sdtv_ratio_value(standard->cycles_per_line) *
           sdtv_ratio_value(standard->raster->line_rate);
}

G_END_DECLS
