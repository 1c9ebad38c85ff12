/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* sdtv check */
#include "commands.h"
#include "report/checksums.h"
#include "report/evidence.h"
#include "report/summary.h"
#include "writing/progress.h"
#include "writing/target.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define MAX_CHANNELS 64

/* Of each channel, as a share of full scale. */
typedef struct {
    double peak[MAX_CHANNELS], energy[MAX_CHANNELS];
    guint64 n_samples;
} Levels;

typedef struct {
    Reader *reader;
    GstCaps *caps;
    GArray *levels; /* for each track */
} Check;

static void check_clear(Check *check)
{
    g_clear_pointer(&check->reader, reader_free);
    gst_clear_caps(&check->caps);
    g_array_unref(check->levels);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Check, check_clear)

static void measure(Levels *levels, const GstAudioInfo *info, GstBuffer *buffer)
{
    GstMapInfo map;
    if (!gst_buffer_map(buffer, &map, GST_MAP_READ))
        return;
    const gsize n_samples = map.size / (gsize)info->bpf,
                n_values = n_samples * (gsize)info->channels;
    g_autofree void *values = g_new(double, n_values);
    info->finfo->unpack_func(info->finfo, GST_AUDIO_PACK_FLAG_NONE, values, map.data,
                             (int)n_values);
    gst_buffer_unmap(buffer, &map);
    for (gsize i = 0; i < n_values; i++) {
        const double value =
            GST_AUDIO_INFO_IS_FLOAT(info) ? ((double *)values)[i] : ((gint32 *)values)[i] / 0x1p31;
        const gsize channel = i % (gsize)info->channels % MAX_CHANNELS;
        levels->peak[channel] = MAX(levels->peak[channel], fabs(value));
        levels->energy[channel] += value * value;
    }
    levels->n_samples += n_samples;
}

static void read_sound(Check *check, GstClockTime end)
{
    const GPtrArray *sounds = reader_sounds(check->reader);
    g_array_set_size(check->levels, sounds->len);
    for (guint i = 0; i < sounds->len; i++) {
        Sound *sound = sounds->pdata[i];
        for (GstBuffer *piece; (piece = reader_read_sound(check->reader, sound, end));
             gst_buffer_unref(piece))
            measure(&g_array_index(check->levels, Levels, i), &sound->info, piece);
    }
}

static bool read_all(Check *check, const Options *options, GError **error)
{
    const Request request = {.pictures = true, .quick = true, .sound = true};
    if (!(check->reader = reader_new(options, &request, error)))
        return false;
    Progress progress;
    progress_begin(&progress, options, false);
    Frame frame;
    for (ReadResult result; (result = reader_next(check->reader, &frame)) != READ_END;) {
        bool is_still = false;
        if (result == READ_FRAME) {
            if (!check->caps)
                check->caps = gst_caps_ref(gst_sample_get_caps(frame.sample));
            read_sound(check, frame.end);
            progress_add_frame(&progress, &frame);
            gst_sample_unref(frame.sample);
            is_still =
                g_strcmp0(gst_structure_get_string(reader_findings(check->reader)->stats, "kind"),
                          "picture") == 0;
        }
        progress_show(&progress, check->reader);
        if (is_still)
            break;
    }
    progress_end(&progress);
    return reader_finish(check->reader, error);
}

/* Silence is null. */
static void add_decibels(JsonArray *array, double amplitude)
{
    if (amplitude > 0)
        json_array_add_double_element(array, round(200 * log10(amplitude)) / 10);
    else
        json_array_add_null_element(array);
}

static void add_levels(JsonObject *report, const GArray *all_levels)
{
    JsonArray *tracks = json_object_get_array_member(report, "sound-tracks");
    for (guint i = 0; i < MIN(all_levels->len, json_array_get_length(tracks)); i++) {
        const Levels *levels = &g_array_index(all_levels, Levels, i);
        JsonObject *track = json_array_get_object_element(tracks, i);
        JsonArray *peaks = json_array_new(), *means = json_array_new();
        for (int k = 0; k < MIN(report_number(track, "channels"), MAX_CHANNELS); k++) {
            add_decibels(peaks, levels->peak[k]);
            add_decibels(means, sqrt(levels->energy[k] / (double)MAX(levels->n_samples, 1)));
        }
        json_object_set_array_member(track, "peak-db", peaks);
        json_object_set_array_member(track, "rms-db", means);
    }
}

/* To `convert` these are only a matter for advice, since it passes on what it was given. */
static void judge_sdi(JsonObject *report, const Options *options, GError **error)
{
    const char *name = input_name(options->paths[0]);
    const double n_fields = report_number(report_object(report, "sdi"), "errored-fields");
    if (report_number(report_object(report, "network"), "packets-lost") > 0)
        set_first_error(error, STATUS_FAILED, "%s has lost packets", name);
    else if (n_fields > 0)
        set_first_error(error, STATUS_FAILED, "%s has errors in %.0f field%s", name, n_fields,
                        n_fields == 1 ? "" : "s");
    else if (report_number(report_object(report, "sdi-sound"), "errors") > 0)
        set_first_error(error, STATUS_FAILED, "%s has errors in its sound packets", name);
    else if (report_number(report_object(report, "receiver"), "damaged-frames") > 0)
        set_first_error(error, STATUS_FAILED, "%s has frames with lines missing", name);
}

static bool check(const Options *options, GError **error)
{
    if (!evidence_check_plot(options, error) ||
        (options->report_path && !target_check(options->report_path, options, error)))
        return false;
    g_autoptr(Checksums) checksums =
        options->json || options->report_path ? checksums_start(options) : NULL;
    g_auto(Check) check = {.levels = g_array_new(FALSE, TRUE, sizeof(Levels))};
    read_all(&check, options, error);

    g_autoptr(JsonObject) report = report_new(options, check.reader, check.caps);
    report_add_input_picture(report, check.reader, check.caps);
    judge_sdi(report, options, error);
    evidence_add(report, check.reader, *error);
    add_levels(report, check.levels);
    if (checksums)
        checksums_report(checksums, NULL, report);

    g_autofree char *json = report_json(json_node_init_object(json_node_alloc(), report));
    if (options->json)
        fputs(json, stdout);
    else if (check.caps && !options->quiet)
        summary_print_check(report);
    if (options->report_path)
        target_save(options->report_path, options->force, json, strlen(json), error);
    evidence_save_plot(report, options, error);
    return !*error;
}

const Command check_command = {
    .name = "check",
    .operands = "IN",
    .min_operands = 1,
    .max_operands = 1,
    .purpose = "Read all of an input, and say where it is bad or damaged",
    .shared = SHARED_SIGNAL SHARED_SOUND "length setup threads json report plot force quiet",
    .summary = "Reads all of any input, writes no pictures, and gives the report that convert\n"
               "would. It fails if the file is damaged, or if an SDI stream has errors.",
    .examples = "  sdtv check tape.flac --plot timeline.png\n"
                "  sdtv check master.mkv\n"
                "  sdtv check /dev/sdirx0 --length 60 --json\n",
    .run = check,
};
