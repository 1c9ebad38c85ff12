/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "side_by_side.h"

#include "commands/join.h"
#include "job.h"
#include "progress.h"

#include <errno.h>
#include <glib/gstdio.h>

/* Each part decodes over a second that it does not keep. */
#define SHORTEST_PART GST_SECOND

typedef struct {
    Options options;
    char *paths[3];
    Transfer transfer;
    TransferFunc make;
    GThread *thread;
    GError *error;
    atomic_bool has_ended;
} Part;

/* For its length, and for the progress line. `*start` is where its first frame lies. */
static Reader *open_input(const Transfer *whole, GstClockTime *start)
{
    const Request request = {.pictures = true, .quick = true, .rows_525 = whole->request.rows_525};
    g_autoptr(Reader) reader = reader_new(whole->options, &request, NULL);
    Frame frame;
    ReadResult result = READ_END;
    while (reader && (result = reader_next(reader, &frame)) == READ_WAITING)
        ;
    if (result != READ_FRAME)
        return NULL;
    *start = frame.start;
    gst_sample_unref(frame.sample);
    reader_finish(reader, NULL); /* Damage is for the part that holds it to tell. */
    return g_steal_pointer(&reader);
}

static bool plan_part(Part *part, const Options *options, const char *folder, guint number,
                      guint count, GError **error)
{
    part->paths[0] = options->paths[0];
    part->paths[1] = g_strdup_printf("%s/%u-of-%u.mkv", folder, number, count);
    part->options = *options;
    part->options.paths = part->paths;
    part->options.part = number;
    part->options.parts = count;
    part->options.jobs = 1;
    part->options.quiet = true;
    if (options->threads == 0)
        part->options.threads = (int)((g_get_num_processors() + count - 1) / count);
    return transfer_plan(&part->transfer, &part->options, error) &&
           job_prepare(&part->transfer, error);
}

static gpointer run_part(gpointer data)
{
    Part *part = data;
    part->make(&part->transfer, &part->error);
    part->has_ended = true;
    return NULL;
}

static void watch(const Part *parts, guint count, const Options *options, const Reader *reader,
                  GstClockTime start)
{
    Progress progress;
    progress_begin(&progress, options, false);
    for (guint n_ended = 0; n_ended < count; g_usleep(POLL_MS * 200)) {
        Frame done = {.start = start, .end = start};
        n_ended = 0;
        for (const Part *part = parts; part < parts + count; part++) {
            done.end += part->transfer.time_done;
            n_ended += part->has_ended;
        }
        progress_add_frame(&progress, &done);
        progress_show(&progress, reader);
    }
    progress_end(&progress);
}

static bool is_whole(const Part *part)
{
    return part->transfer.reader && reader_is_complete(part->transfer.reader) &&
           !part->transfer.outputs->error && is_regular_file(part->paths[1]);
}

/* Damage in the input is an error too, but its part is whole. */
static JsonObject *finish(Part *parts, guint count, const Options *options, const char *folder,
                          GError **error)
{
    g_autofree char **paths = g_new0(char *, count + 1);
    bool can_join = true;
    for (guint i = 0; i < count; i++) {
        g_thread_join(parts[i].thread);
        paths[i] = parts[i].paths[1];
        can_join &= is_whole(&parts[i]);
        if (parts[i].error)
            set_first_error(error, STATUS_FAILED, "%s", parts[i].error->message);
    }
    const Options joining = {.force = options->force || options->resume};
    g_autoptr(GError) fault = NULL;
    JsonObject *report = NULL;
    if (can_join && join_parts(paths, options->paths[1], &joining, &fault)) {
        report = join_merged_report(paths, options->paths[1]);
        for (guint i = 0; i < count; i++)
            g_remove(paths[i]);
    } else if (fault) {
        set_first_error(error, STATUS_FAILED, "%s", fault->message);
    }
    if (g_rmdir(folder) != 0)
        warn("the parts are kept in %s; the same command with --resume carries on", folder);
    return report;
}

bool side_by_side_run(const Transfer *whole, TransferFunc make_part, JsonObject **report,
                      GError **error)
{
    const Options *options = whole->options;
    g_autofree char *folder = g_strconcat(options->paths[1], ".parts", NULL);
    const bool has_begun = g_file_test(folder, G_FILE_TEST_EXISTS);
    if (options->resume && !has_begun && is_regular_file(options->paths[1]))
        return false;
    if (has_begun && !options->resume)
        return !fail(error, "%s exists already; --resume carries on its job", folder);

    GstClockTime start = 0;
    g_autoptr(Reader) reader = open_input(whole, &start);
    const GstClockTime end = reader ? reader_range_end(reader) : GST_CLOCK_TIME_NONE;
    const guint count = GST_CLOCK_TIME_IS_VALID(end) && end > start
                            ? (guint)MIN((guint64)options->jobs, (end - start) / SHORTEST_PART)
                            : 0;
    if (count < 2)
        return false;
    if (!has_begun && g_mkdir(folder, 0777) != 0)
        return !fail(error, "cannot write %s: %s", folder, g_strerror(errno));

    g_autofree Part *parts = g_new0(Part, count);
    bool is_planned = true;
    for (guint i = 0; i < count && is_planned; i++)
        is_planned = plan_part(&parts[i], options, folder, i + 1, count, error);
    for (Part *part = parts; is_planned && part < parts + count; part++) {
        part->make = make_part;
        part->thread = g_thread_new("part", run_part, part);
    }
    if (is_planned) {
        watch(parts, count, options, reader, start);
        *report = finish(parts, count, options, folder, error);
    }
    for (Part *part = parts; part < parts + count; part++) {
        transfer_clear(&part->transfer);
        g_clear_error(&part->error);
        g_free(part->paths[1]);
    }
    return true;
}
