/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "chips/chip_output.h"

void gst_sdtv_chip_output_clear(GstSdtvChipOutput *output)
{
    if (output->pool)
        gst_buffer_pool_set_active(output->pool, FALSE);
    gst_clear_object(&output->pool);
    gst_clear_caps(&output->offer);
    output->continues = false;
}

GstCaps *gst_sdtv_chip_choose_caps(GstPad *pad, GstCaps *offer)
{
    g_autoptr(GstCaps) wanted = gst_pad_peer_query_caps(pad, NULL);
    for (guint i = 0; i < gst_caps_get_size(offer); i++) {
        g_autoptr(GstCaps) candidate = gst_caps_copy_nth(offer, i);
        if (gst_caps_can_intersect(candidate, wanted))
            return g_steal_pointer(&candidate);
    }
    return NULL;
}

static void start_pool(GstSdtvChipOutput *output, size_t max_samples)
{
    output->pool = gst_buffer_pool_new();
    GstStructure *config = gst_buffer_pool_get_config(output->pool);
    gst_buffer_pool_config_set_params(
        config, NULL, (guint)(max_samples * gst_sdtv_samples_info_stride(&output->info)), 0, 0);
    gst_buffer_pool_set_config(output->pool, config);
    gst_buffer_pool_set_active(output->pool, TRUE);
}

GstFlowReturn gst_sdtv_chip_output_negotiate(GstSdtvChipOutput *output, GstAggregator *element,
                                             GstCaps *offer, size_t max_samples)
{
    g_autoptr(GstCaps) owned = offer;
    if (output->offer && gst_caps_is_strictly_equal(offer, output->offer))
        return GST_FLOW_OK;
    g_autoptr(GstCaps) caps = gst_sdtv_chip_choose_caps(element->srcpad, offer);
    if (!caps) {
        if (GST_PAD_IS_FLUSHING(element->srcpad))
            return GST_FLOW_FLUSHING;
        g_autofree char *text = gst_caps_to_string(offer);
        GST_ELEMENT_ERROR(element, CORE, NEGOTIATION,
                          ("Downstream does not take what the chip's registers select"),
                          ("The chip gives %s", text));
        return GST_FLOW_NOT_NEGOTIATED;
    }
    const bool continues = output->continues;
    gst_sdtv_chip_output_clear(output);
    output->continues = continues;
    output->offer = g_steal_pointer(&owned);
    gst_sdtv_samples_info_from_caps(&output->info, caps);
    start_pool(output, max_samples);
    gst_aggregator_set_src_caps(element, caps);
    return GST_FLOW_OK;
}

GstFlowReturn gst_sdtv_chip_output_acquire(GstSdtvChipOutput *output, GstBuffer **buffer,
                                           GstMapInfo *map)
{
    const GstFlowReturn flow = gst_buffer_pool_acquire_buffer(output->pool, buffer, NULL);
    if (flow != GST_FLOW_OK || gst_buffer_map(*buffer, map, GST_MAP_WRITE))
        return flow;
    gst_clear_buffer(buffer);
    return GST_FLOW_ERROR;
}

GstFlowReturn gst_sdtv_chip_output_push(GstSdtvChipOutput *output, GstAggregator *element,
                                        GstBuffer *buffer, GstMapInfo *map, size_t samples,
                                        GstClockTimeDiff start, GstClockTimeDiff end,
                                        GstBuffer *stamps)
{
    gst_buffer_unmap(buffer, map);
    if (end <= 0) {
        gst_buffer_unref(buffer);
        return GST_FLOW_OK;
    }
    gst_buffer_set_size(buffer, (gssize)(samples * gst_sdtv_samples_info_stride(&output->info)));
    GST_OBJECT_LOCK(element);
    GstSegment *segment = &GST_AGGREGATOR_PAD(element->srcpad)->segment;
    guint64 from = 0, to = 0;
    gst_segment_position_from_running_time_full(segment, GST_FORMAT_TIME, (guint64)MAX(start, 0),
                                                &from);
    gst_segment_position_from_running_time_full(segment, GST_FORMAT_TIME, (guint64)end, &to);
    segment->position = to;
    GST_OBJECT_UNLOCK(element);
    GST_BUFFER_PTS(buffer) = MIN(from, to);
    GST_BUFFER_DURATION(buffer) = MAX(from, to) - MIN(from, to);
    if (!output->continues)
        GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_DISCONT);
    output->continues = true;
    if (stamps)
        gst_buffer_copy_into(stamps, buffer, GST_BUFFER_COPY_TIMESTAMPS | GST_BUFFER_COPY_FLAGS, 0,
                             (gsize)-1);
    return gst_aggregator_finish_buffer(element, buffer);
}

GstClockTimeDiff gst_sdtv_chip_running_time(GstAggregatorPad *pad, GstClockTime position)
{
    guint64 time = position;
    int sign = 1;
    GST_OBJECT_LOCK(pad);
    if (pad->segment.format == GST_FORMAT_TIME)
        sign = gst_segment_to_running_time_full(&pad->segment, GST_FORMAT_TIME, position, &time);
    GST_OBJECT_UNLOCK(pad);
    return sign * (GstClockTimeDiff)MIN(time, GST_SDTV_CHIP_MAX_TIME);
}

bool gst_sdtv_chip_same_samples(const GstSdtvSamplesInfo *a, const GstSdtvSamplesInfo *b)
{
    return a->format == b->format && a->signal == b->signal && a->rate_hz.num == b->rate_hz.num &&
           a->rate_hz.den == b->rate_hz.den;
}
