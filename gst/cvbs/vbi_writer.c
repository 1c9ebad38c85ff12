/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "cvbs/vbi_writer.h"

#include "common/pictures.h"
#include "common/teletext_meta.h"

#define CAPTION_PADDING 0x80

static void queue_pair(GstSdtvVbiWriter *writer, int field, const uint8_t *pair)
{
    writer->captioned[field] = true;
    if (((pair[0] | pair[1]) & 0x7f) == 0)
        return;
    if (writer->n_pairs[field] == GST_SDTV_VBI_QUEUED_PAIRS)
        GST_WARNING("captions come faster than one pair a field, and some are lost");
    else
        memcpy(writer->pairs[field][writer->n_pairs[field]++], pair, 2);
}

/* CEA-708's cc_data, of which types 0 and 1 are CEA-608's two fields. */
static void queue_cc_data(GstSdtvVbiWriter *writer, const uint8_t *data, size_t size)
{
    for (size_t i = 0; i + 3 <= size; i += 3)
        if ((data[i] & 0x06) == 0x04)
            queue_pair(writer, data[i] & 1, data + i + 1);
}

/* SMPTE 334-2: a header of seven bytes, a time code of five if flagged, and then cc_data. */
static void queue_cdp(GstSdtvVbiWriter *writer, const uint8_t *data, size_t size)
{
    if (size < 7 || GST_READ_UINT16_BE(data) != 0x9669 || !(data[4] & 0x40))
        return;
    const size_t at = data[4] & 0x80 ? 12 : 7;
    if (size >= at + 2 && data[at] == 0x72)
        queue_cc_data(writer, data + at + 2, MIN(size - at - 2, 3u * (data[at + 1] & 0x1fu)));
}

static void queue_meta(GstSdtvVbiWriter *writer, const GstVideoCaptionMeta *meta)
{
    if (meta->caption_type == GST_VIDEO_CAPTION_TYPE_CEA608_RAW) {
        for (size_t i = 0; i + 2 <= meta->size; i += 2)
            queue_pair(writer, 0, meta->data + i);
    } else if (meta->caption_type == GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A) {
        for (size_t i = 0; i + 3 <= meta->size; i += 3)
            queue_pair(writer, !(meta->data[i] & 0x80), meta->data + i + 1);
    } else if (meta->caption_type == GST_VIDEO_CAPTION_TYPE_CEA708_RAW) {
        queue_cc_data(writer, meta->data, meta->size);
    } else if (meta->caption_type == GST_VIDEO_CAPTION_TYPE_CEA708_CDP) {
        queue_cdp(writer, meta->data, meta->size);
    }
}

/* Once a field has had captions its line stays, with padding, so that receivers keep their lock. */
static void take_captions(GstSdtvVbiWriter *writer, GstBuffer *picture, SdtvVbi *vbi)
{
    gpointer state = NULL;
    GstMeta *meta = NULL;
    while (
        (meta = gst_buffer_iterate_meta_filtered(picture, &state, GST_VIDEO_CAPTION_META_API_TYPE)))
        queue_meta(writer, (GstVideoCaptionMeta *)meta);
    for (int field = 0; field < 2; field++) {
        if (writer->captioned[field])
            vbi->services |= field ? SDTV_VBI_CAPTION_2 : SDTV_VBI_CAPTION_1;
        memset(vbi->captions[field], CAPTION_PADDING, 2);
        if (writer->n_pairs[field] > 0) {
            memcpy(vbi->captions[field], writer->pairs[field][0], 2);
            memmove(writer->pairs[field][0], writer->pairs[field][1],
                    2 * (size_t)--writer->n_pairs[field]);
        }
    }
}

static void take_time_code(GstBuffer *picture, SdtvVbi *vbi)
{
    const GstVideoTimeCodeMeta *meta = gst_buffer_get_video_time_code_meta(picture);
    if (!meta)
        return;
    const GstVideoTimeCode *code = &meta->tc;
    /* At 50 and 60 pictures a second, time code counts pairs of them. */
    const bool in_pairs = code->config.fps_n > 40 * (guint64)code->config.fps_d;
    vbi->services |= SDTV_VBI_TIME_CODE;
    vbi->hours = (uint8_t)code->hours;
    vbi->minutes = (uint8_t)code->minutes;
    vbi->seconds = (uint8_t)code->seconds;
    vbi->frames = (uint8_t)(code->frames >> in_pairs);
    vbi->drop_frame = code->config.flags & GST_VIDEO_TIME_CODE_FLAGS_DROP_FRAME;
}

SdtvVbi gst_sdtv_vbi_writer_take(GstSdtvVbiWriter *writer, GstBuffer *picture,
                                 const GstVideoInfo *info)
{
    SdtvVbi vbi = {.widescreen = gst_sdtv_picture_is_wide(info)};
    take_captions(writer, picture, &vbi);
    take_time_code(picture, &vbi);
    /* 4:3 goes without saying where saying it would cost picture, or is not the custom. */
    writer->was_wide |= vbi.widescreen;
    if (writer->was_wide || info->height == 576)
        vbi.services |= SDTV_VBI_ASPECT;
    return vbi;
}

int gst_sdtv_vbi_writer_take_teletext(GstSdtvVbiWriter *writer, GstBuffer *picture,
                                      SdtvEncoderFrame *frame)
{
    writer->n_packets -= writer->n_packets_sent;
    memmove(writer->packets, writer->packets + writer->n_packets_sent,
            (size_t)writer->n_packets * SDTV_TELETEXT_PACKET_BYTES);
    int n_lost = 0;
    gpointer state = NULL;
    for (GBytes *bytes; (bytes = gst_sdtv_buffer_next_teletext(picture, &state));) {
        const size_t count = g_bytes_get_size(bytes) / SDTV_TELETEXT_PACKET_BYTES;
        const size_t taken = MIN(count, (size_t)(GST_SDTV_VBI_QUEUED_PACKETS - writer->n_packets));
        if (taken)
            memcpy(writer->packets + writer->n_packets, g_bytes_get_data(bytes, NULL),
                   taken * SDTV_TELETEXT_PACKET_BYTES);
        writer->n_packets += (int)taken;
        n_lost += (int)(count - taken);
    }
    const int room = writer->n_packets ? sdtv_encoder_teletext_room(frame) : 0;
    frame->teletext = writer->packets[0];
    frame->n_teletext_packets = writer->n_packets_sent = MIN(writer->n_packets, room);
    return n_lost;
}
