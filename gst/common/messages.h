/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The errors and warnings that several elements post. */
#pragma once

#include <gst/gst.h>
#include <stdbool.h>

/* Frees `error`. One from the library becomes a settings error or a format error. */
void gst_sdtv_post_error(GstElement *element, GError *error);

/* The errors for a stream that never holds composite video. */
void gst_sdtv_post_no_signal(GstElement *element);
void gst_sdtv_post_rf(GstElement *element);

/* Warns of what is left out. sdtvdecodebin keeps these warnings, and those of damage. */
void gst_sdtv_advise(GstElement *element, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Of damage that reading goes on past. `time` may be GST_CLOCK_TIME_NONE. The text completes "The
 * file is damaged: ". */
void gst_sdtv_tell_damage(GstElement *element, GstClockTime time, const char *format, ...)
    G_GNUC_PRINTF(3, 4);
void gst_sdtv_tell_damaged_sample(GstElement *element, GstClockTime time, guint64 sample,
                                  const char *cause);

bool gst_sdtv_warning_is_damage(const GError *warning);
