/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/damage.h"

void gst_sdtv_tell_damage(GstElement *element, GstClockTime time, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *cause = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    GstStructure *details = gst_structure_new_empty("sdtv-damage");
    char place[40] = "";
    if (GST_CLOCK_TIME_IS_VALID(time)) {
        const guint64 ms = GST_TIME_AS_MSECONDS(time);
        g_snprintf(place, sizeof place, " at %u:%02u:%02u.%03u", (guint)(ms / 3600000),
                   (guint)(ms / 60000 % 60), (guint)(ms / 1000 % 60), (guint)(ms % 1000));
        gst_structure_set(details, "timestamp", G_TYPE_UINT64, time, NULL);
    }
    gst_element_message_full_with_details(
        element, GST_MESSAGE_WARNING, GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE,
        g_strdup_printf("The file is damaged: %s%s.", cause, place), NULL, __FILE__, GST_FUNCTION,
        __LINE__, details);
}

bool gst_sdtv_warning_is_damage(const GError *warning)
{
    return g_error_matches(warning, GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE) ||
           g_error_matches(warning, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_READ);
}
