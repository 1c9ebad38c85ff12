/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/file_raster.h"

#include "bins/chain_ends.h"
#include "common/pictures.h"
#include "scan/scaler_caps.h"

bool gst_sdtv_file_raster_check_limits(GstSdtvDecodeBin *bin, const GstCaps *caps)
{
    const char *const keys[] = {"width", "height", "framerate"};
    g_autoptr(GstCaps) limits = gst_caps_from_string(GST_SDTV_SCALER_CAPS);
    for (size_t i = 0; gst_caps_is_fixed(caps) && i < G_N_ELEMENTS(keys); i++) {
        const GValue *value = gst_structure_get_value(gst_caps_get_structure(caps, 0), keys[i]);
        const GValue *range = gst_structure_get_value(gst_caps_get_structure(limits, 0), keys[i]);
        if (!value || !range || gst_value_intersect(NULL, value, range))
            continue;
        g_autofree char *found = gst_value_serialize(value), *allowed = gst_value_serialize(range);
        GST_ELEMENT_ERROR(bin, STREAM, FORMAT,
                          ("its %s is %s, but must be within %s", keys[i], found, allowed), (NULL));
        return false;
    }
    return true;
}

/* When no property names the raster, 625 lines suit 25 and 50 Hz. */
static int lines_for(const GstSdtvDecodePlan *plan, const GstVideoInfo *info)
{
    if (sdtv_layout(plan->rows))
        return sdtv_layout(plan->rows)->lines;
    if (sdtv_standard_info((SdtvStandard)plan->standard))
        return sdtv_standard_info((SdtvStandard)plan->standard)->raster->lines;
    if (info->fps_n == 0)
        return info->height == 576 ? 625 : 525;
    const double rate_hz = (double)info->fps_n / info->fps_d;
    return ABS(rate_hz - 25) < 0.5 || ABS(rate_hz - 50) < 1 ? 625 : 525;
}

static GstCaps *raster_caps(int rows, bool is_wide)
{
    const SdtvRatio aspect = sdtv_layout(rows)->pixel_aspect[is_wide];
    return gst_caps_new_simple("video/x-raw", "width", G_TYPE_INT, SDTV_PICTURE_WIDTH, "height",
                               G_TYPE_INT, rows, "pixel-aspect-ratio", GST_TYPE_FRACTION,
                               (int)aspect.num, (int)aspect.den, NULL);
}

/* The first raster that downstream takes, with the line count that suits the file if it can. */
static GstCaps *choose_raster(const GstSdtvDecodePlan *plan, const GstVideoInfo *source,
                              const GstCaps *taken)
{
    const bool is_wide =
        plan->shape ? plan->shape == GST_SDTV_SHAPE_16_9 : gst_sdtv_picture_is_wide(source);
    const int heights[] = {plan->rows, source->height, 480, 486, 576, 525, 625, 240, 288};
    for (int any_lines = 0; any_lines < 2; any_lines++)
        for (size_t i = 0; i < G_N_ELEMENTS(heights); i++) {
            const SdtvLayout *layout = sdtv_layout(heights[i]);
            const bool is_files_field =
                i == 1 && layout && layout->order == SDTV_FIELD_ORDER_PROGRESSIVE;
            if (!layout || is_files_field ||
                !(any_lines || layout->lines == lines_for(plan, source)))
                continue;
            g_autoptr(GstCaps) caps = raster_caps(heights[i], is_wide);
            if (gst_caps_can_intersect(caps, taken))
                return g_steal_pointer(&caps);
        }
    return gst_caps_new_any();
}

static GstPadProbeReturn on_first_caps(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *info,
                                       gpointer data)
{
    GstElement *filter = data;
    GstSdtvDecodeBin *bin = (GstSdtvDecodeBin *)GST_OBJECT_PARENT(filter);
    GstCaps *caps = gst_sdtv_probed_caps(info);
    GstVideoInfo source;
    if (!caps || !gst_sdtv_file_raster_check_limits(bin, caps) ||
        !gst_video_info_from_caps(&source, caps))
        return GST_PAD_PROBE_OK;
    g_autoptr(GstCaps) taken = gst_pad_peer_query_caps(filter->srcpads->data, NULL);
    g_autoptr(GstCaps) raster = choose_raster(&bin->plan, &source, taken);
    GST_DEBUG_OBJECT(bin, "making %" GST_PTR_FORMAT " into %" GST_PTR_FORMAT, (void *)caps,
                     (void *)raster);
    g_object_set(filter, "caps", raster, NULL);
    gst_sdtv_decode_bin_note(bin, "input-caps", GST_TYPE_CAPS, caps, NULL);
    return GST_PAD_PROBE_REMOVE;
}

void gst_sdtv_file_raster_add(GstSdtvBranch *branch)
{
    GstElement *converter = gst_sdtv_branch_add(branch, "videoconvert", NULL);
    gst_sdtv_branch_add_queue(branch, GST_SDTV_STAGE_QUEUE_BYTES);
    gst_sdtv_branch_add(branch, "scanconvert", "name", "frame-store", NULL);
    GstElement *filter = gst_sdtv_branch_add_filter(branch, gst_caps_new_any());
    if (filter)
        gst_pad_add_probe(converter->sinkpads->data, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
                          on_first_caps, filter, NULL);
}

static void hold_picture(GstSdtvBranch *branch, const GstCaps *caps)
{
    GstVideoInfo info;
    if (!caps || !gst_video_info_from_caps(&info, caps))
        gst_video_info_init(&info);
    const SdtvRatio rate = sdtv_raster(lines_for(&branch->bin->plan, &info))->frame_rate;
    /* Other formats are converted once, not for each frame. */
    gst_sdtv_branch_add(branch, "videoconvert", NULL);
    gst_sdtv_branch_add_filter(branch, gst_caps_from_string(GST_SDTV_SCALER_CAPS));
    gst_sdtv_branch_add(branch, "imagefreeze", NULL);
    gst_sdtv_branch_add_filter(branch,
                               gst_caps_new_simple("video/x-raw", "framerate", GST_TYPE_FRACTION,
                                                   (int)rate.num, (int)rate.den, NULL));
    gst_sdtv_file_raster_add(branch);
    gst_sdtv_chain_end_pictures(branch);
}

void gst_sdtv_file_raster_add_still(GstSdtvBranch *branch)
{
    gst_sdtv_branch_defer(branch, hold_picture);
}
