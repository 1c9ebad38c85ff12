/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* sdtv convert */
#include "commands.h"
#include "report/report.h"
#include "report/summary.h"
#include "writing/target.h"
#include "writing/transfer.h"

#include <string.h>
#include <unistd.h>

static JsonObject *describe_part(const Part *part, const Format *format)
{
    JsonObject *object = json_object_new();
    report_set_text(object, "path", part->path);
    json_object_set_boolean_member(object, "whole", part->is_whole);
    json_object_set_int_member(object, "frames",
                               (gint64)part->n_buffers / (format->wanted.fields ? 2 : 1));
    json_object_set_double_member(object, "start", time_seconds(part->start));
    json_object_set_double_member(object, "end", time_seconds(part->end));
    report_add_picture(object, part->caps);
    report_add_picture(object, part->written_caps); /* if it was deinterlaced or scaled */
    int numerator, denominator;
    if (format->sample_format && part->written_caps &&
        gst_structure_get_fraction(gst_caps_get_structure(part->written_caps, 0), "sample-rate",
                                   &numerator, &denominator))
        json_object_set_double_member(object, "sample-rate", (double)numerator / denominator);
    return object;
}

/* Only those within what was written, and not in the lead-in or in what was read ahead. */
static JsonArray *describe_losses(const Transfer *transfer)
{
    JsonArray *array = json_array_new();
    if (transfer->parts->len == 0)
        return array;
    const GstClockTime start = g_array_index(transfer->parts, Part, 0).start;
    const GstClockTime end = g_array_index(transfer->parts, Part, transfer->parts->len - 1).end;
    const GArray *losses = reader_findings(transfer->reader)->losses;
    for (guint i = 0; i < losses->len; i++) {
        const Loss *loss = &g_array_index(losses, Loss, i);
        if (loss->end <= start || loss->start >= end)
            continue;
        JsonObject *object = json_object_new();
        json_object_set_double_member(object, "start", time_seconds(MAX(loss->start, start)));
        json_object_set_double_member(object, "end", time_seconds(MIN(loss->end, end)));
        report_set_text(object, "reason", loss->reason);
        json_array_add_object_element(array, object);
    }
    return array;
}

static JsonObject *describe(const Transfer *transfer, const Format *format, const GError *error)
{
    const GArray *parts = transfer->parts;
    JsonObject *report = report_new(transfer->input, transfer->reader,
                                    parts->len ? g_array_index(parts, Part, 0).caps : NULL);
    JsonArray *outputs = json_array_new();
    for (guint i = 0; i < parts->len; i++)
        json_array_add_object_element(outputs,
                                      describe_part(&g_array_index(parts, Part, i), format));
    json_object_set_array_member(report, "outputs", outputs);
    report_set_text(report, "audio", transfer->sound_path);
    json_object_set_array_member(report, "lock-losses", describe_losses(transfer));
    json_object_set_double_member(report, "seconds-taken", transfer->wall_seconds);
    report_set_text(report, "result", error ? "failed" : stop_signal() ? "interrupted" : "done");
    report_set_text(report, "error", error ? error->message : NULL);
    return report;
}

static bool check_options(const Options *options, const Format *format, GError **error)
{
    if (options->audio_path && !format->add_sound)
        return fail_usage(error, "a %s file cannot hold --audio", format->extension);
    if (format->wanted.fields && (options_follow_clock(options) || options->rows))
        return fail_usage(error, "a .tbc holds whole fields as they were captured, so it takes "
                                 "neither --timing=clock nor --rows");
    if (format->is_sdi && options_are_progressive(options))
        return fail_usage(error, "SDI is interlaced, so it cannot hold --rows %d", options->rows);
    if (strcmp(options->paths[1], "-") == 0 && isatty(STDOUT_FILENO))
        return fail_usage(error, "standard output is a terminal; send it to a file or a pipe");
    return true;
}

static bool convert(const Options *options, GError **error)
{
    const char *path = options->paths[1];
    const Format *format = format_for_path(path, error);
    if (!format || !check_options(options, format, error))
        return false;
    g_autoptr(Input) input = input_open(options->paths[0], options, error);
    if (!input || !transfer_check_output(path, options, error) ||
        (options->report_path && !target_check(options->report_path, options, error)))
        return false;

    g_auto(Transfer) transfer = {0};
    transfer_run(&transfer, input, options, format, path, error);
    g_autoptr(JsonObject) report = describe(&transfer, format, *error);
    if (!options->quiet)
        summary_print_conversion(report);
    if (options->report_path) {
        g_autofree char *json = report_json(json_node_init_object(json_node_alloc(), report));
        target_save(options->report_path, options->force, json, strlen(json), error);
    }
    return !*error;
}

const Command convert_command = {
    .name = "convert",
    .operands = "IN OUT",
    .min_operands = 2,
    .max_operands = 2,
    .purpose = "Decode a capture, or make a signal from a video",
    .shared = SHARED_SIGNAL SHARED_PICTURE SHARED_SOUND "rows timing report force",
    .summary = "IN is found by its content: composite samples (raw, FLAC, Ogg FLAC, WAV, .lds),\n"
               "a .tbc, an SDI stream, a video file, a device, or - for standard input.\n"
               "OUT is chosen by its extension:\n"
               "  .mkv  the archive file, 10-bit FFV1    .mp4  deinterlaced, for sharing\n"
               "  .y4m  10-bit, uncompressed (also -)    .png  one frame\n"
               "  .tbc  fields, with both sidecars       .sdi  SMPTE 259M serial bits\n"
               "  .u8 .s8 .u16 .s16 .f32  composite samples",
    .examples = "  sdtv convert tape.flac tape.mkv\n"
                "  sdtv convert tape.flac tape.mkv --audio tape.wav --report tape.json\n"
                "  sdtv convert tape.flac clip.mp4 --start 12:30 --length 45\n"
                "  sdtv convert /dev/cxadc0 live.mkv --length 2:00:00\n"
                "  sdtv convert film.mp4 signal.s8 --standard pal --sample-rate 27\n",
    .run = convert,
};
