/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "matroska.h"

#include <string.h>

/* From RFC 9559. */
enum {
    ID_EBML = 0x1a45dfa3,
    ID_DOC_TYPE_VERSION = 0x4287,
    ID_SEGMENT = 0x18538067,
    ID_TRACKS = 0x1654ae6b,
    ID_TRACK_ENTRY = 0xae,
    ID_NAME = 0x536e,
    ID_VIDEO = 0xe0,
    ID_FLAG_INTERLACED = 0x9a,
    ID_FIELD_ORDER = 0x9d,
    ID_PIXEL_WIDTH = 0xb0,
    ID_PIXEL_HEIGHT = 0xba,
    ID_DISPLAY_WIDTH = 0x54b0,
    ID_DISPLAY_HEIGHT = 0x54ba,
    ID_DISPLAY_UNIT = 0x54b2,
    ID_COLOUR = 0x55b0,
    ID_MATRIX = 0x55b1,
    ID_CHROMA_SITING_HORIZONTAL = 0x55b7,
    ID_CHROMA_SITING_VERTICAL = 0x55b8,
    ID_RANGE = 0x55b9,
    ID_TRANSFER = 0x55ba,
    ID_PRIMARIES = 0x55bb,
    ID_VOID = 0xec,

    VERSION_WITH_COLOUR = 4,
    INTERLACED = 1,
    PROGRESSIVE = 2,
    /* Not 9 and 14, which name interleaved rows but which ffprobe reports as swapped fields. */
    TOP_FIELD_FIRST = 1,
    BOTTOM_FIELD_FIRST = 6,
    UNIT_ASPECT_RATIO = 3,
    SITING_COLLOCATED = 1,
    RANGE_BROADCAST = 1,

    SHORT_SIZE = 0x80, /* marks a size of one byte */
    MAX_SHORT_SIZE = 126,
};

typedef struct {
    guint8 *start, *end;
} Span;

/* Takes an EBML number off the front of `span`. An ID keeps the bit that marks its length. */
static bool take_number(Span *span, bool is_id, guint64 *value)
{
    if (span->start == span->end || *span->start == 0)
        return false;
    const int length = 8 - g_bit_nth_msf(*span->start, -1);
    if (span->end - span->start < length)
        return false;
    *value = *span->start & (is_id ? 0xffu : 0xffu >> length);
    for (int i = 1; i < length; i++)
        *value = *value << 8 | span->start[i];
    span->start += length;
    return true;
}

/* A body that runs past the span, as the Segment's does, is cut to it. */
static bool take_element(Span *span, guint64 *id, Span *body)
{
    guint64 size;
    if (!take_number(span, true, id) || !take_number(span, false, &size))
        return false;
    *body = (Span){span->start, span->start + MIN(size, (guint64)(span->end - span->start))};
    span->start = body->end;
    return true;
}

static bool enter(Span *span, guint64 wanted_id)
{
    guint64 id;
    for (Span body; take_element(span, &id, &body);) {
        if (id == wanted_id) {
            *span = body;
            return true;
        }
    }
    return false;
}

static guint byte_length(guint value)
{
    return (g_bit_storage(value) + 7) / 8;
}

static void put_number(GByteArray *out, guint value)
{
    const guint32 big_endian = GUINT32_TO_BE(value);
    g_byte_array_append(out, (const guint8 *)(&big_endian + 1) - byte_length(value),
                        byte_length(value));
}

static void put_uint(GByteArray *out, guint id, guint value)
{
    put_number(out, id);
    put_number(out, SHORT_SIZE | byte_length(value));
    put_number(out, value);
}

/* Returns where the body starts, for close_master(). */
static guint open_master(GByteArray *out, guint id)
{
    put_number(out, id);
    put_number(out, SHORT_SIZE);
    return out->len;
}

static void close_master(GByteArray *out, guint body)
{
    out->data[body - 1] |= (guint8)(out->len - body);
}

static void put_colour(GByteArray *out, const GstVideoColorimetry *colorimetry)
{
    const guint body = open_master(out, ID_COLOUR);
    put_uint(out, ID_MATRIX, gst_video_color_matrix_to_iso(colorimetry->matrix));
    put_uint(out, ID_CHROMA_SITING_HORIZONTAL, SITING_COLLOCATED);
    put_uint(out, ID_CHROMA_SITING_VERTICAL, SITING_COLLOCATED);
    put_uint(out, ID_RANGE, RANGE_BROADCAST);
    put_uint(out, ID_TRANSFER, gst_video_transfer_function_to_iso(colorimetry->transfer));
    put_uint(out, ID_PRIMARIES, gst_video_color_primaries_to_iso(colorimetry->primaries));
    close_master(out, body);
}

static void put_video(GByteArray *out, const GstVideoInfo *info)
{
    int aspect_n = 4, aspect_d = 3;
    gst_util_fraction_multiply(info->width, info->height, info->par_n, info->par_d, &aspect_n,
                               &aspect_d);
    const guint body = open_master(out, ID_VIDEO);
    put_uint(out, ID_FLAG_INTERLACED,
             GST_VIDEO_INFO_IS_INTERLACED(info) ? INTERLACED : PROGRESSIVE);
    if (GST_VIDEO_INFO_IS_INTERLACED(info))
        put_uint(out, ID_FIELD_ORDER,
                 GST_VIDEO_INFO_FIELD_ORDER(info) == GST_VIDEO_FIELD_ORDER_BOTTOM_FIELD_FIRST
                     ? BOTTOM_FIELD_FIRST
                     : TOP_FIELD_FIRST);
    put_uint(out, ID_PIXEL_WIDTH, (guint)info->width);
    put_uint(out, ID_PIXEL_HEIGHT, (guint)info->height);
    put_uint(out, ID_DISPLAY_WIDTH, (guint)aspect_n);
    put_uint(out, ID_DISPLAY_HEIGHT, (guint)aspect_d);
    put_uint(out, ID_DISPLAY_UNIT, UNIT_ASPECT_RATIO);
    put_colour(out, &info->colorimetry);
    close_master(out, body);
}

bool matroska_describe_picture(guint8 *header, size_t size, const GstVideoInfo *info)
{
    Span track = {header, header + size};
    if (!enter(&track, ID_SEGMENT) || !enter(&track, ID_TRACKS) || !enter(&track, ID_TRACK_ENTRY))
        return false;

    /* The room comes from the muxer's eight-byte sizes, and from the track's name, "Video". */
    g_autoptr(GByteArray) out = g_byte_array_new();
    for (Span rest = track; rest.start < rest.end;) {
        const guint8 *element = rest.start;
        guint64 id;
        Span body;
        if (!take_element(&rest, &id, &body))
            return false;
        if (id == ID_VIDEO)
            put_video(out, info);
        else if (id != ID_NAME)
            g_byte_array_append(out, element, (guint)(body.end - element));
    }

    const ptrdiff_t padding = track.end - track.start - (ptrdiff_t)out->len - 2;
    if (padding < 0 || padding > MAX_SHORT_SIZE)
        return false;
    put_number(out, ID_VOID);
    put_number(out, SHORT_SIZE | (guint)padding);
    memcpy(track.start, out->data, out->len);
    memset(track.start + out->len, 0, (size_t)padding);
    return true;
}

void matroska_raise_version(guint8 *header, size_t size)
{
    Span version = {header, header + size};
    if (enter(&version, ID_EBML) && enter(&version, ID_DOC_TYPE_VERSION) &&
        version.end > version.start)
        version.end[-1] = MAX(version.end[-1], VERSION_WITH_COLOUR);
}

guint64 matroska_stated_size(guint8 *header, size_t size)
{
    Span rest = {header, header + size}, body;
    guint64 id, length;
    if (!take_element(&rest, &id, &body) || id != ID_EBML || !take_number(&rest, true, &id) ||
        id != ID_SEGMENT)
        return 0;
    const guint8 *number = rest.start;
    if (!take_number(&rest, false, &length))
        return 0;
    const guint64 unknown = (G_GUINT64_CONSTANT(1) << 7 * (rest.start - number)) - 1;
    return length == unknown ? 0 : (guint64)(rest.start - header) + length;
}
