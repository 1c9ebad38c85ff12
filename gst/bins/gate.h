/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Holds a stream back until its start has been looked at, and then lets it be pulled or pushed
 * through. It stands in for typefind, which cannot show the bytes to its owner, refuses what it
 * does not know, and loads every plugin that has a finder. */
#pragma once

#include <gst/gst.h>
#include <stdbool.h>

/* What is known of an input before anything reads it. */
typedef struct {
    const guint8 *head; /* its first megabyte */
    size_t head_size;
    gint64 size;         /* -1 unless all of it can be read in any order */
    const GstCaps *caps; /* in place of the head, if upstream has parsed it already */
    GstPad *pad;
} GstSdtvGlimpse;

/* Any bytes if the size is known, else those of the head. Returns how many it read. */
size_t gst_sdtv_glimpse_read(const GstSdtvGlimpse *glimpse, gint64 offset, void *data, size_t size);

/* Whether the head holds the bytes of `text` at `offset`. */
bool gst_sdtv_glimpse_has(const GstSdtvGlimpse *glimpse, size_t offset, const char *text);

/* Called once, in a streaming thread. It links the gate's source pad if it wants the stream, and
 * returns false after posting an error. */
typedef bool (*GstSdtvGateCallback)(const GstSdtvGlimpse *glimpse, gpointer data);

GstElement *gst_sdtv_gate_new(GstSdtvGateCallback callback, gpointer data);

/* From the callback: what is pushed is cut into buffers of at most this size. */
void gst_sdtv_gate_limit_buffers(GstElement *gate, gsize bytes);

/* The length of a stream that was pushed to its end, or -1. */
gint64 gst_sdtv_gate_final_size(GstElement *gate);
