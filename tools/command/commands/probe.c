/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* sdtv probe */
#include "report/evidence.h"
#include "report/plot.h"
#include "report/summary.h"
#include "writing/target.h"

#include <stdio.h>

#define FRAMES_TO_JUDGE 10
/* Of a long capture only this much is read, so that minutes of snow cost no time. */
#define EXCERPT GST_SECOND
/* A device that gives no frame is given up on. */
#define DEVICE_PATIENCE_US (3 * G_USEC_PER_SEC)

typedef struct {
    Reader *reader;
    GstSample *picture;
    GstClockTime start;
} Look;

static void look_clear(Look *look)
{
    g_clear_pointer(&look->reader, reader_free);
    g_clear_pointer(&look->picture, gst_sample_unref);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Look, look_clear)

static bool take_look(Look *look, const Options *options, GError **error)
{
    const Request request = {.pictures = true,
                             .quick = true,
                             .keep_field = true,
                             .excerpt = GST_CLOCK_TIME_IS_VALID(options->start) ? 0 : EXCERPT};
    if (!(look->reader = reader_new(options, &request, error)))
        return false;
    const gint64 deadline_us = g_get_monotonic_time() + DEVICE_PATIENCE_US;
    Frame frame;
    int n_frames = 0;
    for (ReadResult result;
         n_frames < FRAMES_TO_JUDGE && (result = reader_next(look->reader, &frame)) != READ_END;) {
        if (result == READ_FRAME) {
            g_clear_pointer(&look->picture, gst_sample_unref);
            look->picture = frame.sample;
            if (n_frames++ == 0)
                look->start = frame.start;
        } else if (decoder_is_live(reader_decoder(look->reader)) && n_frames == 0 &&
                   g_get_monotonic_time() > deadline_us) {
            return fail(error, "%s: no video signal was found", input_name(options->paths[0]));
        }
    }
    return reader_finish(look->reader, error);
}

static JsonObject *describe(const Look *look, const Options *options, const GError *error)
{
    const GstCaps *caps = look->picture ? gst_sample_get_caps(look->picture) : NULL;
    JsonObject *report = report_new(options, look->reader, caps);
    report_add_input_picture(report, look->reader, caps);
    if (caps)
        json_object_set_double_member(report, "measured-at", time_seconds(look->start));
    report_set_text(report, "error", error ? error->message : NULL);
    return report;
}

static bool probe(const Options *options, GError **error)
{
    if (!evidence_check_plot(options, error))
        return false;
    g_auto(Look) look = {0};
    take_look(&look, options, error);
    g_autoptr(JsonObject) report = describe(&look, options, *error);
    if (options->json) {
        g_autofree char *json = report_json(json_node_init_object(json_node_alloc(), report));
        fputs(json, stdout);
    } else if (look.picture) {
        summary_print_probe(report);
    }
    if (options->plot_path && look.picture) {
        g_autoptr(GByteArray) png = plot_draw(look.picture, reader_recent_field(look.reader),
                                              report_object(report, "demod"), error);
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
