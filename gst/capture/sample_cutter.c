/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/sample_cutter.h"

/* What a search has held goes on in pieces that stay in the cache. */
#define MAX_BUFFER_BYTES (2 << 20)

GstSdtvSampleScale gst_sdtv_sample_scale(const SdtvCapture *capture)
{
    const bool is_yc = capture->n_used == 2 && capture->modulation == SDTV_MODULATION_NONE;
    return (GstSdtvSampleScale){
        *capture,
        {sdtv_capture_sample_format(capture), sdtv_ratio_from_hz(capture->rate_hz),
         is_yc ? SDTV_SIGNAL_YC : SDTV_SIGNAL_COMPOSITE, capture->rate_is_guessed,
         capture->coding == SDTV_CODING_LDS, capture->modulation}};
}

guint64 gst_sdtv_sample_scale_sample(const GstSdtvSampleScale *scale, guint64 offset)
{
    const SdtvCapture *capture = &scale->capture;
    return (offset - MIN((guint64)capture->first_byte, offset)) /
           sdtv_capture_group_bytes(capture) * sdtv_capture_group_samples(capture);
}

GstClockTime gst_sdtv_sample_scale_time(const GstSdtvSampleScale *scale, guint64 offset)
{
    return gst_sdtv_samples_info_time(&scale->info, gst_sdtv_sample_scale_sample(scale, offset));
}

guint64 gst_sdtv_sample_scale_offset(const GstSdtvSampleScale *scale, GstClockTime time)
{
    const SdtvCapture *capture = &scale->capture;
    const guint64 sample =
        gst_util_uint64_scale(MIN(time, G_MAXINT64 / 64), (guint64)scale->info.rate_hz.num,
                              GST_SECOND * (guint64)scale->info.rate_hz.den);
    return sample / sdtv_capture_group_samples(capture) * sdtv_capture_group_bytes(capture) +
           (guint64)capture->first_byte;
}

void gst_sdtv_sample_cutter_add(GstSdtvSampleCutter *cutter, GstBuffer *buffer)
{
    GstSdtvBytes *payload = &cutter->payload;
    if (GST_BUFFER_OFFSET(buffer) != payload->offset + gst_sdtv_bytes_held(payload)) {
        gst_sdtv_bytes_move(payload, GST_BUFFER_OFFSET(buffer));
        cutter->is_discont = true;
    }
    gst_adapter_push(payload->adapter, buffer);
}

static GstBuffer *unpack(GstAdapter *adapter, const GstSdtvSampleScale *scale, size_t n_groups)
{
    const SdtvCapture *capture = &scale->capture;
    const size_t bytes = n_groups * sdtv_capture_group_bytes(capture);
    if (sdtv_capture_is_plain(capture))
        return gst_buffer_make_writable(gst_adapter_take_buffer(adapter, bytes));
    const size_t size =
        n_groups * sdtv_capture_group_samples(capture) * gst_sdtv_samples_info_stride(&scale->info);
    gpointer samples = g_malloc(size);
    sdtv_capture_unpack(capture, samples, gst_adapter_map(adapter, bytes), n_groups);
    gst_adapter_unmap(adapter);
    gst_adapter_flush(adapter, bytes);
    return gst_buffer_new_wrapped(samples, size);
}

GstBuffer *gst_sdtv_sample_cutter_take(GstSdtvSampleCutter *cutter, const GstSdtvSampleScale *scale,
                                       GstClockTime earliest)
{
    GstSdtvBytes *payload = &cutter->payload;
    const guint64 group = sdtv_capture_group_bytes(&scale->capture);
    const guint64 wanted = gst_sdtv_sample_scale_offset(scale, earliest);
    gst_sdtv_bytes_skip(payload, payload->offset < wanted
                                     ? wanted - payload->offset
                                     : (group - (payload->offset - wanted) % group) % group);
    const size_t n_groups = MIN(gst_sdtv_bytes_held(payload), MAX_BUFFER_BYTES) / group;
    if (n_groups == 0)
        return NULL;
    GstBuffer *buffer = unpack(payload->adapter, scale, n_groups);
    GST_BUFFER_FLAGS(buffer) &= GST_BUFFER_FLAG_TAG_MEMORY;
    GST_BUFFER_FLAGS(buffer) |= cutter->is_discont ? GST_BUFFER_FLAG_DISCONT : 0;
    cutter->is_discont = false;
    GST_BUFFER_DTS(buffer) = GST_CLOCK_TIME_NONE;
    GST_BUFFER_OFFSET(buffer) = gst_sdtv_sample_scale_sample(scale, payload->offset);
    GST_BUFFER_PTS(buffer) = gst_sdtv_sample_scale_time(scale, payload->offset);
    payload->offset += n_groups * group;
    GST_BUFFER_OFFSET_END(buffer) = gst_sdtv_sample_scale_sample(scale, payload->offset);
    GST_BUFFER_DURATION(buffer) =
        gst_sdtv_sample_scale_time(scale, payload->offset) - GST_BUFFER_PTS(buffer);
    return buffer;
}
