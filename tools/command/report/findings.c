/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "findings.h"

#define MAX_LISTED_LOSSES 100000

void findings_init(Findings *findings)
{
    *findings = (Findings){.stats = gst_structure_new_empty("findings"),
                           .losses = g_array_new(FALSE, FALSE, sizeof(Loss))};
}

void findings_clear(Findings *findings)
{
    gst_structure_free(findings->stats);
    g_array_unref(findings->losses);
}

const GstStructure *findings_stats(const Findings *findings, const char *key)
{
    const GValue *value = gst_structure_get_value(findings->stats, key);
    return value ? gst_value_get_structure(value) : NULL;
}

/* Without lock the levels mean nothing, so only the counts are taken. */
static gboolean keep_level(GQuark field, const GValue *value, gpointer stats)
{
    if (!G_VALUE_HOLDS_UINT64(value))
        gst_structure_set_value(stats, g_quark_to_string(field), value);
    return TRUE;
}

void findings_read_stats(Findings *findings, GstBin *pipeline)
{
    const char *const keys[] = {"signal", "decoder", "sdi", "frame-store", "device"};
    for (size_t i = 0; i < G_N_ELEMENTS(keys); i++) {
        g_autoptr(GstElement) element = gst_bin_get_by_name(pipeline, keys[i]);
        g_autoptr(GstStructure) stats = NULL;
        if (element && g_object_class_find_property(G_OBJECT_GET_CLASS(element), "stats"))
            g_object_get(element, "stats", &stats, NULL);
        if (!stats)
            continue;
        const GstStructure *before = findings_stats(findings, keys[i]);
        gboolean locked = TRUE;
        if (before && gst_structure_get_boolean(stats, "locked", &locked) && !locked)
            gst_structure_foreach(before, keep_level, stats);
        gst_structure_set(findings->stats, keys[i], GST_TYPE_STRUCTURE, stats, NULL);
    }
    const GstStructure *signal = findings_stats(findings, "signal");
    if (signal)
        findings->standard = g_intern_string(gst_structure_get_string(signal, "standard"));
}

void findings_note_lock(Findings *findings, const GstStructure *status, GstClockTime time)
{
    gboolean locked = FALSE;
    gst_structure_get_boolean(status, "locked", &locked);
    if (locked)
        findings->standard = g_intern_string(gst_structure_get_string(status, "standard"));

    GArray *losses = findings->losses;
    Loss *last = losses->len ? &g_array_index(losses, Loss, losses->len - 1) : NULL;
    const bool is_open = last && !GST_CLOCK_TIME_IS_VALID(last->end);
    if (locked && is_open) {
        last->end = time;
    } else if (!locked && !is_open && losses->len < MAX_LISTED_LOSSES) {
        const char *reason = g_intern_string(gst_structure_get_string(status, "reason"));
        const Loss loss = {time, GST_CLOCK_TIME_NONE, reason ? reason : "unknown"};
        g_array_append_val(losses, loss);
    }
    findings->locked = locked;
}
