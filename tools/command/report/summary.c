/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "summary.h"

#include "report.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define MAX_PRINTED_LOSSES 10
#define MAX_PRINTED_PASSAGES 20

static TimeText time_member(JsonObject *object, const char *key)
{
    return time_text((GstClockTime)(report_number(object, key) * GST_SECOND));
}

/* A line of figures, which leaves out those that are unknown. */
typedef struct {
    FILE *stream;
    const char *label; /* NULL once it has been printed */
} Line;

G_GNUC_PRINTF(3, 4) static void add_if(Line *line, bool is_known, const char *format, ...)
{
    if (!is_known)
        return;
    if (line->label)
        fprintf(line->stream, "  %-10s", line->label);
    else
        fputs(", ", line->stream);
    line->label = NULL;
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    fputs(text, line->stream);
}

static void add_figure(Line *line, const char *before, double figure, int decimals,
                       const char *after)
{
    const bool rounds_to_zero =
        fabs(figure) <= 0.5 * pow(10, -decimals); /* and would keep its sign */
    add_if(line, !isnan(figure), "%s%.*f%s", before, decimals, rounds_to_zero ? 0 : figure, after);
}

static void end_line(const Line *line)
{
    if (!line->label)
        fputc('\n', line->stream);
}

static void print_rf(FILE *stream, JsonObject *rf)
{
    Line line = {stream, "RF:"};
    add_if(&line, report_text(rf, "source"), "%s", report_text(rf, "source"));
    add_if(&line, report_text(rf, "tape-speed"), "%s", report_text(rf, "tape-speed"));
    add_figure(&line, "level ", 100 * report_figure(rf, "rf-level"), 0, " %");
    add_figure(&line, "", 100 * report_figure(rf, "rf-clipped"), 2, " % clipped");
    add_figure(&line, "carrier ", report_figure(rf, "carrier-to-noise-db"), 1,
               " dB over the noise");
    end_line(&line);
    line.label = "Disc:";
    add_if(&line, report_text(rf, "disc-mode"), "%s", report_text(rf, "disc-mode"));
    add_if(&line, report_figure(rf, "first-picture") >= 0, "pictures %.0f to %.0f",
           report_number(rf, "first-picture"), report_number(rf, "last-picture"));
    end_line(&line);
}

static void print_signal(FILE *stream, JsonObject *report)
{
    JsonObject *signal = report_object(report, "signal");
    const bool has_samples = report_number(signal, "sample-rate") > 0;
    Line line = {stream, "Signal:"};
    add_if(&line, signal && isnan(report_figure(signal, "snr-db")), "SNR unknown");
    add_figure(&line, "SNR ", report_figure(signal, "snr-db"), 1, " dB");
    add_figure(&line, "burst ", 100 * report_figure(signal, "burst-level"), 0, " %");
    if (has_samples && !report_object(report, "demod"))
        add_figure(&line, "", 100 * report_figure(signal, "clipped"), 2, " % clipped");
    if (has_samples)
        add_figure(&line, "timing error ", report_figure(signal, "timing-error-ns"), 1, " ns rms");
    end_line(&line);
    line.label = "Levels:";
    add_figure(&line, "black ", 100 * report_figure(report, "black-level"), 0, " %");
    add_figure(&line, "white ", 100 * report_figure(report, "white-level"), 0, " %");
    add_figure(&line, "speed off by ", 100 * report_figure(report, "speed-error"), 3, " %");
    end_line(&line);
}

static void print_sdi(FILE *stream, JsonObject *report)
{
    JsonObject *sdi = report_object(report, "sdi"), *receiver = report_object(report, "receiver");
    if (!sdi)
        return;
    fprintf(stream, "  SDI:      %.0f of %.0f fields had errors; %.0f carried EDH\n",
            report_number(sdi, "errored-fields"), report_number(sdi, "fields"),
            report_number(sdi, "edh-fields"));
    Line line = {stream, "Stream:"};
    add_if(&line, receiver, "%s, raster %s", report_text(receiver, "stream-format"),
           report_text(receiver, "raster"));
    const guint groups = (guint)report_number(report_object(report, "sdi-sound"), "groups");
    add_if(&line, groups == 0, "no sound");
    for (guint group = 0; groups >> group; group++)
        add_if(&line, groups >> group & 1, "sound group %u", group + 1);
    end_line(&line);
    JsonArray *kinds = json_object_has_member(report, "ancillary")
                           ? json_object_get_array_member(report, "ancillary")
                           : NULL;
    for (guint i = 0; kinds && i < json_array_get_length(kinds); i++) {
        JsonObject *kind = json_array_get_object_element(kinds, i);
        fprintf(stream, "  Packets:  %.0f of %02X/%02X (%s), from %s\n",
                report_number(kind, "count"), (guint)report_number(kind, "did"),
                (guint)report_number(kind, "sdid"), report_text(kind, "name"),
                time_member(kind, "start").text);
    }
}

static void print_input(FILE *stream, JsonObject *report)
{
    JsonObject *signal = report_object(report, "signal");
    fprintf(stream, "%s: %s", report_text(report, "input"), report_text(report, "description"));
    if (report_number(report, "duration") > 0)
        fprintf(stream, ", %s long", time_member(report, "duration").text);
    fputc('\n', stream);
    if (report_text(report, "sample-format"))
        fprintf(stream, "  Samples:  %s at %.9g MS/s%s\n", report_text(report, "sample-format"),
                report_number(report, "sample-rate") / 1e6,
                report_flag(signal, "rate-guessed") ? " (guessed)" : "");
    if (report_text(report, "standard") && report_number(report, "lines") > 0)
        fprintf(stream, "  Standard: %s, %.0f lines%s%s%s%s\n", report_text(report, "standard"),
                report_number(report, "lines"),
                report_flag(signal, "progressive") ? ", progressive" : "",
                report_text(signal, "colour") ? ", colour: " : "",
                report_text(signal, "colour") ? report_text(signal, "colour") : "",
                report_flag(signal, "inverted") ? ", inverted" : "");
    else if (report_number(report, "lines") > 0)
        fprintf(stream, "  Standard: %.0f lines\n", report_number(report, "lines"));
    print_rf(stream, report_object(report, "demod"));
    print_signal(stream, report);
    print_sdi(stream, report);
    if (report_text(report, "first-time-code"))
        fprintf(stream, "  Time code: from %s\n", report_text(report, "first-time-code"));
}

static void print_picture(FILE *stream, JsonObject *object)
{
    if (report_text(object, "field-order"))
        fprintf(stream, "  Picture:  %.0fx%.0f at %s, %s, pixel aspect %s\n",
                report_number(object, "width"), report_number(object, "height"),
                report_text(object, "frame-rate"), report_text(object, "field-order"),
                report_text(object, "pixel-aspect"));
}

static void print_advice(FILE *stream, JsonObject *report)
{
    JsonArray *advice = json_object_get_array_member(report, "advice");
    for (guint i = 0; i < json_array_get_length(advice); i++)
        fprintf(stream, "  Advice:   %s\n", json_array_get_string_element(advice, i));
}

static void print_losses(JsonObject *report)
{
    JsonArray *losses = json_object_get_array_member(report, "lock-losses");
    const guint count = json_array_get_length(losses);
    if (count == 0 && report_text(report, "source"))
        fputs("  Lock:     never lost\n", stderr);
    for (guint i = 0; i < MIN(count, MAX_PRINTED_LOSSES); i++) {
        JsonObject *loss = json_array_get_object_element(losses, i);
        fprintf(stderr, "  Lock:     lost from %s to %s (%s)\n", time_member(loss, "start").text,
                time_member(loss, "end").text, report_text(loss, "reason"));
    }
    if (count > MAX_PRINTED_LOSSES)
        fprintf(stderr, "  Lock:     lost %u more times, which --report lists\n",
                count - MAX_PRINTED_LOSSES);
}

/* `skips_unlocked` where the losses of lock have been printed. */
static void print_passages(FILE *stream, JsonObject *report, bool skips_unlocked)
{
    JsonArray *passages = json_object_get_array_member(report, "passages");
    guint count = 0;
    for (guint i = 0; i < json_array_get_length(passages); i++) {
        JsonObject *passage = json_array_get_object_element(passages, i);
        const char *reason = report_text(passage, "reason");
        if ((skips_unlocked && g_str_equal(reason, "unlocked")) || count++ >= MAX_PRINTED_PASSAGES)
            continue;
        const char *detail = report_text(passage, "detail");
        fprintf(stream, "  Passage:  %s to %s, %s%s%s\n", time_member(passage, "start").text,
                time_member(passage, "end").text, reason, detail ? ": " : "", detail ? detail : "");
    }
    if (count > MAX_PRINTED_PASSAGES)
        fprintf(stream, "  Passage:  %u more, which --report lists\n",
                count - MAX_PRINTED_PASSAGES);
}

static void print_film(JsonObject *film)
{
    const double percent = round(100 * report_number(film, "film-share"));
    if (film && percent == 0)
        fputs("  Film:     none was found, so the video was left as it is\n", stderr);
    else if (film && percent == 100)
        fprintf(stderr, "  Film:     100 %% (%s)\n", report_text(film, "cadence"));
    else if (film)
        fprintf(stderr,
                "  Film:     %.0f %% (%s); the other %.0f %% is video, and was left as it is\n",
                percent, report_text(film, "cadence"), 100 - percent);
}

static void print_repairs(JsonObject *report)
{
    const double dropouts = report_number(report_object(report, "decoder"), "dropouts");
    if (dropouts > 0)
        fprintf(stderr, "  Dropouts: %.0f\n", dropouts);
    JsonObject *restore = report_object(report, "restore");
    if (restore)
        fprintf(stderr,
                "  Restored: noise of %.1f codes in luma and %.1f in chroma, and %.0f streak%s\n",
                report_number(restore, "luma-noise"), report_number(restore, "chroma-noise"),
                report_number(restore, "streaks"),
                report_number(restore, "streaks") == 1 ? "" : "s");
    print_film(report_object(report, "film"));
    JsonObject *store = report_object(report, "frame-store");
    if (store &&
        !g_strv_contains((const char *[]){"video", "picture", NULL}, report_text(report, "kind")))
        fprintf(stderr, "  Timing:   %.0f frames dropped and %.0f repeated\n",
                report_number(store, "dropped"), report_number(store, "repeated"));
}

static void print_output(JsonObject *output, const char *audio)
{
    if (!report_flag(output, "whole")) {
        fprintf(stderr, "%s: incomplete; what could be written is kept\n",
                report_text(output, "path"));
        return;
    }
    const double frames = report_number(output, "frames");
    fprintf(stderr, "%s: %.0f frame%s, from %s to %s of the input\n", report_text(output, "path"),
            frames, frames == 1 ? "" : "s", time_member(output, "start").text,
            time_member(output, "end").text);
    print_picture(stderr, output);
    if (report_number(output, "sample-rate") > 0)
        fprintf(stderr, "  Samples:  %.9g MS/s\n", report_number(output, "sample-rate") / 1e6);
    if (audio)
        fprintf(stderr, "  Sound:    %s\n", audio);
}

void summary_print_conversion(JsonObject *report)
{
    JsonArray *outputs = json_object_get_array_member(report, "outputs");
    if (json_array_get_length(outputs) == 0)
        return;
    print_input(stderr, report);
    print_losses(report);
    print_passages(stderr, report, report_text(report, "source") != NULL);
    print_advice(stderr, report);
    print_repairs(report);
    double first = INFINITY, last = 0;
    for (guint i = 0; i < json_array_get_length(outputs); i++) {
        JsonObject *output = json_array_get_object_element(outputs, i);
        print_output(output, report_text(report, "audio"));
        first = fmin(first, report_figure(output, "start"));
        last = fmax(last, report_figure(output, "end"));
    }
    const double taken = report_number(report, "seconds-taken");
    fprintf(stderr, "%s after %.1f s, at %.1f times real time.\n",
            strcmp(report_text(report, "result"), "done") == 0 ? "Done" : "Stopped", taken,
            fmax(last - first, 0) / taken);
}

void summary_print_probe(JsonObject *report)
{
    print_input(stdout, report);
    print_picture(stdout, report);
    print_advice(stdout, report);
    if ((report_object(report, "signal") || report_object(report, "sdi")) &&
        !report_text(report, "error") &&
        json_array_get_length(json_object_get_array_member(report, "advice")) == 0)
        puts("  The signal is healthy.");
}

static void print_sound_levels(JsonObject *report)
{
    JsonArray *tracks = json_object_get_array_member(report, "sound-tracks");
    for (guint i = 0; i < json_array_get_length(tracks); i++) {
        JsonObject *track = json_array_get_object_element(tracks, i);
        JsonArray *peaks = json_object_has_member(track, "peak-db")
                               ? json_object_get_array_member(track, "peak-db")
                               : NULL;
        Line line = {stdout, "Sound:"};
        add_figure(&line, "", report_figure(track, "rate"), 0, " Hz");
        for (guint k = 0; peaks && k < json_array_get_length(peaks); k++)
            if (json_array_get_null_element(peaks, k))
                add_if(&line, true, "%u is silent", k + 1);
            else
                add_if(&line, true, "%u peaks at %.1f dB", k + 1,
                       json_array_get_double_element(peaks, k));
        end_line(&line);
    }
}

void summary_print_check(JsonObject *report)
{
    print_input(stdout, report);
    print_picture(stdout, report);
    print_sound_levels(report);
    print_passages(stdout, report, false);
    print_advice(stdout, report);
    printf("  Read from %s to %s%s.\n", time_member(report, "start").text,
           time_member(report, "end").text,
           report_text(report, "error") ? "" : ", and found no damage");
}
