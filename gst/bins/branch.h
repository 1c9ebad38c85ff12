/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A run of children that is added to sdtvdecodebin, perhaps while it streams. They stay still until
 * the run is whole. */
#pragma once

#include "bins/decode_bin.h"

typedef struct {
    GstSdtvDecodeBin *bin;
    GstPad *tail;    /* what the next child is linked to, or NULL */
    GSList *waiting; /* the children, newest first */
    bool has_failed; /* an error has been posted, or the bin is stopping; nothing more is added */
} GstSdtvBranch;

/* `from` may be NULL. Every branch must be started. */
GstSdtvBranch gst_sdtv_branch_begin(GstSdtvDecodeBin *bin, GstPad *from);

/* Properties follow, as for g_object_set(). NULL once the branch has failed. */
GstElement *gst_sdtv_branch_add(GstSdtvBranch *branch, const char *factory,
                                ...) G_GNUC_NULL_TERMINATED;
GstElement *gst_sdtv_branch_append(GstSdtvBranch *branch, GstElement *element);

/* Each queue starts a thread, so that the stages work side by side. */
GstElement *gst_sdtv_branch_add_queue(GstSdtvBranch *branch, guint bytes);

/* It takes ownership of `caps`. */
GstElement *gst_sdtv_branch_add_filter(GstSdtvBranch *branch, GstCaps *caps);

/* Ends the branch with a tee, and returns a second pad of it; the first is the tail. */
GstPad *gst_sdtv_branch_fork(GstSdtvBranch *branch);

/* The rest of the branch depends on its caps, and is added once they come. They are NULL if the
 * stream ends first. */
typedef void (*GstSdtvBranchRest)(GstSdtvBranch *branch, const GstCaps *caps);
void gst_sdtv_branch_defer(GstSdtvBranch *branch, GstSdtvBranchRest rest);

void gst_sdtv_branch_probe(GstSdtvBranch *branch, GstPadProbeType type,
                           GstPadProbeCallback callback, gpointer data, GDestroyNotify free_data);

/* Brings the children to the bin's state, downstream first. False if the branch failed. */
bool gst_sdtv_branch_start(GstSdtvBranch *branch);

/* The caps of a probed event, or NULL if it is another. */
GstCaps *gst_sdtv_probed_caps(const GstPadProbeInfo *info);
