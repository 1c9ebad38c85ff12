/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/container_facts.h"

#include <gst/tag/tag.h>
#include <string.h>

/* From RFC 9559. */
enum {
    ID_SEGMENT = 0x18538067,
    ID_CLUSTER = 0x1f43b675,
    ID_TRACKS = 0x1654ae6b,
    ID_TRACK_ENTRY = 0xae,
    ID_VIDEO = 0xe0,
    ID_FLAG_INTERLACED = 0x9a,
    ID_FIELD_ORDER = 0x9d,
    FLAG_PROGRESSIVE = 2,
};

/* Some programs count a byte of padding that they do not write, or the header's own eight. */
#define SIZE_TOLERANCE_BYTES 8
#define ID3_HEADER_BYTES 10
/* A first MP3 frame's header, side information and the start of its Xing tag. */
#define XING_BYTES 56
#define PACKETS_CHECKED 8
#define END_CODE_BYTES 4
/* After a marker, a length and a name. */
#define EXIF_START 10

/* An ID keeps the bit that marks its length. A size that is unknown gives G_MAXUINT64. */
static bool take_ebml_number(const GstSdtvGlimpse *glimpse, size_t *at, bool is_id, guint64 *value)
{
    if (*at >= glimpse->head_size || glimpse->head[*at] == 0)
        return false;
    const guint8 *bytes = glimpse->head + *at;
    const size_t length = (size_t)(8 - g_bit_nth_msf(bytes[0], -1));
    if (glimpse->head_size - *at < length)
        return false;
    *value = bytes[0] & (is_id ? 0xffu : 0xffu >> length);
    for (size_t i = 1; i < length; i++)
        *value = *value << 8 | bytes[i];
    if (!is_id && *value == (G_GUINT64_CONSTANT(1) << 7 * length) - 1)
        *value = G_MAXUINT64;
    *at += length;
    return true;
}

/* The elements on the way to the video's are entered, and all others passed over. */
static void read_matroska(GstSdtvContainerFacts *facts, const GstSdtvGlimpse *glimpse)
{
    facts->is_matroska = true;
    guint64 id, size;
    int n_videos = 0;
    for (size_t at = 0; take_ebml_number(glimpse, &at, true, &id) && id != ID_CLUSTER &&
                        take_ebml_number(glimpse, &at, false, &size);) {
        if (id == ID_SEGMENT && size != G_MAXUINT64)
            facts->min_size = at + size;
        n_videos += id == ID_VIDEO;
        if (id == ID_SEGMENT || id == ID_TRACKS || id == ID_TRACK_ENTRY || id == ID_VIDEO)
            continue;
        if (size > glimpse->head_size - at || n_videos > 1)
            return;
        const guint code = size > 0 ? glimpse->head[at + size - 1] : 0;
        if (id == ID_FLAG_INTERLACED && code == FLAG_PROGRESSIVE)
            facts->scan = GST_SDTV_SCAN_PROGRESSIVE;
        else if (id == ID_FIELD_ORDER && !facts->scan)
            facts->scan = gst_sdtv_scan_from_field_code(code);
        at += size;
    }
}

/* OpenDML's video properties: nine words, the last of which counts the fields, and then eight for
 * each field, the last of which is its first line. */
static void read_avi_fields(GstSdtvContainerFacts *facts, const guint8 *words, size_t size)
{
    const guint32 n_fields = size >= 36 ? GST_READ_UINT32_LE(words + 32) : 0;
    if (n_fields == 1)
        facts->scan = GST_SDTV_SCAN_PROGRESSIVE;
    else if (n_fields == 2 && size >= 100)
        facts->scan = GST_READ_UINT32_LE(words + 64) < GST_READ_UINT32_LE(words + 96)
                          ? GST_SDTV_SCAN_TOP_FIRST
                          : GST_SDTV_SCAN_BOTTOM_FIRST;
}

static void read_avi(GstSdtvContainerFacts *facts, const GstSdtvGlimpse *glimpse)
{
    for (size_t at = 12; at + 12 <= glimpse->head_size && !facts->scan;) {
        const size_t size = GST_READ_UINT32_LE(glimpse->head + at + 4);
        if (gst_sdtv_glimpse_has(glimpse, at, "LIST")) {
            if (gst_sdtv_glimpse_has(glimpse, at + 8, "movi"))
                return;
            at += 12;
            continue;
        }
        if (size > glimpse->head_size - at - 8)
            return;
        if (gst_sdtv_glimpse_has(glimpse, at, "vprp"))
            read_avi_fields(facts, glimpse->head + at + 8, size);
        at += 8 + size + size % 2;
    }
}

/* A program that writes to a pipe puts a size near 2 GB or 4 GB for one that it does not know. */
static guint64 size_unless_open_ended(guint32 size, guint header_bytes)
{
    const bool is_open_ended = (size >= 0x7f000000 && size <= 0x80001000) || size >= 0xfffff000;
    return is_open_ended ? 0 : (guint64)size + header_bytes;
}

/* An AVI file over a gigabyte is several RIFF chunks. */
static guint64 riff_size(const GstSdtvGlimpse *glimpse)
{
    guint64 end = 0;
    guint8 header[8];
    for (int i = 0; i < GST_SDTV_MAX_HEADER_PARTS; i++) {
        const guint64 at = end + end % 2;
        if (gst_sdtv_glimpse_read(glimpse, (gint64)at, header, sizeof header) < sizeof header ||
            memcmp(header, "RIFF", 4) != 0)
            break;
        const guint64 size = size_unless_open_ended(GST_READ_UINT32_LE(header + 4), 8);
        if (size == 0)
            break;
        end = at + size;
    }
    return end;
}

/* Encoders put the file's length, less its ID3 tags, in the first frame. */
static guint64 mp3_size(const GstSdtvGlimpse *glimpse)
{
    gint64 start = 0;
    for (int i = 6; i < ID3_HEADER_BYTES && gst_sdtv_glimpse_has(glimpse, 0, "ID3"); i++)
        start = start << 7 | (glimpse->head[i] & 0x7f);
    start += start ? ID3_HEADER_BYTES : 0;
    guint8 frame[XING_BYTES];
    if (gst_sdtv_glimpse_read(glimpse, start, frame, sizeof frame) < sizeof frame ||
        frame[0] != 0xff)
        return 0;
    for (const guint8 *tag = frame; tag + 16 <= frame + sizeof frame; tag++)
        if ((memcmp(tag, "Xing", 4) == 0 || memcmp(tag, "Info", 4) == 0) && (tag[7] & 3) == 3)
            return GST_READ_UINT32_BE(tag + 12);
    return 0;
}

static guint64 sound_file_size(const GstSdtvGlimpse *glimpse)
{
    const guint8 *head = glimpse->head;
    if (glimpse->head_size < 28)
        return 0;
    if (gst_sdtv_glimpse_has(glimpse, 0, "RF64") && gst_sdtv_glimpse_has(glimpse, 12, "ds64"))
        return MIN(GST_READ_UINT64_LE(head + 20), G_MAXINT64) + 8;
    if (gst_sdtv_glimpse_has(glimpse, 0, "FORM") || gst_sdtv_glimpse_has(glimpse, 0, "RIFX"))
        return size_unless_open_ended(GST_READ_UINT32_BE(head + 4), 8);
    if (gst_sdtv_glimpse_has(glimpse, 0, ".snd"))
        return size_unless_open_ended(GST_READ_UINT32_BE(head + 8), GST_READ_UINT32_BE(head + 4));
    return mp3_size(glimpse);
}

/* A raw DV file is whole frames. */
static guint64 dv_size(const GstSdtvGlimpse *glimpse)
{
    const guint64 frame_bytes = glimpse->head[3] & 0x80 ? 144000 : 120000;
    return ((guint64)MAX(glimpse->size, 0) + frame_bytes - 1) / frame_bytes * frame_bytes;
}

/* Transport streams, with Blu-ray's stamps or without, and a DVD's program streams state no length,
 * but are whole packets. An end code may follow the last. 0 for any other file. */
static guint64 packet_stream_size(const GstSdtvGlimpse *glimpse)
{
    static const struct {
        size_t packet_bytes, sync_at, sync_bytes;
        guint8 sync[4];
    } kinds[] = {{188, 0, 1, {0x47}}, {192, 4, 1, {0x47}}, {2048, 0, 4, {0, 0, 1, 0xba}}};
    for (size_t i = 0; i < G_N_ELEMENTS(kinds) && glimpse->size > END_CODE_BYTES; i++) {
        const size_t bytes = kinds[i].packet_bytes;
        bool fits = glimpse->head_size >= PACKETS_CHECKED * bytes;
        for (size_t k = 0; fits && k < PACKETS_CHECKED; k++)
            fits = !memcmp(glimpse->head + k * bytes + kinds[i].sync_at, kinds[i].sync,
                           kinds[i].sync_bytes);
        if (fits)
            return ((guint64)glimpse->size - END_CODE_BYTES + bytes - 1) / bytes * bytes;
    }
    return 0;
}

/* Cameras store a photograph as the sensor saw it, and say in its EXIF segment how to turn it. */
static void read_jpeg(GstSdtvContainerFacts *facts, const GstSdtvGlimpse *glimpse)
{
    for (size_t at = 2, size; at + EXIF_START < glimpse->head_size && glimpse->head[at] == 0xff;
         at += size) {
        size = 2 + (size_t)GST_READ_UINT16_BE(glimpse->head + at + 2);
        if (!gst_sdtv_glimpse_has(glimpse, at + 4, "Exif") || size <= EXIF_START ||
            size > glimpse->head_size - at)
            continue;
        g_autoptr(GstBuffer) exif =
            gst_buffer_new_memdup(glimpse->head + at + EXIF_START, size - EXIF_START);
        g_autoptr(GstTagList) tags = gst_tag_list_from_exif_buffer_with_tiff_header(exif);
        if (tags)
            gst_video_orientation_from_tag(tags, &facts->orientation);
        return;
    }
}

static bool is_quicktime(const GstSdtvGlimpse *glimpse)
{
    static const char *const first_boxes[] = {"ftyp", "moov", "mdat", "wide", "free", "skip"};
    for (size_t i = 0; i < G_N_ELEMENTS(first_boxes); i++)
        if (gst_sdtv_glimpse_has(glimpse, 4, first_boxes[i]))
            return true;
    return false;
}

GstSdtvContainerFacts gst_sdtv_container_facts(const GstSdtvGlimpse *glimpse)
{
    GstSdtvContainerFacts facts = {0};
    if (is_quicktime(glimpse))
        gst_sdtv_quicktime_facts(&facts, glimpse);
    else if (gst_sdtv_glimpse_has(glimpse, 0, "\x1a\x45\xdf\xa3"))
        read_matroska(&facts, glimpse);
    else if (gst_sdtv_glimpse_has(glimpse, 0, "OggS"))
        gst_sdtv_ogg_facts(&facts, glimpse);
    else if (glimpse->head_size > 4 && memcmp(glimpse->head, "\x1f\x07", 3) == 0)
        facts.min_size = dv_size(glimpse);
    else if (gst_sdtv_glimpse_has(glimpse, 0, "RIFF"))
        facts.min_size = riff_size(glimpse);
    else if (gst_sdtv_glimpse_has(glimpse, 0, "\xff\xd8\xff"))
        read_jpeg(&facts, glimpse);
    else
        facts.min_size = MAX(packet_stream_size(glimpse), sound_file_size(glimpse));
    if (gst_sdtv_glimpse_has(glimpse, 0, "RIFF") && gst_sdtv_glimpse_has(glimpse, 8, "AVI "))
        read_avi(&facts, glimpse);
    return facts;
}

bool gst_sdtv_container_is_cut(const GstSdtvContainerFacts *facts, gint64 size)
{
    return facts->lacks_end ||
           (size >= 0 && (guint64)size + SIZE_TOLERANCE_BYTES < facts->min_size);
}
