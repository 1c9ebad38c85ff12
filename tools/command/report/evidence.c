/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "evidence.h"

#include "timeline_plot.h"
#include "writing/target.h"

static GstClockTime time_field(const Findings *findings, const GstStructure *entry, const char *key)
{
    GstClockTime time = 0;
    gst_structure_get_uint64(entry, key, &time);
    return time - MIN(time, findings->origin);
}

static void set_span(JsonObject *object, const Findings *findings, GstClockTime start,
                     GstClockTime end)
{
    json_object_set_double_member(object, "start", time_seconds(MAX(start, findings->start)));
    json_object_set_double_member(object, "end", time_seconds(MIN(end, findings->end)));
}

/* Only what lies within the frames that were taken, and not in the lead-in or in what was read
 * ahead. Damage may be what ended them. */
static JsonArray *list_spans(const Findings *findings, const GstStructure *history, const char *key)
{
    JsonArray *array = json_array_new();
    const GValue *list = history ? gst_structure_get_value(history, key) : NULL;
    for (guint i = 0; list && i < gst_value_array_get_size(list); i++) {
        const GstStructure *entry = gst_value_get_structure(gst_value_array_get_value(list, i));
        const GstClockTime start = time_field(findings, entry, "start"),
                           end = time_field(findings, entry, "end");
        const bool is_damage = g_strcmp0(gst_structure_get_string(entry, "reason"), "damaged") == 0;
        if (is_damage ? end < findings->start || start > findings->end
                      : end <= findings->start || start >= findings->end)
            continue;
        JsonObject *object = json_object_new();
        report_add_structure(object, entry);
        set_span(object, findings, start, end);
        json_array_add_object_element(array, object);
    }
    return array;
}

static JsonArray *list_packets(const Findings *findings, const GstStructure *history)
{
    JsonArray *array = json_array_new();
    const GValue *list = gst_structure_get_value(history, "ancillary");
    for (guint i = 0; i < gst_value_array_get_size(list); i++) {
        const GstStructure *entry = gst_value_get_structure(gst_value_array_get_value(list, i));
        JsonObject *object = json_object_new();
        report_add_structure(object, entry);
        json_object_set_double_member(object, "start",
                                      time_seconds(time_field(findings, entry, "start")));
        json_array_add_object_element(array, object);
    }
    return array;
}

static JsonArray *list_losses(const Findings *findings)
{
    JsonArray *array = json_array_new();
    for (guint i = 0; findings && i < findings->losses->len; i++) {
        const Loss *loss = &g_array_index(findings->losses, Loss, i);
        if (loss->end <= findings->start || loss->start >= findings->end)
            continue;
        JsonObject *object = json_object_new();
        set_span(object, findings, loss->start, loss->end);
        report_set_text(object, "reason", loss->reason);
        json_array_add_object_element(array, object);
    }
    return array;
}

static void add_sound(JsonObject *report, const Reader *reader)
{
    const GPtrArray *sounds = reader ? reader_sounds(reader) : NULL;
    JsonArray *tracks = json_array_new();
    report_set_text(report, "audio", NULL);
    for (guint i = 0; sounds && i < sounds->len; i++) {
        const Sound *sound = sounds->pdata[i];
        JsonObject *track = json_object_new();
        if (i == 0)
            report_set_text(report, "audio", sound->source->name);
        report_set_text(track, "input", sound->source->name);
        json_object_set_int_member(track, "rate", sound->info.rate);
        json_object_set_int_member(track, "channels", sound->info.channels);
        json_array_add_object_element(tracks, track);
        const double n_embedded = report_number(report_object(report, "sdi-sound"), "channels");
        if (sound->source->is_own && n_embedded > sound->info.channels)
            report_add_advice(report,
                              "The stream comes to hold %.0f sound channels, but only the %d that "
                              "it began with are kept.",
                              n_embedded, sound->info.channels);
    }
    json_object_set_array_member(report, "sound-tracks", tracks);
    const GPtrArray *advice = reader ? reader_advice(reader) : NULL;
    for (guint i = 0; advice && i < advice->len; i++)
        report_add_advice(report, "%s", (const char *)advice->pdata[i]);
}

void evidence_add(JsonObject *report, const Reader *reader, const GError *error)
{
    const Findings *findings = reader ? reader_findings(reader) : NULL;
    g_autoptr(GstStructure) history = NULL;
    if (findings && findings->n_frames > 0) {
        g_object_get(reader_decoder(reader), "history", &history, NULL);
        set_span(report, findings, findings->start, findings->end);
        if (report_object(report, "sdi"))
            json_object_set_array_member(report, "ancillary", list_packets(findings, history));
    }
    json_object_set_array_member(report, "passages", list_spans(findings, history, "passages"));
    json_object_set_array_member(report, "lock-losses", list_losses(findings));
    add_sound(report, reader);
    report_set_text(report, "result", error ? "failed" : stop_signal() ? "interrupted" : "done");
    report_set_text(report, "error", error ? error->message : NULL);
    json_object_set_array_member(report, "timeline", list_spans(findings, history, "timeline"));
}

bool evidence_check_plot(const Options *options, GError **error)
{
    if (options->plot_path && !has_extension(options->plot_path, ".png"))
        return fail_usage(error, "the name %s must end in .png", options->plot_path);
    return !options->plot_path || target_check(options->plot_path, options, error);
}

void evidence_save_plot(JsonObject *report, const Options *options, GError **error)
{
    if (!options->plot_path || !(report_number(report, "end") > 0))
        return;
    g_autoptr(GByteArray) png = timeline_plot_draw(report, error);
    if (png)
        target_save(options->plot_path, options->force || options->resume, png->data, png->len,
                    error);
}
