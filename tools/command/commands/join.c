/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* sdtv join */
#include "join.h"

#include "commands.h"
#include "report/checksums.h"
#include "report/merge.h"
#include "report/report.h"
#include "report/summary.h"
#include "writing/target.h"

#include <signal.h>
#include <string.h>
#include <unistd.h>

static GstStructure *inspect(GstElement *sink, const char *path)
{
    GstStructure *facts = NULL;
    g_signal_emit_by_name(sink, "inspect", path, FALSE, &facts);
    return facts;
}

/* By part, which the joining has shown to count from 1. NULL if one of them has no report. */
static JsonArray *read_reports(GstElement *sink, char **paths)
{
    const guint count = g_strv_length(paths);
    g_autofree JsonNode **nodes = g_new0(JsonNode *, count);
    for (char **path = paths; *path; path++) {
        g_autoptr(GstStructure) facts = inspect(sink, *path);
        const char *text = gst_structure_get_string(facts, "report");
        guint part = 0;
        gst_structure_get_uint(facts, "part", &part);
        if (text && part >= 1 && part <= count && !nodes[part - 1])
            nodes[part - 1] = json_from_string(text, NULL);
    }
    g_autoptr(JsonArray) reports = json_array_new();
    for (guint i = 0; i < count; i++) {
        if (nodes[i] && JSON_NODE_HOLDS_OBJECT(nodes[i]))
            json_array_add_element(reports, nodes[i]);
        else if (nodes[i])
            json_node_unref(nodes[i]);
    }
    return json_array_get_length(reports) == count ? g_steal_pointer(&reports) : NULL;
}

JsonObject *join_merged_report(char **part_paths, const char *path)
{
    g_autoptr(GstElement) sink =
        gst_object_ref_sink(gst_element_factory_make("sdtvarchivesink", NULL));
    g_autoptr(JsonArray) reports = read_reports(sink, part_paths);
    return reports ? report_merge(reports, path) : NULL;
}

/* The parts are the inputs of `join`, but only scratch files to `convert --jobs`. */
static void add_checksums(JsonObject *merged, char **part_paths, const char *path,
                          const Options *options)
{
    const bool are_inputs = g_strv_contains((const char *const *)part_paths, options->paths[0]);
    g_autoptr(Checksums) checksums =
        are_inputs ? checksums_start_on(part_paths) : checksums_start(options);
    g_autoptr(GPtrArray) outputs = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(outputs, g_strdup(path));
    checksums_report(checksums, outputs, merged);
}

static bool report(char **part_paths, const char *path, const Options *options, GError **error)
{
    g_autoptr(JsonObject) merged = join_merged_report(part_paths, path);
    if (!merged)
        return !options->report_path ||
               fail(error, "the parts are joined, but not all of them hold a report");
    if (!options->quiet)
        summary_print_conversion(merged);
    if (options->report_path)
        add_checksums(merged, part_paths, path, options);
    g_autofree char *json = report_json(json_node_init_object(json_node_alloc(), merged));
    if (options->report_path &&
        !target_save(options->report_path, options->force, json, strlen(json), error))
        return false;
    const char *fault = report_text(merged, "error");
    return !fault || fail(error, "the parts are joined, but one of them says: %s", fault);
}

bool join_parts(char **part_paths, const char *path, const Options *options, GError **error)
{
    GstElement *made = gst_element_factory_make("sdtvarchivesink", NULL);
    if (!made)
        return fail(error, "GStreamer cannot find the sdtv plugin");
    g_autoptr(GstElement) sink = gst_object_ref_sink(made);
    if (is_standard_stream(path))
        g_object_set(sink, "fd", STDOUT_FILENO, NULL);
    else
        g_object_set(sink, "location", path, "overwrite", options->force, NULL);
    g_object_set(sink, "title", options->title, NULL);
    g_autofree char *fault = NULL;
    g_signal_emit_by_name(sink, "join", part_paths, &fault);
    return !fault || fail(error, "%s", fault);
}

static bool join(const Options *options, GError **error)
{
    g_auto(GStrv) parts = g_strdupv(options->paths);
    g_autofree char *path = g_steal_pointer(&parts[g_strv_length(parts) - 1]);
    if (!is_standard_stream(path) && !has_extension(path, ".mkv"))
        return fail_usage(error, "the name %s must end in .mkv", path);
    for (char **part = parts; *part; part++)
        target_protect(*part);
    if (!target_check(path, options, error) ||
        (options->report_path && !target_check(options->report_path, options, error)))
        return false;
    /* Nothing is left to finish: the file opens at any moment, and says that it is not whole. */
    signal(SIGINT, SIG_DFL);
    signal(SIGTERM, SIG_DFL);
    return join_parts(parts, path, options, error) && report(parts, path, options, error);
}

const Command join_command = {
    .name = "join",
    .operands = "PART... OUT",
    .min_operands = 2,
    .max_operands = G_MAXUINT,
    .purpose = "Make one archive file of the parts of a job",
    .shared = "title report force quiet",
    .summary =
        "The parts are those that convert --part made, in any order. Their frames and sound are\n"
        "copied without encoding, and their reports are merged. A part that is missing,\n"
        "unfinished, damaged or from another job is refused.",
    .examples = "  sdtv join part-*.mkv tape.mkv --report tape.json\n",
    .run = join,
};
