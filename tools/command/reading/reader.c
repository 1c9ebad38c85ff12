/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "reader_state.h"

/* How long frames that were on their way are awaited after an error. */
#define DRAIN_POLLS 10

static GstPadProbeReturn keep_field(GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
    GstSample **recent = data;
    const SdtvFieldInfo *info = field_info_of(probe->data);
    if (info && !(info->flags & SDTV_FIELD_NO_SIGNAL)) {
        g_autoptr(GstCaps) caps = gst_pad_get_current_caps(pad);
        g_autoptr(GstBuffer) copy = gst_buffer_copy_deep(probe->data);
        g_clear_pointer(&recent[1], gst_sample_unref);
        recent[1] = recent[0];
        recent[0] = gst_sample_new(copy, caps, NULL, NULL);
    }
    return GST_PAD_PROBE_OK;
}

static void on_pad_added(GstElement *decoder, GstPad *pad, Reader *reader)
{
    if (g_str_equal(GST_PAD_NAME(pad), "fields"))
        reader->fields.sink = decoder_add_side_sink(pad, 0);
    g_autoptr(GstElement) colour = gst_bin_get_by_name(GST_BIN(decoder), "decoder");
    if (colour && reader->request.keep_field && g_str_equal(GST_PAD_NAME(pad), "video"))
        gst_pad_add_probe(colour->sinkpads->data, GST_PAD_PROBE_TYPE_BUFFER, keep_field,
                          reader->recent_fields, NULL);
}

static GstPadProbeReturn drop_gap(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *probe,
                                  G_GNUC_UNUSED gpointer data)
{
    return GST_EVENT_TYPE(probe->data) == GST_EVENT_GAP ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_OK;
}

static bool start(Reader *reader, const Options *options, GError **error)
{
    Chain *chain = &reader->chain;
    reader->decoder = decoder_add(chain, options, &reader->request);
    reader->main.sink = (GstAppSink *)chain_add(chain, "appsink", "sync", "false", "max-buffers",
                                                "3", "enable-last-sample", "false", NULL);
    if (reader->request.parts || reader->request.resume_at)
        chain_probe(chain, "sink", GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, drop_gap, NULL, NULL);
    reader->sources = sound_sources_add(chain, reader->decoder, options, reader->request.sound);
    if (chain->error)
        return fail(error, "%s", chain->error->message);
    g_signal_connect(reader->decoder, "pad-added", G_CALLBACK(on_pad_added), reader);

    const bool is_live = decoder_is_live(reader->decoder);
    reader->origin = is_live ? GST_CLOCK_TIME_NONE : 0;
    reader->awaits_preroll = !is_live && range_needs_first_frame(&reader->range, &reader->request);
    if (gst_element_set_state(chain->pipeline,
                              reader->awaits_preroll ? GST_STATE_PAUSED : GST_STATE_PLAYING) !=
        GST_STATE_CHANGE_FAILURE)
        return true;
    reader_read_messages(reader);
    return reader->error ? fail(error, "%s", reader->error->message)
                         : fail(error, "cannot read %s", reader->name);
}

Reader *reader_new(const Options *options, const Request *request, GError **error)
{
    g_autoptr(Reader) reader = g_new(Reader, 1);
    *reader = (Reader){.name = input_name(options->paths[0]),
                       .request = *request,
                       .range = range_new(options),
                       .is_whole_input = !options_have_range(options) && !request->parts,
                       .sounds = g_ptr_array_new_with_free_func((GDestroyNotify)sound_free),
                       .advice = g_ptr_array_new_with_free_func(g_free),
                       .duration = GST_CLOCK_TIME_NONE};
    captions_init(&reader->captions);
    findings_init(&reader->findings);
    chain_init(&reader->chain);
    return start(reader, options, error) ? g_steal_pointer(&reader) : NULL;
}

void reader_free(Reader *reader)
{
    chain_clear(&reader->chain);
    g_queue_clear_full(&reader->main.ahead, (GDestroyNotify)gst_sample_unref);
    g_ptr_array_unref(reader->sources);
    g_ptr_array_unref(reader->sounds);
    g_ptr_array_unref(reader->advice);
    gst_mini_object_replace((GstMiniObject **)&reader->chapters, NULL);
    captions_clear(&reader->captions);
    g_clear_error(&reader->error);
    g_clear_error(&reader->damage);
    for (size_t i = 0; i < G_N_ELEMENTS(reader->recent_fields); i++)
        g_clear_pointer(&reader->recent_fields[i], gst_sample_unref);
    findings_clear(&reader->findings);
    g_free(reader);
}

static void read_duration(Reader *reader)
{
    gint64 duration;
    if (gst_element_query_duration(GST_ELEMENT(reader->main.sink), GST_FORMAT_TIME, &duration) &&
        duration > 0)
        reader->duration = (GstClockTime)duration;
}

static GstClockTime stream_time(GstSample *sample)
{
    GstClockTime time;
    return gst_segment_to_stream_time_full(gst_sample_get_segment(sample), GST_FORMAT_TIME,
                                           GST_BUFFER_PTS(gst_sample_get_buffer(sample)), &time) > 0
               ? time
               : 0;
}

/* If it is refused, the frames before the range are decoded and dropped. */
static void seek(Reader *reader, GstClockTime target)
{
    reader->has_just_sought =
        gst_element_seek_simple(GST_ELEMENT(reader->main.sink), GST_FORMAT_TIME,
                                GST_SEEK_FLAG_FLUSH | GST_SEEK_FLAG_ACCURATE, (gint64)target);
}

/* In snow the sink prerolls on a gap. That serves unless the first frame's time is needed. */
static void seek_after_preroll(Reader *reader)
{
    GstAppSink *sink = reader->main.sink;
    g_autoptr(GstSample) first = gst_app_sink_try_pull_preroll(sink, POLL);
    const bool has_ended = !first && gst_app_sink_is_eos(sink);
    if (!first && !has_ended && GST_STATE(sink) != GST_STATE_PAUSED)
        return;
    if (!first && !has_ended)
        first = gst_app_sink_try_pull_preroll(sink, POLL); /* It may have come just now. */
    reader->awaits_preroll = false;
    read_duration(reader);
    if (!has_ended && reader->request.parts && !GST_CLOCK_TIME_IS_VALID(reader->duration)) {
        set_first_error(&reader->error, STATUS_FAILED,
                        "%s does not say how long it is, so it cannot be cut into parts",
                        reader->name);
    } else if (!has_ended) {
        g_autoptr(GstCaps) caps = gst_pad_get_current_caps(GST_BASE_SINK_PAD(sink));
        range_narrow(&reader->range, &reader->request, first ? stream_time(first) : 0,
                     reader->duration);
        const GstClockTime target = range_seek_target(&reader->range, caps);
        if (target > 0 && target < reader->duration)
            seek(reader, target);
        reader->main.is_over |= target >= reader->duration;
    }
    reader->main.is_over |= reader->error != NULL;
    if (!reader->main.is_over)
        gst_element_set_state(reader->chain.pipeline, GST_STATE_PLAYING);
}

static bool seeks_further_back(Reader *reader, GstSample *first)
{
    const bool was_sought = reader->has_just_sought;
    reader->has_just_sought = false;
    if (!was_sought ||
        !range_grow_lead_in(&reader->range, first ? stream_time(first) : GST_CLOCK_TIME_NONE))
        return false;
    g_autoptr(GstCaps) caps = gst_pad_get_current_caps(GST_BASE_SINK_PAD(reader->main.sink));
    seek(reader, range_seek_target(&reader->range, caps));
    return true;
}

static bool is_in_range(Reader *reader, Stream *stream, const Frame *frame)
{
    const SdtvFieldInfo *field = field_info_of(gst_sample_get_buffer(frame->sample));
    if (frame->is_field && field && field->flags & SDTV_FIELD_SECOND) /* it goes with its first */
        return stream->n_given > 0;
    const int place = range_compare(&reader->range, frame->start);
    stream->is_over |= place > 0;
    return place == 0;
}

/* Takes the sample. */
static bool make_frame(Reader *reader, Stream *stream, GstSample *sample, Frame *frame)
{
    GstBuffer *buffer = gst_sample_get_buffer(sample);
    if (!GST_CLOCK_TIME_IS_VALID(reader->origin))
        reader->origin = stream_time(sample);
    *frame = (Frame){sample, .is_field = stream == &reader->fields || !reader->request.pictures,
                     .start = reader_time(reader, stream_time(sample))};
    frame->end = frame->start + (GST_BUFFER_DURATION_IS_VALID(buffer) ? buffer->duration : 0);
    const bool is_wanted = is_in_range(reader, stream, frame);
    if (stream == &reader->main && !stream->is_over) {
        reader->position = frame->end;
        frame->caption = captions_read(&reader->captions, buffer);
        if (!is_wanted) {
            reader_skip_sound(reader, frame->start);
        } else if (stream->n_given == 0) {
            read_duration(reader);
            stream->is_over |= !reader_begin_sound(reader, frame->start);
        }
    }
    if (!is_wanted || stream->is_over) {
        gst_sample_unref(sample);
        return false;
    }
    stream->n_given++;
    return true;
}

static bool pull(Reader *reader, Stream *stream, GstClockTime timeout, Frame *frame)
{
    if (stream->is_over || !stream->sink)
        return false;
    GstSample *sample = stream->ahead.length ? g_queue_pop_head(&stream->ahead)
                                             : gst_app_sink_try_pull_sample(stream->sink, timeout);
    const bool has_ended = !sample && gst_app_sink_is_eos(stream->sink);
    if (stream == &reader->main && (sample || has_ended) && seeks_further_back(reader, sample)) {
        g_clear_pointer(&sample, gst_sample_unref);
        return false;
    }
    if (timeout)
        reader->idle_polls = sample ? 0 : reader->idle_polls + (reader->error || reader->is_ending);
    stream->has_ended = has_ended;
    stream->is_over |= has_ended || reader->idle_polls > DRAIN_POLLS;
    return sample && make_frame(reader, stream, sample, frame);
}

/* A device is drained, so that all that it captured is kept. */
static bool must_stop(Reader *reader)
{
    if (!stop_signal() || reader->is_ending)
        return false;
    reader->is_ending = decoder_is_live(reader->decoder) &&
                        gst_element_send_event(reader->decoder, gst_event_new_eos());
    return !reader->is_ending;
}

/* Fields are ahead of the pictures that are made of them, so only the last need be awaited. */
ReadResult reader_next(Reader *reader, Frame *frame)
{
    Stream *main = &reader->main, *fields = &reader->fields;
    if (must_stop(reader) ||
        (main->is_over && (!main->n_given || !fields->sink || fields->is_over)))
        return READ_END;
    bool has_frame = false;
    if (reader->awaits_preroll && !reader->error)
        seek_after_preroll(reader);
    else
        has_frame = pull(reader, fields, main->is_over ? POLL : 0, frame) ||
                    pull(reader, main, POLL, frame);
    reader_read_messages(reader);
    if (!has_frame)
        return READ_WAITING;
    frame->chapters = reader->chapters;
    findings_note_frame(&reader->findings, reader->origin, frame->start, frame->end);
    findings_read_stats(&reader->findings, reader->decoder);
    return READ_FRAME;
}

static bool explain_no_frame(const Reader *reader, GError **error)
{
    if (reader->is_whole_input)
        return fail(error, "%s does not hold a whole frame", reader->name);
    if (reader->range.start >= reader->duration)
        return fail(error, "--start is past the end of %s, which lasts %s", reader->name,
                    time_text(reader->duration).text);
    return fail(error, "%s has no frame in the range from %s", reader->name,
                time_text(reader->range.start).text);
}

bool reader_finish(Reader *reader, GError **error)
{
    if (reader->main.n_given == 0)
        read_duration(reader);
    reader_read_messages(reader);
    findings_read_stats(&reader->findings, reader->decoder);
    reader_judge_ends(reader);
    if (reader->request.resume_at)
        g_ptr_array_add(reader->advice,
                        g_strdup_printf("The job was resumed at %s, and nothing before that is "
                                        "judged here; 'sdtv check' reads it all.",
                                        time_text(reader->request.resume_at).text));
    gst_element_set_state(reader->chain.pipeline, GST_STATE_NULL);

    if (reader->damage)
        return fail(error, "%s", reader->damage->message);
    if (stop_signal())
        return true;
    if (reader->error)
        return fail(error, "%s", reader->error->message);
    return reader->main.n_given > 0 || explain_no_frame(reader, error);
}

bool reader_is_complete(const Reader *reader)
{
    return reader->main.is_over && !reader->error;
}

const GPtrArray *reader_sounds(const Reader *reader)
{
    return reader->sounds;
}

int reader_unread_tracks(const Reader *reader)
{
    const SoundSource *own = reader->sources->pdata[0];
    return own->is_wanted ? 0 : own->n_found;
}

GstElement *reader_decoder(const Reader *reader)
{
    return reader->decoder;
}

const Findings *reader_findings(const Reader *reader)
{
    return &reader->findings;
}

GstClockTime reader_duration(const Reader *reader)
{
    return reader->duration;
}

GstClockTime reader_range_end(const Reader *reader)
{
    return MIN(reader->range.end, reader->duration);
}

const GPtrArray *reader_advice(const Reader *reader)
{
    return reader->advice;
}

/* The input may end within its last field. */
GstSample *reader_recent_field(const Reader *reader)
{
    return reader->recent_fields[1] ? reader->recent_fields[1] : reader->recent_fields[0];
}
