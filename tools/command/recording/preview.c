/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "preview.h"

#include "chain.h"

#include <stdatomic.h>
#include <sys/resource.h>
#include <unistd.h>

/* Once it is this far behind, it is given nothing until it has caught up. Unbroken runs of this
 * length are enough to lock to. */
#define MOST_BEHIND_BYTES (24 << 20)
#define LOWEST_PRIORITY 19

struct Preview {
    Chain chain;
    GstAppSrc *source;
    bool is_skipping;
    atomic_bool is_closed;
};

static GstBusSyncReply yield_to_recording(G_GNUC_UNUSED GstBus *bus, GstMessage *message,
                                          G_GNUC_UNUSED gpointer data)
{
    GstStreamStatusType status = GST_STREAM_STATUS_TYPE_CREATE;
    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_STREAM_STATUS)
        gst_message_parse_stream_status(message, &status, NULL);
    if (status == GST_STREAM_STATUS_TYPE_ENTER)
        setpriority(PRIO_PROCESS, (id_t)gettid(), LOWEST_PRIORITY);
    return GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR ? GST_BUS_PASS : GST_BUS_DROP;
}

static void link_pictures(G_GNUC_UNUSED GstElement *decoder, GstPad *pad, GstElement *converter)
{
    if (g_str_equal(GST_PAD_NAME(pad), "video"))
        gst_pad_link(pad, converter->sinkpads->data);
}

static void build(Preview *self)
{
    Chain *chain = &self->chain;
    self->source =
        (GstAppSrc *)chain_add(chain, "appsrc", "is-live", "true", "format", "time", NULL);
    GstElement *decoder = chain_add(chain, "sdtvdecodebin", "comb", "2d", "n-threads", "1", NULL);
    chain->last = NULL;
    GstElement *converter = chain_add(chain, "videoconvert", NULL);
    chain_add(chain, "videoscale", NULL);
    chain_add(chain, "autovideosink", "sync", "false", NULL);
    if (!chain->error)
        g_signal_connect(decoder, "pad-added", G_CALLBACK(link_pictures), converter);
}

Preview *preview_new(void)
{
    if (!g_getenv("DISPLAY") && !g_getenv("WAYLAND_DISPLAY")) {
        warn("there is no display for the preview; --no-preview records without this warning");
        return NULL;
    }
    /* Without a display that answers, autovideosink gets as far as this one, which then crashes. */
    g_autoptr(GstElementFactory) direct_fb = gst_element_factory_find("dfbvideosink");
    if (direct_fb)
        gst_plugin_feature_set_rank(GST_PLUGIN_FEATURE(direct_fb), GST_RANK_NONE);
    Preview *self = g_new0(Preview, 1);
    chain_init(&self->chain);
    build(self);
    if (self->chain.error) {
        warn("there is no preview: %s", self->chain.error->message);
        preview_free(self);
        return NULL;
    }
    g_autoptr(GstBus) bus = gst_element_get_bus(self->chain.pipeline);
    gst_bus_set_sync_handler(bus, yield_to_recording, NULL, NULL);
    gst_element_set_state(self->chain.pipeline, GST_STATE_PLAYING);
    return self;
}

void preview_free(Preview *self)
{
    chain_clear(&self->chain);
    g_free(self);
}

void preview_offer(Preview *self, GstBuffer *samples, GstCaps *caps)
{
    const guint64 behind = gst_app_src_get_current_level_bytes(self->source);
    const bool was_skipping = self->is_skipping;
    self->is_skipping = behind > (was_skipping ? 0 : MOST_BEHIND_BYTES);
    if (self->is_skipping || self->is_closed)
        return;
    GstBuffer *copy = gst_buffer_copy(samples);
    if (was_skipping)
        GST_BUFFER_FLAG_SET(copy, GST_BUFFER_FLAG_DISCONT);
    gst_app_src_set_caps(self->source, caps);
    gst_app_src_push_buffer(self->source, copy);
}

void preview_attend(Preview *self)
{
    if (self->is_closed)
        return;
    g_autoptr(GstBus) bus = gst_element_get_bus(self->chain.pipeline);
    g_autoptr(GstMessage) fault = gst_bus_pop(bus);
    if (fault) {
        g_autofree char *text = message_text(fault, NULL);
        warn("the preview has stopped, and the recording goes on: %s", text);
        self->is_closed = true;
        gst_element_set_state(self->chain.pipeline, GST_STATE_NULL);
    }
}
