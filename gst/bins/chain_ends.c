/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/chain_ends.h"

#include "bins/outlets.h"

/* Fields leave before their pictures do, by as many as the other stages hold. */
#define FIELDS_QUEUE_BYTES (32 << 20)

void gst_sdtv_chain_add_frame_store(GstSdtvBranch *branch)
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
            gst_sdtv_branch_add_filter(branch, gst_caps_from_string(GST_SDTV_WHOLE_PICTURE_CAPS));
        add_encoder(branch);
    } else if (plan->fields_pad) {
        add_fields_pad(branch, true);
    }
    gst_sdtv_outlets_add_video(branch);
}

void gst_sdtv_chain_end_fields(GstSdtvBranch *branch)
{
    const GstSdtvDecodePlan *plan = &branch->bin->plan;
    gst_sdtv_run_log_watch_fields(branch->bin->log, branch->tail, plan->fields);
    if (!plan->fields) {
        if (plan->fields_pad)
            add_fields_pad(branch, false);
        gst_sdtv_branch_add_queue(branch, GST_SDTV_STAGE_QUEUE_BYTES);
        gst_sdtv_branch_add(branch, "cvbsdec", "name", "decoder", NULL);
        gst_sdtv_run_log_watch_decoder(branch->bin->log, branch->tail);
        gst_sdtv_chain_add_frame_store(branch);
    }
    gst_sdtv_outlets_add_video(branch);
}
