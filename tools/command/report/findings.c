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

void findings_read_stats(Findings *findings, GstElement *decoder)
{
    gst_structure_free(findings->stats);
    g_object_get(decoder, "stats", &findings->stats, NULL);
    const char *standard = gst_structure_get_string(findings->stats, "standard");
    if (standard)
        findings->standard = g_intern_string(standard);
}

void findings_note_frame(Findings *findings, GstClockTime origin, GstClockTime start,
                         GstClockTime end)
{
    findings->origin = origin;
    findings->start = findings->n_frames++ ? MIN(findings->start, start) : start;
    findings->end = MAX(findings->end, end);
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
