/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A receiver that gives its frames as buffers. */
#pragma once

#include "sdi/caps.h"

/* Zeroed, it is stopped. */
typedef struct {
    SdtvSdiReceiver *receiver;
    GstSdtvSdiPool pool;
    GstBuffer *frame; /* being built */
    GstMapInfo map;
    gint64 bits_fed;
} GstSdtvSdiFrameReceiver;

/* Takes ownership of `frame`, which has its flags but no time. */
typedef GstFlowReturn (*GstSdtvSdiFrameFunc)(gpointer user_data, GstBuffer *frame,
                                             const SdtvSdiFrameInfo *info);

/* Forgets all input so far. */
void gst_sdtv_sdi_frame_receiver_start(GstSdtvSdiFrameReceiver *reader, SdtvSdiPacking packing);
void gst_sdtv_sdi_frame_receiver_stop(GstSdtvSdiFrameReceiver *reader);

/* Returns the first result of `func` that is not OK; the input is taken all the same. */
GstFlowReturn gst_sdtv_sdi_frame_receiver_feed(GstSdtvSdiFrameReceiver *reader, const guint8 *data,
                                               gsize size, GstSdtvSdiFrameFunc func,
                                               gpointer user_data);
