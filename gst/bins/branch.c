/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/branch.h"

#include "bins/overrides.h"

GstSdtvBranch gst_sdtv_branch_begin(GstSdtvDecodeBin *bin, GstPad *from)
{
    g_rec_mutex_lock(&bin->building);
    return (GstSdtvBranch){.bin = bin, .tail = from, .has_failed = bin->is_stopping};
}

/* The element's own, so it is not referenced. */
static GstPad *first_pad(const GList *pads)
{
    return pads ? pads->data : NULL;
}

GstElement *gst_sdtv_branch_append(GstSdtvBranch *branch, GstElement *element)
{
    if (branch->has_failed) {
        gst_object_unref(gst_object_ref_sink(element));
        return NULL;
    }
    gst_element_set_locked_state(element, TRUE);
    gst_bin_add(GST_BIN(branch->bin), element);
    branch->waiting = g_slist_prepend(branch->waiting, element);
    /* Caps are left to negotiation, which can say more about a misfit. */
    if (branch->tail && element->sinkpads)
        gst_pad_link_full(branch->tail, first_pad(element->sinkpads), GST_PAD_LINK_CHECK_NOTHING);
    branch->tail = first_pad(element->srcpads);
    return element;
}

static const char *remedy_for_missing(const char *factory)
{
    if (g_strv_contains((const char *[]){"cvbssrc", "tvsrc", "sdisrc", NULL}, factory))
        return "this build has no support for devices";
    return "on Debian, install gstreamer1.0-plugins-base and gstreamer1.0-plugins-good";
}

GstElement *gst_sdtv_branch_add(GstSdtvBranch *branch, const char *factory, ...)
{
    GstElement *element = branch->has_failed ? NULL : gst_element_factory_make(factory, NULL);
    if (!element) {
        if (!branch->has_failed)
            GST_ELEMENT_ERROR(
                branch->bin, CORE, MISSING_PLUGIN,
                ("this needs the GStreamer element %s; %s", factory, remedy_for_missing(factory)),
                (NULL));
        branch->has_failed = true;
        branch->tail = NULL;
        return NULL;
    }
    gst_sdtv_overrides_apply(branch->bin, element);
    va_list properties;
    va_start(properties, factory);
    const char *first = va_arg(properties, const char *);
    if (first)
        g_object_set_valist(G_OBJECT(element), first, properties);
    va_end(properties);
    return gst_sdtv_branch_append(branch, element);
}

GstElement *gst_sdtv_branch_add_queue(GstSdtvBranch *branch, guint bytes)
{
    return gst_sdtv_branch_add(branch, "queue", "max-size-buffers", 0, "max-size-time", (guint64)0,
                               "max-size-bytes", bytes, "silent", TRUE, NULL);
}

GstElement *gst_sdtv_branch_add_filter(GstSdtvBranch *branch, GstCaps *caps)
{
    GstElement *filter = gst_sdtv_branch_add(branch, "capsfilter", "caps", caps, NULL);
    gst_caps_unref(caps);
    return filter;
}

GstPad *gst_sdtv_branch_fork(GstSdtvBranch *branch)
{
    GstElement *tee = gst_sdtv_branch_add(branch, "tee", NULL);
    if (!tee)
        return NULL;
    g_autoptr(GstPad) second = gst_element_request_pad_simple(tee, "src_%u");
    g_autoptr(GstPad) first = gst_element_request_pad_simple(tee, "src_%u");
    branch->tail = first;
    return second;
}

typedef struct {
    GstSdtvDecodeBin *bin;
    GstSdtvBranchRest rest;
} Deferred;

static GstPadProbeReturn add_rest(GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
    const Deferred *deferred = data;
    const GstCaps *caps = gst_sdtv_probed_caps(info);
    if (!caps && GST_EVENT_TYPE(info->data) != GST_EVENT_EOS)
        return GST_PAD_PROBE_OK;
    GstSdtvBranch branch = gst_sdtv_branch_begin(deferred->bin, pad);
    deferred->rest(&branch, caps);
    gst_sdtv_branch_start(&branch);
    return GST_PAD_PROBE_REMOVE;
}

void gst_sdtv_branch_defer(GstSdtvBranch *branch, GstSdtvBranchRest rest)
{
    g_autoptr(GstCaps) known = branch->has_failed ? NULL : gst_pad_get_current_caps(branch->tail);
    if (known) {
        rest(branch, known);
        return;
    }
    const Deferred deferred = {branch->bin, rest};
    gst_sdtv_branch_probe(branch, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, add_rest,
                          g_memdup2(&deferred, sizeof deferred), g_free);
}

void gst_sdtv_branch_probe(GstSdtvBranch *branch, GstPadProbeType type,
                           GstPadProbeCallback callback, gpointer data, GDestroyNotify free_data)
{
    if (!branch->has_failed)
        gst_pad_add_probe(branch->tail, type, callback, data, free_data);
    else if (free_data)
        free_data(data);
}

bool gst_sdtv_branch_start(GstSdtvBranch *branch)
{
    for (GSList *each = branch->waiting; each && !branch->has_failed; each = each->next) {
        gst_element_set_locked_state(each->data, FALSE);
        branch->has_failed = !gst_element_sync_state_with_parent(each->data);
    }
    g_clear_pointer(&branch->waiting, g_slist_free);
    g_rec_mutex_unlock(&branch->bin->building);
    return !branch->has_failed;
}

GstCaps *gst_sdtv_probed_caps(const GstPadProbeInfo *info)
{
    GstCaps *caps = NULL;
    if (GST_IS_EVENT(info->data) && GST_EVENT_TYPE(info->data) == GST_EVENT_CAPS)
        gst_event_parse_caps(info->data, &caps);
    return caps;
}
