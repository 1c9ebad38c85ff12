/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/chains.h"

#include "bins/chain_ends.h"
#include "bins/sdi_chain.h"
#include "bins/signal_chain.h"
#include "bins/video_file.h"

bool gst_sdtv_chain_for_device(GstSdtvDecodeBin *bin, GstSdtvInputKind kind)
{
    GstSdtvBranch branch = gst_sdtv_branch_begin(bin, NULL);
    const char *path = bin->plan.location;
    if (kind == GST_SDTV_INPUT_CAPTURE_CARD) {
        gst_sdtv_branch_add(&branch, "cvbssrc", "name", "device", "device", path, "gain", -1, NULL);
        gst_sdtv_signal_chain_add(&branch, GST_SDTV_DEVICE_QUEUE_BYTES);
    } else if (kind == GST_SDTV_INPUT_SDP) {
        gst_sdtv_sdi_chain_add_session(&branch, path);
    } else if (kind == GST_SDTV_INPUT_SDI_CARD) {
        gst_sdtv_branch_add(&branch, "sdisrc", "name", "device", "device", path, NULL);
        gst_sdtv_branch_add_queue(&branch, GST_SDTV_DEVICE_QUEUE_BYTES);
        gst_sdtv_sdi_chain_add(&branch);
    } else {
        gst_sdtv_branch_add(&branch, "tvsrc", "name", "device", "device", path, NULL);
        GstElement *converter = gst_sdtv_branch_add(&branch, "videoconvert", NULL);
        if (converter) {
            gst_util_set_object_arg(G_OBJECT(converter), "matrix-mode", "none");
            gst_util_set_object_arg(G_OBJECT(converter), "chroma-mode", "none");
        }
        gst_sdtv_branch_add_filter(&branch,
                                   gst_caps_from_string("video/x-raw, format = I422_10LE"));
        gst_sdtv_branch_add_queue(&branch, GST_SDTV_DEVICE_QUEUE_BYTES);
        gst_sdtv_chain_add_frame_store(&branch);
        gst_sdtv_chain_end_pictures(&branch);
    }
    /* The bin's own change of state starts them, and so learns that they are live. */
    for (GSList *each = branch.waiting; each; each = each->next)
        gst_element_set_locked_state(each->data, FALSE);
    g_clear_pointer(&branch.waiting, g_slist_free);
    return gst_sdtv_branch_start(&branch);
}

bool gst_sdtv_chain_for_stream(GstSdtvDecodeBin *bin, GstSdtvInputKind kind,
                               const GstSdtvGlimpse *glimpse, const char *path)
{
    GstSdtvBranch branch = gst_sdtv_branch_begin(bin, bin->gate->srcpads->data);
    if (kind == GST_SDTV_INPUT_TBC) {
        gst_sdtv_signal_chain_add_tbc(&branch, path);
    } else if (kind == GST_SDTV_INPUT_CAPTURE) {
        gst_sdtv_signal_chain_add(&branch, GST_SDTV_STAGE_QUEUE_BYTES);
    } else if (kind == GST_SDTV_INPUT_PCAP) {
        gst_sdtv_sdi_chain_add_pcap(&branch);
    } else if (kind == GST_SDTV_INPUT_SDI) {
        gst_sdtv_sdi_chain_add(&branch);
    } else {
        gst_sdtv_video_file_add(&branch, glimpse, path);
    }
    return gst_sdtv_branch_start(&branch);
}
