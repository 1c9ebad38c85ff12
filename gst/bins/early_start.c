/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/early_start.h"

/* Used only in the thread that plugs. */
typedef struct {
    GstPad *pad;
    gulong probe;
    gboolean is_plugged;
} Hold;

static GstPadProbeReturn wait_unless_plugging(G_GNUC_UNUSED GstPad *pad,
                                              G_GNUC_UNUSED GstPadProbeInfo *info, gpointer plugger)
{
    return g_thread_self() == plugger ? GST_PAD_PROBE_PASS : GST_PAD_PROBE_OK;
}

static void on_element_added(G_GNUC_UNUSED GstBin *decodebin, GstElement *element, Hold *hold)
{
    if (g_atomic_int_get(&hold->is_plugged))
        return;
    /* Only the first can pull, and so have a thread of its own. */
    g_atomic_int_set(&hold->is_plugged, TRUE);
    hold->pad = gst_element_get_static_pad(element, "src");
    if (hold->pad)
        hold->probe = gst_pad_add_probe(
            hold->pad, GST_PAD_PROBE_TYPE_BLOCK_DOWNSTREAM | GST_PAD_PROBE_TYPE_PUSH,
            wait_unless_plugging, g_thread_self(), NULL);
}

static void release(Hold *hold)
{
    if (hold->pad)
        gst_pad_remove_probe(hold->pad, hold->probe);
    gst_clear_object(&hold->pad);
}

static void free_hold(gpointer hold)
{
    release(hold);
    g_free(hold);
}

void gst_sdtv_prevent_early_start(GstElement *decodebin)
{
    g_autoptr(GstElement) typefind = gst_bin_get_by_name(GST_BIN(decodebin), "typefind");
    Hold *hold = g_new0(Hold, 1);
    g_object_set_data_full(G_OBJECT(decodebin), "sdtv-hold", hold, free_hold);
    g_signal_connect(decodebin, "element-added", G_CALLBACK(on_element_added), hold);
    g_signal_connect_data(typefind, "have-type", G_CALLBACK(release), hold, NULL,
                          G_CONNECT_AFTER | G_CONNECT_SWAPPED);
}
