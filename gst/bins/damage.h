/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Damage that reading goes on past is told in a warning, which sdtvdecodebin also keeps. */
#pragma once

#include <gst/gst.h>
#include <stdbool.h>

/* `time` may be GST_CLOCK_TIME_NONE. The text completes "The file is damaged: ". */
void gst_sdtv_tell_damage(GstElement *element, GstClockTime time, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

bool gst_sdtv_warning_is_damage(const GError *warning);
