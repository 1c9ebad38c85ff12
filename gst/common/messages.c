/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/messages.h"

#include <sdtv/signal.h>

void gst_sdtv_post_error(GstElement *element, GError *error)
{
    if (g_error_matches(error, SDTV_ERROR, SDTV_ERROR_PARAMETER))
        GST_ELEMENT_ERROR(element, LIBRARY, SETTINGS, ("%s", error->message), (NULL));
    else if (error->domain == SDTV_ERROR)
        GST_ELEMENT_ERROR(element, STREAM, FORMAT, ("%s", error->message), (NULL));
    else /* it may quote a file's name or its text */
        gst_element_message_full(element, GST_MESSAGE_ERROR, error->domain, error->code,
                                 g_utf8_make_valid(error->message, -1), NULL, __FILE__,
                                 GST_FUNCTION, __LINE__);
    g_error_free(error);
}

void gst_sdtv_post_no_signal(GstElement *element)
{
    GST_ELEMENT_ERROR(element, STREAM, WRONG_TYPE,
                      ("No composite video signal was found: the input holds no whole frame with "
                       "line and field syncs. If a sample format or rate was stated, check it."),
                      (NULL));
}

void gst_sdtv_post_rf(GstElement *element)
{
    GST_ELEMENT_ERROR(
        element, STREAM, WRONG_TYPE,
        ("This is RF (FM from a deck's heads or a disc's pickup), not composite video. "
         "cvbsdemod turns it into that, and sdtvdecodebin plugs what is needed."),
        (NULL));
}

/* Takes `text` and `details`. */
static void warn(GstElement *element, GstStreamError code, char *text, GstStructure *details)
{
    gst_element_message_full_with_details(element, GST_MESSAGE_WARNING, GST_STREAM_ERROR,
                                          (gint)code, text, NULL, __FILE__, GST_FUNCTION, __LINE__,
                                          details);
}

void gst_sdtv_advise(GstElement *element, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    warn(element, GST_STREAM_ERROR_FORMAT, text, gst_structure_new_empty("sdtv-advice"));
}

static void warn_of_damage(GstElement *element, GstClockTime time, const char *cause,
                           const char *after_time)
{
    GstStructure *details = gst_structure_new_empty("sdtv-damage");
    char place[40] = "";
    if (GST_CLOCK_TIME_IS_VALID(time)) {
        const guint64 ms = GST_TIME_AS_MSECONDS(time);
        g_snprintf(place, sizeof place, " at %u:%02u:%02u.%03u", (guint)(ms / 3600000),
                   (guint)(ms / 60000 % 60), (guint)(ms / 1000 % 60), (guint)(ms % 1000));
        gst_structure_set(details, "timestamp", G_TYPE_UINT64, time, NULL);
    }
    warn(element, GST_STREAM_ERROR_DECODE,
         g_strdup_printf("The file is damaged: %s%s%s.", cause, place, after_time), details);
}

void gst_sdtv_tell_damage(GstElement *element, GstClockTime time, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *cause = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    warn_of_damage(element, time, cause, "");
}

void gst_sdtv_tell_damaged_sample(GstElement *element, GstClockTime time, guint64 sample,
                                  const char *cause)
{
    g_autofree char *which = g_strdup_printf(" (sample %" G_GUINT64_FORMAT ")", sample);
    warn_of_damage(element, time, cause, which);
}

bool gst_sdtv_warning_is_damage(const GError *warning)
{
    return g_error_matches(warning, GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE) ||
           g_error_matches(warning, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_READ);
}
