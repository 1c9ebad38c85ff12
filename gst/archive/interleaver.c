/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "archive/interleaver.h"

#include <gst/base/gstadapter.h>

#define MAX_QUEUED_FRAMES 32
#define MAX_QUEUED_SOUND_S 10
/* Of a cluster without a frame. */
#define SOUND_STEP GST_SECOND
/* A longer gap is a fault in the stamps, which would fill the disk. */
#define MAX_SILENCE_S (6 * 3600)

typedef struct {
    ArchiveTrack track;
    GstClockTime time, duration;
    char *text;
} Caption;

struct Interleaver {
    ArchiveWriter *writer;
    ArchiveHead *head;
    const ArchiveContents *contents;
    GQueue frames, captions;
    GstAdapter *sound[ARCHIVE_N_TRACKS];
    bool has_ended[ARCHIVE_N_TRACKS], has_begun[ARCHIVE_N_TRACKS];
    GstClockTime last_frame_time, frames_end; /* of those that were taken */
    bool has_met_file;      /* a frame came that the file holds, so none after it was skipped */
    GstClockTime sound_cut; /* all sound before this is written */
};

Interleaver *interleaver_new(ArchiveWriter *writer)
{
    Interleaver *self = g_new0(Interleaver, 1);
    self->writer = writer;
    self->head = archive_writer_head(writer);
    self->contents = archive_writer_contents(writer);
    self->last_frame_time =
        self->contents->n_frames ? self->contents->last_frame_time : GST_CLOCK_TIME_NONE;
    self->sound_cut = self->frames_end = MAX(self->contents->frames_end, self->head->start);
    for (guint track = 0; track < ARCHIVE_N_TRACKS; track++)
        if (self->head->tracks[track].sample_bytes > 0)
            self->sound[track] = gst_adapter_new();
    return self;
}

static void caption_free(Caption *caption)
{
    archive_track_clear(&caption->track);
    g_free(caption->text);
    g_free(caption);
}

void interleaver_free(Interleaver *self)
{
    g_queue_clear_full(&self->frames, (GDestroyNotify)gst_buffer_unref);
    g_queue_clear_full(&self->captions, (GDestroyNotify)caption_free);
    for (guint track = 0; track < ARCHIVE_N_TRACKS; track++)
        g_clear_object(&self->sound[track]);
    g_free(self);
}

static bool refuse(const Interleaver *self, const char *reason, GError **error)
{
    g_set_error(error, GST_STREAM_ERROR, GST_STREAM_ERROR_MUX, "cannot write %s: %s",
                archive_writer_name(self->writer), reason);
    return false;
}

bool interleaver_add_frame(Interleaver *self, GstBuffer *frame, GstClockTime time,
                           GstClockTime duration, GError **error)
{
    g_autoptr(GstBuffer) owned = gst_buffer_make_writable(frame);
    const GstClockTime nominal = self->head->tracks[ARCHIVE_VIDEO_TRACK].frame_duration;
    const bool has_earlier = GST_CLOCK_TIME_IS_VALID(self->last_frame_time);
    if (!GST_CLOCK_TIME_IS_VALID(time))
        time = self->frames_end;
    if (time > ARCHIVE_MAX_TIME)
        return refuse(self, "a frame is stamped years ahead", error);
    if (has_earlier && !self->has_begun[ARCHIVE_VIDEO_TRACK]) {
        if (time <= self->last_frame_time + MAX(nominal / 2, GST_MSECOND)) {
            self->has_met_file = true;
            return true;
        }
        if (!self->has_met_file && time > self->frames_end + nominal * 3 / 4)
            return refuse(self, "the frames that follow those in it are missing", error);
    }
    self->has_begun[ARCHIVE_VIDEO_TRACK] = true;

    /* No two frames share a stamp. */
    GST_BUFFER_PTS(owned) = has_earlier ? MAX(time, self->last_frame_time + GST_MSECOND) : time;
    GST_BUFFER_DURATION(owned) = duration <= SOUND_STEP ? duration : MIN(nominal, SOUND_STEP);
    self->last_frame_time = GST_BUFFER_PTS(owned);
    self->frames_end = GST_BUFFER_PTS(owned) + GST_BUFFER_DURATION(owned);
    g_queue_push_tail(&self->frames, g_steal_pointer(&owned));
    return true;
}

static gint64 nearest_sample(const ArchiveTrack *track, GstClockTime time)
{
    return (gint64)gst_util_uint64_scale_round(MIN(time, ARCHIVE_MAX_TIME), track->rate_hz,
                                               GST_SECOND);
}

/* How many samples lie between the end of what is written and `time`. */
static gint64 samples_until(const Interleaver *self, guint number, GstClockTime time)
{
    const ArchiveTrack *track = &self->head->tracks[number];
    return nearest_sample(track, time) - nearest_sample(track, self->head->start) -
           (gint64)self->contents->n_samples[number];
}

static gint64 queued_samples(const Interleaver *self, guint track)
{
    return (gint64)(gst_adapter_available(self->sound[track]) /
                    self->head->tracks[track].sample_bytes);
}

/* The pieces share one second of memory. */
static void add_silence(Interleaver *self, const ArchiveTrack *track, gint64 n_samples)
{
    const gint64 step = MIN(n_samples, (gint64)track->rate_hz);
    g_autoptr(GstBuffer) silence =
        gst_buffer_new_allocate(NULL, (gsize)step * track->sample_bytes, NULL);
    gst_buffer_memset(silence, 0, track->silence, (gsize)-1);
    for (gint64 left = n_samples; left > 0; left -= step)
        gst_adapter_push(self->sound[track->number],
                         gst_buffer_copy_region(silence, GST_BUFFER_COPY_MEMORY, 0,
                                                (gsize)MIN(left, step) * track->sample_bytes));
}

bool interleaver_add_sound(Interleaver *self, guint number, GstBuffer *samples, GstClockTime time,
                           GstClockTime tolerance, GstClockTimeDiff *moved, GError **error)
{
    g_autoptr(GstBuffer) owned = samples;
    const ArchiveTrack *track = &self->head->tracks[number];
    const gint64 n_samples = (gint64)(gst_buffer_get_size(owned) / track->sample_bytes);
    gint64 gap = GST_CLOCK_TIME_IS_VALID(time)
                     ? samples_until(self, number, time) - queued_samples(self, number)
                     : 0;
    /* The first samples are placed exactly, since all others count from them. */
    const bool is_carried_on = !self->has_begun[number] && self->contents->n_samples[number] > 0;
    const gint64 slack = self->has_begun[number] ? nearest_sample(track, tolerance) : 0;
    if (!is_carried_on && ABS(gap) <= MAX(slack, 1))
        gap = 0;
    if (gap > (gint64)track->rate_hz * MAX_SILENCE_S)
        return refuse(self, "its sound has a gap of over six hours", error);
    if (gap > 0)
        add_silence(self, track, gap);
    const gint64 n_dropped = CLAMP(-gap, 0, n_samples);
    if (n_dropped < n_samples) {
        gst_adapter_push(self->sound[number],
                         gst_buffer_copy_region(
                             owned, GST_BUFFER_COPY_MEMORY, (gsize)n_dropped * track->sample_bytes,
                             (gsize)(n_samples - n_dropped) * track->sample_bytes));
    }
    const gint64 n_moved = gap > 0 ? gap : self->has_begun[number] ? -n_dropped : 0;
    *moved = (GstClockTimeDiff)((double)n_moved * GST_SECOND / track->rate_hz);
    self->has_begun[number] |= gap >= 0 || n_dropped < n_samples;
    return true;
}

void interleaver_add_caption(Interleaver *self, const ArchiveTrack *track, GstClockTime time,
                             GstClockTime duration, const char *text)
{
    Caption *caption = g_new(Caption, 1);
    *caption = (Caption){
        .time = MIN(time, ARCHIVE_MAX_TIME), .duration = duration, .text = g_strdup(text)};
    archive_track_copy(&caption->track, track);
    GList *before = self->captions.tail;
    while (before && ((Caption *)before->data)->time > time)
        before = before->prev;
    g_queue_insert_after(&self->captions, before, caption);
}

void interleaver_end_track(Interleaver *self, guint track)
{
    self->has_ended[track] = true;
}

bool interleaver_is_full(const Interleaver *self, guint track)
{
    if (track == ARCHIVE_VIDEO_TRACK)
        return self->frames.length >= MAX_QUEUED_FRAMES;
    return self->sound[track] && queued_samples(self, track) >
                                     (gint64)self->head->tracks[track].rate_hz * MAX_QUEUED_SOUND_S;
}

/* Where the next caption of its track is known, a pipe too can be told when this one ends. */
static GstClockTime caption_duration(const Interleaver *self, const Caption *caption)
{
    if (GST_CLOCK_TIME_IS_VALID(caption->duration) || archive_writer_can_seek(self->writer))
        return caption->duration;
    for (const GList *link = self->captions.head; link; link = link->next) {
        const Caption *later = link->data;
        if (later->track.number == caption->track.number)
            return later->time - caption->time;
    }
    return GST_CLOCK_TIME_NONE;
}

static bool write_caption(Interleaver *self, const Caption *caption, GError **error)
{
    ArchiveTrack *track = &self->head->tracks[caption->track.number];
    if (!track->entry && !*caption->text)
        return true;
    if (!track->entry) {
        archive_track_copy(track, &caption->track);
        if (!archive_writer_update_head(self->writer, error))
            return false;
    }
    return archive_writer_add_caption(self->writer, track->number, caption->time,
                                      caption_duration(self, caption), caption->text, error);
}

static bool write_captions(Interleaver *self, GstClockTime until, GError **error)
{
    bool written = true;
    while (written && self->captions.head &&
           ((Caption *)self->captions.head->data)->time <= until) {
        Caption *caption = g_queue_pop_head(&self->captions);
        written = write_caption(self, caption, error);
        caption_free(caption);
    }
    return written;
}

static bool has_sound_to_come(const Interleaver *self)
{
    for (guint track = 0; track < ARCHIVE_N_TRACKS; track++)
        if (self->sound[track] && (!self->has_ended[track] || queued_samples(self, track) > 0))
            return true;
    return false;
}

static bool is_sound_ready(const Interleaver *self, GstClockTime until)
{
    for (guint track = 0; track < ARCHIVE_N_TRACKS; track++)
        if (self->sound[track] && !self->has_ended[track] &&
            queued_samples(self, track) < samples_until(self, track, until))
            return false;
    return true;
}

/* Takes `frame`, which may be NULL. */
static bool write_cluster(Interleaver *self, GstBuffer *frame, GstClockTime until, GError **error)
{
    ArchiveCluster cluster = {.frame = frame};
    bool is_empty = !frame;
    for (guint track = 0; track < ARCHIVE_N_TRACKS; track++) {
        const gint64 count =
            self->sound[track] ? MIN(queued_samples(self, track), samples_until(self, track, until))
                               : 0;
        if (count > 0)
            cluster.sound[track] = gst_adapter_take_buffer(
                self->sound[track], (gsize)count * self->head->tracks[track].sample_bytes);
        is_empty &= count <= 0;
    }
    self->sound_cut = until;
    const bool written = is_empty || archive_writer_add(self->writer, &cluster, error);
    gst_clear_buffer(&cluster.frame);
    for (guint track = 0; track < ARCHIVE_N_TRACKS; track++)
        gst_clear_buffer(&cluster.sound[track]);
    return written;
}

bool interleaver_write(Interleaver *self, GError **error)
{
    for (;;) {
        GstBuffer *frame = g_queue_peek_head(&self->frames);
        if (!frame && !(self->has_ended[ARCHIVE_VIDEO_TRACK] && self->contents->n_frames > 0))
            return true;
        if (!frame && !has_sound_to_come(self))
            return write_captions(self, GST_CLOCK_TIME_NONE, error);
        if (frame && GST_BUFFER_PTS(frame) > self->sound_cut + SOUND_STEP &&
            has_sound_to_come(self))
            frame = NULL;
        const GstClockTime until = frame ? GST_BUFFER_PTS(frame) + GST_BUFFER_DURATION(frame)
                                         : self->sound_cut + SOUND_STEP;
        if (!is_sound_ready(self, until))
            return true;
        if (!write_captions(self, frame ? GST_BUFFER_PTS(frame) : self->sound_cut, error) ||
            !write_cluster(self, frame ? g_queue_pop_head(&self->frames) : NULL, until, error))
            return false;
    }
}
