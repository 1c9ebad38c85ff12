/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sdi/frame_receiver.h"

void gst_sdtv_sdi_frame_receiver_start(GstSdtvSdiFrameReceiver *reader, SdtvSdiPacking packing)
{
    SdtvSdiReceiverParams params;
    sdtv_sdi_receiver_params_init(&params);
    params.packing = packing;
    sdtv_sdi_receiver_free(reader->receiver);
    reader->receiver = sdtv_sdi_receiver_new(&params, NULL);
    reader->bits_fed = 0;
}

void gst_sdtv_sdi_frame_receiver_stop(GstSdtvSdiFrameReceiver *reader)
{
    if (reader->frame)
        gst_buffer_unmap(reader->frame, &reader->map);
    gst_clear_buffer(&reader->frame);
    g_clear_pointer(&reader->receiver, sdtv_sdi_receiver_free);
    gst_sdtv_sdi_pool_clear(&reader->pool);
}

static GstBuffer *pull(GstSdtvSdiFrameReceiver *reader, SdtvSdiFrameInfo *info)
{
    if (!reader->frame) {
        reader->frame =
            gst_sdtv_sdi_pool_acquire(&reader->pool, SDTV_SDI_MAX_FRAME_WORDS * sizeof(uint16_t));
        gst_buffer_map(reader->frame, &reader->map, GST_MAP_WRITE);
    }
    if (!sdtv_sdi_receiver_pull(reader->receiver, (uint16_t *)reader->map.data, info))
        return NULL;
    GstBuffer *frame = g_steal_pointer(&reader->frame);
    gst_buffer_unmap(frame, &reader->map);
    gst_buffer_set_size(frame, (gssize)gst_sdtv_sdi_frame_bytes(info->raster));
    if (info->damaged)
        GST_BUFFER_FLAG_SET(frame, GST_BUFFER_FLAG_CORRUPTED);
    if (info->discont)
        GST_BUFFER_FLAG_SET(frame, GST_BUFFER_FLAG_DISCONT);
    return frame;
}

GstFlowReturn gst_sdtv_sdi_frame_receiver_feed(GstSdtvSdiFrameReceiver *reader, const guint8 *data,
                                               gsize size, GstSdtvSdiFrameFunc func,
                                               gpointer user_data)
{
    GstFlowReturn flow = GST_FLOW_OK;
    reader->bits_fed += 8 * (gint64)size;
    for (gsize at = 0; at < size;) {
        at += sdtv_sdi_receiver_push(reader->receiver, data + at, size - at);
        SdtvSdiFrameInfo info;
        for (GstBuffer *frame; (frame = pull(reader, &info));) {
            if (flow == GST_FLOW_OK)
                flow = func(user_data, frame, &info);
            else
                gst_buffer_unref(frame);
        }
    }
    return flow;
}
