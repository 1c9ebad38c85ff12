/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/flac_stream.h"

#define MARKER_BYTES 4
#define METADATA_HEAD_BYTES 4
#define STREAM_INFO_AT (MARKER_BYTES + METADATA_HEAD_BYTES)
#define HEADER_BYTES (STREAM_INFO_AT + GST_SDTV_STREAMINFO_BYTES)
#define ID3V1_BYTES 128
#define ID3V2_HEAD_BYTES 10
#define APE_HEAD_BYTES 32

#define OGG_FIRST_PACKET_AT 28
#define OGG_MARKER_AT 9 /* in that packet */
#define OGG_FEED_BYTES 65536
/* More than the largest frame. A cover picture may be dropped for it, which does no harm. */
#define MAX_PACKET_BYTES (4 << 20)

/* Of a tag that players put before or after a stream; 0 if there is none. */
static size_t tag_size(const guint8 *data, size_t size)
{
    if (size >= ID3V2_HEAD_BYTES && gst_sdtv_has_text(data, size, 0, "ID3")) {
        size_t length = 0;
        for (int i = 6; i < ID3V2_HEAD_BYTES; i++)
            length = length << 7 | (data[i] & 0x7f);
        return length + ID3V2_HEAD_BYTES;
    }
    if (size >= APE_HEAD_BYTES && gst_sdtv_has_text(data, size, 0, "APETAGEX"))
        return APE_HEAD_BYTES + (size_t)GST_READ_UINT32_LE(data + 12);
    return gst_sdtv_has_text(data, size, 0, "TAG") ? ID3V1_BYTES : 0;
}

size_t gst_sdtv_flac_find_stream_info(const guint8 *head, size_t size, bool *is_ogg)
{
    *is_ogg = gst_sdtv_has_text(head, size, 0, "OggS");
    const size_t marker = *is_ogg ? OGG_FIRST_PACKET_AT + OGG_MARKER_AT : tag_size(head, size);
    return gst_sdtv_has_text(head, size, marker, "fLaC") ? marker + STREAM_INFO_AT : 0;
}

void gst_sdtv_flac_stream_init(GstSdtvFlacStream *self, bool is_ogg)
{
    *self = (GstSdtvFlacStream){.is_ogg = is_ogg, .decoder = gst_sdtv_flac_decoder_new()};
    ogg_sync_init(&self->pages);
    ogg_stream_init(&self->packets, 0);
}

void gst_sdtv_flac_stream_clear(GstSdtvFlacStream *self)
{
    gst_sdtv_flac_decoder_free(self->decoder);
    ogg_sync_clear(&self->pages);
    ogg_stream_clear(&self->packets);
}

void gst_sdtv_flac_stream_restart(GstSdtvFlacStream *self, guint64 offset,
                                  const GstSdtvStreamInfo *info)
{
    self->info = *info;
    self->to_skip = 0;
    self->in_metadata = self->lost_bytes = self->is_unfinished = false;
    self->page_offset = offset;
    ogg_sync_reset(&self->pages);
    ogg_stream_reset(&self->packets);
}

static bool take_header(GstSdtvFlacStream *self, const guint8 *data, size_t size)
{
    GstSdtvStreamInfo info;
    if (size < HEADER_BYTES || !gst_sdtv_has_text(data, size, 0, "fLaC") ||
        (GST_READ_UINT32_BE(data + MARKER_BYTES) & 0x7fffffff) != GST_SDTV_STREAMINFO_BYTES ||
        !gst_sdtv_stream_info_parse(&info, data + STREAM_INFO_AT))
        return false;
    self->info = info;
    return true;
}

static bool starts_frame(const guint8 *data, size_t size)
{
    return size >= 2 && data[0] == 0xff && (data[1] & 0xfe) == 0xf8;
}

static size_t distance_to_next_start(const guint8 *data, size_t size)
{
    size_t at = 1;
    while (at + MARKER_BYTES <= size && !starts_frame(data + at, size - at) &&
           (data[at] != 'f' || !gst_sdtv_has_text(data, size, at, "fLaC")))
        at++;
    return at;
}

/* Sets `to_skip` to the size of what it finds. */
static GstSdtvFlacItem parse_native(GstSdtvFlacStream *self, const guint8 *data, size_t size)
{
    if (self->in_metadata && size >= METADATA_HEAD_BYTES && !starts_frame(data, size)) {
        self->in_metadata = !(data[0] & 0x80);
        self->to_skip = METADATA_HEAD_BYTES + GST_READ_UINT24_BE(data + 1);
        return GST_SDTV_FLAC_NOTHING;
    }
    self->in_metadata = take_header(self, data, size);
    if (self->in_metadata) {
        self->to_skip = MARKER_BYTES;
        return GST_SDTV_FLAC_HEADER;
    }
    if (starts_frame(data, size) && (self->to_skip = gst_sdtv_flac_decode(
                                         self->decoder, &self->info, data, size, &self->block)))
        return GST_SDTV_FLAC_BLOCK;
    if (self->lost_bytes || !(self->to_skip = tag_size(data, size))) {
        self->to_skip = distance_to_next_start(data, size);
        self->lost_bytes = true;
    }
    return GST_SDTV_FLAC_NOTHING;
}

static GstSdtvFlacItem next_native(GstSdtvFlacStream *self, GstSdtvBytes *input)
{
    GstSdtvFlacItem item = GST_SDTV_FLAC_NOTHING;
    while (item == GST_SDTV_FLAC_NOTHING) {
        self->to_skip -= gst_sdtv_bytes_skip(input, self->to_skip);
        const size_t held = gst_sdtv_bytes_held(input);
        const size_t wanted = gst_sdtv_stream_info_largest_frame(&self->info);
        if (held == 0 || (held < wanted && !input->has_ended))
            break;
        /* Pieces are joined once, and not again for each frame across their seam. */
        if (gst_adapter_available_fast(input->adapter) < MIN(held, wanted))
            gst_adapter_push(input->adapter, gst_adapter_take_buffer(input->adapter, held));
        self->found_at = input->offset;
        item = parse_native(self, gst_adapter_map(input->adapter, MIN(held, wanted)),
                            MIN(held, wanted));
        gst_adapter_unmap(input->adapter);
    }
    return item;
}

static bool feed_pages(GstSdtvFlacStream *self, GstSdtvBytes *input)
{
    const size_t size = MIN(gst_sdtv_bytes_held(input), OGG_FEED_BYTES);
    char *room = size ? ogg_sync_buffer(&self->pages, (long)size) : NULL;
    if (!room)
        return false;
    gst_adapter_copy(input->adapter, room, 0, size);
    gst_sdtv_bytes_skip(input, size);
    ogg_sync_wrote(&self->pages, (long)size);
    return true;
}

static bool next_page(GstSdtvFlacStream *self, GstSdtvBytes *input)
{
    ogg_page page;
    long size = 0;
    while ((size = ogg_sync_pageseek(&self->pages, &page)) <= 0) {
        self->page_offset += (guint64)-size;
        self->lost_bytes |= size < 0 && self->is_unfinished;
        if (size == 0 && !feed_pages(self, input))
            return false;
    }
    self->found_at = self->page_offset;
    self->page_offset += (guint64)size;
    if (ogg_page_bos(&page) || ogg_page_serialno(&page) != self->packets.serialno ||
        self->packets.body_fill > MAX_PACKET_BYTES)
        ogg_stream_reset_serialno(&self->packets, ogg_page_serialno(&page));
    self->lost_bytes |= ogg_page_bos(&page) && self->is_unfinished;
    self->is_unfinished = !ogg_page_eos(&page);
    self->serial = ogg_page_serialno(&page);
    ogg_stream_pagein(&self->packets, &page);
    return true;
}

static GstSdtvFlacItem next_ogg(GstSdtvFlacStream *self, GstSdtvBytes *input)
{
    for (;;) {
        ogg_packet packet;
        const int got = ogg_stream_packetout(&self->packets, &packet);
        if (got == 0 && !next_page(self, input))
            return GST_SDTV_FLAC_NOTHING;
        self->lost_bytes |= got < 0;
        if (got <= 0)
            continue;
        const size_t size = (size_t)packet.bytes;
        if (packet.b_o_s && size > OGG_MARKER_AT &&
            take_header(self, packet.packet + OGG_MARKER_AT, size - OGG_MARKER_AT))
            return GST_SDTV_FLAC_HEADER;
        if (!starts_frame(packet.packet, size))
            continue;
        if (gst_sdtv_flac_decode(self->decoder, &self->info, packet.packet, size, &self->block))
            return GST_SDTV_FLAC_BLOCK;
        self->lost_bytes = true;
    }
}

GstSdtvFlacItem gst_sdtv_flac_stream_next(GstSdtvFlacStream *self, GstSdtvBytes *input)
{
    return self->is_ogg ? next_ogg(self, input) : next_native(self, input);
}
