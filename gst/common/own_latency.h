/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <gst/gst.h>

/* Adds an element's own latency to upstream's answer. */
static inline void gst_sdtv_query_add_latency(GstQuery *query, GstClockTime own)
{
    gboolean is_live;
    GstClockTime least, most;
    gst_query_parse_latency(query, &is_live, &least, &most);
    gst_query_set_latency(query, is_live, least + own,
                          GST_CLOCK_TIME_IS_VALID(most) ? most + own : most);
}
