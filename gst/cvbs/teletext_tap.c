/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "cvbs/teletext_tap.h"

#include "common/teletext_meta.h"

/* Pictures that come too late are dropped, and their packets wait; but not for ever. */
#define MAX_WAITING_BYTES (1024 * SDTV_TELETEXT_PACKET_BYTES)

static void follow_page(GstSdtvTeletextTap *tap, int page)
{
    if (tap->subtitles && page == tap->wanted_page)
        return;
    SdtvTeletextSubtitlesParams params;
    sdtv_teletext_subtitles_params_init(&params);
    params.page = tap->wanted_page = page;
    sdtv_teletext_subtitles_free(tap->subtitles);
    tap->subtitles = sdtv_teletext_subtitles_new(&params, NULL);
}

void gst_sdtv_teletext_tap_read(GstSdtvTeletextTap *tap, const SdtvField *fields, int n_fields,
                                int page)
{
    if (!tap->reader) {
        tap->reader = sdtv_teletext_reader_new();
        tap->packets = g_byte_array_new();
    }
    if (tap->packets->len > MAX_WAITING_BYTES)
        g_byte_array_set_size(tap->packets, 0);
    follow_page(tap, page);
    uint8_t packets[2 * SDTV_TELETEXT_MAX_PACKETS][SDTV_TELETEXT_PACKET_BYTES];
    int count = 0;
    for (int i = 0; i < n_fields; i++)
        count += sdtv_teletext_reader_read(tap->reader, &fields[i], packets + count);
    g_byte_array_append(tap->packets, packets[0], (guint)count * SDTV_TELETEXT_PACKET_BYTES);
    sdtv_teletext_subtitles_send(tap->subtitles, packets[0], count);
    sdtv_teletext_reader_get_status(tap->reader, &tap->status);
}

void gst_sdtv_teletext_tap_add_meta(GstSdtvTeletextTap *tap, GstBuffer *picture)
{
    if (!tap->reader)
        return;
    const char *subtitle = sdtv_teletext_subtitles_receive(tap->subtitles);
    if (subtitle || tap->packets->len)
        gst_sdtv_buffer_add_teletext(picture, tap->packets->data, tap->packets->len, subtitle,
                                     sdtv_teletext_subtitles_page(tap->subtitles));
    g_byte_array_set_size(tap->packets, 0);
}

void gst_sdtv_teletext_tap_flush(GstSdtvTeletextTap *tap)
{
    if (!tap->reader)
        return;
    sdtv_teletext_reader_reset(tap->reader);
    sdtv_teletext_subtitles_reset(tap->subtitles);
    g_byte_array_set_size(tap->packets, 0);
}

void gst_sdtv_teletext_tap_clear(GstSdtvTeletextTap *tap)
{
    sdtv_teletext_reader_free(tap->reader);
    sdtv_teletext_subtitles_free(tap->subtitles);
    g_clear_pointer(&tap->packets, g_byte_array_unref);
    *tap = (GstSdtvTeletextTap){0};
}
