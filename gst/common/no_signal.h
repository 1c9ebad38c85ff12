/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The errors for a stream that never holds composite video. */
#pragma once

#include <gst/gst.h>

static inline void gst_sdtv_post_no_signal(GstElement *element)
{
    GST_ELEMENT_ERROR(element, STREAM, WRONG_TYPE,
                      ("No composite video signal was found: the input holds no whole frame with "
                       "line and field syncs. If a sample format or rate was stated, check it."),
                      (NULL));
}

static inline void gst_sdtv_post_rf(GstElement *element)
{
    GST_ELEMENT_ERROR(
        element, STREAM, WRONG_TYPE,
        ("This is RF (FM from a deck's heads or a disc's pickup), not composite video. "
         "cvbsdemod turns it into that, and sdtvdecodebin plugs what is needed."),
        (NULL));
}
