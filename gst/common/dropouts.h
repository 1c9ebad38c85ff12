/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Stretches of a video/x-cvbs buffer that are known to be spoilt, as a meta. */
#pragma once

#include <gst/gst.h>

/* In samples from the buffer's start. One may run past its end. */
typedef struct {
    gint64 first, count;
} GstSdtvSampleSpan;

/* Add them in order, to a writable buffer. */
void gst_sdtv_buffer_add_dropout(GstBuffer *buffer, gint64 first, gint64 count);

/* The buffer keeps them. */
const GstSdtvSampleSpan *gst_sdtv_buffer_get_dropouts(GstBuffer *buffer, guint *count);
