/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The frame store's input side: it gives each frame a running time, whatever its stamp. */
#pragma once

#include "scan/scaler_caps.h"

/* Counted by g_atomic_rc_box_acquire(). */
typedef struct {
    GstBuffer *buffer;
    GstVideoInfo info;
    SdtvFieldOrder order;
    int64_t time_ns, duration_ns;
    uint64_t number;
    bool shows_pulldown; /* it or the one before lasts three fields, as in flagged film */
    bool shown;
} GstSdtvStoredFrame;

void gst_sdtv_stored_frame_unref(GstSdtvStoredFrame *frame);

typedef struct {
    GstVideoInfo info;
    bool has_caps;
    GstSegment segment;
    int64_t shift_ns; /* added to the stamps' running times */
    int64_t last_time_ns, last_end_ns;
    uint64_t n_frames;
    /* How late a live source's frames have been, since `watch_start_ns`. */
    bool watching, held_back;
    int64_t watch_start_ns, least_late_ns, most_late_ns;
} GstSdtvInputTiming;

/* When a frame of a live source came, and how long after its time it was said to come. */
typedef struct {
    int64_t now_ns, latency_ns;
} GstSdtvArrival;

/* Forgets the segment and the times, as a flush does. */
void gst_sdtv_input_timing_reset(GstSdtvInputTiming *timing);

/* Takes ownership of `buffer`. NULL if it is outside the segment. `arrival` is NULL unless the
 * source is live. */
GstSdtvStoredFrame *gst_sdtv_input_timing_take(GstSdtvInputTiming *timing, GstBuffer *buffer,
                                               const GstSdtvArrival *arrival);

/* The running time at which a GAP event ends. False if it has none. */
bool gst_sdtv_input_timing_gap_end(const GstSdtvInputTiming *timing, GstEvent *gap,
                                   int64_t *end_ns);
