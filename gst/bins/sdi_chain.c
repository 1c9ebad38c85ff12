/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/sdi_chain.h"

#include "bins/chain_ends.h"
#include "bins/file_raster.h"
#include "bins/outlets.h"
#include "bins/pcap_parse.h"
#include "bins/sdp_file.h"
#include "bins/sound_track.h"
#include "sdi/rtp.h"

#include <sdtv/picture.h>

/* A second of packets, should the kernel allow it. */
#define SOCKET_BYTES (32 << 20)
#define REORDER_MS 50

/* SDI has no colour standard of its own, so one that is stated asks for its line count. */
static void end_sdi_frames(GstSdtvBranch *branch, const GstCaps *caps)
{
    const SdtvStandardInfo *stated = sdtv_standard_info((SdtvStandard)branch->bin->plan.standard);
    const char *raster =
        caps ? gst_structure_get_string(gst_caps_get_structure(caps, 0), "raster") : NULL;
    const bool has_625 =
        raster && (g_str_has_prefix(raster, "625") || g_str_has_prefix(raster, "pal"));
    gst_sdtv_branch_add(branch, "sdidec", "name", "sdi", NULL);
    gst_sdtv_run_log_watch_sdi(branch->bin->log, branch->tail);
    if (stated && raster && has_625 != (stated->raster->lines == 625)) {
        gst_sdtv_branch_add_filter(branch, gst_caps_from_string(GST_SDTV_WHOLE_PICTURE_CAPS));
        gst_sdtv_file_raster_add(branch);
    } else {
        gst_sdtv_chain_add_frame_store(branch);
    }
    gst_sdtv_chain_end_pictures(branch);
}

static void on_sdi_pad(G_GNUC_UNUSED GstElement *extractor, GstPad *pad, GstSdtvDecodeBin *bin)
{
    const bool is_video = g_str_equal(GST_PAD_NAME(pad), "video");
    if (is_video && bin->plan.sound_only)
        return;
    GstSdtvBranch branch = gst_sdtv_branch_begin(bin, pad);
    if (is_video) {
        gst_sdtv_branch_defer(&branch, end_sdi_frames);
    } else {
        gst_sdtv_sound_track_add(&branch, 0);
    }
    if (gst_sdtv_branch_start(&branch) && bin->plan.sound_only)
        gst_sdtv_outlets_complete(bin->outlets);
}

static void end_words(GstSdtvBranch *branch)
{
    const SdtvLayout *layout = sdtv_layout(branch->bin->plan.rows);
    if (layout && layout->order == SDTV_FIELD_ORDER_PROGRESSIVE) {
        GST_ELEMENT_ERROR(
            branch->bin, LIBRARY, SETTINGS,
            ("it is SDI, which is interlaced and cannot give %d rows", layout->height), (NULL));
        branch->has_failed = true;
    }
    GstElement *extractor = gst_sdtv_branch_add(branch, "sdiextract", "name", "sdi-sound", NULL);
    if (extractor)
        g_signal_connect(extractor, "pad-added", G_CALLBACK(on_sdi_pad), branch->bin);
}

void gst_sdtv_sdi_chain_add(GstSdtvBranch *branch)
{
    gst_sdtv_branch_add(branch, "sdiparse", "name", "receiver", NULL);
    end_words(branch);
}

void gst_sdtv_sdi_chain_add_pcap(GstSdtvBranch *branch)
{
    gst_sdtv_branch_append(branch, gst_sdtv_pcap_parse_new());
    gst_sdtv_branch_add(branch, "rtpsdidepay", "name", "network", NULL);
    end_words(branch);
}

void gst_sdtv_sdi_chain_add_session(GstSdtvBranch *branch, const char *path)
{
    int port = 0;
    g_autofree char *address = gst_sdtv_sdp_file_find_stream(path, &port);
    if (!address) {
        GST_ELEMENT_ERROR(branch->bin, STREAM, WRONG_TYPE,
                          ("It describes no SMPTE2022-6 stream with a port and a numeric address."),
                          (NULL));
        branch->has_failed = true;
        return;
    }
    g_autoptr(GstCaps) caps = gst_caps_from_string(GST_SDTV_ST2022_RTP_CAPS);
    gst_sdtv_branch_add(branch, "udpsrc", "name", "socket", "address", address, "port", port,
                        "caps", caps, "buffer-size", SOCKET_BYTES, "retrieve-sender-address", FALSE,
                        NULL);
    gst_sdtv_branch_add(branch, "rtpjitterbuffer", "latency", REORDER_MS, NULL);
    gst_sdtv_branch_add(branch, "rtpsdidepay", "name", "network", NULL);
    gst_sdtv_branch_add_queue(branch, GST_SDTV_DEVICE_QUEUE_BYTES);
    end_words(branch);
}
