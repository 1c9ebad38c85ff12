/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "output.h"

#include "reading/captions.h"
#include "reading/chapters.h"
#include "target.h"

#include <math.h>
#include <sdtv/tbc.h>
#include <string.h>

static OutputFile *last_file(const Output *output)
{
    return &g_array_index(output->files, OutputFile, output->files->len - 1);
}

static void clear_file(gpointer data)
{
    OutputFile *file = data;
    g_free(file->path);
    gst_clear_caps(&file->caps);
    gst_clear_caps(&file->written_caps);
}

static bool has_flag(const Output *output, FormatFlags flags)
{
    return output->encoding.format->flags & flags;
}

/* A .tbc is several. */
static GStrv paths_of(const Output *output, const char *path)
{
    return has_flag(output, FORMAT_FIELDS) ? sdtv_tbc_paths(path)
                                           : g_strdupv((char *[]){(char *)path, NULL});
}

char *output_numbered_path(const Output *output, int number)
{
    const char *extension = strrchr(output->path, '.');
    if (number == 1)
        return g_strdup(output->path);
    return has_extension(output->path, output->encoding.format->name)
               ? g_strdup_printf("%.*s.%d%s", (int)(extension - output->path), output->path, number,
                                 extension)
               : NULL;
}

static bool is_taken(const Output *output, int number)
{
    g_autofree char *path = output_numbered_path(output, number);
    g_auto(GStrv) paths = path ? paths_of(output, path) : NULL;
    for (char **each = paths; each && *each; each++)
        if (target_is_taken(*each))
            return true;
    return false;
}

bool output_init(Output *output, const char *path, const Options *options, GError **error)
{
    *output = (Output){path,
                       {format_for_path(path, options, error), options},
                       1,
                       g_array_new(FALSE, FALSE, sizeof(OutputFile))};
    g_array_set_clear_func(output->files, clear_file);
    if (!output->encoding.format || has_flag(output, FORMAT_NO_FILE))
        return output->encoding.format;
    g_auto(GStrv) paths = paths_of(output, path);
    for (char **each = paths; *each; each++)
        if (!target_check(*each, options, error))
            return false;
    g_autofree char *second = output_numbered_path(output, 2);
    if (!has_flag(output, FORMAT_STILL | FORMAT_CAPTIONS) && !options->resume &&
        is_taken(output, 2))
        warn("%s exists already, and is left alone: if the picture's size changes, the next free "
             "number is used",
             second);
    return true;
}

void output_clear(Output *output)
{
    g_clear_pointer(&output->files, g_array_unref);
    gst_mini_object_replace((GstMiniObject **)&output->chapters, NULL);
    g_clear_error(&output->error);
}

bool output_takes(const Output *output, const Frame *frame)
{
    return !output->is_done && frame->is_field == has_flag(output, FORMAT_FIELDS);
}

static bool choose_next_number(Output *output, GstClockTime time)
{
    g_autofree char *second = output_numbered_path(output, 2);
    if (!second || output->encoding.options->parts)
        return fail(&output->error, "the picture's size changes at %s, and that of %s cannot",
                    time_text(time).text, second ? "a part" : target_name(output->path));
    while (++output->number <= MAX_NUMBERED_FILES)
        if (!is_taken(output, output->number))
            return true;
    return fail(&output->error,
                "the picture's size changes yet again at %s, and the files of %s are numbered "
                "only up to %d; --standard holds it to one",
                time_text(time).text, output->path, MAX_NUMBERED_FILES);
}

/* A capture is encoded again in its own standard and at its own rate. */
static void choose_signal(Encoding *encoding, const Reader *reader)
{
    const Findings *findings = reader_findings(reader);
    const GstStructure *signal = findings_stats(findings, "signal");
    encoding->standard = encoding->options->standard;
    encoding->sample_rate_hz = encoding->options->sample_rate_hz;
    if (!encoding->standard)
        encoding->standard = findings->standard;
    if (signal)
        gst_structure_get_double(signal, "sample-rate", &encoding->sample_rate_hz);
}

static bool open_file(Output *output, const Frame *frame, const Reader *reader)
{
    Encoding *encoding = &output->encoding;
    const Options *options = encoding->options;
    OutputFile file = {output_numbered_path(output, output->number), frame_caps(frame, options),
                       .start = frame->start, .end = frame->start};
    encoding->path = file.path;
    encoding->force = options->force && output->number == 1;
    encoding->caps = file.caps;
    encoding->sounds = reader_sounds(reader);
    encoding->has_captions = captions_are_signalled(gst_sample_get_buffer(frame->sample));
    file.n_tracks = MIN(encoding->sounds->len, encoding->format->max_tracks);
    encoding->start = frame->start;
    choose_signal(encoding, reader);
    if ((output->writer = writer_open(encoding, &output->error)))
        g_array_append_val(output->files, file);
    else
        clear_file(&file);
    return output->writer;
}

void output_close(Output *output)
{
    if (!output->writer)
        return;
    Written written;
    OutputFile *file = last_file(output);
    file->is_whole = writer_close(g_steal_pointer(&output->writer), &written, &output->error);
    file->written_caps = written.caps;
    gst_mini_object_replace((GstMiniObject **)&output->chapters, NULL);
    if (has_flag(output, FORMAT_FIELDS))
        file->n_frames /= 2;
    if (!file->is_whole && file->n_frames > 0) {
        const guint64 n_held =
            (guint64)llround((double)file->n_frames * MIN(written.share_held, 1));
        file->end =
            file->start + gst_util_uint64_scale(file->end - file->start, n_held, file->n_frames);
        file->n_frames = n_held;
    }
    if (!written.is_begun)
        g_array_remove_index(output->files, output->files->len - 1);
}

/* Other changes, such as that of the aspect, keep the first label. */
static bool has_same_size(const GstCaps *caps, const GstCaps *other)
{
    const char *const fields[] = {"width", "height", "lines", "planes"};
    for (size_t i = 0; i < G_N_ELEMENTS(fields); i++) {
        int value = 0, other_value = 0;
        gst_structure_get_int(gst_caps_get_structure(caps, 0), fields[i], &value);
        gst_structure_get_int(gst_caps_get_structure(other, 0), fields[i], &other_value);
        if (value != other_value)
            return false;
    }
    return true;
}

static void pass_chapters(Output *output, const Frame *frame, const Reader *reader)
{
    if (!has_flag(output, FORMAT_MASTER) || !frame->chapters ||
        !gst_mini_object_replace((GstMiniObject **)&output->chapters,
                                 GST_MINI_OBJECT(frame->chapters)))
        return;
    g_autoptr(GstToc) toc =
        chapters_between(frame->chapters, last_file(output)->start, reader_range_end(reader));
    gst_element_send_event(writer_element(output->writer, "frames"), gst_event_new_toc(toc, TRUE));
}

bool output_prepare(Output *output, const Frame *frame, const Reader *reader)
{
    if (output->writer && !has_flag(output, FORMAT_NO_PICTURES) &&
        !has_same_size(last_file(output)->caps, gst_sample_get_caps(frame->sample))) {
        output_close(output);
        choose_next_number(output, frame->start);
    }
    output->is_done = output->error || (!output->writer && !open_file(output, frame, reader));
    if (!output->is_done)
        pass_chapters(output, frame, reader);
    return !output->is_done;
}

void output_add_frame(Output *output, const Frame *frame)
{
    OutputFile *file = last_file(output);
    const GstClockTime time = MAX(frame->start, file->start) - file->start;
    file->n_frames++;
    file->end = frame->end;
    if (frame->caption)
        writer_set_caption(output->writer, frame->caption, time);
    output->is_done =
        !writer_add_frame(output->writer, frame_buffer(frame, output->encoding.options, time)) ||
        has_flag(output, FORMAT_STILL);
}
