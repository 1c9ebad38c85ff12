/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "job.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

/* A capture of a terabyte is known by its size and by pieces from all through it. */
#define N_PIECES 64
#define PIECE_BYTES 16384

/* The sink drops what the file holds already, so a resumed job begins safely before its end. */
#define OVERLAP (200 * GST_MSECOND)

/* False for a pipe or a device, which cannot be read again. */
static bool add_file(GChecksum *digest, const char *path)
{
    struct stat status;
    if (!is_regular_file(path) || stat(path, &status) != 0)
        return false;
    const int fd = open(path, O_RDONLY | O_CLOEXEC);
    const guint64 size = GUINT64_TO_LE((guint64)status.st_size);
    g_checksum_update(digest, (const guchar *)&size, sizeof size);
    const off_t last = MAX(status.st_size - PIECE_BYTES, 0);
    for (int i = 0; fd >= 0 && i < N_PIECES; i++) {
        guchar piece[PIECE_BYTES];
        const ssize_t count = pread(fd, piece, sizeof piece, last * i / (N_PIECES - 1));
        g_checksum_update(digest, piece, MAX(count, 0));
    }
    return fd >= 0 && close(fd) == 0;
}

/* Names are left out, as other machines may know the files by others. */
static const char *make_mark(const Options *options)
{
    g_autoptr(GChecksum) digest = g_checksum_new(G_CHECKSUM_SHA256);
    g_autofree char *settings = options_fingerprint();
    g_checksum_update(digest, (const guchar *)SDTV_VERSION, -1);
    g_checksum_update(digest, (const guchar *)settings, -1);
    bool can_repeat = add_file(digest, options->paths[0]);
    for (char **path = options->audio_paths; path && *path; path++)
        can_repeat &= add_file(digest, *path);
    return can_repeat ? g_intern_string(g_checksum_get_string(digest)) : NULL;
}

static GstStructure *inspect(const char *path)
{
    g_autoptr(GstElement) sink =
        gst_object_ref_sink(gst_element_factory_make("sdtvarchivesink", NULL));
    GstStructure *facts = NULL;
    g_signal_emit_by_name(sink, "inspect", path, FALSE, &facts);
    return facts;
}

static bool is_of_job(const GstStructure *facts, const Output *output)
{
    guint part = 0, parts = 0;
    gst_structure_get_uint(facts, "part", &part);
    gst_structure_get_uint(facts, "parts", &parts);
    const Options *options = output->encoding.options;
    return g_strcmp0(gst_structure_get_string(facts, "job"), output->encoding.job) == 0 &&
           part == options->part && parts == options->parts;
}

/* It goes on in the last of the numbered files that the job has begun. */
static bool find_end(Transfer *transfer, GError **error)
{
    Output *output = transfer->outputs;
    for (int number = 1; number <= MAX_NUMBERED_FILES; number++) {
        g_autofree char *path = output_numbered_path(output, number);
        struct stat status;
        if (!path || stat(path, &status) != 0 || status.st_size == 0)
            return true;
        g_autoptr(GstStructure) facts = inspect(path);
        guint64 start = 0, end = 0;
        gboolean is_finished = FALSE;
        if (number == 1 && gst_structure_has_field(facts, "error"))
            return fail(error, "cannot resume: %s", gst_structure_get_string(facts, "error"));
        if (number == 1 && !is_of_job(facts, output))
            return fail(error,
                        "cannot resume %s: it was made from another input, with other options or "
                        "by another version",
                        path);
        if (!is_of_job(facts, output))
            continue;
        gst_structure_get(facts, "start", G_TYPE_UINT64, &start, "end", G_TYPE_UINT64, &end,
                          "finished", G_TYPE_BOOLEAN, &is_finished, NULL);
        output->number = number;
        transfer->was_finished = is_finished;
        transfer->request.resume_at = end > start + OVERLAP ? end - OVERLAP : start;
    }
    return true;
}

bool job_prepare(Transfer *transfer, GError **error)
{
    const Options *options = transfer->options;
    const char *mark = NULL;
    for (Output *output = transfer->outputs; output->path; output++)
        if (output->encoding.format->flags & FORMAT_MASTER)
            output->encoding.job = mark = mark ? mark : make_mark(options);
    if (options->parts && options->jobs > 1)
        return fail_usage(error, "--jobs makes its own parts, so it does not go with --part");
    if (!options->resume && !options->parts && options->jobs <= 1)
        return true;

    Output *output = transfer->outputs;
    const char *option = options->resume ? "--resume" : options->parts ? "--part" : "--jobs";
    if (transfer->outputs[1].path || !(output->encoding.format->flags & FORMAT_MASTER))
        return fail_usage(error, "%s is for one .mkv file; copies can then be made from that",
                          option);
    if (!mark)
        return fail(error, "%s needs inputs that are files, and can be read", option);
    return !options->resume || find_end(transfer, error);
}
