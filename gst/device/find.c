/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "device/find.h"

#include "device/v4l2.h"

static const GstSdtvKindInfo kinds[GST_SDTV_N_KINDS] = {
    [GST_SDTV_KIND_CXADC] = {"cxadc card", "cvbssrc", "cxadc", "cxadc", false},
    [GST_SDTV_KIND_GRABBER] = {"analogue V4L2 grabber", "tvsrc", "video4linux", "video", false},
    [GST_SDTV_KIND_TV_OUTPUT] = {"analogue V4L2 output", "tvsink", "video4linux", "video", true},
    [GST_SDTV_KIND_SDI_RECEIVER] = {"Linsys SDI receiver", "sdisrc", "sdi", "sdirx", false},
    [GST_SDTV_KIND_SDI_TRANSMITTER] = {"Linsys SDI transmitter", "sdisink", "sdi", "sditx", true},
};

const GstSdtvKindInfo *gst_sdtv_kind_info(GstSdtvKind kind)
{
    return &kinds[kind];
}

bool gst_sdtv_check_stream(const char *path, GError **error)
{
    g_autoptr(GString) elements = g_string_new(NULL);
    for (GstSdtvKind kind = 0; kind < GST_SDTV_N_KINDS; kind++)
        if (gst_sdtv_node_is(path, kinds[kind].subsystem))
            g_string_append_printf(elements, "%s%s", elements->len ? " or " : "",
                                   kinds[kind].element);
    return elements->len == 0 ||
           gst_sdtv_node_refuse(error, path, "it is a device for %s", elements->str);
}

static void free_found(gpointer data)
{
    GstSdtvFound *found = data;
    g_free(found->path);
    g_free(found->name);
    g_free(found);
}

static int compare_names(gconstpointer a, gconstpointer b)
{
    return strverscmp(*(char *const *)a, *(char *const *)b);
}

static GPtrArray *list_nodes(const GstSdtvKindInfo *info)
{
    GPtrArray *paths = g_ptr_array_new_with_free_func(g_free);
    g_autofree char *folder = g_build_filename("/sys/class", info->subsystem, NULL);
    g_autoptr(GDir) entries = g_dir_open(folder, 0, NULL);
    for (const char *name; entries && (name = g_dir_read_name(entries));) {
        g_autofree char *path = g_build_filename("/dev", name, NULL);
        /* A container sees the host's classes, but only the nodes that it was given. */
        if (g_str_has_prefix(name, info->prefix) && gst_sdtv_node_is(path, info->subsystem))
            g_ptr_array_add(paths, g_steal_pointer(&path));
    }
    g_ptr_array_sort(paths, compare_names);
    return paths;
}

/* NULL for a node that does not fit. */
static char *name_of(GstSdtvKind kind, const char *path, GError **error)
{
    if (kind != GST_SDTV_KIND_GRABBER && kind != GST_SDTV_KIND_TV_OUTPUT)
        return g_strdup(kinds[kind].noun);
    g_autoptr(GError) cause = NULL;
    g_autoptr(GstSdtvV4l2) v4l2 = gst_sdtv_v4l2_open(path, kinds[kind].is_sink, &cause);
    if (v4l2)
        return g_strdup(v4l2->name);
    if (cause->code != GST_RESOURCE_ERROR_SETTINGS && cause->code != GST_RESOURCE_ERROR_NOT_FOUND &&
        error && !*error)
        *error = g_steal_pointer(&cause);
    return NULL;
}

GPtrArray *gst_sdtv_find(GstSdtvKind kind, GError **error)
{
    GPtrArray *devices = g_ptr_array_new_with_free_func(free_found);
    g_autoptr(GPtrArray) paths = list_nodes(&kinds[kind]);
    for (guint i = 0; i < paths->len; i++) {
        char *name = name_of(kind, paths->pdata[i], error);
        if (!name)
            continue;
        GstSdtvFound *found = g_new(GstSdtvFound, 1);
        *found = (GstSdtvFound){g_strdup(paths->pdata[i]), name};
        g_ptr_array_add(devices, found);
    }
    return devices;
}
