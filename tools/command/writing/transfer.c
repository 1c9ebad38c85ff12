/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "transfer.h"

#include "common/locked.h"
#include "progress.h"
#include "reading/sound.h"
#include "target.h"
#include "tbc/tbc.h"
#include "writer.h"

#include <stdio.h>
#include <string.h>

typedef struct {
    Transfer *transfer;
    const Options *options;
    const Format *format;
    const char *path;
    Sound *sound;
    Writer *writer;
    Progress progress;
} Job;

static Part *last_part(const Transfer *transfer)
{
    return &g_array_index(transfer->parts, Part, transfer->parts->len - 1);
}

bool transfer_check_output(const char *path, const Options *options, GError **error)
{
    g_auto(GStrv) paths = has_extension(path, ".tbc") ? sdtv_tbc_paths(path)
                                                      : g_strdupv((char *[]){(char *)path, NULL});
    for (char **each = paths; *each; each++) {
        if (!target_check(*each, options, error))
            return false;
        if (options->report_path && target_is_same(*each, options->report_path))
            return fail_usage(error, "--report and the output are both %s", *each);
    }
    return true;
}

/* tape.mkv, tape.2.mkv, tape.3.mkv. */
static char *part_path(const Job *job, GError **error)
{
    const guint number = job->transfer->parts->len + 1;
    if (number == 1 || !job->path)
        return g_strdup(job->path);
    if (strcmp(job->path, "-") == 0) {
        set_first_error(error, STATUS_FAILED, "the picture's size changes at %s, and Y4M's cannot",
                        time_text(last_part(job->transfer)->end).text);
        return NULL;
    }
    const char *extension = strrchr(job->path, '.');
    g_autofree char *path =
        g_strdup_printf("%.*s.%u%s", (int)(extension - job->path), job->path, number, extension);
    return transfer_check_output(path, job->options, error) ? g_steal_pointer(&path) : NULL;
}

/* For a signal, the aspect is only a label. */
static GstCaps *label_aspect(GstCaps *caps, const Options *options)
{
    GstVideoInfo info;
    GstCaps *labelled = gst_caps_copy(caps);
    if (options->aspect && gst_structure_has_field(gst_caps_get_structure(caps, 0), "width") &&
        gst_video_info_from_caps(&info, caps) && sdtv_layout(info.height)) {
        const SdtvRatio ratio = sdtv_layout(info.height)->pixel_aspect[options_are_wide(options)];
        gst_caps_set_simple(labelled, "pixel-aspect-ratio", GST_TYPE_FRACTION,
                            (int)ratio.num * SDTV_PICTURE_WIDTH, (int)ratio.den * info.width, NULL);
    }
    return labelled;
}

/* A .tbc's sidecars take these from its fields. */
static void label_field(SdtvFieldInfo *info, const Options *options)
{
    if (options->aspect)
        info->flags = (info->flags & ~(uint32_t)SDTV_FIELD_WIDESCREEN) |
                      (options_are_wide(options) ? SDTV_FIELD_WIDESCREEN : 0);
    if (options->setup) {
        const SdtvStandardInfo *ntsc = sdtv_standard_info(SDTV_STANDARD_NTSC);
        info->flags |= SDTV_FIELD_BLACK_KNOWN;
        info->black_level =
            g_str_equal(options->setup, "on") ? (float)(ntsc->black_volts / ntsc->white_volts) : 0;
    }
}

/* A capture is encoded again in its own standard and at its own rate. */
static Encoding make_encoding(const Job *job, const Part *part)
{
    const Options *options = job->options;
    Encoding encoding = {.format = job->format,
                         .path = part->path,
                         .caps = part->caps,
                         .standard = options->standard,
                         .sample_rate_hz = options->sample_rate_hz,
                         .threads = options->threads,
                         .force = options->force,
                         .is_live = !job->transfer->input->file,
                         .has_sound = job->sound};
    const Findings *findings = reader_findings(job->transfer->reader);
    const GstStructure *signal = findings_stats(findings, "signal");
    if (!encoding.standard && g_strcmp0(findings->standard, "secam") != 0)
        encoding.standard = findings->standard;
    if (signal)
        gst_structure_get_double(signal, "sample-rate", &encoding.sample_rate_hz);
    return encoding;
}

static void clear_part(gpointer data)
{
    Part *part = data;
    g_free(part->path);
    gst_clear_caps(&part->caps);
    gst_clear_caps(&part->written_caps);
}

static bool check_rows(const Job *job, const GstCaps *caps, GError **error)
{
    int rows;
    if (!job->options->rows || job->transfer->parts->len > 0 ||
        !gst_structure_get_int(gst_caps_get_structure(caps, 0), "height", &rows) ||
        rows == job->options->rows)
        return true;
    return fail(error, "--rows %d does not suit %s, which gives %d", job->options->rows,
                job->transfer->input->name, rows);
}

static bool open_part(Job *job, const Frame *frame, GError **error)
{
    GstCaps *caps = gst_sample_get_caps(frame->sample);
    if (!check_rows(job, caps, error))
        return false;
    Part part = {.path = part_path(job, error), .start = frame->start, .end = frame->start};
    if (job->path && !part.path)
        return false;
    part.caps = label_aspect(caps, job->options);
    const Encoding encoding = make_encoding(job, &part);
    job->writer = writer_open(&encoding, job->sound ? sound_info(job->sound) : NULL, error);
    if (!job->writer) {
        clear_part(&part);
        return false;
    }
    g_array_append_val(job->transfer->parts, part);
    if (job->sound)
        sound_start_at(job->sound, frame->start);
    return true;
}

static bool close_part(Job *job, GError **error)
{
    if (!job->writer)
        return true;
    Written written;
    const bool is_whole = writer_close(g_steal_pointer(&job->writer), &written, error);
    last_part(job->transfer)->is_whole = is_whole;
    last_part(job->transfer)->written_caps = written.caps;
    if (!written.is_begun)
        g_array_remove_index(job->transfer->parts, job->transfer->parts->len - 1);
    return is_whole;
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

static bool write_frame(Job *job, const Frame *frame, GError **error)
{
    if (job->writer &&
        !has_same_size(last_part(job->transfer)->caps, gst_sample_get_caps(frame->sample)) &&
        !close_part(job, error))
        return false;
    if (!job->writer && !open_part(job, frame, error))
        return false;

    for (GstBuffer *piece; job->sound && (piece = sound_read(job->sound, frame->end));)
        if (!writer_add_sound(job->writer, piece))
            return false;

    Part *part = last_part(job->transfer);
    GstBuffer *buffer = gst_buffer_copy(gst_sample_get_buffer(frame->sample));
    GST_BUFFER_PTS(buffer) = MAX(frame->start, part->start) - part->start;
    GST_BUFFER_DTS(buffer) = GST_CLOCK_TIME_NONE;
    /* Muxers leave out a frame that is flagged as a gap. */
    GST_BUFFER_FLAGS(buffer) &= ~(guint)GST_BUFFER_FLAG_GAP;
    SdtvFieldInfo *field = gst_sdtv_buffer_get_field_info(buffer);
    if (field)
        label_field(field, job->options);
    part->n_buffers++;
    part->end = frame->end;
    return writer_add_frame(job->writer, buffer) && !job->format->single_frame;
}

static void pump(Job *job, GError **error)
{
    Reader *reader = job->transfer->reader;
    Frame frame;
    bool goes_on = true;
    for (ReadResult result; goes_on && (result = reader_next(reader, &frame)) != READ_END;) {
        if (result == READ_FRAME) {
            goes_on = write_frame(job, &frame, error);
            gst_sample_unref(frame.sample);
            progress_add_frame(&job->progress, &frame);
        }
        const char *new_status = progress_show(&job->progress, reader);
        if (new_status && !job->path && job->writer)
            writer_set_title(job->writer, new_status);
    }
    progress_end(&job->progress);
}

bool transfer_run(Transfer *transfer, Input *input, const Options *options, const Format *format,
                  const char *path, GError **error)
{
    *transfer = (Transfer){.input = input, .parts = g_array_new(FALSE, FALSE, sizeof(Part))};
    g_array_set_clear_func(transfer->parts, clear_part);
    g_autoptr(GError) sound_fault = NULL;
    g_autoptr(Sound) sound = format->add_sound ? sound_open(input, options, &sound_fault) : NULL;
    if (sound_fault && options->audio_path)
        return fail(error, "%s", sound_fault->message);
    if (!sound && format->add_sound && sound_is_out_of_reach(input) && !options->quiet)
        fprintf(stderr, "sdtv: warning: any sound in %s is left out, as it is not a file\n",
                input->name);
    if (sound)
        transfer->sound_path = options->audio_path ? options->audio_path : input->path;

    Wanted wanted = format->wanted;
    wanted.constant_rate = options_follow_clock(options) || (sound && format->is_sdi);
    Job job = {
        .transfer = transfer, .options = options, .format = format, .path = path, .sound = sound};
    progress_begin(&job.progress, options, !path);
    if (!(transfer->reader = reader_new(input, options, &wanted, error)))
        return false;
    pump(&job, error);
    close_part(&job, error);
    reader_finish(transfer->reader, error);
    transfer->wall_seconds = progress_seconds(&job.progress);
    if (sound_fault)
        return fail(error, "%s; only the pictures were converted", sound_fault->message);
    if (sound && sound_damage(sound))
        return fail(error, "%s", sound_damage(sound)->message);
    return !*error;
}

void transfer_clear(Transfer *transfer)
{
    g_clear_pointer(&transfer->reader, reader_free);
    g_clear_pointer(&transfer->parts, g_array_unref);
}
