/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds what a capture holds as its payload comes, and keeps the part from which video begins. */
#pragma once

#include "capture/bytes.h"

#include <sdtv/capture.h>

typedef struct {
    SdtvCapture stated, found;
    GByteArray *held;
    guint64 offset;      /* in the payload, of what is held */
    guint64 start, look; /* of the search, and of its next look */
    size_t wanted;
    int n_foreign;
    bool has_found, is_going_back;
    guint64 first_found;
} GstSdtvStreamSearch;

void gst_sdtv_stream_search_init(GstSdtvStreamSearch *search, const SdtvCapture *stated);
void gst_sdtv_stream_search_clear(GstSdtvStreamSearch *search);

/* Takes a buffer whose OFFSET is its place in the payload, or NULL at the end. Any verdict but
 * NEED_MORE is final. */
SdtvCaptureVerdict gst_sdtv_stream_search_add(GstSdtvStreamSearch *search, GstBuffer *buffer);

/* What it holds, with its OFFSET. */
GstBuffer *gst_sdtv_stream_search_take(GstSdtvStreamSearch *search);
