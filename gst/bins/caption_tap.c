/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/caption_tap.h"

#include "common/teletext_meta.h"

#include <gst/video/video.h>
#include <stdbool.h>

G_DECLARE_FINAL_TYPE(GstSdtvCaptionTap, gst_sdtv_caption_tap, GST_SDTV, CAPTION_TAP, GstElement)

struct _GstSdtvCaptionTap {
    GstElement parent;
    GstPad *sink_pad, *source_pad, *caption_pad;
    GstSdtvFirstPicture callback; /* NULL once called */
    gpointer data;
    GstVideoCaptionType type; /* UNKNOWN for teletext subtitles */
    GstBuffer *subtitle;      /* that is showing */
};

G_DEFINE_TYPE(GstSdtvCaptionTap, gst_sdtv_caption_tap, GST_TYPE_ELEMENT)

static void add_caption_pad(GstSdtvCaptionTap *self, GstVideoCaptionType type)
{
    GstPad *pad = gst_pad_new("captions", GST_PAD_SRC);
    self->type = type;
    gst_pad_use_fixed_caps(pad);
    gst_pad_set_active(pad, TRUE);
    GstEvent *start = gst_event_new_stream_start("captions");
    gst_event_set_stream_flags(start, GST_STREAM_FLAG_SPARSE);
    gst_pad_push_event(pad, start);

    const bool is_teletext = type == GST_VIDEO_CAPTION_TYPE_UNKNOWN;
    g_autoptr(GstCaps) caps = is_teletext ? gst_caps_from_string("text/x-raw, format = utf8")
                                          : gst_video_caption_type_to_caps(type);
    g_autoptr(GstCaps) pictures = gst_pad_get_current_caps(self->sink_pad);
    const GValue *rate =
        pictures ? gst_structure_get_value(gst_caps_get_structure(pictures, 0), "framerate") : NULL;
    if (rate && !is_teletext)
        gst_caps_set_value(caps, "framerate", rate);
    gst_pad_push_event(pad, gst_event_new_caps(caps));
    GstEvent *segment = gst_pad_get_sticky_event(self->sink_pad, GST_EVENT_SEGMENT, 0);
    if (segment)
        gst_pad_push_event(pad, segment);
    gst_element_add_pad(GST_ELEMENT(self), pad);
    g_atomic_pointer_set(&self->caption_pad, pad);
}

static void announce(GstSdtvCaptionTap *self)
{
    const GstSdtvFirstPicture callback = self->callback;
    self->callback = NULL;
    if (callback)
        callback(self->caption_pad, self->data);
}

/* A subtitle's end is not known when it starts, so each picture that shows it gets a copy. */
static GstBuffer *subtitle_of(GstSdtvCaptionTap *self, GstBuffer *picture)
{
    GstCustomMeta *meta = gst_buffer_get_custom_meta(picture, GST_SDTV_TELETEXT_META);
    const char *text =
        meta ? gst_structure_get_string(gst_custom_meta_get_structure(meta), "subtitle") : NULL;
    if (text) {
        gst_clear_buffer(&self->subtitle);
        self->subtitle = *text ? gst_buffer_new_memdup(text, strlen(text)) : NULL;
    }
    return self->subtitle ? gst_buffer_copy(self->subtitle) : NULL;
}

/* The pictures alone decide whether the stream goes on. */
static void push_captions(GstSdtvCaptionTap *self, GstBuffer *picture,
                          const GstVideoCaptionMeta *meta)
{
    GstBuffer *captions = NULL;
    if (self->type == GST_VIDEO_CAPTION_TYPE_UNKNOWN)
        captions = subtitle_of(self, picture);
    else if (meta && meta->caption_type == self->type)
        captions = gst_buffer_new_memdup(meta->data, meta->size);
    if (captions) {
        GST_BUFFER_PTS(captions) = GST_BUFFER_PTS(picture);
        GST_BUFFER_DURATION(captions) = GST_BUFFER_DURATION(picture);
        gst_pad_push(self->caption_pad, captions);
    } else if (GST_BUFFER_PTS_IS_VALID(picture)) {
        gst_pad_push_event(self->caption_pad, gst_event_new_gap(picture->pts, picture->duration));
    }
}

static GstFlowReturn chain(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstBuffer *picture)
{
    GstSdtvCaptionTap *self = GST_SDTV_CAPTION_TAP(parent);
    const GstVideoCaptionMeta *meta = gst_buffer_get_video_caption_meta(picture);
    if (self->callback && meta && meta->caption_type != GST_VIDEO_CAPTION_TYPE_UNKNOWN)
        add_caption_pad(self, meta->caption_type);
    else if (self->callback && gst_buffer_get_custom_meta(picture, GST_SDTV_TELETEXT_META))
        add_caption_pad(self, GST_VIDEO_CAPTION_TYPE_UNKNOWN);
    announce(self);
    if (self->caption_pad)
        push_captions(self, picture, meta);
    return gst_pad_push(self->source_pad, picture);
}

static gboolean sink_event(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstEvent *event)
{
    GstSdtvCaptionTap *self = GST_SDTV_CAPTION_TAP(parent);
    const GstEventType type = GST_EVENT_TYPE(event);
    if (type == GST_EVENT_EOS || type == GST_EVENT_GAP)
        announce(self);
    if (type == GST_EVENT_FLUSH_STOP)
        gst_clear_buffer(&self->subtitle);
    GstPad *caption_pad = g_atomic_pointer_get(&self->caption_pad);
    if (caption_pad &&
        (!GST_EVENT_IS_STICKY(event) || type == GST_EVENT_SEGMENT || type == GST_EVENT_EOS))
        gst_pad_push_event(caption_pad, gst_event_ref(event));
    return gst_pad_push_event(self->source_pad, event);
}

static gboolean sink_query(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstQuery *query)
{
    return gst_pad_peer_query(GST_SDTV_CAPTION_TAP(parent)->source_pad, query);
}

static void finalize(GObject *object)
{
    gst_clear_buffer(&GST_SDTV_CAPTION_TAP(object)->subtitle);
    G_OBJECT_CLASS(gst_sdtv_caption_tap_parent_class)->finalize(object);
}

static void gst_sdtv_caption_tap_class_init(GstSdtvCaptionTapClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = finalize;
}

static void gst_sdtv_caption_tap_init(GstSdtvCaptionTap *self)
{
    self->sink_pad = gst_pad_new("sink", GST_PAD_SINK);
    gst_pad_set_chain_function(self->sink_pad, chain);
    gst_pad_set_event_function(self->sink_pad, sink_event);
    gst_pad_set_query_function(self->sink_pad, sink_query);
    gst_element_add_pad(GST_ELEMENT(self), self->sink_pad);
    self->source_pad = gst_pad_new("src", GST_PAD_SRC);
    GST_PAD_SET_PROXY_CAPS(self->source_pad);
    gst_element_add_pad(GST_ELEMENT(self), self->source_pad);
}

GstElement *gst_sdtv_caption_tap_new(GstSdtvFirstPicture callback, gpointer data)
{
    GstSdtvCaptionTap *self = g_object_new(gst_sdtv_caption_tap_get_type(), NULL);
    self->callback = callback;
    self->data = data;
    return GST_ELEMENT(self);
}
