/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* "GstSdtvTeletextMeta", a GstCustomMeta. docs/teletext.md describes its fields. */
#pragma once

#include <gst/gst.h>

#define GST_SDTV_TELETEXT_META "GstSdtvTeletextMeta"

void gst_sdtv_teletext_meta_register(void);

/* `subtitle` is NULL if it has not changed. */
void gst_sdtv_buffer_add_teletext(GstBuffer *buffer, const void *packets, size_t size,
                                  const char *subtitle, int page);

/* The packets of each such meta in turn, or NULL after the last. `state` starts as NULL. */
GBytes *gst_sdtv_buffer_next_teletext(GstBuffer *buffer, gpointer *state);
