/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "summary.h"

#include "report.h"

#include <stdio.h>
#include <string.h>

#define MAX_PRINTED_LOSSES 10

static TimeText time_member(JsonObject *object, const char *key)
{
    return time_text((GstClockTime)(report_number(object, key) * GST_SECOND));
}

static void print_signal(FILE *stream, JsonObject *signal)
{
    fprintf(stream,
            "  Signal:   SNR %.1f dB, burst %.0f %%, %.2f %% clipped, timing error %.1f ns rms\n",
            report_number(signal, "snr-db"), 100 * report_number(signal, "burst-level"),
            100 * report_number(signal, "clipped"), report_number(signal, "timing-error-ns"));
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
    if (report_text(report, "standard"))
        fprintf(stream, "  Standard: %s, %.0f lines%s%s%s%s\n", report_text(report, "standard"),
                report_number(report, "lines"),
                report_flag(signal, "progressive") ? ", progressive" : "",
                report_text(signal, "colour") ? ", colour: " : "",
                report_text(signal, "colour") ? report_text(signal, "colour") : "",
                report_flag(signal, "inverted") ? ", inverted" : "");
    else if (report_number(report, "lines") > 0)
        fprintf(stream, "  Standard: %.0f lines\n", report_number(report, "lines"));
    if (signal)
        print_signal(stream, signal);
    JsonObject *sdi = report_object(report, "sdi");
    if (sdi)
        fprintf(stream, "  SDI:      %.0f of %.0f fields had errors; %.0f carried EDH\n",
                report_number(sdi, "errored-fields"), report_number(sdi, "fields"),
                report_number(sdi, "edh-fields"));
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
    if (count == 0 && report_object(report, "signal"))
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

static void print_repairs(JsonObject *report)
{
    const double dropouts = report_number(report_object(report, "decoder"), "dropouts");
    if (dropouts > 0)
        fprintf(stderr, "  Dropouts: %.0f\n", dropouts);
    JsonObject *store = report_object(report, "frame-store");
    if (store && strcmp(report_text(report, "kind"), "video") != 0)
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
    print_advice(stderr, report);
    print_repairs(report);
    double seconds = 0;
    for (guint i = 0; i < json_array_get_length(outputs); i++) {
        JsonObject *output = json_array_get_object_element(outputs, i);
        print_output(output, report_text(report, "audio"));
        seconds += report_number(output, "end") - report_number(output, "start");
    }
    const double taken = report_number(report, "seconds-taken");
    fprintf(stderr, "%s after %.1f s, at %.1f times real time.\n",
            strcmp(report_text(report, "result"), "done") == 0 ? "Done" : "Stopped", taken,
            seconds / taken);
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
