/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "mediatype.h"

#include "matroska.h"

#include <string.h>

#define BOX_HEADER_BYTES 8
#define Y4M_HEADER_BYTES 256

typedef struct {
    const File *file;
    guint probability;
    const char *type; /* interned */
} Guess;

static const guint8 *guess_peek(gpointer data, gint64 offset, guint size)
{
    const File *file = ((Guess *)data)->file;
    return offset >= 0 && (guint64)offset + size <= file->head_size ? file->head + offset : NULL;
}

static void guess_suggest(gpointer data, guint probability, GstCaps *caps)
{
    Guess *guess = data;
    if (probability > guess->probability) {
        guess->probability = probability;
        guess->type = g_intern_string(gst_structure_get_name(gst_caps_get_structure(caps, 0)));
    }
}

/* GStreamer's helper would also load gst-libav's finders, which takes longer than a probe. */
const char *media_type_of(const File *file)
{
    Guess guess = {file, GST_TYPE_FIND_LIKELY - 1, ""};
    GstTypeFind find = {.peek = guess_peek, .suggest = guess_suggest, .data = &guess};
    GList *finders = gst_type_find_factory_get_list();
    for (GList *each = finders; each && guess.probability < GST_TYPE_FIND_MAXIMUM;
         each = each->next)
        if (g_strcmp0(gst_plugin_feature_get_plugin_name(each->data), "libav") != 0)
            gst_type_find_factory_call_function(each->data, &find);
    gst_plugin_feature_list_free(finders);
    return guess.type;
}

/* Playlists are left out on purpose: they would have decodebin open other files and the network. */
bool media_type_is_video(const char *type)
{
    static const char *const containers[] = {"application/ogg",
                                             "application/mxf",
                                             "application/x-3gp",
                                             "application/x-yuv4mpeg",
                                             "application/vnd.rn-realmedia",
                                             NULL};
    return g_str_has_prefix(type, "video/") || g_strv_contains(containers, type);
}

bool media_type_is_guess(const char *type)
{
    return g_str_has_prefix(type, "video/mpeg") || g_str_has_prefix(type, "video/x-h26") ||
           strcmp(type, "video/x-dv") == 0;
}

bool media_is_y4m(const File *file)
{
    return file_head_has(file, 0, "YUV4MPEG2 ");
}

/* y4mdec 1.22 takes deeper samples for 8-bit ones, and fails only after a frame of rubbish. */
bool media_check_depth(const File *file, GError **error)
{
    if (!media_is_y4m(file))
        return true;
    g_autofree char *header =
        g_strndup((const char *)file->head, MIN(file->head_size, Y4M_HEADER_BYTES));
    if (!g_regex_match_simple("^[^\\n]* C\\d+p\\d", header, G_REGEX_RAW, 0))
        return true;
    g_autoptr(GstElementFactory) decoder = gst_element_factory_find("y4mdec");
    g_autoptr(GstCaps) deep = gst_caps_from_string("video/x-raw, format = I422_10LE");
    return (decoder && gst_element_factory_can_src_any_caps(decoder, deep)) ||
           fail(error, "%s is Y4M of more than 8 bits, which this GStreamer cannot read",
                file->name);
}

/* An MP4 or QuickTime file is a row of boxes, each led by its length. */
static bool has_cut_box(File *file)
{
    guint8 header[2 * BOX_HEADER_BYTES];
    for (gint64 at = 0; file_read(file, at, header, sizeof header) == sizeof header;) {
        const guint32 short_length = GST_READ_UINT32_BE(header);
        const guint64 length =
            short_length == 1 ? GST_READ_UINT64_BE(header + BOX_HEADER_BYTES) : short_length;
        for (int i = 4; i < BOX_HEADER_BYTES; i++)
            if (!g_ascii_isprint(header[i])) /* not a box, but something appended */
                return false;
        if (length < BOX_HEADER_BYTES)
            return false;
        if (length > (guint64)(file->size - at))
            return true;
        at += (gint64)length;
    }
    return false;
}

bool media_is_cut_short(File *file)
{
    if (file->size < 0)
        return false;
    if (file_head_has(file, 4, "ftyp"))
        return has_cut_box(file);
    if (file_head_has(file, 0, "RIFF") && file_head_has(file, 8, "AVI ")) {
        const guint32 length = GST_READ_UINT32_LE(file->head + 4);
        return length != G_MAXUINT32 && length > file->size - 8;
    }
    return matroska_stated_size(file->head, file->head_size) > (guint64)file->size;
}
