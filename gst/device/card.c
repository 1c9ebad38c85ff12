/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "device/card.h"

#include "common/messages.h"
#include "device/bin.h"

#include <errno.h>
#include <unistd.h>

#define BLOCK_BYTES (512 * 1024)

/* The clock is fitted to its last 32 observations, which are each late by up to a poll. */
#define OBSERVATION_PERIOD GST_SECOND
#define OBSERVATION_MAX_DELAY_US (4 * GST_SDTV_CARD_POLL_US)

G_DEFINE_ABSTRACT_TYPE(GstSdtvCard, gst_sdtv_card, GST_TYPE_PUSH_SRC)

#define CLASS(self) ((GstSdtvCardClass *)G_OBJECT_GET_CLASS(self))

static GstClockTime duration_of(const GstSdtvCard *self, guint64 n_bytes)
{
    return gst_util_uint64_scale(n_bytes, GST_SECOND * (guint64)self->bytes_per_second.den,
                                 (guint64)self->bytes_per_second.num);
}

static GstClockTime since_anchor(const GstSdtvCard *self)
{
    return duration_of(self, self->position - self->anchor_position);
}

void gst_sdtv_card_overran(GstSdtvCard *self, guint64 lost_bytes)
{
    self->position += lost_bytes;
    self->unanchored |= lost_bytes == 0;
    self->discont = true;
    if (self->discarding)
        return;
    gst_sdtv_device_bin_report(GST_ELEMENT(self), "overruns", G_TYPE_UINT64, ++self->overruns,
                               NULL);
    g_autofree char *name = g_filename_display_name(self->path);
    g_autofree char *amount =
        lost_bytes ? g_strdup_printf("%.2f s", (double)duration_of(self, lost_bytes) / GST_SECOND)
                   : g_strdup("part");
    GST_ELEMENT_WARNING(self, RESOURCE, READ,
                        ("Overrun on %s: %s of the signal was lost, because the pipeline did not "
                         "keep up",
                         name, amount),
                        (NULL));
}

/* A step that follows an empty read has only just ended, which ties the count to the clocks. */
static void anchor(GstSdtvCard *self)
{
    const GstClockTime now = gst_element_get_current_running_time(GST_ELEMENT(self));
    const GstClockTime step = duration_of(self, self->step_bytes);
    self->anchor_running_time =
        GST_CLOCK_TIME_IS_VALID(now) && now > self->end_time + step ? now - step : self->end_time;
    self->anchor_card_time = gst_clock_get_time(self->clock);
    self->anchor_position = self->position;
    self->observed_time = 0;
    self->unanchored = false;
    self->discont = true;
}

static void steer_clock(GstSdtvCard *self)
{
    const GstClockTime elapsed = since_anchor(self);
    if (elapsed < self->observed_time + OBSERVATION_PERIOD ||
        g_get_monotonic_time() - self->empty_us > OBSERVATION_MAX_DELAY_US)
        return;
    self->observed_time = elapsed;
    double fit;
    gst_clock_add_observation(self->clock, gst_clock_get_internal_time(self->clock),
                              self->anchor_card_time + elapsed, &fit);
}

/* -1 on failure, and 0 if there is nothing yet: cxadc says so with 0, and Linsys with EAGAIN. */
static ssize_t read_once(GstSdtvCard *self, const GstMapInfo *map, GError **error)
{
    const gint64 time_us = g_get_monotonic_time();
    ssize_t n_bytes = read(self->fd, map->data, map->size);
    if (n_bytes < 0 && errno != EAGAIN && errno != EINTR) {
        gst_sdtv_node_fail(error, "read from", self->path, errno);
        return -1;
    }
    n_bytes = MAX(n_bytes, 0);
    /* A pause does not interrupt the wait for data, and there is no running time during one. */
    if (g_atomic_int_get(&self->paused) ||
        g_atomic_int_compare_and_exchange(&self->resumed, TRUE, FALSE))
        self->discarding = self->unanchored = true;
    if (!CLASS(self)->watch(self, time_us, (size_t)n_bytes, error))
        return -1;
    if (n_bytes > 0 && self->empty_us && !self->discarding)
        (self->unanchored ? anchor : steer_clock)(self);
    self->empty_us = n_bytes == 0 ? time_us : 0;
    return n_bytes;
}

static GstFlowReturn read_block(GstSdtvCard *self, const GstMapInfo *map, size_t *size)
{
    /* Neither driver's poll() is of use to both: cxadc's always says that there is data. */
    for (GstClockTime pause = 0; gst_poll_wait(self->timer, pause) >= 0 || errno != EBUSY;) {
        GError *error = NULL;
        const ssize_t n_bytes = read_once(self, map, &error);
        if (n_bytes < 0) {
            gst_sdtv_post_error(GST_ELEMENT(self), error);
            return GST_FLOW_ERROR;
        }
        if (n_bytes > 0 && !self->discarding) {
            *size = (size_t)n_bytes;
            return GST_FLOW_OK;
        }
        self->position += (guint64)n_bytes;
        self->discarding &= n_bytes > 0;
        pause = n_bytes > 0 ? 0 : GST_SDTV_CARD_POLL_US * GST_USECOND;
    }
    return GST_FLOW_FLUSHING;
}

static GstFlowReturn fill(GstPushSrc *source, GstBuffer *buffer)
{
    GstSdtvCard *self = (GstSdtvCard *)source;
    GstMapInfo map;
    size_t size = 0;
    if (!gst_buffer_map(buffer, &map, GST_MAP_WRITE))
        return GST_FLOW_ERROR;
    const GstFlowReturn flow = read_block(self, &map, &size);
    gst_buffer_unmap(buffer, &map);
    if (flow != GST_FLOW_OK)
        return flow;

    gst_buffer_set_size(buffer, (gssize)size);
    GST_BUFFER_PTS(buffer) = self->anchor_running_time + since_anchor(self);
    self->position += size;
    self->end_time = self->anchor_running_time + since_anchor(self);
    GST_BUFFER_DURATION(buffer) = self->end_time - GST_BUFFER_PTS(buffer);
    if (self->discont)
        GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_DISCONT);
    self->discont = false;
    return GST_FLOW_OK;
}

static gboolean stop(GstBaseSrc *source)
{
    GstSdtvCard *self = (GstSdtvCard *)source;
    if (self->fd >= 0)
        close(self->fd);
    self->fd = -1;
    gst_clear_caps(&self->caps);
    return TRUE;
}

static gboolean start(GstBaseSrc *source)
{
    GstSdtvCard *self = (GstSdtvCard *)source;
    self->position = self->overruns = self->end_time = 0;
    self->empty_us = 0;
    self->discarding = self->unanchored = true;
    gst_sdtv_device_bin_report(GST_ELEMENT(self), "overruns", G_TYPE_UINT64, self->overruns, NULL);
    GError *error = NULL;
    if (CLASS(self)->open(self, &error))
        return TRUE;
    stop(source);
    gst_sdtv_post_error(GST_ELEMENT(self), error);
    return FALSE;
}

static gboolean negotiate(GstBaseSrc *source)
{
    return gst_base_src_set_caps(source, ((GstSdtvCard *)source)->caps);
}

static gboolean answer_query(GstBaseSrc *source, GstQuery *query)
{
    GstSdtvCard *self = (GstSdtvCard *)source;
    if (GST_QUERY_TYPE(query) != GST_QUERY_LATENCY)
        return GST_BASE_SRC_CLASS(gst_sdtv_card_parent_class)->query(source, query);
    if (!GST_BASE_SRC_IS_STARTED(source))
        return FALSE;
    gst_query_set_latency(query, TRUE,
                          duration_of(self, self->step_bytes) + GST_SDTV_CARD_POLL_US * GST_USECOND,
                          duration_of(self, self->queue_bytes));
    return TRUE;
}

static gboolean unlock(GstBaseSrc *source)
{
    gst_poll_set_flushing(((GstSdtvCard *)source)->timer, TRUE);
    return TRUE;
}

static gboolean unlock_stop(GstBaseSrc *source)
{
    gst_poll_set_flushing(((GstSdtvCard *)source)->timer, FALSE);
    return TRUE;
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    GstSdtvCard *self = (GstSdtvCard *)element;
    if (transition == GST_STATE_CHANGE_PAUSED_TO_PLAYING)
        g_atomic_int_set(&self->resumed, TRUE);
    g_atomic_int_set(&self->paused, GST_STATE_TRANSITION_NEXT(transition) != GST_STATE_PLAYING);
    return GST_ELEMENT_CLASS(gst_sdtv_card_parent_class)->change_state(element, transition);
}

static GstClock *provide_clock(GstElement *element)
{
    return gst_object_ref(((GstSdtvCard *)element)->clock);
}

static void finalize(GObject *object)
{
    GstSdtvCard *self = (GstSdtvCard *)object;
    g_free(self->path);
    gst_poll_free(self->timer);
    gst_object_unref(self->clock);
    G_OBJECT_CLASS(gst_sdtv_card_parent_class)->finalize(object);
}

static void gst_sdtv_card_init(GstSdtvCard *self)
{
    self->fd = -1;
    self->timer = gst_poll_new(TRUE);
    self->clock = gst_object_ref_sink(g_object_new(GST_TYPE_SYSTEM_CLOCK, "name", "card", NULL));
    GST_OBJECT_FLAG_SET(self, GST_ELEMENT_FLAG_PROVIDE_CLOCK);
    gst_base_src_set_live(GST_BASE_SRC(self), TRUE);
    gst_base_src_set_format(GST_BASE_SRC(self), GST_FORMAT_TIME);
    gst_base_src_set_blocksize(GST_BASE_SRC(self), BLOCK_BYTES);
}

static void gst_sdtv_card_class_init(GstSdtvCardClass *class)
{
    static GstStaticPadTemplate template =
        GST_STATIC_PAD_TEMPLATE("src", GST_PAD_SRC, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);
    GstBaseSrcClass *source_class = GST_BASE_SRC_CLASS(class);
    G_OBJECT_CLASS(class)->finalize = finalize;
    gst_element_class_add_static_pad_template(GST_ELEMENT_CLASS(class), &template);
    GST_ELEMENT_CLASS(class)->change_state = change_state;
    GST_ELEMENT_CLASS(class)->provide_clock = provide_clock;
    source_class->start = start;
    source_class->stop = stop;
    source_class->negotiate = negotiate;
    source_class->query = answer_query;
    source_class->unlock = unlock;
    source_class->unlock_stop = unlock_stop;
    GST_PUSH_SRC_CLASS(class)->fill = fill;
}
