/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sync separator: finds and measures pulses. It reads the input through a low-pass filter, and
 * only where it needs to. Levels are in input counts, turned so that sync is low. */
#pragma once

#include "dsp/resampler.h"

/* Between 525 and 625 lines, and the furthest from that that a line may be. */
#define SDTV_TYPICAL_LINE_US 63.8
#define SDTV_LINE_TOLERANCE 0.05

/* What acquisition reads. */
#define SDTV_ACQUIRE_LINES 26

/* The mean unevenness at which an echo is taken to have come. */
#define SDTV_ECHO_UNEVENNESS 0.15f

typedef struct {
    SdtvResampler *filter;
    double samples_per_us;
    const int16_t *samples;
    double begin, end; /* nothing outside these is read */
    int polarity;      /* 1, or -1 when sync is high */
    float unevenness;  /* the mean of recent line syncs' */
    bool has_echo;     /* only the edges of a pulse can be trusted, not its levels */
    bool has_data;     /* the syncs carry sound */
} SdtvSeparator;

typedef struct {
    double position; /* of the leading edge, in samples */
    float width;     /* in samples; 0 unless it is a line sync */
    float tip, front_porch, back_porch;
    float height;
    float unevenness; /* in heights: how far a line sync's start lies above its end */
} SdtvPulse;

typedef struct {
    double position; /* of the first line sync found */
    double period;
    float tip, height;
} SdtvAcquisition;

/* Of the rest of a line. */
typedef struct {
    float lowness[2];  /* how much of each half lies at sync level, from 0 to 1 */
    float peak, floor; /* the brightest and darkest luma above blanking, in sync heights */
} SdtvLineBody;

void sdtv_separator_init(SdtvSeparator *separator, double rate_hz);
void sdtv_separator_clear(SdtvSeparator *separator);

/* The filtered signal at `count` points, of which there are at least 16. False if the samples are
 * not there. */
bool sdtv_separator_read(const SdtvSeparator *separator, int16_t *points, int count,
                         double position, double step_us);

/* Any kind of pulse that starts within about 1 us of `position`, and is about `height` high; 0
 * accepts any height. */
bool sdtv_separator_measure(const SdtvSeparator *separator, double position, float height,
                            SdtvPulse *pulse);

/* Fetches what measuring there will read. Syncs lie too far apart for the CPU to foresee. */
void sdtv_separator_prefetch(const SdtvSeparator *separator, double position);

/* A line sync within half a line of `position`. */
bool sdtv_separator_search(const SdtvSeparator *separator, double position, float height,
                           SdtvPulse *pulse);

/* A regular train of line syncs from `position` on, with nothing known of its levels. If it is
 * sought `by_edges` it must show an echo, or sound in its syncs. On success the separator is set to
 * suit it. */
bool sdtv_separator_find_train(SdtvSeparator *separator, bool by_edges, int polarity,
                               double position, SdtvAcquisition *acquisition);

/* The same, in each way that is allowed. */
bool sdtv_separator_acquire(SdtvSeparator *separator, double position, bool either_polarity,
                            SdtvAcquisition *acquisition);

/* Takes note of a line sync that was accepted, to follow an echo as it comes and goes. */
void sdtv_separator_learn(SdtvSeparator *separator, const SdtvPulse *pulse);

SdtvLineBody sdtv_separator_probe(const SdtvSeparator *separator, double position, float tip,
                                  float height);

/* The luma above the back porch, at even steps across the picture of a line. False if the samples
 * are not there. */
#define SDTV_PICTURE_POINTS 32
bool sdtv_separator_read_picture(const SdtvSeparator *separator, const SdtvPulse *pulse,
                                 float luma[SDTV_PICTURE_POINTS]);

/* Whether the line of a sync has anything like a burst. */
bool sdtv_separator_sees_burst(const SdtvSeparator *separator, const SdtvPulse *pulse);
