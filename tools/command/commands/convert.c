/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* sdtv convert */
#include "commands.h"
#include "report/checksums.h"
#include "report/evidence.h"
#include "report/summary.h"
#include "writing/job.h"
#include "writing/side_by_side.h"
#include "writing/target.h"

#include <string.h>

static JsonObject *describe_file(const OutputFile *file, const Output *output)
{
    const Encoding *encoding = &output->encoding;
    JsonObject *object = json_object_new();
    report_set_text(object, "path", file->path);
    json_object_set_boolean_member(object, "whole", file->is_whole);
    json_object_set_int_member(object, "frames", (gint64)file->n_frames);
    json_object_set_double_member(object, "start", time_seconds(file->start));
    json_object_set_double_member(object, "end", time_seconds(file->end));
    json_object_set_int_member(object, "sound-tracks", file->n_tracks);
    if (encoding->format->flags & FORMAT_NO_PICTURES)
        return object;
    report_add_picture(object, file->caps);
    report_add_picture(object, file->written_caps); /* if it was deinterlaced or scaled */
    int numerator, denominator;
    if (encoding->format->sample_format && file->written_caps &&
        gst_structure_get_fraction(gst_caps_get_structure(file->written_caps, 0), "sample-rate",
                                   &numerator, &denominator))
        json_object_set_double_member(object, "sample-rate", (double)numerator / denominator);
    return object;
}

static JsonObject *describe(const Transfer *transfer, const GError *error)
{
    JsonObject *report = report_new(transfer->options, transfer->reader, transfer->caps);
    JsonArray *files = json_array_new();
    for (Output *output = transfer->outputs; output->path; output++) {
        for (guint i = 0; i < output->files->len; i++) {
            const OutputFile *file = &g_array_index(output->files, OutputFile, i);
            json_array_add_object_element(files, describe_file(file, output));
        }
    }
    json_object_set_array_member(report, "outputs", files);
    json_object_set_double_member(report, "seconds-taken", transfer->wall_seconds);
    evidence_add(report, transfer->reader, error);
    return report;
}

/* They lie in the reader, or in a copy's writer if a master is made beside it. */
static JsonObject *describe_treatments(const Transfer *transfer)
{
    JsonObject *object = json_object_new();
    const char *const names[] = {"restore", "film"};
    for (size_t i = 0; transfer->reader && i < G_N_ELEMENTS(names); i++) {
        g_autoptr(GstElement) own = gst_bin_get_by_name(
            GST_BIN(GST_ELEMENT_PARENT(reader_decoder(transfer->reader))), names[i]);
        GstElement *element = own;
        for (const Output *output = transfer->outputs; !element && output->path; output++)
            element = output->writer ? writer_element(output->writer, names[i]) : NULL;
        report_add_stats(object, names[i], element);
    }
    return object;
}

static void copy_member(G_GNUC_UNUSED JsonObject *from, const char *key, JsonNode *node,
                        gpointer to)
{
    json_object_set_member(to, key, json_node_copy(node));
}

static GPtrArray *list_files(const Transfer *transfer)
{
    GPtrArray *paths = g_ptr_array_new();
    for (const Output *output = transfer->outputs; output->path; output++)
        for (guint i = 0; i < output->files->len; i++)
            g_ptr_array_add(paths, g_array_index(output->files, OutputFile, i).path);
    return paths;
}

static char *json_of(JsonObject *report)
{
    return report_json(json_node_init_object(json_node_alloc(), report));
}

/* An archive file says whether its job came to an end, and a part holds its report for joining. */
static void mark_archives(const Transfer *transfer, const GError *error)
{
    for (const Output *output = transfer->outputs; output->path; output++) {
        if (!output->writer || !(output->encoding.format->flags & FORMAT_MASTER))
            continue;
        g_autoptr(JsonObject) report = transfer->options->parts ? describe(transfer, error) : NULL;
        g_autofree char *json = report ? json_of(report) : NULL;
        g_object_set(writer_element(output->writer, "muxer"), "report", json, "interrupted",
                     output->encoding.job && !reader_is_complete(transfer->reader), NULL);
    }
}

static void make_part(Transfer *transfer, GError **error)
{
    transfer_run(transfer, error);
    mark_archives(transfer, *error);
    transfer_close(transfer, error);
}

static JsonObject *make_whole(Transfer *transfer, GError **error)
{
    transfer_run(transfer, error);
    mark_archives(transfer, *error);
    g_autoptr(JsonObject) treatments = describe_treatments(transfer);
    transfer_close(transfer, error);
    JsonObject *report = describe(transfer, *error);
    json_object_foreach_member(treatments, copy_member, report);
    return report;
}

static void deliver(JsonObject *report, const Transfer *transfer, Checksums *checksums,
                    bool was_joined, GError **error)
{
    const Options *options = transfer->options;
    if (!options->quiet)
        summary_print_conversion(report);
    if (options->report_path) {
        g_autoptr(GPtrArray) paths = list_files(transfer);
        if (was_joined)
            g_ptr_array_add(paths, options->paths[1]);
        checksums_report(checksums, paths, report);
        g_autofree char *json = json_of(report);
        target_save(options->report_path, options->force || options->resume, json, strlen(json),
                    error);
    }
    evidence_save_plot(report, options, error);
}

static bool convert(const Options *options, GError **error)
{
    g_auto(Transfer) transfer = {0};
    if (!transfer_plan(&transfer, options, error) || !job_prepare(&transfer, error) ||
        !evidence_check_plot(options, error) ||
        (options->report_path && !target_check(options->report_path, options, error)))
        return false;
    g_autoptr(Checksums) checksums = options->report_path ? checksums_start(options) : NULL;
    g_autoptr(JsonObject) report = NULL;
    const bool is_in_parts =
        options->jobs > 1 && side_by_side_run(&transfer, make_part, &report, error);
    if (!is_in_parts)
        report = make_whole(&transfer, error);
    /* The report of the run that did the work is kept. */
    if (transfer.was_finished && transfer.outputs->files->len == 1 && !*error)
        warn("%s was finished already", options->paths[1]);
    else if (report)
        deliver(report, &transfer, checksums, is_in_parts, error);
    return !*error;
}

const Command convert_command = {
    .name = "convert",
    .operands = "IN OUT...",
    .min_operands = 2,
    .max_operands = G_MAXUINT,
    .purpose = "Decode a capture, or make a signal from a video",
    .shared = SHARED_SIGNAL SHARED_PICTURE SHARED_SOUND SHARED_FILES "timing report plot force",
    .summary = "IN is found by its content: a capture (raw, FLAC, WAV and others), a .tbc, an SDI\n"
               "stream, a video file, a picture, a device, or - for standard input.\n"
               "Each OUT is chosen by its extension, and all are made in one pass:\n"
               "  .mkv  the archive file, 10-bit FFV1    .mp4  deinterlaced, for sharing\n"
               "  .mov  ProRes, for editing              .png  one frame\n"
               "  .y4m  10-bit, uncompressed (also -)    .srt .scc .t42  captions, teletext\n"
               "  .tbc  fields, with both sidecars       .sdi  SMPTE 259M serial bits\n"
               "  .u8 .s8 .u16 .s16 .f32  samples        rtp://HOST:PORT  ST 2022-6",
    .examples = "  sdtv convert tape.flac tape.mkv\n"
                "  sdtv convert tape.flac tape.mkv tape.mp4 --audio tape.wav --report tape.json\n"
                "  sdtv convert tape.flac clip.mp4 --start 12:30 --length 45\n"
                "  sdtv convert /dev/cxadc0 live.mkv --length 2:00:00\n"
                "  sdtv convert film.mp4 - --to s8 --standard pal --sample-rate 27 --speakers\n",
    .run = convert,
};
