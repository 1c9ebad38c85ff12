/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/ancillary_census.h"

#include "sdi/ancillary.h"

#include <gst/video/video.h>

#define ID_TIME_CODE 0x6060
/* From this DID on, the second word counts blocks and names nothing. */
#define FIRST_TYPE_1_DID 0x80

static const char *name_of(guint id)
{
    switch (id) {
    case GST_VIDEO_ANCILLARY_DID16_S334_EIA_708:
        return "CEA-708 captions";
    case GST_VIDEO_ANCILLARY_DID16_S334_EIA_608:
        return "CEA-608 captions";
    case GST_VIDEO_ANCILLARY_DID16_S2016_3_AFD_BAR:
        return "active format";
    case ID_TIME_CODE:
        return "time code";
    default:
        return "unknown";
    }
}

/* 0 for a meta that is no packet. */
static guint id_of(GstMeta *meta)
{
    if (meta->info->api == GST_VIDEO_CAPTION_META_API_TYPE)
        return ((GstVideoCaptionMeta *)meta)->caption_type == GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A
                   ? GST_VIDEO_ANCILLARY_DID16_S334_EIA_608
                   : GST_VIDEO_ANCILLARY_DID16_S334_EIA_708;
    if (meta->info->api == GST_VIDEO_TIME_CODE_META_API_TYPE)
        return ID_TIME_CODE;
    if (meta->info->api == GST_VIDEO_AFD_META_API_TYPE)
        return GST_VIDEO_ANCILLARY_DID16_S2016_3_AFD_BAR;
    guint did = 0, sdid = 0;
    if (gst_meta_info_is_custom(meta->info) &&
        gst_custom_meta_has_name((GstCustomMeta *)meta, GST_SDTV_ANCILLARY_META))
        gst_structure_get(gst_custom_meta_get_structure((GstCustomMeta *)meta), "did", G_TYPE_UINT,
                          &did, "sdid", G_TYPE_UINT, &sdid, NULL);
    return did << 8 | (did < FIRST_TYPE_1_DID ? sdid : 0);
}

void gst_sdtv_ancillary_census_add(GstSdtvAncillaryCensus *census, GstBuffer *picture)
{
    gpointer state = NULL;
    for (GstMeta *meta; (meta = gst_buffer_iterate_meta(picture, &state));) {
        const guint id = id_of(meta);
        guint kind = 0;
        while (kind < census->n_kinds && census->kinds[kind].id != id)
            kind++;
        if (id == 0 || kind == GST_SDTV_MAX_PACKET_KINDS)
            continue;
        census->n_kinds = MAX(census->n_kinds, kind + 1);
        census->kinds[kind].id = id;
        if (census->kinds[kind].count++ == 0)
            census->kinds[kind].first = picture->pts;
    }
}

void gst_sdtv_ancillary_census_list(const GstSdtvAncillaryCensus *census, GValue *list)
{
    g_value_init(list, GST_TYPE_ARRAY);
    for (guint i = 0; i < census->n_kinds; i++) {
        const guint id = census->kinds[i].id;
        GValue value = G_VALUE_INIT;
        g_value_take_boxed(g_value_init(&value, GST_TYPE_STRUCTURE),
                           gst_structure_new("packets", "name", G_TYPE_STRING, name_of(id), "did",
                                             G_TYPE_UINT, id >> 8, "sdid", G_TYPE_UINT, id & 0xff,
                                             "count", G_TYPE_UINT64, census->kinds[i].count,
                                             "start", G_TYPE_UINT64, census->kinds[i].first, NULL));
        gst_value_array_append_and_take_value(list, &value);
    }
}
