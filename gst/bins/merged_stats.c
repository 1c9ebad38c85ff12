/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/merged_stats.h"

#include "bins/path_source.h"

/* The children that have a part in `stats`, under their names. */
static const struct {
    const char *name;
    GstClockTime settling_time; /* how far back it remembers */
} stages[] = {
    {"device", 0},
    {"capture", 0},
    {"demod", 100 * GST_MSECOND},
    {"signal", 320 * GST_MSECOND},
    {"decoder", 640 * GST_MSECOND},
    {"receiver", 0},
    {"sdi", 40 * GST_MSECOND},
    {"sdi-sound", 0},
    {"frame-store", 40 * GST_MSECOND},
};

static GstElement *child_named(GstSdtvDecodeBin *self, const char *name)
{
    return GST_ELEMENT(gst_child_proxy_get_child_by_name(GST_CHILD_PROXY(self), name));
}

static void add_child(GstStructure *stats, GstSdtvDecodeBin *self, const char *name)
{
    g_autoptr(GstElement) child = child_named(self, name);
    g_autoptr(GstStructure) part = NULL;
    if (child && g_object_class_find_property(G_OBJECT_GET_CLASS(child), "stats"))
        g_object_get(child, "stats", &part, NULL);
    if (part)
        gst_structure_set(stats, name, GST_TYPE_STRUCTURE, part, NULL);
}

static void add_network(GstStructure *stats, GstSdtvDecodeBin *self)
{
    g_autoptr(GstElement) child = child_named(self, "network");
    guint64 lost, refused;
    if (!child)
        return;
    g_object_get(child, "packets-lost", &lost, "packets-refused", &refused, NULL);
    g_autoptr(GstStructure) part =
        gst_structure_new("network", "packets-lost", G_TYPE_UINT64, lost, "packets-refused",
                          G_TYPE_UINT64, refused, NULL);
    gst_structure_set(stats, "network", GST_TYPE_STRUCTURE, part, NULL);
}

/* Sets `key` from a child's text, if there is one. */
static void promote(GstStructure *stats, const char *key, const char *child, const char *child_key)
{
    const GValue *part = gst_structure_get_value(stats, child);
    g_autofree char *text =
        part ? g_strdup(gst_structure_get_string(gst_value_get_structure(part), child_key)) : NULL;
    if (text)
        gst_structure_set(stats, key, G_TYPE_STRING, text, NULL);
}

GstStructure *gst_sdtv_merged_stats(GstSdtvDecodeBin *self)
{
    GST_OBJECT_LOCK(self);
    GstStructure *stats = gst_structure_copy(self->facts);
    g_autofree char *name =
        self->location ? g_utf8_make_valid(gst_sdtv_path_name(self->location), -1) : NULL;
    if (name)
        gst_structure_set(stats, "name", G_TYPE_STRING, name, NULL);
    if (self->kind)
        gst_structure_set(stats, "kind", G_TYPE_STRING, gst_sdtv_input_kind_key(self->kind),
                          "description", G_TYPE_STRING, gst_sdtv_input_kind_text(self->kind), NULL);
    GST_OBJECT_UNLOCK(self);
    for (size_t i = 0; i < G_N_ELEMENTS(stages); i++)
        add_child(stats, self, stages[i].name);
    add_network(stats, self);
    if (!gst_structure_has_field(stats, "signal")) {
        g_autoptr(GstStructure) figures = gst_sdtv_run_log_field_figures(self->log);
        if (figures)
            gst_structure_set(stats, "signal", GST_TYPE_STRUCTURE, figures, NULL);
    }
    promote(stats, "kind", "capture", "container");
    promote(stats, "description", "capture", "container-name");
    promote(stats, "standard", "signal", "standard");
    return stats;
}

GstClockTime gst_sdtv_settling_time(GstSdtvDecodeBin *self)
{
    GstClockTime time = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(stages); i++) {
        g_autoptr(GstElement) child = child_named(self, stages[i].name);
        time += child ? stages[i].settling_time : 0;
    }
    return time;
}
