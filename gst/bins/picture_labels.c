/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/picture_labels.h"

#include <sdtv/picture.h>

#define MAX_SD_ROWS 625
#define MAX_SD_COLUMNS 1024
#define RATE_TOLERANCE_HZ 0.1

typedef struct {
    GstSdtvDecodeBin *bin;
    GstSdtvContainerFacts facts;
    bool is_uncompressed, codec_knows_scan;
    bool has_told_scan, has_told_hdr;
} Labels;

static const char *order_name(GstSdtvScan scan)
{
    return gst_video_field_order_to_string(scan == GST_SDTV_SCAN_TOP_FIRST
                                               ? GST_VIDEO_FIELD_ORDER_TOP_FIELD_FIRST
                                               : GST_VIDEO_FIELD_ORDER_BOTTOM_FIELD_FIRST);
}

/* Capture programs write lossless files that say nothing of their fields. To take one for
 * progressive would blend them. */
static GstSdtvScan guess_scan(Labels *labels, const GstVideoInfo *info)
{
    const SdtvLayout *layout = sdtv_layout(info->height);
    if (labels->codec_knows_scan || !layout || layout->order == SDTV_FIELD_ORDER_PROGRESSIVE ||
        ABS((double)info->fps_n / info->fps_d - sdtv_ratio_value(layout->frame_rate)) >
            RATE_TOLERANCE_HZ)
        return GST_SDTV_SCAN_UNSTATED;
    const bool is_top = layout->order == SDTV_FIELD_ORDER_TOP_FIRST;
    if (!labels->has_told_scan)
        GST_ELEMENT_WARNING(labels->bin, STREAM, FORMAT,
                            ("The file states no field order. It has a television's size and rate, "
                             "so it is read as interlaced, %s field first.",
                             is_top ? "top" : "bottom"),
                            (NULL));
    labels->has_told_scan = true;
    return is_top ? GST_SDTV_SCAN_TOP_FIRST : GST_SDTV_SCAN_BOTTOM_FIRST;
}

/* A codec that knows its frames to be interlaced is believed over the container. */
static void mend_scan(Labels *labels, const GstVideoInfo *info, GstStructure *structure)
{
    if (GST_VIDEO_INFO_FIELD_ORDER(info) ||
        (GST_VIDEO_INFO_IS_INTERLACED(info) && labels->codec_knows_scan))
        return;
    const GstSdtvScan scan = labels->facts.scan ? labels->facts.scan : guess_scan(labels, info);
    if (scan > GST_SDTV_SCAN_PROGRESSIVE)
        gst_structure_set(structure, "interlace-mode", G_TYPE_STRING, "interleaved", "field-order",
                          G_TYPE_STRING, order_name(scan), NULL);
}

static void tell_of_hdr(Labels *labels, const GstVideoColorimetry *colour)
{
    const bool is_hdr = colour->transfer == GST_VIDEO_TRANSFER_SMPTE2084 ||
                        colour->transfer == GST_VIDEO_TRANSFER_ARIB_STD_B67;
    if (labels->has_told_hdr || !(is_hdr || colour->primaries == GST_VIDEO_COLOR_PRIMARIES_BT2020))
        return;
    labels->has_told_hdr = true;
    GST_ELEMENT_WARNING(
        labels->bin, STREAM, FORMAT,
        ("The video is %s, which is not converted, so it will look dull. Convert it "
         "to BT.709 first.",
         is_hdr ? "HDR" : "in the wide colours of BT.2020"),
        (NULL));
}

/* Where the matrix is unknown, GStreamer drops all that is stated with it, the range too. */
static void mend_colour(Labels *labels, const GstVideoInfo *info, GstStructure *structure)
{
    GstVideoColorimetry colour = {0};
    const GstVideoColorimetry *stated = &labels->facts.colorimetry;
    const char *text = gst_structure_get_string(structure, "colorimetry");
    if (text)
        gst_video_colorimetry_from_string(&colour, text);
    if (stated->matrix && (labels->is_uncompressed || !colour.matrix))
        colour = (GstVideoColorimetry){stated->range ? stated->range : colour.range, stated->matrix,
                                       stated->transfer, stated->primaries};
    tell_of_hdr(labels, &colour);
    if (!GST_VIDEO_INFO_IS_YUV(info))
        return;
    if (!colour.matrix)
        colour.matrix = info->height <= MAX_SD_ROWS && info->width <= MAX_SD_COLUMNS
                            ? GST_VIDEO_COLOR_MATRIX_BT601
                            : GST_VIDEO_COLOR_MATRIX_BT709;
    colour.range = colour.range ? colour.range : GST_VIDEO_COLOR_RANGE_16_235;
    colour.transfer = colour.transfer ? colour.transfer : info->colorimetry.transfer;
    colour.primaries = colour.primaries ? colour.primaries : info->colorimetry.primaries;
    g_autofree char *mended = gst_video_colorimetry_to_string(&colour);
    gst_structure_set(structure, "colorimetry", G_TYPE_STRING, mended, NULL);
}

static GstCaps *mend_caps(Labels *labels, const GstCaps *caps)
{
    GstCaps *mended = gst_caps_copy(caps);
    GstStructure *structure = gst_caps_get_structure(mended, 0);
    GstVideoInfo info;
    if (!gst_video_info_from_caps(&info, caps))
        return mended;
    const GstSdtvContainerFacts *facts = &labels->facts;
    /* Rows that have been turned are no fields. */
    if (!facts->orientation || facts->orientation == GST_VIDEO_ORIENTATION_HORIZ) {
        mend_scan(labels, &info, structure);
    } else {
        gst_structure_remove_field(structure, "field-order");
        gst_structure_set(structure, "interlace-mode", G_TYPE_STRING, "progressive", NULL);
    }
    mend_colour(labels, &info, structure);
    if (facts->aspect[0] && info.par_n == info.par_d)
        gst_structure_set(structure, "pixel-aspect-ratio", GST_TYPE_FRACTION, facts->aspect[0],
                          facts->aspect[1], NULL);
    /* Demuxers state GStreamer's default, which is not BT.601's. */
    if (labels->is_uncompressed && GST_VIDEO_INFO_IS_YUV(&info) && info.finfo->h_sub[1] == 0)
        gst_structure_set(structure, "chroma-site", G_TYPE_STRING, "cosited", NULL);
    return mended;
}

static GstPadProbeReturn on_event(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info, gpointer labels)
{
    const GstCaps *caps = gst_sdtv_probed_caps(info);
    if (caps) {
        g_autoptr(GstCaps) mended = mend_caps(labels, caps);
        gst_event_unref(info->data);
        info->data = gst_event_new_caps(mended);
    }
    return GST_PAD_PROBE_OK;
}

/* The query bears the decoder's own caps, which downstream has not been given. */
static GstPadProbeReturn on_query(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info,
                                  G_GNUC_UNUSED gpointer data)
{
    if (GST_QUERY_TYPE(info->data) != GST_QUERY_ALLOCATION)
        return GST_PAD_PROBE_OK;
    gst_query_add_allocation_meta(info->data, GST_VIDEO_META_API_TYPE, NULL);
    return GST_PAD_PROBE_HANDLED;
}

void gst_sdtv_picture_labels_add(GstSdtvBranch *branch, const GstSdtvContainerFacts *facts,
                                 const char *codec)
{
    static const char *const silent_codecs[] = {"video/x-raw", "video/x-huffyuv", "video/x-ffvhuff",
                                                "video/x-lagarith", NULL};
    const Labels labels = {branch->bin,
                           *facts,
                           g_str_equal(codec, "video/x-raw"),
                           !g_strv_contains(silent_codecs, codec),
                           false,
                           false};
    gst_sdtv_branch_probe(branch, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, on_event,
                          g_memdup2(&labels, sizeof labels), g_free);
    gst_sdtv_branch_probe(branch, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, on_query, NULL, NULL);
    gst_sdtv_picture_turn_add(branch, facts);
}

void gst_sdtv_picture_turn_add(GstSdtvBranch *branch, const GstSdtvContainerFacts *facts)
{
    if (facts->orientation) {
        gst_sdtv_branch_add(branch, "videoconvert", NULL);
        gst_sdtv_branch_add(branch, "videoflip", "video-direction", facts->orientation, NULL);
    }
}
