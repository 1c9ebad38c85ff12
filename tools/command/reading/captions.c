/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "captions.h"

#include <gst/video/video.h>
#include <string.h>

#define CDP_HEADER_BYTES 7
#define CDP_TIME_CODE 0x71
#define CDP_TIME_CODE_BYTES 5
#define CDP_CC_DATA 0x72

/* Where the triplets of a caption distribution packet lie (SMPTE 334-2). */
static void find_cc_data(const guint8 *cdp, gsize *start, gsize *end)
{
    gsize at = CDP_HEADER_BYTES;
    if (at < *end && cdp[at] == CDP_TIME_CODE)
        at += CDP_TIME_CODE_BYTES;
    *start = at + 2;
    *end = *start <= *end && cdp[at] == CDP_CC_DATA
               ? MIN(*end, *start + 3 * (gsize)(cdp[at + 1] & 31))
               : 0;
}

static guint add_pairs(const GstVideoCaptionMeta *meta, guint8 pairs[][2], guint count)
{
    const GstVideoCaptionType type = meta->caption_type;
    const gsize step = type == GST_VIDEO_CAPTION_TYPE_CEA608_RAW ? 2 : 3;
    gsize at = 0, end = meta->size;
    if (type == GST_VIDEO_CAPTION_TYPE_CEA708_CDP)
        find_cc_data(meta->data, &at, &end);
    for (; at + step <= end && count < MAX_CAPTION_PAIRS; at += step) {
        const guint8 mark = meta->data[at];
        const bool is_first_field = type == GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A
                                        ? mark & 0x80
                                        : step == 2 || (mark & 7) == 4;
        if (is_first_field)
            memcpy(pairs[count++], meta->data + at + step - 2, 2);
    }
    return count;
}

guint captions_get_pairs(GstBuffer *picture, guint8 pairs[MAX_CAPTION_PAIRS][2])
{
    guint count = 0;
    gpointer state = NULL;
    for (const GstMeta *meta; (meta = gst_buffer_iterate_meta_filtered(
                                   picture, &state, GST_VIDEO_CAPTION_META_API_TYPE));)
        count = add_pairs((const GstVideoCaptionMeta *)meta, pairs, count);
    return count;
}

const char *captions_read(SdtvCaptionDecoder *decoder, GstBuffer *picture)
{
    guint8 pairs[MAX_CAPTION_PAIRS][2];
    const guint count = captions_get_pairs(picture, pairs);
    for (guint i = 0; i < count; i++)
        sdtv_caption_decoder_send(decoder, pairs[i]);
    if (count == 0)
        sdtv_caption_decoder_send(decoder, NULL);
    return sdtv_caption_decoder_receive(decoder);
}
