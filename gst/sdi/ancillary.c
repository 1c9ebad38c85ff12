/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sdi/ancillary.h"

#include <gst/video/video.h>
#include <sdtv/sdi_sound.h>

#define DID16_TIME_CODE 0x6060
#define TIME_CODE_WORDS 16
#define DROP_FRAME_FLAG 0x4
#define CAPTION_608_BYTES 3
#define DID_EDH 0xf4

/* CEA-708 has 600 triplets a second. */
#define TRIPLETS_PER_SECOND 600
#define TRIPLET_PADDING 0xfa

/* SMPTE 2016-3: the first of eight words has the active format, and whether the frame is 16:9. */
#define AFD_WORDS 8
#define AFD_FULL_FRAME (8 << 3)
#define AFD_WIDE 0x04
#define AFD_LAST_LINE 23

void gst_sdtv_sdi_register_ancillary_meta(void)
{
    static const char *no_tags[] = {NULL};
    static gsize done;
    if (g_once_init_enter(&done)) {
        if (!gst_meta_get_info(GST_SDTV_ANCILLARY_META))
            gst_meta_register_custom(GST_SDTV_ANCILLARY_META, no_tags, NULL, NULL, NULL);
        g_once_init_leave(&done, 1);
    }
}

static void add_packet(GstSdtvSdiPacketList *list, const SdtvSdiPacket *packet)
{
    if (list->packets->len < GST_SDTV_SDI_MAX_PACKETS)
        g_array_append_vals(list->packets, packet, 1);
    else
        list->n_refused++;
}

/* The second line after field 1's switching line, or in composite a line of broad pulses. */
static int vertical_line(const SdtvSdiRaster *raster)
{
    if (raster->composite)
        return sdtv_raster(raster->lines)->first_broad_line;
    return raster->lines == 525 ? 12 : 8;
}

static void add_bytes(GstSdtvSdiPacketList *list, int line, guint did16, const guint8 *bytes,
                      gsize size)
{
    SdtvSdiPacket packet = {line, true, (uint8_t)(did16 >> 8), (uint8_t)did16, (uint8_t)size, {0}};
    if (size > G_N_ELEMENTS(packet.words)) {
        list->n_refused++;
        return;
    }
    for (gsize i = 0; i < size; i++)
        packet.words[i] = sdtv_sdi_with_parity(bytes[i]);
    add_packet(list, &packet);
}

static guint8 triplets_per_frame(const SdtvSdiRaster *raster)
{
    return (guint8)(TRIPLETS_PER_SECOND / sdtv_ratio_value(raster->frame_rate));
}

/* Wraps CEA-708's cc_data in a caption distribution packet of SMPTE 334-2, which has a fixed count
 * of triplets. */
static void add_cc_data(GstSdtvSdiPacketList *list, const SdtvSdiRaster *raster, const guint8 *data,
                        gsize n_given)
{
    const guint8 count = triplets_per_frame(raster);
    const guint8 high = (guint8)(list->cdp_sequence >> 8), low = (guint8)list->cdp_sequence++;
    const guint8 size = (guint8)(9 + 3 * count + 4), rate = raster->lines == 525 ? 0x4f : 0x3f;
    guint8 cdp[255] = {0x96, 0x69, size, rate, 0x43, high, low, 0x72, 0xe0 | count};
    memcpy(cdp + 9, data, 3 * n_given);
    for (gsize i = n_given; i < count; i++)
        cdp[9 + 3 * i] = TRIPLET_PADDING;
    memcpy(cdp + size - 4, (guint8[]){0x74, high, low}, 3);
    for (int i = 0; i < size - 1; i++)
        cdp[size - 1] = (guint8)(cdp[size - 1] - cdp[i]);
    add_bytes(list, vertical_line(raster), GST_VIDEO_ANCILLARY_DID16_S334_EIA_708, cdp, size);
}

/* A frame sends what fits of these. Padding is left out, so that it cannot hold captions up. */
static void queue_triplets(GstSdtvSdiPacketList *list, const guint8 *data, gsize size)
{
    list->has_triplets = true;
    for (const guint8 *triplet = data; triplet + 3 <= data + size; triplet += 3) {
        if ((triplet[0] & 0x06) == (TRIPLET_PADDING & 0x06))
            continue;
        if (list->n_triplets == G_N_ELEMENTS(list->triplets))
            list->n_refused++;
        else
            memcpy(list->triplets[list->n_triplets++], triplet, 3);
    }
}

static void send_triplets(GstSdtvSdiPacketList *list, const SdtvSdiRaster *raster)
{
    const gsize count = MIN(list->n_triplets, triplets_per_frame(raster));
    add_cc_data(list, raster, list->triplets[0], count);
    list->n_triplets -= count;
    memmove(list->triplets, list->triplets + count, 3 * list->n_triplets);
}

static void add_captions(GstSdtvSdiPacketList *list, const SdtvSdiRaster *raster,
                         const GstVideoCaptionMeta *meta)
{
    const int line = vertical_line(raster);
    const guint8 *data = meta->data;
    if (meta->caption_type == GST_VIDEO_CAPTION_TYPE_CEA708_CDP) {
        add_bytes(list, line, GST_VIDEO_ANCILLARY_DID16_S334_EIA_708, data, meta->size);
    } else if (meta->caption_type == GST_VIDEO_CAPTION_TYPE_CEA708_RAW) {
        queue_triplets(list, data, meta->size);
    } else if (meta->caption_type == GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A) {
        for (gsize i = 0; i + CAPTION_608_BYTES <= meta->size; i += CAPTION_608_BYTES)
            add_bytes(list, line, GST_VIDEO_ANCILLARY_DID16_S334_EIA_608, data + i,
                      CAPTION_608_BYTES);
    } else if (meta->caption_type == GST_VIDEO_CAPTION_TYPE_CEA608_RAW) {
        /* Field 1, and line 21 counted from 9, or line 22 from 5. */
        const guint8 place = 0x80 | (raster->lines == 525 ? 12 : 17);
        for (gsize i = 0; i + 2 <= meta->size; i += 2)
            add_bytes(list, line, GST_VIDEO_ANCILLARY_DID16_S334_EIA_608,
                      (guint8[]){place, data[i], data[i + 1]}, CAPTION_608_BYTES);
    }
}

/* Each word has four bits of the linear time code on top; every other word is user bits. */
static void add_time_code(GstSdtvSdiPacketList *list, const SdtvSdiRaster *raster,
                          const GstVideoTimeCode *code)
{
    /* At 50 and 60 pictures a second, time code counts pairs of them. */
    const bool in_pairs = code->config.fps_n > 40 * (guint64)code->config.fps_d;
    const guint parts[] = {code->frames >> in_pairs, code->seconds, code->minutes, code->hours};
    guint8 bytes[TIME_CODE_WORDS] = {0};
    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++) {
        bytes[4 * i] = (guint8)(parts[i] % 10 << 4);
        bytes[4 * i + 2] = (guint8)(parts[i] / 10 << 4);
    }
    if (code->config.flags & GST_VIDEO_TIME_CODE_FLAGS_DROP_FRAME)
        bytes[2] |= DROP_FRAME_FLAG << 4;
    add_bytes(list, vertical_line(raster) + 1, DID16_TIME_CODE, bytes, sizeof bytes);
}

static void add_custom(GstSdtvSdiPacketList *list, const GstStructure *structure)
{
    SdtvSdiPacket packet = {0};
    guint line = 0, did = 0, sdid = 0;
    gboolean vertical = FALSE;
    g_autoptr(GBytes) words = NULL;
    if (!gst_structure_get(structure, "line", G_TYPE_UINT, &line, "vertical", G_TYPE_BOOLEAN,
                           &vertical, "did", G_TYPE_UINT, &did, "sdid", G_TYPE_UINT, &sdid, "words",
                           G_TYPE_BYTES, &words, NULL) ||
        !words || g_bytes_get_size(words) > sizeof packet.words || did > 0xff || sdid > 0xff) {
        list->n_refused++;
        return;
    }
    packet = (SdtvSdiPacket){(int)MIN(line, G_MAXINT),
                             vertical,
                             (uint8_t)did,
                             (uint8_t)sdid,
                             (uint8_t)(g_bytes_get_size(words) / 2),
                             {0}};
    const guint8 *data = g_bytes_get_data(words, NULL);
    for (int i = 0; i < packet.n_words; i++)
        packet.words[i] = GST_READ_UINT16_LE(data + 2 * i);
    add_packet(list, &packet);
}

void gst_sdtv_sdi_packets_from_metas(GstSdtvSdiPacketList *list, const SdtvSdiRaster *raster,
                                     GstBuffer *picture)
{
    g_array_set_size(list->packets, 0);
    list->n_refused = 0;
    list->has_triplets = list->n_triplets > 0;
    gpointer state = NULL;
    for (GstMeta *meta; (meta = gst_buffer_iterate_meta(picture, &state));) {
        if (meta->info->api == GST_VIDEO_CAPTION_META_API_TYPE)
            add_captions(list, raster, (GstVideoCaptionMeta *)meta);
        else if (meta->info->api == GST_VIDEO_TIME_CODE_META_API_TYPE)
            add_time_code(list, raster, &((GstVideoTimeCodeMeta *)meta)->tc);
        else if (gst_meta_info_is_custom(meta->info) &&
                 gst_custom_meta_has_name((GstCustomMeta *)meta, GST_SDTV_ANCILLARY_META))
            add_custom(list, gst_custom_meta_get_structure((GstCustomMeta *)meta));
    }
    if (list->has_triplets)
        send_triplets(list, raster);
}

void gst_sdtv_sdi_packets_state_aspect(GstSdtvSdiPacketList *list, const SdtvSdiRaster *raster,
                                       bool wide)
{
    /* The 18 MHz rasters are always 16:9, and 4:3 goes without saying until there has been 16:9. */
    list->was_wide |= wide && raster->active_words != 2 * SDTV_PICTURE_WIDTH_18MHZ;
    if (!list->was_wide)
        return;
    for (guint i = 0; i < list->packets->len; i++) {
        SdtvSdiPacket *packet = &g_array_index(list->packets, SdtvSdiPacket, i);
        if ((packet->did << 8 | packet->sdid) == GST_VIDEO_ANCILLARY_DID16_S2016_3_AFD_BAR) {
            packet->words[0] =
                sdtv_sdi_with_parity((packet->words[0] & ~(guint)AFD_WIDE) | (wide ? AFD_WIDE : 0));
            return;
        }
    }
    add_bytes(list, vertical_line(raster), GST_VIDEO_ANCILLARY_DID16_S2016_3_AFD_BAR,
              (guint8[AFD_WORDS]){AFD_FULL_FRAME | (wide ? AFD_WIDE : 0)}, AFD_WORDS);
}

bool gst_sdtv_sdi_frame_read_aspect(const SdtvSdiRaster *raster, const uint16_t *frame, bool *wide)
{
    const guint did16 = GST_VIDEO_ANCILLARY_DID16_S2016_3_AFD_BAR;
    SdtvSdiPacket packet;
    if (!sdtv_sdi_find_packet(raster, frame, AFD_LAST_LINE, (uint8_t)(did16 >> 8), (uint8_t)did16,
                              &packet) ||
        packet.n_words != AFD_WORDS)
        return false;
    *wide = packet.words[0] & AFD_WIDE;
    return true;
}

bool gst_sdtv_sdi_packet_is_for_picture(const SdtvSdiPacket *packet)
{
    return !sdtv_sdi_did_is_audio(packet->did) && packet->did != DID_EDH &&
           packet->did != GST_VIDEO_ANCILLARY_DID_DELETION;
}

static bool attach_time_code(GstBuffer *picture, const SdtvSdiRaster *raster, const guint8 *bytes)
{
    static const guint tens_masks[] = {3, 7, 7, 3};
    guint parts[4];
    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++)
        parts[i] = (guint)(bytes[4 * i] >> 4) + 10 * (bytes[4 * i + 2] >> 4 & tens_masks[i]);
    const bool drops = raster->lines == 525 && bytes[2] >> 4 & DROP_FRAME_FLAG;
    GstVideoTimeCode code;
    gst_video_time_code_init(
        &code, (guint)raster->frame_rate.num, (guint)raster->frame_rate.den, NULL,
        GST_VIDEO_TIME_CODE_FLAGS_INTERLACED | (drops ? GST_VIDEO_TIME_CODE_FLAGS_DROP_FRAME : 0),
        parts[3], parts[2], parts[1], parts[0], 0);
    if (!gst_video_time_code_is_valid(&code))
        return false;
    /* A frame may have a packet for each of LTC, VITC 1 and VITC 2; the first speaks for all. */
    if (!gst_buffer_get_video_time_code_meta(picture))
        gst_buffer_add_video_time_code_meta(picture, &code);
    return true;
}

static void attach_custom(GstBuffer *picture, const SdtvSdiPacket *packet)
{
    guint8 data[sizeof packet->words];
    for (int i = 0; i < packet->n_words; i++)
        GST_WRITE_UINT16_LE(data + 2 * i, packet->words[i]);
    g_autoptr(GBytes) words = g_bytes_new(data, 2 * (gsize)packet->n_words);
    gst_structure_set(
        gst_custom_meta_get_structure(gst_buffer_add_custom_meta(picture, GST_SDTV_ANCILLARY_META)),
        "line", G_TYPE_UINT, (guint)packet->line, "vertical", G_TYPE_BOOLEAN, packet->vertical,
        "did", G_TYPE_UINT, (guint)packet->did, "sdid", G_TYPE_UINT, (guint)packet->sdid, "words",
        G_TYPE_BYTES, words, NULL);
}

void gst_sdtv_sdi_packets_to_metas(const GArray *packets, const SdtvSdiRaster *raster,
                                   GstBuffer *picture)
{
    g_autoptr(GByteArray) pairs = NULL;
    for (guint i = 0; i < packets->len; i++) {
        const SdtvSdiPacket *packet = &g_array_index(packets, SdtvSdiPacket, i);
        const guint did16 = (guint)packet->did << 8 | packet->sdid;
        guint8 bytes[G_N_ELEMENTS(packet->words)];
        for (int k = 0; k < packet->n_words; k++)
            bytes[k] = (guint8)packet->words[k];
        if (did16 == GST_VIDEO_ANCILLARY_DID16_S334_EIA_608 && packet->n_words == CAPTION_608_BYTES)
            pairs =
                g_byte_array_append(pairs ? pairs : g_byte_array_new(), bytes, CAPTION_608_BYTES);
        else if (did16 == GST_VIDEO_ANCILLARY_DID16_S334_EIA_708 && packet->n_words > 0)
            gst_buffer_add_video_caption_meta(picture, GST_VIDEO_CAPTION_TYPE_CEA708_CDP, bytes,
                                              packet->n_words);
        else if (did16 != DID16_TIME_CODE || packet->n_words != TIME_CODE_WORDS ||
                 !attach_time_code(picture, raster, bytes))
            attach_custom(picture, packet);
    }
    if (pairs)
        gst_buffer_add_video_caption_meta(picture, GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A,
                                          pairs->data, pairs->len);
}
