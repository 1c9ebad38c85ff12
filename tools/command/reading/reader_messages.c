/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the reading pipeline says: errors, damage, warnings, the lock and chapters. */
#include "reader_state.h"

/* A grabber's message has no time. */
static void note_lock(Reader *reader, const GstStructure *status)
{
    GstClockTime time;
    findings_note_lock(&reader->findings, status,
                       gst_structure_get_uint64(status, "timestamp", &time)
                           ? reader_time(reader, time)
                           : reader->position);
}

/* A sound file that fails half way costs no pictures. */
static void note_error(Reader *reader, SoundSource *source, const char *text)
{
    set_first_error(source && !source->is_own ? &reader->damage : &reader->error, STATUS_FAILED,
                    "%s", text);
    if (source)
        source->has_failed = true;
    if (source && !source->is_listed) /* so the pipeline will never start */
        reader->main.is_over = true;
}

/* The decoder reads ahead, and so may meet damage that is of no concern. */
static bool lies_after_range(const Reader *reader, GstMessage *warning)
{
    const GstStructure *details = NULL;
    GstClockTime time;
    gst_message_parse_warning_details(warning, &details);
    return details && gst_structure_get_uint64(details, "timestamp", &time) &&
           GST_CLOCK_TIME_IS_VALID(time) && time > reader->range.end;
}

static void note_fault(Reader *reader, GstMessage *message)
{
    SoundSource *source = sound_source_of(reader->sources, GST_MESSAGE_SRC(message));
    g_autofree char *text = message_text(message, source ? source->name : reader->name);
    g_autoptr(GError) warning = NULL;
    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_WARNING)
        gst_message_parse_warning(message, &warning, NULL);
    if (!warning)
        note_error(reader, source, text);
    else if (source && g_error_matches(warning, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_READ))
        source->cut = source->cut ? source->cut : g_steal_pointer(&text);
    else if (!g_error_matches(warning, GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE))
        warn("%s", text);
    else if (!source || !source->is_own || !lies_after_range(reader, message))
        set_first_error(&reader->damage, STATUS_FAILED, "%s", text);
}

static void note_chapters(Reader *reader, GstMessage *message)
{
    const SoundSource *source = sound_source_of(reader->sources, GST_MESSAGE_SRC(message));
    if (GST_MESSAGE_SRC(message) != GST_OBJECT(reader->main.sink) && !(source && source->is_own))
        return;
    gst_mini_object_replace((GstMiniObject **)&reader->chapters, NULL);
    gst_message_parse_toc(message, &reader->chapters, NULL);
}

void reader_read_messages(Reader *reader)
{
    g_autoptr(GstBus) bus = gst_element_get_bus(reader->chain.pipeline);
    for (GstMessage *message; (message = gst_bus_pop(bus)); gst_message_unref(message)) {
        if (GST_MESSAGE_TYPE(message) & (GST_MESSAGE_ERROR | GST_MESSAGE_WARNING))
            note_fault(reader, message);
        else if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_TOC)
            note_chapters(reader, message);
        else if (gst_message_has_name(message, "cvbs-lock"))
            note_lock(reader, gst_message_get_structure(message));
    }
}
