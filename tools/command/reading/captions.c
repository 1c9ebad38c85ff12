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

/* A film's frame may have those of two pictures. */
static const GstStructure *next_teletext(GstBuffer *picture, gpointer *state)
{
    for (GstMeta *meta; (meta = gst_buffer_iterate_meta(picture, state));)
        if (gst_meta_info_is_custom(meta->info) &&
            gst_custom_meta_has_name((GstCustomMeta *)meta, "GstSdtvTeletextMeta"))
            return gst_custom_meta_get_structure((GstCustomMeta *)meta);
    return NULL;
}

void captions_get_teletext(GstBuffer *picture, GByteArray *packets)
{
    gpointer state = NULL;
    for (const GstStructure *teletext; (teletext = next_teletext(picture, &state));) {
        g_autoptr(GBytes) bytes = NULL;
        if (gst_structure_get(teletext, "packets", G_TYPE_BYTES, &bytes, NULL) && bytes)
            g_byte_array_append(packets, g_bytes_get_data(bytes, NULL),
                                (guint)g_bytes_get_size(bytes));
    }
}

bool captions_are_signalled(GstBuffer *picture)
{
    guint8 pairs[MAX_CAPTION_PAIRS][2];
    return captions_get_pairs(picture, pairs) > 0 || next_teletext(picture, &(gpointer){NULL});
}

void captions_init(Captions *captions)
{
    SdtvCaptionDecoderParams params;
    sdtv_caption_decoder_params_init(&params);
    *captions = (Captions){sdtv_caption_decoder_new(&params, NULL)};
}

void captions_clear(Captions *captions)
{
    sdtv_caption_decoder_free(captions->decoder);
    g_free(captions->subtitle);
}

const char *captions_read(Captions *captions, GstBuffer *picture)
{
    guint8 pairs[MAX_CAPTION_PAIRS][2];
    const guint count = captions_get_pairs(picture, pairs);
    for (guint i = 0; i < count; i++)
        sdtv_caption_decoder_send(captions->decoder, pairs[i]);
    if (count == 0)
        sdtv_caption_decoder_send(captions->decoder, NULL);

    gpointer state = NULL;
    for (const GstStructure *teletext; (teletext = next_teletext(picture, &state));) {
        if (!gst_structure_has_field(teletext, "subtitle"))
            continue;
        g_free(captions->subtitle);
        captions->subtitle = g_strdup(gst_structure_get_string(teletext, "subtitle"));
    }
    const char *text = sdtv_caption_decoder_receive(captions->decoder);
    return *text || !captions->subtitle ? text : captions->subtitle;
}
