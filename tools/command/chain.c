/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "chain.h"

#include <string.h>

/* decodebin's GstAutoplugSelectResult, which no header declares. */
enum {
    AUTOPLUG_TRY,
    AUTOPLUG_EXPOSE,
};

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

static const char *remedy_for_missing(const char *factory)
{
    if (g_strv_contains((const char *[]){"cvbssrc", "tvsrc", "sdisrc", NULL}, factory))
        return "this build has no support for devices";
    if (g_str_has_prefix(factory, "avenc_"))
        return "on Debian, install gstreamer1.0-libav";
    return "on Debian, install gstreamer1.0-plugins-base and gstreamer1.0-plugins-good";
}

void chain_link(Chain *chain, GstElement *element)
{
    /* Caps are left to negotiation, which can say more about a misfit. */
    if (!chain->error && chain->last &&
        !gst_element_link_pads_full(chain->last, NULL, element, NULL,
                                    GST_PAD_LINK_CHECK_TEMPLATE_CAPS))
        set_first_error(&chain->error, STATUS_FAILED, "%s cannot feed %s",
                        GST_ELEMENT_NAME(chain->last), GST_ELEMENT_NAME(element));
    chain->last = element;
}

GstElement *chain_append(Chain *chain, GstElement *element)
{
    gst_bin_add(GST_BIN(chain->pipeline), element);
    chain_link(chain, element);
    return element;
}

GstElement *chain_add(Chain *chain, const char *factory, ...)
{
    GstElement *element = chain->error ? NULL : gst_element_factory_make(factory, NULL);
    if (!element) {
        set_first_error(&chain->error, STATUS_FAILED, "this needs the GStreamer element %s; %s",
                        factory, remedy_for_missing(factory));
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
    return chain_append(chain, element);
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

static bool is_media(const GstCaps *caps, const char *media)
{
    const char *name = gst_structure_get_name(gst_caps_get_structure(caps, 0));
    return g_str_has_prefix(name, media) ||
           (g_str_has_prefix(name, "image/") && strcmp(media, "video/") == 0);
}

static int on_autoplug_select(G_GNUC_UNUSED GstElement *decoder, G_GNUC_UNUSED GstPad *pad,
                              GstCaps *caps, GstElementFactory *factory, gpointer media)
{
    const bool decodes =
        gst_element_factory_list_is_type(factory, GST_ELEMENT_FACTORY_TYPE_DECODER);
    return decodes && !is_media(caps, media) ? AUTOPLUG_EXPOSE : AUTOPLUG_TRY;
}

static void on_pad_added(G_GNUC_UNUSED GstElement *demuxer, GstPad *pad, GstPad *next)
{
    if (!gst_pad_is_linked(next))
        gst_pad_link(pad, next);
}

static void on_no_more_pads(GstElement *demuxer, GstPad *next)
{
    if (!gst_pad_is_linked(next))
        GST_ELEMENT_ERROR(demuxer, STREAM, CODEC_NOT_FOUND,
                          ("it has no such stream, or no decoder for it is installed"), (NULL));
}

void chain_add_later(Chain *chain, const char *factory, const char *name)
{
    GstElement *demuxer = chain->last;
    chain->last = NULL;
    if (!chain_add(chain, factory, "name", name, NULL))
        return;
    g_autoptr(GstPad) pad = gst_element_get_static_pad(chain->last, "sink");
    g_signal_connect(demuxer, "pad-added", G_CALLBACK(on_pad_added), pad);
    g_signal_connect(demuxer, "no-more-pads", G_CALLBACK(on_no_more_pads), pad);
}

GstElement *chain_add_decoder(Chain *chain, const char *media)
{
    GstElement *decoder = chain_add(chain, "decodebin", NULL);
    if (decoder)
        g_signal_connect(decoder, "autoplug-select", G_CALLBACK(on_autoplug_select),
                         (gpointer)media);
    return decoder;
}

bool is_installed(const char *factory)
{
    return gst_registry_check_feature_version(gst_registry_get(), factory, 0, 0, 0);
}

char *message_error_text(GstMessage *message)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *debug = NULL;
    gst_message_parse_error(message, &error, &debug);

    /* These two name no cause, which the debug text's last line then has. */
    const char *detail = debug ? strrchr(debug, '\n') : NULL;
    if (detail && (g_error_matches(error, GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED) ||
                   g_error_matches(error, GST_CORE_ERROR, GST_CORE_ERROR_NEGOTIATION)))
        return g_strdup_printf("%s (%s)", error->message, detail + 1);
    return g_strdup(error->message);
}
