/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Composite video worked out sample by sample from the standards, with seeded faults and with the
 * true timing known. It shares no code with the encoder. */
#pragma once

#include <sdtv/signal.h>

/* The test card, by line of the field (counted from the field's row 0) and by time after 0H:
 * a grating, then 75 % bars with 100 % white, then the field's number in binary, then grey. */
#define CARD_GRATING_FIRST_ROW 26
#define CARD_BARS_FIRST_ROW 100
#define CARD_NUMBER_FIRST_ROW 180
#define CARD_GREY_FIRST_ROW 200
#define CARD_GRATING_HZ 500e3 /* 0.5 + 0.35 sin(2 pi f t) */
#define CARD_LEFT_US 12.0     /* eight bars or bits, the lowest bit first */
#define CARD_BAR_US 6.0

/* Y' from 0 to 1, and Cb and Cr from -0.5 to 0.5. */
void card_bar(int bar, double ycbcr[3]);

/* All zeros, but for the standard and the rate, is a perfect signal from 0H of line 1. */
typedef struct {
    SdtvStandard standard;
    double rate_hz;
    uint32_t seed;
    double start_fields; /* how far into the signal sample 0 lies */
    double speed_error;  /* 0.001 is 0.1 % fast */
    double clock_error;  /* a colour-under carrier is this much fast, as if the rate were wrong */

    bool no_burst;          /* monochrome */
    bool secam;             /* SECAM's rest frequencies in place of the colour */
    int field_lines;        /* progressive, with this many lines */
    double cycles_per_line; /* a line this many subcarrier cycles long */
    bool block_sync;        /* no serrations or equalising pulses */

    double wow_s;         /* peak, at a few hertz */
    double flutter_s;     /* rms, from 200 to 1200 Hz */
    double jitter_s;      /* rms, new on each line */
    double head_switch_s; /* a stretch along each field, taken back in one step */
    bool colour_under;    /* the carrier stays steady while the lines wander */
    double hue_wander;    /* of the carrier's phase: peak cycles, at one in 60 lines */

    bool copy_protection; /* pseudo-syncs, AGC and back-porch pulses, and burst stripes */
    double lost_syncs;    /* the share of line syncs that are filled in */
    double false_syncs;   /* the share of lines with a sync pulse in the picture */
    double dropouts;      /* the share of lines with a plunge far below sync tip */
    int lose_every_vsync; /* every n-th vertical sync is filled in */
    double sync_crush;    /* 0.25 takes a quarter off the sync's height */
    double white_boost;   /* 0.15 puts white at 115 % */
    double burst_boost;   /* 0.33 makes the burst a third too large */

    double sound_hz;     /* a sound carrier, 10 dB below the vision carrier that it came with */
    bool sound_in_syncs; /* four-level data in the first pulse of every line */

    double ghost;        /* an echo this strong */
    double ghost_us;     /* and this late; 0 stands for 1.5 */
    double high_pass_hz; /* AC coupling */
    double hum_volts;    /* peak, at 50 Hz */
    double gain_step;    /* the gain rises by this much for 100 lines in every 400 */
    double snr_db;       /* 700 mV over white noise in the whole sampled band; 0 for none */
} GeneratorParams;

/* `*count` samples, in volts above blanking, that last `n_fields` fields. Free them with g_free. */
float *generator_make(const GeneratorParams *params, double n_fields, size_t *count);

/* The same as two interleaved channels, luma and chroma. `*count` counts pairs. */
float *generator_make_yc(const GeneratorParams *params, double n_fields, size_t *count);

/* Seconds from sample 0 to 0H of a row of a field. Field 0 begins with line 1. */
double generator_row_time(const GeneratorParams *params, int64_t field, int row);

/* Converter codes. At a gain of 1 the whole range is 1.6 V, centred 0.3 V above blanking. */
GBytes *generator_quantise(const float *volts, size_t count, SdtvSampleFormat format, double gain);

/* Both steps at once, at a gain of 1. */
GBytes *generator_capture(const GeneratorParams *params, double n_fields, SdtvSampleFormat format);
