/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The base of the readers of capture cards, which deliver bytes at a steady rate, a step at a time.
 * It stamps them by their count and offers the card's rate as the pipeline's clock. It lives in a
 * GstSdtvDeviceBin, whose `stats` it fills. */
#pragma once

#include "device/node.h"

#include <gst/base/gstpushsrc.h>
#include <sdtv/common.h>

#define GST_SDTV_CARD_POLL_US 5000

#define GST_TYPE_SDTV_CARD (gst_sdtv_card_get_type())
GType gst_sdtv_card_get_type(void);

typedef struct {
    GstPushSrc parent;
    char *path;

    /* Set by open(). */
    int fd; /* non-blocking */
    GstCaps *caps;
    SdtvRatio bytes_per_second;
    guint64 step_bytes, queue_bytes;

    guint64 position; /* bytes that the card has captured before the next one read */
    bool discarding;  /* what it captured while not PLAYING */
    bool unanchored;  /* how the count relates to the clock is not known */

    bool discont;
    gint64 empty_us; /* when the last read began, if it found nothing; else 0 */
    guint64 anchor_position, overruns;
    GstClockTime anchor_running_time, anchor_card_time, end_time, observed_time;
    gint paused, resumed; /* atomic */
    GstPoll *timer;
    GstClock *clock;
} GstSdtvCard;

typedef struct {
    GstPushSrcClass parent;
    bool (*open)(GstSdtvCard *self, GError **error);

    /* Follows each read, which began at the monotonic `time_us`, before its bytes are counted. */
    bool (*watch)(GstSdtvCard *self, gint64 time_us, size_t n_bytes, GError **error);
} GstSdtvCardClass;

/* Counts an overrun and warns of it. `lost_bytes` is 0 if the driver cannot tell. */
void gst_sdtv_card_overran(GstSdtvCard *self, guint64 lost_bytes);
