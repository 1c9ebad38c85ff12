/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/chains.h"

#include "bins/file_raster.h"
#include "bins/outlets.h"
#include "bins/sound_track.h"
#include "bins/video_file.h"
#include <sdtv/picture.h>

/* A capture card cannot wait while a disk or an encoder hesitates. */
#define DEVICE_QUEUE_BYTES (256 << 20)
/* Fields leave before their pictures do, by as many as the other stages hold. */
#define FIELDS_QUEUE_BYTES (32 << 20)

/* All the rows that a signal shows, and all their bits. */
#define WHOLE_PICTURE_CAPS "video/x-raw, format = I422_10LE, height = (int) { 486, 576 }"

static void add_frame_store(GstSdtvBranch *branch)
{
    if (branch->bin->plan.constant_rate)
        gst_sdtv_branch_add(branch, "framestore", "name", "frame-store", NULL);
}

static void add_encoder(GstSdtvBranch *branch)
{
    gst_sdtv_branch_add(branch, "cvbsenc", NULL);
    gst_sdtv_branch_add(branch, "cvbsgenlock", NULL);
}

static void add_fields_pad(GstSdtvBranch *branch, bool encodes)
{
    GstPad *fork = gst_sdtv_branch_fork(branch), *tail = branch->tail;
    branch->tail = fork;
    gst_sdtv_branch_add_queue(branch, FIELDS_QUEUE_BYTES);
    if (encodes)
        add_encoder(branch);
    gst_sdtv_outlets_add_fields(branch);
    branch->tail = tail;
}

void gst_sdtv_chain_end_pictures(GstSdtvBranch *branch)
{
    const GstSdtvDecodePlan *plan = &branch->bin->plan;
    if (plan->fields) {
        if (branch->bin->kind != GST_SDTV_INPUT_GRABBER) /* which has only 480 */
            gst_sdtv_branch_add_filter(branch, gst_caps_from_string(WHOLE_PICTURE_CAPS));
        add_encoder(branch);
    } else if (plan->fields_pad) {
        add_fields_pad(branch, true);
    }
    gst_sdtv_outlets_add_video(branch);
}

static void end_fields(GstSdtvBranch *branch)
{
    const GstSdtvDecodePlan *plan = &branch->bin->plan;
    gst_sdtv_run_log_watch_fields(branch->bin->log, branch->tail, plan->fields);
    if (!plan->fields) {
        if (plan->fields_pad)
            add_fields_pad(branch, false);
        gst_sdtv_branch_add_queue(branch, GST_SDTV_STAGE_QUEUE_BYTES);
        gst_sdtv_branch_add(branch, "cvbsdec", "name", "decoder", NULL);
        gst_sdtv_run_log_watch_decoder(branch->bin->log, branch->tail);
        add_frame_store(branch);
    }
    gst_sdtv_outlets_add_video(branch);
}

static void end_samples(GstSdtvBranch *branch, guint queue_bytes)
{
    gst_sdtv_branch_add_queue(branch, queue_bytes);
    gst_sdtv_branch_add(branch, "cvbsgenlock", "name", "signal", NULL);
    end_fields(branch);
}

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
        gst_sdtv_branch_add_filter(branch, gst_caps_from_string(WHOLE_PICTURE_CAPS));
        gst_sdtv_file_raster_add(branch);
    } else {
        add_frame_store(branch);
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

static void end_sdi(GstSdtvBranch *branch)
{
    const SdtvLayout *layout = sdtv_layout(branch->bin->plan.rows);
    if (layout && layout->order == SDTV_FIELD_ORDER_PROGRESSIVE) {
        GST_ELEMENT_ERROR(
            branch->bin, LIBRARY, SETTINGS,
            ("it is SDI, which is interlaced and cannot give %d rows", layout->height), (NULL));
        branch->has_failed = true;
    }
    gst_sdtv_branch_add(branch, "sdiparse", "name", "receiver", NULL);
    GstElement *extractor = gst_sdtv_branch_add(branch, "sdiextract", "name", "sdi-sound", NULL);
    if (extractor)
        g_signal_connect(extractor, "pad-added", G_CALLBACK(on_sdi_pad), branch->bin);
}

bool gst_sdtv_chain_for_device(GstSdtvDecodeBin *bin, GstSdtvInputKind kind)
{
    GstSdtvBranch branch = gst_sdtv_branch_begin(bin, NULL);
    const char *path = bin->plan.location;
    if (kind == GST_SDTV_INPUT_CAPTURE_CARD) {
        gst_sdtv_branch_add(&branch, "cvbssrc", "name", "device", "device", path, "gain", -1, NULL);
        end_samples(&branch, DEVICE_QUEUE_BYTES);
    } else if (kind == GST_SDTV_INPUT_SDI_CARD) {
        gst_sdtv_branch_add(&branch, "sdisrc", "name", "device", "device", path, NULL);
        gst_sdtv_branch_add_queue(&branch, DEVICE_QUEUE_BYTES);
        end_sdi(&branch);
    } else {
        gst_sdtv_branch_add(&branch, "tvsrc", "name", "device", "device", path, NULL);
        GstElement *converter = gst_sdtv_branch_add(&branch, "videoconvert", NULL);
        if (converter) {
            gst_util_set_object_arg(G_OBJECT(converter), "matrix-mode", "none");
            gst_util_set_object_arg(G_OBJECT(converter), "chroma-mode", "none");
        }
        gst_sdtv_branch_add_filter(&branch,
                                   gst_caps_from_string("video/x-raw, format = I422_10LE"));
        gst_sdtv_branch_add_queue(&branch, DEVICE_QUEUE_BYTES);
        add_frame_store(&branch);
        gst_sdtv_chain_end_pictures(&branch);
    }
    /* The bin's own change of state starts them, and so learns that they are live. */
    for (GSList *each = branch.waiting; each; each = each->next)
        gst_element_set_locked_state(each->data, FALSE);
    g_clear_pointer(&branch.waiting, g_slist_free);
    return gst_sdtv_branch_start(&branch);
}

static void add_sound_beside(GstSdtvDecodeBin *bin, GstElement *tbcsrc)
{
    g_autoptr(GstStructure) sound = NULL;
    g_object_get(tbcsrc, "sound", &sound, NULL);
    const GValue *uris = sound ? gst_structure_get_value(sound, "uris") : NULL;
    for (guint i = 0; uris && i < gst_value_array_get_size(uris); i++) {
        g_autofree char *path =
            g_filename_from_uri(g_value_get_string(gst_value_array_get_value(uris, i)), NULL, NULL);
        GstSdtvBranch branch = gst_sdtv_branch_begin(bin, NULL);
        int rate_hz;
        gst_sdtv_branch_add(&branch, "filesrc", "location", path, NULL);
        /* Its defaults are ld-decode's: two channels of S16LE. */
        if (gst_structure_get_int(sound, "rate", &rate_hz))
            gst_sdtv_branch_add(&branch, "rawaudioparse", "sample-rate", rate_hz, NULL);
        else
            gst_sdtv_branch_add(&branch, "wavparse", NULL);
        gst_sdtv_sound_track_add(&branch, GST_SDTV_TRACK_HAS_OWN_SOURCE);
        gst_sdtv_branch_start(&branch);
    }
}

bool gst_sdtv_chain_for_stream(GstSdtvDecodeBin *bin, GstSdtvInputKind kind,
                               const GstSdtvGlimpse *glimpse, const char *path)
{
    GstSdtvBranch branch = gst_sdtv_branch_begin(bin, bin->gate->srcpads->data);
    if (kind == GST_SDTV_INPUT_TBC) {
        GstElement *source =
            gst_sdtv_branch_add(&branch, "tbcsrc", "name", "tbc", "location", path, NULL);
        if (source)
            add_sound_beside(bin, source);
        end_fields(&branch);
    } else if (kind == GST_SDTV_INPUT_CAPTURE) {
        gst_sdtv_branch_add(&branch, "cvbsparse", "name", "capture", NULL);
        end_samples(&branch, GST_SDTV_STAGE_QUEUE_BYTES);
    } else if (kind == GST_SDTV_INPUT_SDI) {
        end_sdi(&branch);
    } else {
        gst_sdtv_video_file_add(&branch, glimpse, path);
    }
    return gst_sdtv_branch_start(&branch);
}
