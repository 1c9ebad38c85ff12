/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "reader.h"

#include "common/locked.h"
#include "stages.h"

#include <gst/app/app.h>
#include <stdio.h>

/* Decoding begins this long before --start, so that the loops and the comb have settled. */
#define LEAD_IN GST_SECOND
/* A frame belongs to the range in which it starts. Two runs may time one frame a few nanoseconds
 * apart, so ranges are cut a little off the round times that both frames and users favour. */
#define CUT_EARLY (137 * GST_USECOND)
/* How long frames that were on their way are awaited after an error. */
#define DRAIN_POLLS 10

struct Reader {
    Chain chain;
    GstAppSink *sink;
    Input *input;
    const Options *options;
    bool gives_fields;

    bool must_seek, is_ending, is_over, reached_end;
    int idle_polls;
    GstClockTime origin; /* a device's times count from its first frame */
    GstClockTime position, duration;
    guint64 n_frames;

    GError *error;
    Findings findings;
    GstSample *fields[2]; /* the latest with a signal, and the one before */
    GstCaps *video_file_caps;
    atomic_int tbc_standard;
};

static GstElement *element_named(const Reader *reader, const char *name)
{
    return gst_bin_get_by_name(GST_BIN(reader->chain.pipeline), name);
}

static void read_stats(Reader *reader)
{
    findings_read_stats(&reader->findings, GST_BIN(reader->chain.pipeline));
    const SdtvStandardInfo *stated = sdtv_standard_info((SdtvStandard)reader->tbc_standard);
    if (stated)
        reader->findings.standard = stated->name;
}

static GstClockTime from_origin(const Reader *reader, GstClockTime time)
{
    return GST_CLOCK_TIME_IS_VALID(reader->origin) && time > reader->origin ? time - reader->origin
                                                                            : 0;
}

/* A grabber's message has no time. */
static void note_lock(Reader *reader, const GstStructure *status)
{
    GstClockTime time;
    findings_note_lock(&reader->findings, status,
                       gst_structure_get_uint64(status, "timestamp", &time)
                           ? from_origin(reader, time)
                           : reader->position);
}

static void note_warning(const Reader *reader, GstMessage *message)
{
    g_autoptr(GError) warning = NULL;
    gst_message_parse_warning(message, &warning, NULL);
    if (reader->input->kind == INPUT_TBC &&
        g_error_matches(warning, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_READ))
        reader->input->is_cut_short = true;
    if (!reader->options->quiet &&
        !g_error_matches(warning, GST_STREAM_ERROR, GST_STREAM_ERROR_CODEC_NOT_FOUND))
        fprintf(stderr, "\rsdtv: warning: %s\n", warning->message);
}

static void read_messages(Reader *reader)
{
    g_autoptr(GstBus) bus = gst_element_get_bus(reader->chain.pipeline);
    for (GstMessage *message; (message = gst_bus_pop(bus)); gst_message_unref(message)) {
        if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR) {
            g_autofree char *text = message_error_text(message);
            set_first_error(&reader->error, STATUS_FAILED, "%s: %s", reader->input->name, text);
        } else if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_WARNING) {
            note_warning(reader, message);
        } else if (gst_message_has_name(message, "cvbs-lock")) {
            note_lock(reader, gst_message_get_structure(message));
        }
    }
}

static GstPadProbeReturn keep_field(GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
    Reader *reader = data;
    const SdtvFieldInfo *info = gst_sdtv_buffer_get_field_info(probe->data);
    if (info && !(info->flags & SDTV_FIELD_NO_SIGNAL)) {
        g_autoptr(GstCaps) caps = gst_pad_get_current_caps(pad);
        g_autoptr(GstBuffer) copy = gst_buffer_copy_deep(probe->data);
        g_clear_pointer(&reader->fields[1], gst_sample_unref);
        reader->fields[1] = reader->fields[0];
        reader->fields[0] = gst_sample_new(copy, caps, NULL, NULL);
    }
    return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn keep_standard(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *probe,
                                       gpointer data)
{
    const SdtvFieldInfo *info = gst_sdtv_buffer_get_field_info(probe->data);
    if (info)
        ((Reader *)data)->tbc_standard = (int)info->standard;
    return GST_PAD_PROBE_OK;
}

static GstPad *pad_named(const Reader *reader, const char *element_name, const char *pad_name)
{
    g_autoptr(GstElement) element = element_named(reader, element_name);
    return element ? gst_element_get_static_pad(element, pad_name) : NULL;
}

static void watch_fields(Reader *reader, const Wanted *wanted)
{
    g_autoptr(GstPad) decoded = pad_named(reader, "decoder", "sink");
    g_autoptr(GstPad) tbc = pad_named(reader, "tbc", "src");
    if (decoded && wanted->keep_field)
        gst_pad_add_probe(decoded, GST_PAD_PROBE_TYPE_BUFFER, keep_field, reader, NULL);
    if (tbc)
        gst_pad_add_probe(tbc, GST_PAD_PROBE_TYPE_BUFFER, keep_standard, reader, NULL);
}

static bool start(Reader *reader, const Wanted *wanted, GError **error)
{
    Chain *chain = &reader->chain;
    stages_add(chain, reader->input, reader->options, wanted);
    reader->sink = (GstAppSink *)chain_add(chain, "appsink", "sync", "false", "max-buffers", "3",
                                           "enable-last-sample", "false", NULL);
    if (chain->error)
        return fail(error, "%s", chain->error->message);
    watch_fields(reader, wanted);
    reader->must_seek =
        input_size(reader->input) >= 0 && options_start(reader->options) > 2 * LEAD_IN;
    if (gst_element_set_state(chain->pipeline,
                              reader->must_seek ? GST_STATE_PAUSED : GST_STATE_PLAYING) !=
        GST_STATE_CHANGE_FAILURE)
        return true;
    read_messages(reader);
    return reader->error ? fail(error, "%s", reader->error->message)
                         : fail(error, "cannot read %s", reader->input->name);
}

Reader *reader_new(Input *input, const Options *options, const Wanted *wanted, GError **error)
{
    g_autoptr(Reader) reader = g_new(Reader, 1);
    *reader = (Reader){.input = input,
                       .options = options,
                       .gives_fields = wanted->fields,
                       .origin = input->file ? 0 : GST_CLOCK_TIME_NONE,
                       .duration = GST_CLOCK_TIME_NONE};
    findings_init(&reader->findings);
    chain_init(&reader->chain);
    return start(reader, wanted, error) ? g_steal_pointer(&reader) : NULL;
}

void reader_free(Reader *reader)
{
    chain_clear(&reader->chain);
    g_clear_error(&reader->error);
    for (size_t i = 0; i < G_N_ELEMENTS(reader->fields); i++)
        g_clear_pointer(&reader->fields[i], gst_sample_unref);
    gst_clear_caps(&reader->video_file_caps);
    findings_clear(&reader->findings);
    g_free(reader);
}

static void read_duration(Reader *reader)
{
    gint64 duration;
    if (gst_element_query_duration(reader->chain.pipeline, GST_FORMAT_TIME, &duration) &&
        duration > 0)
        reader->duration = (GstClockTime)duration;
}

static void read_video_file_caps(Reader *reader)
{
    g_autoptr(GstPad) pad = pad_named(reader, "video-file", "sink");
    reader->video_file_caps = pad ? gst_pad_get_current_caps(pad) : NULL;
}

/* The frame store counts its frames from where a seek lands. */
static GstClockTime on_frame_grid(const Reader *reader, GstClockTime time)
{
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(GST_BASE_SINK_PAD(reader->sink));
    int frames, seconds;
    if (!caps ||
        !gst_structure_get_fraction(gst_caps_get_structure(caps, 0), "framerate", &frames,
                                    &seconds) ||
        frames <= 0)
        return time;
    const guint64 period = (guint64)seconds * GST_SECOND;
    return gst_util_uint64_scale(gst_util_uint64_scale(time, (guint64)frames, period), period,
                                 (guint64)frames);
}

/* If the seek is refused, the frames before --start are decoded and dropped. */
static void seek_when_ready(Reader *reader)
{
    GstElement *pipeline = reader->chain.pipeline;
    if (gst_element_get_state(pipeline, NULL, NULL, POLL_MS * GST_MSECOND) ==
        GST_STATE_CHANGE_ASYNC)
        return;
    reader->must_seek = false;
    read_duration(reader);
    read_messages(reader);
    const GstClockTime target = on_frame_grid(reader, reader->options->start - LEAD_IN);
    reader->is_over = target >= reader->duration;
    if (reader->is_over || reader->error)
        return;
    gst_element_seek_simple(pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE,
                            (gint64)target);
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
}

static void time_frame(Reader *reader, Frame *frame)
{
    const GstBuffer *buffer = gst_sample_get_buffer(frame->sample);
    GstClockTime time = 0;
    if (gst_segment_to_stream_time_full(gst_sample_get_segment(frame->sample), GST_FORMAT_TIME,
                                        GST_BUFFER_PTS(buffer), &time) <= 0)
        time = 0;
    if (!GST_CLOCK_TIME_IS_VALID(reader->origin))
        reader->origin = time;
    frame->start = from_origin(reader, time);
    frame->end = frame->start + (GST_BUFFER_DURATION_IS_VALID(buffer) ? buffer->duration : 0);
    reader->position = frame->end;
}

static bool is_in_range(Reader *reader, const Frame *frame)
{
    const SdtvFieldInfo *field =
        reader->gives_fields ? gst_sdtv_buffer_get_field_info(gst_sample_get_buffer(frame->sample))
                             : NULL;
    if (field && field->flags & SDTV_FIELD_SECOND) /* it goes with its first */
        return reader->n_frames > 0;
    const GstClockTime time = frame->start + CUT_EARLY, start = options_start(reader->options);
    if (time < start)
        return false;
    reader->is_over = time - start >= reader->options->length;
    return !reader->is_over;
}

/* A device is drained, so that all that it captured is kept. */
static void heed_stop_signal(Reader *reader)
{
    if (!stop_signal() || reader->is_ending)
        return;
    reader->is_ending = true;
    reader->is_over =
        reader->input->file || !gst_element_send_event(reader->chain.pipeline, gst_event_new_eos());
}

static bool pull(Reader *reader, Frame *frame)
{
    frame->sample = gst_app_sink_try_pull_sample(reader->sink, POLL_MS * GST_MSECOND);
    if (!frame->sample) {
        reader->idle_polls += reader->error || reader->is_ending;
        reader->reached_end = gst_app_sink_is_eos(reader->sink);
        reader->is_over = reader->reached_end || reader->idle_polls > DRAIN_POLLS;
        return false;
    }
    reader->idle_polls = 0;
    time_frame(reader, frame);
    if (is_in_range(reader, frame))
        return true;
    gst_sample_unref(frame->sample);
    return false;
}

ReadResult reader_next(Reader *reader, Frame *frame)
{
    heed_stop_signal(reader);
    if (reader->is_over)
        return READ_END;
    bool has_frame = false;
    if (reader->must_seek && !reader->error)
        seek_when_ready(reader);
    else
        has_frame = pull(reader, frame);
    read_messages(reader);
    if (!has_frame)
        return reader->is_over ? READ_END : READ_WAITING;
    if (reader->n_frames++ == 0) {
        read_duration(reader);
        read_video_file_caps(reader);
    }
    read_stats(reader);
    return READ_FRAME;
}

GstClockTime reader_duration(const Reader *reader)
{
    return reader->duration;
}

const Findings *reader_findings(const Reader *reader)
{
    return &reader->findings;
}

static bool explain_no_frame(const Reader *reader, GError **error)
{
    const Options *options = reader->options;
    const char *name = reader->input->name;
    if (!options_have_range(options))
        return fail(error, "%s does not hold a whole frame", name);
    if (options_start(options) >= reader->duration)
        return fail(error, "--start is past the end of %s, which lasts %s", name,
                    time_text(reader->duration).text);
    return fail(error, "%s has no frame in the range from %s", name,
                time_text(options_start(options)).text);
}

bool reader_finish(Reader *reader, GError **error)
{
    if (reader->n_frames == 0)
        read_duration(reader);
    read_messages(reader);
    read_stats(reader);
    gst_element_set_state(reader->chain.pipeline, GST_STATE_NULL);

    const File *file = reader->input->file;
    if (file && file->damage)
        return fail(error, "%s", file->damage->message);
    if (stop_signal())
        return true;
    if (reader->input->is_cut_short && reader->reached_end)
        return fail(error, "%s is damaged: it is cut short", reader->input->name);
    if (reader->error)
        return fail(error, "%s", reader->error->message);
    return reader->n_frames > 0 || explain_no_frame(reader, error);
}

/* The input may end within its last field. */
GstSample *reader_recent_field(const Reader *reader)
{
    return reader->fields[1] ? reader->fields[1] : reader->fields[0];
}

const GstCaps *reader_video_file_caps(const Reader *reader)
{
    return reader->video_file_caps;
}
