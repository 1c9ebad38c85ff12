/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The one table of what is recorded on tapes and discs, and sent by radio.
 * docs/rf.md gives the sources. */
#pragma once

#include <sdtv/demod.h>

/* (1 + s zero) / (1 + s pole). All zeros is flat. */
typedef struct {
    double pole_s, zero_s;
} SdtvShelf;

/* Gain rises from 0 to 1 between the first two frequencies, and falls between the last two. */
typedef struct {
    double hz[4];
} SdtvPassband;

/* Undoes non-linear emphasis: `share` of the detail above `corner_hz` is taken away, and ever less
 * of it as it grows past `knee`, where sync to white is 1. */
typedef struct {
    float share, corner_hz, knee;
} SdtvSoftening;

/* How the picture's carrier is read. */
typedef struct {
    double least_rate_hz; /* that holds the demodulated signal */
    SdtvPassband rf;
    double tilt_db_per_mhz; /* what is left of the head's slope: see sdtv_rf_front_set_tilt() */
    double video_hz[2];     /* flat to the first, and gone by the second */
    SdtvShelf de_emphasis[2];
    SdtvSoftening softening[SDTV_TAPE_SPEED_EP + 1]; /* by speed; AUTO alone if it has no speeds */
    const double (*delay)[2]; /* Hz and the seconds that a player adds there; ends with 0 Hz */
} SdtvLumaFormat;

/* Chroma below the luma carrier, on each of the two tracks. */
typedef struct {
    double cycles_per_line[2];
    double step[2];     /* cycles, added in each line's sync */
    bool burst_doubled; /* except in LP */
    bool is_fm;         /* SECAM, by a crystal mixer that is these cycles above its subcarrier */
} SdtvUnderFormat;

/* A 1:2 expander. Levels are deviations, over the channel's peak. */
typedef struct {
    SdtvShelf weighting[2]; /* of what the detector hears */
    double high_pass_hz;
    double attack_s, release_s;
    double unity, knee; /* the level that passes unchanged; and below which the gain stays */
    bool is_cx;         /* one detector for both channels, with slow second time constants */
    SdtvShelf after;
} SdtvExpanderFormat;

typedef struct {
    double carrier_hz[2],
        peak_hz[2]; /* by radio there is one, this far from the picture's carrier */
    bool sum_and_difference;
    double peak_level; /* what the peak deviation gives before expansion; full scale is 1 */
    SdtvShelf de_emphasis;
    const SdtvExpanderFormat *expander;
    bool is_am;
} SdtvSoundFormat;

typedef struct {
    SdtvSource source;
    SdtvStandard standard;
    double tip_hz, white_hz;      /* 0 by radio, where levels are measured */
    const SdtvLumaFormat *luma;   /* NULL without a picture */
    const SdtvUnderFormat *under; /* NULL if the carrier holds composite video */
    const SdtvSoundFormat *sound; /* NULL if there is none in this RF */
    bool has_disc_codes;
} SdtvRfFormat;

/* NULL past the last. Of two that fit a signal alike, the earlier is the commoner. */
const SdtvRfFormat *sdtv_rf_format(int index);

static inline const SdtvRaster *sdtv_rf_raster(const SdtvRfFormat *format)
{
    return sdtv_standard_info(format->standard)->raster;
}

static inline double sdtv_rf_line_hz(const SdtvRfFormat *format)
{
    return sdtv_ratio_value(sdtv_rf_raster(format)->line_rate);
}

static inline double sdtv_rf_under_hz(const SdtvRfFormat *format)
{
    const double *cycles = format->under->cycles_per_line;
    return (cycles[0] + cycles[1]) / 2 * sdtv_rf_line_hz(format);
}

static inline bool sdtv_rf_is_radio(const SdtvRfFormat *format)
{
    return format->source == SDTV_SOURCE_AM || format->source == SDTV_SOURCE_FM;
}

static inline bool sdtv_rf_has_speeds(const SdtvRfFormat *format)
{
    return format->luma && format->luma->softening[SDTV_TAPE_SPEED_EP].share > 0;
}

/* The height of sync, where sync tip to white is 1. */
static inline double sdtv_rf_sync_height(const SdtvRfFormat *format)
{
    const SdtvStandardInfo *standard = sdtv_standard_info(format->standard);
    return standard->sync_volts / (standard->sync_volts - standard->white_volts);
}
