/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* oggdemux marks a page that is lost between two others, but not the first or the last. */
#include "bins/container_facts.h"

#include <string.h>

#define HEADER_BYTES 27
#define MAX_PAGE_BYTES (HEADER_BYTES + 255 + 255 * 255)
#define LAST_PAGE 4
#define CRC_OFFSET 22
#define CRC_POLYNOMIAL 0x04c11db7
/* The headers of a few streams, and the first page of each one's data. */
#define FIRST_PAGES 12

/* 0 if no page starts here. It may be more than `size`. */
static size_t page_bytes(const guint8 *page, size_t size)
{
    if (size < HEADER_BYTES || memcmp(page, "OggS", 5) != 0)
        return 0;
    const size_t table_end = HEADER_BYTES + page[HEADER_BYTES - 1];
    size_t bytes = table_end;
    for (size_t i = HEADER_BYTES; i < MIN(table_end, size); i++)
        bytes += page[i];
    return bytes;
}

static bool passes_crc(const guint8 *page, size_t size)
{
    guint32 crc = 0;
    for (size_t i = 0; i < size; i++) {
        crc ^= i >= CRC_OFFSET && i < CRC_OFFSET + 4 ? 0 : (guint32)page[i] << 24;
        for (int bit = 0; bit < 8; bit++)
            crc = crc << 1 ^ (crc >> 31 ? CRC_POLYNOMIAL : 0);
    }
    return crc == GST_READ_UINT32_LE(page + CRC_OFFSET);
}

static bool has_corrupt_start(const GstSdtvGlimpse *glimpse)
{
    size_t at = 0;
    for (int i = 0; i < FIRST_PAGES && at + HEADER_BYTES <= glimpse->head_size; i++) {
        const guint8 *page = glimpse->head + at;
        const size_t bytes = page_bytes(page, glimpse->head_size - at);
        if (bytes > glimpse->head_size - at)
            break;
        if (bytes == 0 || !passes_crc(page, bytes))
            return true;
        if (page[5] & LAST_PAGE)
            break;
        at += bytes;
    }
    return false;
}

static bool has_end(const GstSdtvGlimpse *glimpse)
{
    g_autofree guint8 *tail = g_malloc(MAX_PAGE_BYTES);
    const size_t size = gst_sdtv_glimpse_read(glimpse, MAX(glimpse->size - MAX_PAGE_BYTES, 0), tail,
                                              MAX_PAGE_BYTES);
    bool is_last = false;
    for (size_t at = 0; at < size; at++) {
        const size_t bytes = page_bytes(tail + at, size - at);
        if (bytes > 0)
            is_last = bytes <= size - at && tail[at + 5] & LAST_PAGE;
    }
    return is_last;
}

void gst_sdtv_ogg_facts(GstSdtvContainerFacts *facts, const GstSdtvGlimpse *glimpse)
{
    facts->lacks_start = has_corrupt_start(glimpse);
    facts->lacks_end = glimpse->size >= 0 && !has_end(glimpse);
}
