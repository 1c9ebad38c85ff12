/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "checksums.h"

#include "report.h"

#include <fcntl.h>
#include <sdtv/tbc.h>
#include <stdatomic.h>
#include <unistd.h>

#define BLOCK_BYTES (1 << 20)

struct Checksums {
    GPtrArray *inputs;
    JsonArray *list;
    GThread *thread;
    atomic_bool is_abandoned;
};

static void add_file(Checksums *checksums, const char *path, const char *role)
{
    const int fd = is_regular_file(path) ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (fd < 0)
        return;
    g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_SHA256);
    g_autofree guint8 *block = g_malloc(BLOCK_BYTES);
    gint64 size = 0;
    ssize_t count = -1;
    while (!checksums->is_abandoned && !stop_signal() &&
           (count = read(fd, block, BLOCK_BYTES)) > 0) {
        g_checksum_update(sum, block, count);
        size += count;
    }
    close(fd);
    if (count != 0)
        return;
    JsonObject *entry = json_object_new();
    report_set_text(entry, "path", path);
    report_set_text(entry, "role", role);
    json_object_set_int_member(entry, "bytes", size);
    report_set_text(entry, "sha256", g_checksum_get_string(sum));
    json_array_add_object_element(checksums->list, entry);
}

/* A .tbc is several files. */
static void add_family(Checksums *checksums, const char *path, const char *role)
{
    add_file(checksums, path, role);
    g_auto(GStrv) family = sdtv_tbc_is_name(path) ? sdtv_tbc_names(path, SDTV_TBC_ROLE_ANY) : NULL;
    for (char **each = family; each && *each; each++)
        if (!g_str_equal(*each, path))
            add_file(checksums, *each, role);
}

static gpointer sum_inputs(gpointer data)
{
    Checksums *checksums = data;
    for (guint i = 0; i < checksums->inputs->len; i++)
        add_family(checksums, checksums->inputs->pdata[i], "input");
    return NULL;
}

static Checksums *start(char *first, char **others)
{
    Checksums *checksums = g_new0(Checksums, 1);
    checksums->inputs = g_ptr_array_new();
    checksums->list = json_array_new();
    if (first)
        g_ptr_array_add(checksums->inputs, first);
    for (char **path = others; path && *path; path++)
        g_ptr_array_add(checksums->inputs, *path);
    checksums->thread = g_thread_new("checksums", sum_inputs, checksums);
    return checksums;
}

Checksums *checksums_start(const Options *options)
{
    const bool is_read_whole = !options_have_range(options) && !options->parts;
    return is_read_whole ? start(options->paths[0], options->audio_paths) : start(NULL, NULL);
}

Checksums *checksums_start_on(char **input_paths)
{
    return start(NULL, input_paths);
}

static void join(Checksums *checksums)
{
    if (checksums->thread)
        g_thread_join(g_steal_pointer(&checksums->thread));
}

void checksums_free(Checksums *checksums)
{
    checksums->is_abandoned = true;
    join(checksums);
    g_ptr_array_unref(checksums->inputs);
    json_array_unref(checksums->list);
    g_free(checksums);
}

void checksums_report(Checksums *checksums, const GPtrArray *output_paths, JsonObject *report)
{
    /* An input that was refused at its start is not worth the wait. */
    checksums->is_abandoned = !(report_number(report, "end") > 0);
    join(checksums);
    for (guint i = 0; output_paths && i < output_paths->len; i++)
        add_family(checksums, output_paths->pdata[i], "output");
    json_object_set_array_member(report, "checksums", json_array_ref(checksums->list));
}
