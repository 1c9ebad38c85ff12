/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "transfer.h"

#include "progress.h"
#include "target.h"

static void tell_of_lost_sound(const Transfer *transfer)
{
    const char *input = input_name(transfer->options->paths[0]);
    const guint n_tracks = reader_sounds(transfer->reader)->len;
    if (transfer->options->audio_paths && reader_unread_tracks(transfer->reader))
        warn("--audio takes the place of the sound in %s", input);
    for (Output *output = transfer->outputs; output->path; output++) {
        const Format *format = output->encoding.format;
        if (format->max_tracks > 0 && n_tracks > format->max_tracks)
            warn("of %u sound tracks, only the first goes to %s", n_tracks,
                 target_name(output->path));
        if (!transfer->request.sound && reader_unread_tracks(transfer->reader) &&
            !(format->flags & (FORMAT_STILL | FORMAT_CAPTIONS))) {
            warn("the sound in %s is left out, as a %s file holds none", input, format->name);
            break;
        }
    }
}

/* A still picture has no end, so it would fill any disk. */
static bool check_length(const Transfer *transfer, GError **error)
{
    const char *kind = gst_structure_get_string(reader_findings(transfer->reader)->stats, "kind");
    if (g_strcmp0(kind, "picture") != 0 || GST_CLOCK_TIME_IS_VALID(transfer->options->length))
        return true;
    for (const Output *output = transfer->outputs; output->path; output++)
        if (!(output->encoding.format->flags & (FORMAT_STILL | FORMAT_NO_FILE)) &&
            !target_is_stream(output->path))
            return fail_usage(error, "a still picture needs --length, to say how long it is held");
    return true;
}

static bool check_first_frame(Transfer *transfer, const Frame *frame, GError **error)
{
    const Options *options = transfer->options;
    GstCaps *caps = gst_sample_get_caps(frame->sample);
    int rows;
    if (options->rows && gst_structure_get_int(gst_caps_get_structure(caps, 0), "height", &rows) &&
        rows != options->rows)
        return fail(error, "--rows %d does not suit %s, which gives %d", options->rows,
                    input_name(options->paths[0]), rows);
    if (!check_length(transfer, error))
        return false;
    transfer->caps = frame_caps(frame, options);
    tell_of_lost_sound(transfer);
    return true;
}

/* `shift` is added to its times. False once no output wants more. */
static bool write_frame(Transfer *transfer, Frame frame, GstClockTime shift)
{
    const GstClockTime end = frame.end;
    frame.start += shift;
    frame.end += shift;
    for (Output *output = transfer->outputs; output->path; output++)
        if (output_takes(output, &frame))
            output_prepare(output, &frame, transfer->reader);

    const GPtrArray *sounds = reader_sounds(transfer->reader);
    for (guint i = 0; !frame.is_field && i < sounds->len; i++) {
        for (GstBuffer *piece; (piece = reader_read_sound(transfer->reader, sounds->pdata[i], end));
             gst_buffer_unref(piece))
            for (Output *output = transfer->outputs; output->path; output++)
                if (output_takes(output, &frame))
                    writer_add_sound(output->writer, i, piece);
    }

    bool is_wanted = false;
    for (Output *output = transfer->outputs; output->path; output++) {
        if (output_takes(output, &frame))
            output_add_frame(output, &frame);
        is_wanted |= !output->is_done && !g_str_equal(output->path, SPEAKERS);
    }
    return is_wanted;
}

/* With --loop, a pass follows on from `*end`. True if the outputs want more. */
static bool run_pass(Transfer *transfer, Progress *progress, GstClockTime *end, GError **error)
{
    GstClockTime shift = *end ? GST_CLOCK_TIME_NONE : 0;
    Frame frame;
    bool goes_on = true;
    for (ReadResult result;
         goes_on && (result = reader_next(transfer->reader, &frame)) != READ_END;) {
        if (result == READ_FRAME) {
            if (!GST_CLOCK_TIME_IS_VALID(shift))
                shift = *end - frame.start;
            const bool is_first = !transfer->caps && frame.is_field != transfer->request.pictures;
            goes_on = (!is_first || check_first_frame(transfer, &frame, error)) &&
                      write_frame(transfer, frame, shift);
            *end = frame.end + shift;
            transfer->time_done += frame.end - frame.start;
            gst_sample_unref(frame.sample);
            progress_add_frame(progress, &frame);
        }
        progress_show(progress, transfer->reader);
    }
    return reader_finish(transfer->reader, error) && goes_on;
}

bool transfer_run(Transfer *transfer, GError **error)
{
    const Options *options = transfer->options;
    Progress progress;
    progress_begin(&progress, options, false);
    GstClockTime end = 0;
    do {
        g_clear_pointer(&transfer->reader, reader_free);
        transfer->reader = reader_new(options, &transfer->request, error);
    } while (transfer->reader && run_pass(transfer, &progress, &end, error) && options->loop &&
             !stop_signal());
    for (Output *output = transfer->outputs; output->path; output++)
        if (output->writer)
            writer_drain(output->writer);
    progress_end(&progress);
    transfer->wall_seconds = progress_seconds(&progress);
    return !*error;
}

bool transfer_close(Transfer *transfer, GError **error)
{
    const char *input = input_name(transfer->options->paths[0]);
    g_autoptr(GString) faults = g_string_new(NULL);
    guint n_files = 0;
    int status = STATUS_FAILED;
    for (Output *output = transfer->outputs; output->path; output++) {
        output_close(output);
        n_files += output->files->len;
        status = MAX(status, output->error ? output->error->code : 0);
        if (output->error)
            g_string_append_printf(faults, "%s%s", faults->len ? "; " : "", output->error->message);
        else if (transfer->caps && output->files->len == 0 && !transfer->options->resume)
            warn("%s has no %s, so %s was not written", input,
                 output->encoding.format->add_picture == add_t42 ? "teletext" : "captions",
                 output->path);
    }
    if (faults->len && *error)
        g_prefix_error(error, "%s; ", faults->str);
    if (faults->len) {
        set_first_error(error, status, "%s", faults->str);
        return false;
    }
    return n_files > 0 || stop_signal() || transfer->options->resume ||
           fail(error, "there was nothing to write");
}

void transfer_clear(Transfer *transfer)
{
    g_clear_pointer(&transfer->reader, reader_free);
    for (Output *output = transfer->outputs; output && output->path; output++)
        output_clear(output);
    g_free(transfer->outputs);
    gst_clear_caps(&transfer->caps);
}
