/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An MP4 or QuickTime file is a tree of boxes, each led by its length and type. For uncompressed
 * video, qtdemux 1.22 reads none of those that describe the picture. */
#include "bins/container_facts.h"

#include <string.h>

#define HEADER_BYTES 8
/* What comes before the boxes within a sample description, and within its video entry. */
#define DESCRIPTION_BYTES 8
#define VIDEO_ENTRY_BYTES 78

typedef struct {
    const GstSdtvGlimpse *glimpse;
    int n_boxes;
} Walk;

typedef struct {
    char type[5];
    guint64 start, end; /* of its body */
} Box;

/* Reads the box that follows `box`, if it starts before `limit`. */
static bool next_box(Walk *walk, Box *box, guint64 limit)
{
    guint8 header[2 * HEADER_BYTES] = {0};
    const guint64 at = box->end;
    if (at >= limit || walk->n_boxes++ >= GST_SDTV_MAX_HEADER_PARTS ||
        gst_sdtv_glimpse_read(walk->glimpse, (gint64)at, header, sizeof header) < HEADER_BYTES)
        return false;
    const bool is_long = GST_READ_UINT32_BE(header) == 1;
    const guint64 length =
        is_long ? GST_READ_UINT64_BE(header + HEADER_BYTES) : GST_READ_UINT32_BE(header);
    const guint64 header_bytes = is_long ? 2 * HEADER_BYTES : HEADER_BYTES;
    for (int i = 4; i < HEADER_BYTES; i++)
        if (!g_ascii_isprint(header[i])) /* not a box, but something appended */
            return false;
    if (length < header_bytes || length > G_MAXINT64 - at)
        return false;
    *box = (Box){.start = at + header_bytes, .end = at + length};
    memcpy(box->type, header + 4, 4);
    return true;
}

static bool find_box(Walk *walk, const Box *parent, const char *type, Box *box)
{
    const guint64 limit = parent->end;
    for (*box = (Box){.end = parent->start}; next_box(walk, box, limit);)
        if (g_str_equal(box->type, type))
            return true;
    return false;
}

/* Reads the start of a child's body; what the child lacks is left zero. */
static bool read_child(Walk *walk, const Box *parent, const char *type, guint8 *body, size_t size)
{
    Box box;
    memset(body, 0, size);
    return find_box(walk, parent, type, &box) &&
           gst_sdtv_glimpse_read(walk->glimpse, (gint64)box.start, body,
                                 (size_t)MIN(size, box.end - box.start)) > 0;
}

static int sign_at(const guint8 *number)
{
    const gint32 value = (gint32)GST_READ_UINT32_BE(number);
    return (value > 0) - (value < 0);
}

static GstVideoOrientationMethod orientation_of(const guint8 *matrix)
{
    static const int signs[][4] = {[GST_VIDEO_ORIENTATION_90R] = {0, 1, -1, 0},
                                   [GST_VIDEO_ORIENTATION_180] = {-1, 0, 0, -1},
                                   [GST_VIDEO_ORIENTATION_90L] = {0, -1, 1, 0},
                                   [GST_VIDEO_ORIENTATION_HORIZ] = {-1, 0, 0, 1},
                                   [GST_VIDEO_ORIENTATION_VERT] = {1, 0, 0, -1},
                                   [GST_VIDEO_ORIENTATION_UL_LR] = {0, 1, 1, 0},
                                   [GST_VIDEO_ORIENTATION_UR_LL] = {0, -1, -1, 0}};
    const int found[] = {sign_at(matrix), sign_at(matrix + 4), sign_at(matrix + 12),
                         sign_at(matrix + 16)};
    for (size_t i = 0; i < G_N_ELEMENTS(signs); i++)
        if (memcmp(signs[i], found, sizeof found) == 0)
            return (GstVideoOrientationMethod)i;
    return GST_VIDEO_ORIENTATION_IDENTITY;
}

static void read_entry(GstSdtvContainerFacts *facts, Walk *walk, const Box *entry)
{
    guint8 body[11];
    if (read_child(walk, entry, "fiel", body, sizeof body))
        facts->scan = body[0] == 1   ? GST_SDTV_SCAN_PROGRESSIVE
                      : body[0] == 2 ? gst_sdtv_scan_from_field_code(body[1])
                                     : GST_SDTV_SCAN_UNSTATED;
    if (read_child(walk, entry, "pasp", body, sizeof body) && sign_at(body) > 0 &&
        sign_at(body + 4) > 0) {
        facts->aspect[0] = (int)GST_READ_UINT32_BE(body);
        facts->aspect[1] = (int)GST_READ_UINT32_BE(body + 4);
    }
    if (read_child(walk, entry, "colr", body, sizeof body) && memcmp(body, "ncl", 3) == 0)
        facts->colorimetry = (GstVideoColorimetry){
            .range = body[3] == 'x' && body[10] & 0x80 ? GST_VIDEO_COLOR_RANGE_0_255
                                                       : GST_VIDEO_COLOR_RANGE_UNKNOWN,
            .primaries = gst_video_color_primaries_from_iso(GST_READ_UINT16_BE(body + 4)),
            .transfer = gst_video_transfer_function_from_iso(GST_READ_UINT16_BE(body + 6)),
            .matrix = gst_video_color_matrix_from_iso(GST_READ_UINT16_BE(body + 8))};
}

/* Returns whether it is a video track. */
static bool read_track(GstSdtvContainerFacts *facts, Walk *walk, const Box *track)
{
    guint8 body[88];
    Box media, information, table, description;
    if (!find_box(walk, track, "mdia", &media) || !read_child(walk, &media, "hdlr", body, 12) ||
        memcmp(body + 8, "vide", 4) != 0)
        return false;
    if (read_child(walk, track, "tkhd", body, sizeof body)) /* version 1 has longer times */
        facts->orientation = orientation_of(body + (body[0] == 1 ? 52 : 40));
    if (find_box(walk, &media, "minf", &information) &&
        find_box(walk, &information, "stbl", &table) &&
        find_box(walk, &table, "stsd", &description)) {
        Box entry = {.end = description.start + DESCRIPTION_BYTES};
        if (next_box(walk, &entry, description.end)) {
            entry.start += VIDEO_ENTRY_BYTES;
            read_entry(facts, walk, &entry);
        }
    }
    return true;
}

void gst_sdtv_quicktime_facts(GstSdtvContainerFacts *facts, const GstSdtvGlimpse *glimpse)
{
    Walk walk = {glimpse, 0};
    for (Box box = {0}; next_box(&walk, &box, G_MAXINT64);) {
        facts->min_size = box.end;
        if (!g_str_equal(box.type, "moov"))
            continue;
        for (Box track = {.end = box.start}; next_box(&walk, &track, box.end);)
            if (g_str_equal(track.type, "trak") && read_track(facts, &walk, &track))
                break;
    }
}
