/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "overlay/overlay_pad.h"

#include "common/transform.h"

GstStaticPadTemplate gst_sdtv_overlay_pad_template = GST_STATIC_PAD_TEMPLATE(
    "overlay", GST_PAD_SINK, GST_PAD_ALWAYS,
    GST_STATIC_CAPS(
        "video/x-raw, format = (string) { RGBA, BGRA, ARGB, ABGR }, width = (int) 720, "
        "height = (int) { 576, 480, 486, 288, 240 }, framerate = " GST_VIDEO_FPS_RANGE));

typedef struct {
    GstBuffer *buffer;
    GstVideoInfo info;
    GstClockTime start, end; /* in running time; a picture with no stamp is due at once */
} Picture;

struct _GstSdtvOverlayPad {
    GstPad parent;
    GstVideoInfo info;
    GstSegment segment;

    GMutex lock; /* for the rest */
    GCond changed;
    Picture shown, next;
    GstClockTime reader_time;
    GstFlowReturn reader;
    bool is_flushing, has_ended, is_stalled;
    guint64 stalls;
};

G_DEFINE_TYPE(GstSdtvOverlayPad, gst_sdtv_overlay_pad, GST_TYPE_PAD)

static void unlock_changed(GstSdtvOverlayPad *self)
{
    g_cond_broadcast(&self->changed);
    g_mutex_unlock(&self->lock);
}

static void show_if_due(GstSdtvOverlayPad *self)
{
    if (!self->next.buffer || self->next.start > self->reader_time)
        return;
    gst_clear_buffer(&self->shown.buffer);
    self->shown = self->next;
    self->next.buffer = NULL;
    g_cond_broadcast(&self->changed);
}

static bool awaits_picture(GstSdtvOverlayPad *self)
{
    return !self->next.buffer && !(self->shown.buffer && self->shown.end > self->reader_time) &&
           !self->has_ended && !self->is_stalled && self->reader == GST_FLOW_OK;
}

GstBuffer *gst_sdtv_overlay_pad_picture_at(GstSdtvOverlayPad *self, GstClockTime running_time,
                                           GstClockTime timeout, GstVideoInfo *info)
{
    const gint64 deadline = g_get_monotonic_time() + (gint64)(timeout / GST_USECOND);
    const bool waits = timeout > 0 && gst_pad_is_linked(GST_PAD(self));
    g_mutex_lock(&self->lock);
    self->reader_time = running_time;
    show_if_due(self);
    while (waits && awaits_picture(self)) {
        if (!g_cond_wait_until(&self->changed, &self->lock, deadline) && awaits_picture(self)) {
            self->is_stalled = true;
            self->stalls++;
        }
    }
    GstBuffer *buffer = self->shown.buffer ? gst_buffer_ref(self->shown.buffer) : NULL;
    *info = self->shown.info;
    g_mutex_unlock(&self->lock);
    return buffer;
}

void gst_sdtv_overlay_pad_set_reader(GstSdtvOverlayPad *self, GstFlowReturn state)
{
    g_mutex_lock(&self->lock);
    self->reader = state;
    if (state == GST_FLOW_FLUSHING)
        self->reader_time = 0;
    unlock_changed(self);
}

guint64 gst_sdtv_overlay_pad_stalls(GstSdtvOverlayPad *self)
{
    g_mutex_lock(&self->lock);
    const guint64 stalls = self->stalls;
    g_mutex_unlock(&self->lock);
    return stalls;
}

/* False if it lies outside the segment. */
static bool find_times(const GstSdtvOverlayPad *self, Picture *picture)
{
    const GstClockTime pts = GST_BUFFER_PTS(picture->buffer);
    const GstClockTime duration = GST_BUFFER_DURATION(picture->buffer);
    if (self->segment.format != GST_FORMAT_TIME || !GST_CLOCK_TIME_IS_VALID(pts))
        return true;
    guint64 start, end;
    if (!gst_segment_clip(&self->segment, GST_FORMAT_TIME, pts,
                          pts + (GST_CLOCK_TIME_IS_VALID(duration) ? duration : 0), &start, &end))
        return false;
    start = gst_segment_to_running_time(&self->segment, GST_FORMAT_TIME, start);
    end = gst_segment_to_running_time(&self->segment, GST_FORMAT_TIME, end);
    picture->start = MIN(start, end);
    picture->end = MAX(start, end);
    return true;
}

static GstFlowReturn chain(GstPad *pad, GstObject *parent, GstBuffer *owned)
{
    GstSdtvOverlayPad *self = GST_SDTV_OVERLAY_PAD(pad);
    g_autoptr(GstBuffer) buffer = owned;
    if (!gst_pad_has_current_caps(pad))
        return GST_FLOW_NOT_NEGOTIATED;
    if (!gst_sdtv_input_is_whole(GST_ELEMENT(parent), &self->info, buffer))
        return GST_FLOW_ERROR;
    Picture picture = {.buffer = buffer, .info = self->info};
    if (!find_times(self, &picture))
        return GST_FLOW_OK;

    g_mutex_lock(&self->lock);
    while (self->next.buffer && !self->is_flushing && self->reader != GST_FLOW_EOS)
        g_cond_wait(&self->changed, &self->lock);
    const GstFlowReturn flow = self->is_flushing              ? GST_FLOW_FLUSHING
                               : self->reader == GST_FLOW_EOS ? GST_FLOW_EOS
                                                              : GST_FLOW_OK;
    if (flow == GST_FLOW_OK) {
        self->next = picture;
        gst_buffer_ref(buffer);
        self->is_stalled = false;
        show_if_due(self);
    }
    unlock_changed(self);
    return flow;
}

static void set_flushing(GstSdtvOverlayPad *self, bool is_flushing)
{
    self->is_flushing = is_flushing;
    self->has_ended = self->is_stalled = false;
    self->shown.end = 0;
    gst_clear_buffer(&self->next.buffer);
}

static gboolean event(GstPad *pad, G_GNUC_UNUSED GstObject *parent, GstEvent *owned)
{
    GstSdtvOverlayPad *self = GST_SDTV_OVERLAY_PAD(pad);
    g_autoptr(GstEvent) event = owned;
    const GstEventType type = GST_EVENT_TYPE(event);
    if (type == GST_EVENT_CAPS) {
        GstCaps *caps;
        gst_event_parse_caps(event, &caps);
        return gst_video_info_from_caps(&self->info, caps);
    }
    if (type == GST_EVENT_SEGMENT)
        gst_event_copy_segment(event, &self->segment);
    g_mutex_lock(&self->lock);
    if (type == GST_EVENT_FLUSH_START || type == GST_EVENT_FLUSH_STOP)
        set_flushing(self, type == GST_EVENT_FLUSH_START);
    if (type == GST_EVENT_EOS || type == GST_EVENT_STREAM_START)
        self->has_ended = type == GST_EVENT_EOS;
    self->is_stalled |= type == GST_EVENT_GAP;
    unlock_changed(self);
    return TRUE;
}

static gboolean query(GstPad *pad, GstObject *parent, GstQuery *query)
{
    if (GST_QUERY_TYPE(query) == GST_QUERY_CAPS || GST_QUERY_TYPE(query) == GST_QUERY_ACCEPT_CAPS)
        return gst_pad_query_default(pad, parent, query);
    if (GST_QUERY_TYPE(query) != GST_QUERY_ALLOCATION)
        return FALSE;
    gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, NULL);
    return TRUE;
}

static gboolean activate(GstPad *pad, G_GNUC_UNUSED GstObject *parent, GstPadMode mode,
                         gboolean active)
{
    GstSdtvOverlayPad *self = GST_SDTV_OVERLAY_PAD(pad);
    g_mutex_lock(&self->lock);
    set_flushing(self, !active);
    gst_clear_buffer(&self->shown.buffer);
    if (active)
        self->stalls = 0;
    unlock_changed(self);
    return mode == GST_PAD_MODE_PUSH;
}

GstSdtvOverlayPad *gst_sdtv_overlay_pad_new(void)
{
    g_autoptr(GstPadTemplate) template =
        gst_object_ref_sink(gst_static_pad_template_get(&gst_sdtv_overlay_pad_template));
    GstPad *pad = g_object_new(gst_sdtv_overlay_pad_get_type(), "name", "overlay", "direction",
                               GST_PAD_SINK, "template", template, NULL);
    gst_pad_set_chain_function(pad, chain);
    gst_pad_set_event_function(pad, event);
    gst_pad_set_query_function(pad, query);
    gst_pad_set_activatemode_function(pad, activate);
    return GST_SDTV_OVERLAY_PAD(pad);
}

static void gst_sdtv_overlay_pad_init(GstSdtvOverlayPad *self)
{
    g_mutex_init(&self->lock);
    g_cond_init(&self->changed);
}

static void finalize(GObject *object)
{
    g_mutex_clear(&GST_SDTV_OVERLAY_PAD(object)->lock);
    g_cond_clear(&GST_SDTV_OVERLAY_PAD(object)->changed);
    G_OBJECT_CLASS(gst_sdtv_overlay_pad_parent_class)->finalize(object);
}

static void gst_sdtv_overlay_pad_class_init(GstSdtvOverlayPadClass *klass)
{
    G_OBJECT_CLASS(klass)->finalize = finalize;
}
