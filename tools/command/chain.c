/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "chain.h"

#include <string.h>

void chain_init(Chain *chain)
{
    *chain = (Chain){.pipeline = gst_object_ref_sink(gst_pipeline_new(NULL))};
}

void chain_clear(Chain *chain)
{
    if (chain->pipeline)
        gst_element_set_state(chain->pipeline, GST_STATE_NULL);
    gst_clear_object(&chain->pipeline);
    g_clear_error(&chain->error);
}

static const char *package_of(const char *factory)
{
    if (g_str_has_prefix(factory, "avenc_"))
        return "gstreamer1.0-libav";
    if (g_strv_contains((const char *[]){"h264parse", "srtenc", NULL}, factory))
        return "gstreamer1.0-plugins-bad";
    return "gstreamer1.0-plugins-base and gstreamer1.0-plugins-good";
}

/* Caps are left to negotiation, which can say more about a misfit. */
static void link_to(Chain *chain, GstElement *element, const char *pad_name)
{
    if (!chain->error && chain->last &&
        !gst_element_link_pads_full(chain->last, NULL, element, pad_name,
                                    GST_PAD_LINK_CHECK_TEMPLATE_CAPS))
        set_first_error(&chain->error, STATUS_FAILED, "%s cannot feed %s",
                        GST_ELEMENT_NAME(chain->last), GST_ELEMENT_NAME(element));
    chain->last = element;
}

GstElement *chain_add(Chain *chain, const char *factory, ...)
{
    GstElement *element = chain->error ? NULL : gst_element_factory_make(factory, NULL);
    if (!element) {
        set_first_error(&chain->error, STATUS_FAILED,
                        "this needs the GStreamer element %s; on Debian, install %s", factory,
                        package_of(factory));
        return NULL;
    }
    va_list pairs;
    va_start(pairs, factory);
    for (const char *name; (name = va_arg(pairs, const char *));) {
        const char *value = va_arg(pairs, const char *);
        const GParamSpec *spec = g_object_class_find_property(G_OBJECT_GET_CLASS(element), name);
        if (!value)
            continue;
        if (!spec)
            set_first_error(&chain->error, STATUS_FAILED, "this %s has no property %s", factory,
                            name);
        else if (spec->value_type == G_TYPE_STRING) /* a path must not be unquoted */
            g_object_set(element, name, value, NULL);
        else
            gst_util_set_object_arg(G_OBJECT(element), name, value);
    }
    va_end(pairs);
    gst_bin_add(GST_BIN(chain->pipeline), element);
    link_to(chain, element, NULL);
    return element;
}

void chain_filter(Chain *chain, GstCaps *caps)
{
    GstElement *filter = chain_add(chain, "capsfilter", NULL);
    if (filter)
        g_object_set(filter, "caps", caps, NULL);
    gst_caps_unref(caps);
}

void chain_probe(Chain *chain, const char *pad_name, GstPadProbeType type,
                 GstPadProbeCallback callback, gpointer data, GDestroyNotify free_data)
{
    g_autoptr(GstPad) pad = chain->error ? NULL : gst_element_get_static_pad(chain->last, pad_name);
    if (pad)
        gst_pad_add_probe(pad, type, callback, data, free_data);
    else if (free_data)
        free_data(data);
}

void chain_add_queue(Chain *chain, int max_buffers)
{
    chain_add(chain, "queue", "max-size-buffers", number_text(max_buffers).text, "max-size-time",
              "0", "max-size-bytes", "0", NULL);
}

void chain_end_at_muxer(Chain *chain, const char *pad_name)
{
    g_autoptr(GstElement) muxer = gst_bin_get_by_name(GST_BIN(chain->pipeline), "muxer");
    link_to(chain, muxer, pad_name);
}

/* On its way to PLAYING an element has the clock before it has the base time, and its running time
 * would for that moment be the clock's own. */
GstClockTime running_time_of(GstElement *element)
{
    GST_OBJECT_LOCK(element);
    const bool plays = GST_STATE(element) == GST_STATE_PLAYING;
    GST_OBJECT_UNLOCK(element);
    const GstClockTime time = plays ? gst_element_get_current_running_time(element) : 0;
    return GST_CLOCK_TIME_IS_VALID(time) ? time : 0;
}

bool is_installed(const char *factory)
{
    return gst_registry_check_feature_version(gst_registry_get(), factory, 0, 0, 0);
}

/* A file may be called "a" or "signal", so only the places where a sentence puts a name count. */
static bool mentions(const char *text, const char *name)
{
    g_autofree char *subject = g_strconcat(name, " ", NULL),
                    *object = g_strconcat(" ", name, ":", NULL);
    return g_str_has_prefix(text, subject) || strstr(text, object);
}

char *message_text(GstMessage *message, const char *name)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *debug = NULL;
    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR)
        gst_message_parse_error(message, &error, &debug);
    else
        gst_message_parse_warning(message, &error, &debug);
    GString *text = g_string_new(NULL);
    if (name && !mentions(error->message, name))
        g_string_printf(text, "%s: ", name);
    g_string_append(text, error->message);

    /* These two name no cause, which the debug text's last line then has. */
    const char *detail = debug ? strrchr(debug, '\n') : NULL;
    if (detail && (g_error_matches(error, GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED) ||
                   g_error_matches(error, GST_CORE_ERROR, GST_CORE_ERROR_NEGOTIATION)))
        g_string_append_printf(text, " (%s)", detail + 1);
    return g_string_free(text, FALSE);
}
