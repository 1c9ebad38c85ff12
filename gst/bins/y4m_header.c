/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/y4m_header.h"

#include <sdtv/picture.h>
#include <string.h>

/* These keep a frame within 32 bits. The scan converter's own limit is lower. */
#define MAX_SIDE 65536
#define MAX_PIXELS (8192 * 8192)

#define MAX_SD_ROWS 625
#define MAX_SD_COLUMNS 1024
#define DEEP_BITS 10

typedef struct {
    const char *name;
    GstVideoFormat plain, deep;
    GstVideoChromaSite site;
    int n_planes;
} Sampling;

/* A name comes before those that it begins with. */
static const Sampling samplings[] = {
    {"420jpeg", GST_VIDEO_FORMAT_I420, GST_VIDEO_FORMAT_UNKNOWN, GST_VIDEO_CHROMA_SITE_JPEG, 3},
    {"420mpeg2", GST_VIDEO_FORMAT_I420, GST_VIDEO_FORMAT_UNKNOWN, GST_VIDEO_CHROMA_SITE_MPEG2, 3},
    {"420paldv", GST_VIDEO_FORMAT_I420, GST_VIDEO_FORMAT_UNKNOWN, GST_VIDEO_CHROMA_SITE_DV, 3},
    {"420", GST_VIDEO_FORMAT_I420, GST_VIDEO_FORMAT_I420_10LE, GST_VIDEO_CHROMA_SITE_JPEG, 3},
    {"411", GST_VIDEO_FORMAT_Y41B, GST_VIDEO_FORMAT_UNKNOWN, GST_VIDEO_CHROMA_SITE_MPEG2, 3},
    {"422", GST_VIDEO_FORMAT_Y42B, GST_VIDEO_FORMAT_I422_10LE, GST_VIDEO_CHROMA_SITE_MPEG2, 3},
    {"444alpha", GST_VIDEO_FORMAT_Y444, GST_VIDEO_FORMAT_UNKNOWN, GST_VIDEO_CHROMA_SITE_MPEG2, 4},
    {"444", GST_VIDEO_FORMAT_Y444, GST_VIDEO_FORMAT_Y444_10LE, GST_VIDEO_CHROMA_SITE_MPEG2, 3},
    {"mono", GST_VIDEO_FORMAT_Y444, GST_VIDEO_FORMAT_Y444_10LE, GST_VIDEO_CHROMA_SITE_MPEG2, 1},
};

typedef struct {
    int width, height, rate[2], aspect[2];
    char interlace;
    const char *sampling, *old_sampling;
    bool is_full_range;
} Tags;

static bool read_number(const char *text, int *number)
{
    guint64 value = 0;
    const bool is_number = g_ascii_string_to_unsigned(text, 10, 0, G_MAXINT, &value, NULL);
    *number = (int)value;
    return is_number;
}

static bool read_ratio(const char *text, int ratio[2])
{
    g_auto(GStrv) terms = g_strsplit(text, ":", 2);
    return g_strv_length(terms) == 2 && read_number(terms[0], &ratio[0]) &&
           read_number(terms[1], &ratio[1]);
}

static bool read_tag(Tags *tags, const char *tag)
{
    switch (tag[0]) {
    case 'W':
        return read_number(tag + 1, &tags->width);
    case 'H':
        return read_number(tag + 1, &tags->height);
    case 'F':
        return read_ratio(tag + 1, tags->rate);
    case 'A':
        return read_ratio(tag + 1, tags->aspect);
    case 'I':
        tags->interlace = tag[1];
        return tag[1] && strchr("ptbm?", tag[1]);
    case 'C':
        tags->sampling = tag + 1;
        return true;
    default:
        if (g_str_has_prefix(tag, "XYSCSS="))
            tags->old_sampling = strchr(tag, '=') + 1;
        tags->is_full_range |= g_ascii_strcasecmp(tag, "XCOLORRANGE=FULL") == 0;
        return true;
    }
}

/* "422p10", "mono16" or "420jpeg". */
static const Sampling *find_sampling(const char *name, int *bits)
{
    for (size_t i = 0; i < G_N_ELEMENTS(samplings); i++) {
        const size_t length = strlen(samplings[i].name);
        if (g_ascii_strncasecmp(name, samplings[i].name, length) != 0)
            continue;
        const char *depth = name + length + (g_ascii_tolower(name[length]) == 'p');
        *bits = 8;
        if (*depth && (!read_number(depth, bits) || *bits < 8 || *bits > 16))
            return NULL;
        return *bits == 8 || samplings[i].deep ? &samplings[i] : NULL;
    }
    return NULL;
}

static void describe(GstSdtvY4mHeader *header, const Tags *tags, const Sampling *sampling)
{
    GstVideoInfo *info = &header->info;
    const bool has_order = tags->interlace == 't' || tags->interlace == 'b';
    gst_video_info_set_interlaced_format(info, header->bits > 8 ? sampling->deep : sampling->plain,
                                         has_order ? GST_VIDEO_INTERLACE_MODE_INTERLEAVED
                                         : tags->interlace == 'm'
                                             ? GST_VIDEO_INTERLACE_MODE_MIXED
                                             : GST_VIDEO_INTERLACE_MODE_PROGRESSIVE,
                                         (guint)tags->width, (guint)tags->height);
    if (has_order)
        GST_VIDEO_INFO_FIELD_ORDER(info) = tags->interlace == 't'
                                               ? GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST
                                               : GST_VIDEO_FIELD_ORDER_BOTTOM_FIELD_FIRST;
    /* The deep names have no word for the siting, and come from codecs that site it as MPEG-2. */
    info->chroma_site = header->bits > 8 ? GST_VIDEO_CHROMA_SITE_MPEG2 : sampling->site;
    gst_video_colorimetry_from_string(&info->colorimetry,
                                      tags->height <= MAX_SD_ROWS && tags->width <= MAX_SD_COLUMNS
                                          ? GST_VIDEO_COLORIMETRY_BT601
                                          : GST_VIDEO_COLORIMETRY_BT709);
    if (tags->is_full_range)
        info->colorimetry.range = GST_VIDEO_COLOR_RANGE_0_255;

    const SdtvLayout *layout = sdtv_layout(tags->height);
    const SdtvRatio usual_rate = layout ? layout->frame_rate : (SdtvRatio){25, 1};
    header->states_rate = tags->rate[0] > 0 && tags->rate[1] > 0;
    info->fps_n = header->states_rate ? tags->rate[0] : (int)usual_rate.num;
    info->fps_d = header->states_rate ? tags->rate[1] : (int)usual_rate.den;
    header->states_aspect = tags->aspect[0] > 0 && tags->aspect[1] > 0;
    info->par_n = header->states_aspect ? tags->aspect[0] : 1;
    info->par_d = header->states_aspect ? tags->aspect[1] : 1;
    header->n_planes = sampling->n_planes;
}

char *gst_sdtv_y4m_header_parse(GstSdtvY4mHeader *header, const char *line)
{
    if (!g_str_has_prefix(line, GST_SDTV_Y4M_MAGIC))
        return g_strdup("It does not begin as Y4M does.");
    g_autofree char *text = g_utf8_make_valid(line + strlen(GST_SDTV_Y4M_MAGIC), -1);
    g_auto(GStrv) words = g_strsplit_set(text, " \t\r", -1);
    Tags tags = {0};
    for (char **word = words; *word; word++)
        if (!read_tag(&tags, *word))
            return g_strdup_printf("Its Y4M header has a tag that makes no sense: %s", *word);
    if (tags.width < 1 || tags.height < 1 || MAX(tags.width, tags.height) > MAX_SIDE ||
        (gint64)tags.width * tags.height > MAX_PIXELS)
        return g_strdup_printf("Its Y4M header gives a size of %dx%d, but the most is 8192x8192.",
                               tags.width, tags.height);
    const char *name = tags.sampling       ? tags.sampling
                       : tags.old_sampling ? tags.old_sampling
                                           : "420";
    const Sampling *sampling = find_sampling(name, &header->bits);
    if (!sampling)
        return g_strdup_printf("Its Y4M header names an unknown kind of samples: %s", name);
    describe(header, &tags, sampling);
    return NULL;
}

GstCaps *gst_sdtv_y4m_header_caps(const GstSdtvY4mHeader *header)
{
    GstCaps *caps = gst_video_info_to_caps((GstVideoInfo *)&header->info);
    if (!header->states_aspect)
        gst_structure_remove_field(gst_caps_get_structure(caps, 0), "pixel-aspect-ratio");
    return caps;
}

static gsize row_bytes(const GstSdtvY4mHeader *header, int plane)
{
    return (gsize)GST_VIDEO_INFO_COMP_WIDTH(&header->info, plane) * (header->bits > 8 ? 2 : 1);
}

gsize gst_sdtv_y4m_frame_bytes(const GstSdtvY4mHeader *header)
{
    gsize bytes = 0;
    for (int plane = 0; plane < header->n_planes; plane++) /* alpha is as large as luma */
        bytes += row_bytes(header, plane % 3) *
                 (gsize)GST_VIDEO_INFO_COMP_HEIGHT(&header->info, plane % 3);
    return bytes;
}

static void unpack_deep_row(guint8 *out, const guint8 *in, gsize bytes, int bits)
{
    for (gsize at = 0; at < bytes; at += 2) {
        const guint32 code =
            in ? (((guint32)GST_READ_UINT16_LE(in + at) << DEEP_BITS) + (1u << (bits - 1))) >> bits
               : 1 << (DEEP_BITS - 1);
        GST_WRITE_UINT16_LE(out + at, (guint16)MIN(code, (1 << DEEP_BITS) - 1));
    }
}

void gst_sdtv_y4m_unpack(const GstSdtvY4mHeader *header, const guint8 *samples, guint8 *picture)
{
    const GstVideoInfo *info = &header->info;
    for (int plane = 0; plane < 3; plane++) {
        const gsize bytes = row_bytes(header, plane);
        const bool is_stored = plane < header->n_planes;
        guint8 *row = picture + info->offset[plane];
        for (int y = 0; y < GST_VIDEO_INFO_COMP_HEIGHT(info, plane); y++) {
            if (header->bits > 8)
                unpack_deep_row(row, is_stored ? samples : NULL, bytes, header->bits);
            else if (is_stored)
                memcpy(row, samples, bytes);
            else
                memset(row, 128, bytes);
            row += info->stride[plane];
            samples += is_stored ? bytes : 0;
        }
    }
}
