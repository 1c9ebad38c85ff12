/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* sdtv probe */
#include "capture/detect.h"
#include "commands.h"
#include "common/locked.h"
#include "report/plot.h"
#include "report/report.h"
#include "report/summary.h"
#include "writing/target.h"

#include <stdio.h>

#define FRAMES_TO_JUDGE 10
/* Of a long capture only pieces are read, so that minutes of snow cost no time. */
#define PIECE_BYTES (32 << 20)
/* A device that gives no frame is given up on. */
#define DEVICE_PATIENCE_US (3 * G_USEC_PER_SEC)

typedef struct {
    Reader *reader;
    GstSample *picture;
    gint64 offset, size; /* of the piece; 0 for the whole input */
} Look;

static void look_clear(Look *look)
{
    g_clear_pointer(&look->reader, reader_free);
    g_clear_pointer(&look->picture, gst_sample_unref);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Look, look_clear)

static bool take_look(Look *look, Input *input, const Options *options, GError **error)
{
    const Wanted wanted = {
        .quick = true, .keep_field = true, .offset = look->offset, .size = look->size};
    look_clear(look);
    if (!(look->reader = reader_new(input, options, &wanted, error)))
        return false;
    const gint64 deadline_us = g_get_monotonic_time() + DEVICE_PATIENCE_US;
    Frame frame;
    int n_frames = 0;
    for (ReadResult result;
         n_frames < FRAMES_TO_JUDGE && (result = reader_next(look->reader, &frame)) != READ_END;) {
        if (result == READ_FRAME) {
            g_clear_pointer(&look->picture, gst_sample_unref);
            look->picture = frame.sample;
            n_frames++;
        } else if (!input->file && n_frames == 0 && g_get_monotonic_time() > deadline_us) {
            return fail(error, "%s: no video signal was found", input->name);
        }
    }
    return reader_finish(look->reader, error);
}

/* The middle comes first: a tape's start is often snow or the deck's own blue screen. */
static bool find_signal(Look *look, Input *input, const Options *options, GError **error)
{
    const gint64 spare = input_size(input) - PIECE_BYTES;
    if (!input_is_capture(input) || spare < PIECE_BYTES || GST_CLOCK_TIME_IS_VALID(options->start))
        return take_look(look, input, options, error);
    const double places[] = {0.5, 0, 0.25, 0.75, 1};
    g_autoptr(GError) fault = NULL;
    for (size_t i = 0; i < G_N_ELEMENTS(places) && !look->picture && !stop_signal(); i++) {
        look->offset = (gint64)((double)spare * places[i]);
        look->offset -= look->offset % SDTV_DETECT_ALIGNMENT;
        look->size = PIECE_BYTES;
        g_clear_error(&fault);
        take_look(look, input, options, &fault);
    }
    if (!fault)
        return true;
    return fail(error, look->picture ? "%s" : "%s (in five places; --start looks elsewhere)",
                fault->message);
}

static JsonObject *describe(const Look *look, const Input *input, const GError *error)
{
    const GstCaps *caps = look->picture ? gst_sample_get_caps(look->picture) : NULL;
    JsonObject *report = report_new(input, look->reader, caps);
    const GstCaps *source_caps = look->reader ? reader_video_file_caps(look->reader) : NULL;
    report_add_picture(report, source_caps ? source_caps : caps);
    if (look->size && report_number(report, "duration") > 0) {
        const double seconds_a_byte = report_number(report, "duration") / (double)look->size;
        json_object_set_double_member(report, "duration",
                                      (double)input_size(input) * seconds_a_byte);
        json_object_set_double_member(report, "measured-at", (double)look->offset * seconds_a_byte);
    }
    report_set_text(report, "error", error ? error->message : NULL);
    return report;
}

static bool check_plot(const Options *options, GError **error)
{
    if (options->plot_path && !has_extension(options->plot_path, ".png"))
        return fail_usage(error, "the name %s must end in .png", options->plot_path);
    return !options->plot_path || target_check(options->plot_path, options, error);
}

static bool probe(const Options *options, GError **error)
{
    g_autoptr(Input) input = input_open(options->paths[0], options, error);
    if (!input || !check_plot(options, error))
        return false;
    g_auto(Look) look = {0};
    find_signal(&look, input, options, error);
    g_autoptr(JsonObject) report = describe(&look, input, *error);
    if (options->json) {
        g_autofree char *json = report_json(json_node_init_object(json_node_alloc(), report));
        fputs(json, stdout);
    } else if (look.picture) {
        summary_print_probe(report);
    }
    if (options->plot_path && look.picture) {
        g_autoptr(GByteArray) png =
            plot_draw(look.picture, reader_recent_field(look.reader), error);
        if (png)
            target_save(options->plot_path, options->force, png->data, png->len, error);
    }
    return !*error;
}

const Command probe_command = {
    .name = "probe",
    .operands = "IN",
    .min_operands = 1,
    .max_operands = 1,
    .purpose = "Say what a file is and how healthy its signal is",
    .shared = SHARED_SIGNAL "json plot force",
    .summary = "Says what a file or device holds and how healthy its signal is, from ten frames.",
    .examples = "  sdtv probe tape.flac\n"
                "  sdtv probe tape.flac --json\n"
                "  sdtv probe /dev/cxadc0 --plot levels.png\n",
    .run = probe,
};
