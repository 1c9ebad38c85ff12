/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "archive/archive_session.h"

GST_DEBUG_CATEGORY(gst_sdtv_archive_debug);
#define GST_CAT_DEFAULT gst_sdtv_archive_debug

/* Stamps that are nearer than this to the count of samples are taken for rounding. */
#define STAMP_TOLERANCE (40 * GST_MSECOND)
/* Of a track, while another has yet to show its format. */
#define MAX_EARLY_BYTES (32 << 20)

typedef struct {
    bool is_expected, has_ended, has_warned;
    GstCaps *caps;
    char *name, *language;
    GQueue early; /* of buffers that are stamped with the job's time */
    gsize early_bytes;
} Input;

struct ArchiveSession {
    GstElement *element;
    const ArchiveSettings *settings;
    ArchiveWriter *writer;
    ArchiveHead *head;
    Interleaver *interleaver; /* NULL until the tracks are known */
    Input inputs[ARCHIVE_N_TRACKS];
};

ArchiveWriter *archive_open(const ArchiveSettings *settings, GError **error)
{
    if (settings->location)
        return archive_writer_open(settings->location,
                                   settings->append      ? ARCHIVE_APPEND
                                   : settings->overwrite ? ARCHIVE_OVERWRITE
                                                         : ARCHIVE_CREATE,
                                   error);
    if (settings->fd >= 0 && !settings->append)
        return archive_writer_open_fd(settings->fd, error);
    g_set_error(error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND,
                "No file is named to write to");
    return NULL;
}

static bool refuse(const ArchiveSession *self, const char *reason, GError **error)
{
    g_set_error(error, GST_STREAM_ERROR, GST_STREAM_ERROR_MUX, "cannot write %s: %s",
                archive_writer_name(self->writer), reason);
    return false;
}

static bool is_sound(guint track)
{
    return track >= ARCHIVE_FIRST_SOUND_TRACK && track < ARCHIVE_FIRST_TEXT_TRACK;
}

static bool is_carried_on(const ArchiveSession *self)
{
    return archive_session_contents(self)->n_frames > 0;
}

static bool check_marks(ArchiveSession *self, GError **error)
{
    const ArchiveSettings *settings = self->settings;
    const ArchiveHead *head = self->head;
    if (settings->language && !archive_is_language(settings->language))
        return refuse(self, "the language must be a code such as eng or en-GB", error);
    if (settings->part > settings->n_parts)
        return refuse(self, "its part is beyond the number of parts", error);
    return !head->job ||
           (g_strcmp0(head->job, settings->job) == 0 && head->part == settings->part &&
            head->n_parts == settings->n_parts) ||
           refuse(self, "it was begun from another input, or with other options", error);
}

ArchiveSession *archive_session_new(GstElement *element, const ArchiveSettings *settings,
                                    GError **error)
{
    ArchiveWriter *writer = archive_open(settings, error);
    if (!writer)
        return NULL;
    ArchiveSession *self = g_new(ArchiveSession, 1);
    *self = (ArchiveSession){element, settings, writer, .head = archive_writer_head(writer)};
    if (!check_marks(self, error)) {
        archive_session_free(self);
        return NULL;
    }
    if (!is_carried_on(self))
        archive_head_clear(self->head);
    GST_DEBUG_OBJECT(element, "%s holds %" G_GUINT64_FORMAT " frames", archive_writer_name(writer),
                     archive_session_contents(self)->n_frames);
    return self;
}

static void drop_early(Input *input)
{
    g_queue_clear_full(&input->early, (GDestroyNotify)gst_buffer_unref);
    input->early_bytes = 0;
}

void archive_session_free(ArchiveSession *self)
{
    for (Input *input = self->inputs; input < self->inputs + ARCHIVE_N_TRACKS; input++) {
        drop_early(input);
        gst_clear_caps(&input->caps);
        g_free(input->name);
        g_free(input->language);
    }
    g_clear_pointer(&self->interleaver, interleaver_free);
    archive_writer_free(self->writer);
    g_free(self);
}

const ArchiveContents *archive_session_contents(const ArchiveSession *self)
{
    return archive_writer_contents(self->writer);
}

bool archive_session_expect(ArchiveSession *self, guint track)
{
    const bool is_too_late =
        self->interleaver && (is_sound(track) || !archive_writer_can_seek(self->writer));
    self->inputs[track].is_expected |= !is_too_late;
    return !is_too_late;
}

/* The track stays empty if its input has no caps, or bad ones. */
static void describe_track(const ArchiveSession *self, guint number, ArchiveTrack *track)
{
    const Input *input = &self->inputs[number];
    const char *language = input->language ? input->language : self->settings->language;
    GstAudioInfo info;
    *track = (ArchiveTrack){0};
    if (number >= ARCHIVE_FIRST_TEXT_TRACK)
        archive_track_init_text(track, number, input->name, language);
    else if (input->caps && number == ARCHIVE_VIDEO_TRACK)
        archive_track_init_video(track, input->caps);
    else if (input->caps && gst_audio_info_from_caps(&info, input->caps))
        archive_track_init_sound(track, number, &info, input->name, language);
}

static bool is_as_in_head(const ArchiveSession *self, guint number)
{
    ArchiveTrack track;
    describe_track(self, number, &track);
    const bool is_same = archive_track_equal(&track, &self->head->tracks[number]);
    archive_track_clear(&track);
    return is_same;
}

bool archive_session_set_caps(ArchiveSession *self, guint track, GstCaps *caps, GError **error)
{
    GST_DEBUG_OBJECT(self->element, "track %u is %" GST_PTR_FORMAT, track, caps);
    ArchiveTrack before, after;
    describe_track(self, track, &before);
    gst_caps_replace(&self->inputs[track].caps, caps);
    describe_track(self, track, &after);
    const bool is_same = archive_track_equal(&before, &after);
    archive_track_clear(&before);
    archive_track_clear(&after);
    return is_same || (!self->interleaver && self->inputs[track].early.length == 0) ||
           refuse(self, "the format of a track changes", error);
}

void archive_session_set_tags(ArchiveSession *self, guint track, const GstTagList *tags)
{
    Input *input = &self->inputs[track];
    if (self->interleaver && track < ARCHIVE_FIRST_TEXT_TRACK)
        return;
    char *text;
    if (gst_tag_list_get_string(tags, GST_TAG_TITLE, &text)) {
        g_free(input->name);
        input->name = text;
    }
    g_autofree char *language = NULL;
    if (gst_tag_list_get_string(tags, GST_TAG_LANGUAGE_CODE, &language) &&
        archive_is_language(language)) {
        g_free(input->language);
        input->language = g_steal_pointer(&language);
    }
}

/* An edition holds chapters, and a chapter's own parts are left out. */
static bool add_chapters(ArchiveSession *self, const GList *entries)
{
    bool fits = true;
    for (; entries; entries = entries->next) {
        const GstTocEntry *entry = entries->data;
        const GstTagList *tags = gst_toc_entry_get_tags(entry);
        g_autofree char *title = NULL;
        gint64 start;
        if (GST_TOC_ENTRY_TYPE_IS_ALTERNATIVE(gst_toc_entry_get_entry_type(entry)))
            return add_chapters(self, gst_toc_entry_get_sub_entries(entry));
        if (tags)
            gst_tag_list_get_string(tags, GST_TAG_TITLE, &title);
        if (gst_toc_entry_get_start_stop_times(entry, &start, NULL) && start >= 0)
            fits &= archive_head_add_chapter(
                self->head,
                self->settings->time_offset + MIN((GstClockTime)start, ARCHIVE_MAX_TIME), title);
    }
    return fits;
}

bool archive_session_set_chapters(ArchiveSession *self, const GstToc *toc, GError **error)
{
    const guint n_before = self->head->n_chapters;
    if (!add_chapters(self, gst_toc_get_entries(toc)) && n_before < ARCHIVE_MAX_CHAPTERS)
        GST_ELEMENT_WARNING(self->element, STREAM, MUX,
                            ("Only the first %d chapters are kept", ARCHIVE_MAX_CHAPTERS), (NULL));
    return self->head->n_chapters == n_before || archive_writer_update_head(self->writer, error);
}

/* The tag is the code of the file's first frame, even if only a later one was read. */
static bool note_time_code(ArchiveSession *self, GstBuffer *frame, GError **error)
{
    const GstVideoTimeCodeMeta *meta = gst_buffer_get_video_time_code_meta(frame);
    if (self->head->time_code || !meta || !gst_video_time_code_is_valid(&meta->tc) ||
        meta->tc.config.fps_n == 0)
        return true;
    GstVideoTimeCode code = meta->tc;
    const GstClockTime time = GST_BUFFER_PTS_IS_VALID(frame)
                                  ? MAX(GST_BUFFER_PTS(frame), self->head->start)
                                  : self->head->start;
    const guint64 n_before = gst_util_uint64_scale_round(
        time - self->head->start, code.config.fps_n, code.config.fps_d * GST_SECOND);
    code.config.latest_daily_jam = NULL;
    gst_video_time_code_add_frames(
        &code, -(gint64)MIN(n_before, gst_video_time_code_frames_since_daily_jam(&code)));
    self->head->time_code = g_strdup_printf(
        "%02u:%02u:%02u%c%02u", code.hours, code.minutes, code.seconds,
        code.config.flags & GST_VIDEO_TIME_CODE_FLAGS_DROP_FRAME ? ';' : ':', code.frames);
    return archive_writer_update_head(self->writer, error);
}

static bool pass_sound(ArchiveSession *self, guint track, GstBuffer *samples, GError **error)
{
    const GstClockTime time = GST_BUFFER_PTS(samples);
    const bool is_gap = gst_buffer_get_size(samples) == 0;
    GstClockTimeDiff moved;
    if (!interleaver_add_sound(self->interleaver, track, gst_buffer_ref(samples), time,
                               STAMP_TOLERANCE, &moved, error))
        return false;
    if (is_gap || self->inputs[track].has_warned ||
        ABS(moved) < (GstClockTimeDiff)(moved > 0 ? STAMP_TOLERANCE : 1))
        return true;
    self->inputs[track].has_warned = true;
    GST_ELEMENT_WARNING(
        self->element, STREAM, MUX,
        ("Sound track %u %s at %.2f s, to keep it in step with the pictures",
         track - ARCHIVE_FIRST_SOUND_TRACK + 1,
         moved > 0 ? "has a gap, which is filled with silence," : "overlaps itself, and is cut",
         (double)time / GST_SECOND),
        (NULL));
    return true;
}

static void pass_caption(ArchiveSession *self, guint number, GstBuffer *buffer)
{
    const gsize size = gst_buffer_get_size(buffer);
    g_autofree char *bytes = g_malloc0(size + 1);
    gst_buffer_extract(buffer, 0, bytes, size);
    g_autofree char *text = g_utf8_make_valid(bytes, -1);
    ArchiveTrack track;
    describe_track(self, number, &track);
    interleaver_add_caption(self->interleaver, &track,
                            GST_BUFFER_PTS_IS_VALID(buffer)
                                ? GST_BUFFER_PTS(buffer)
                                : archive_session_contents(self)->frames_end,
                            GST_BUFFER_DURATION(buffer), text);
    archive_track_clear(&track);
}

static bool pass_on(ArchiveSession *self, guint track, GstBuffer *buffer, GError **error)
{
    if (track == ARCHIVE_VIDEO_TRACK)
        return note_time_code(self, buffer, error) &&
               interleaver_add_frame(self->interleaver, gst_buffer_ref(buffer),
                                     GST_BUFFER_PTS(buffer), GST_BUFFER_DURATION(buffer), error);
    if (is_sound(track))
        return pass_sound(self, track, buffer, error);
    pass_caption(self, track, buffer);
    return true;
}

static void make_head(ArchiveSession *self)
{
    const ArchiveSettings *settings = self->settings;
    ArchiveHead *head = self->head;
    head->title =
        g_strdup(settings->title ? settings->title : self->inputs[ARCHIVE_VIDEO_TRACK].name);
    head->job = g_strdup(settings->job);
    head->part = settings->part;
    head->n_parts = settings->n_parts;
    head->start = settings->time_offset;
    archive_head_make_uuid(head);
    /* Where the head can be written again, a text track waits for its first caption. */
    const guint n_tracks =
        archive_writer_can_seek(self->writer) ? ARCHIVE_FIRST_TEXT_TRACK : ARCHIVE_N_TRACKS;
    for (guint track = 0; track < n_tracks; track++)
        if (self->inputs[track].is_expected)
            describe_track(self, track, &head->tracks[track]);
}

/* Sound that ended before the place where a job is carried on sends nothing, not even caps. */
static bool check_tracks(ArchiveSession *self, GError **error)
{
    if (!self->head->tracks[ARCHIVE_VIDEO_TRACK].entry)
        return refuse(self, "the pictures' caps are not complete", error);
    for (guint track = ARCHIVE_VIDEO_TRACK; track < ARCHIVE_FIRST_TEXT_TRACK; track++) {
        const Input *input = &self->inputs[track];
        if (!(input->is_expected && !input->caps) && !is_as_in_head(self, track))
            return refuse(self, "its tracks are not those of this job", error);
    }
    return true;
}

/* Tags come between a track's caps and its data, so the data is waited for. */
static bool are_tracks_known(const ArchiveSession *self)
{
    for (guint track = ARCHIVE_VIDEO_TRACK; track < ARCHIVE_FIRST_TEXT_TRACK; track++) {
        const Input *input = &self->inputs[track];
        if (input->is_expected && input->early.length == 0 &&
            !(input->has_ended && is_sound(track)))
            return false;
    }
    return true;
}

static bool begin(ArchiveSession *self, GError **error)
{
    if (!is_carried_on(self))
        make_head(self);
    if (!check_tracks(self, error))
        return false;
    self->interleaver = interleaver_new(self->writer);
    for (guint track = 0; track < ARCHIVE_N_TRACKS; track++) {
        Input *input = &self->inputs[track];
        for (const GList *link = input->early.head; link; link = link->next)
            if (!pass_on(self, track, link->data, error))
                return false;
        drop_early(input);
        if (input->has_ended)
            interleaver_end_track(self->interleaver, track);
    }
    return true;
}

static bool write_what_is_ready(ArchiveSession *self, GError **error)
{
    if (!self->interleaver && are_tracks_known(self) && !begin(self, error))
        return false;
    return !self->interleaver || interleaver_write(self->interleaver, error);
}

static bool has_no_pictures(const ArchiveSession *self)
{
    const Input *video = &self->inputs[ARCHIVE_VIDEO_TRACK];
    return !self->interleaver && video->has_ended && video->early.length == 0;
}

bool archive_session_add(ArchiveSession *self, guint track, GstBuffer *buffer, GstClockTime time,
                         GError **error)
{
    Input *input = &self->inputs[track];
    if (has_no_pictures(self))
        return true;
    if (!input->caps && track < ARCHIVE_FIRST_TEXT_TRACK)
        return gst_buffer_get_size(buffer) == 0 ||
               refuse(self, "a track's data came before its caps", error);
    g_autoptr(GstBuffer) stamped = gst_buffer_copy(buffer);
    GST_BUFFER_PTS(stamped) =
        GST_CLOCK_TIME_IS_VALID(time) ? time + self->settings->time_offset : time;
    GST_LOG_OBJECT(self->element, "track %u: %" GST_PTR_FORMAT, track, stamped);
    if (!self->interleaver) {
        input->early_bytes += gst_buffer_get_size(stamped) + sizeof *stamped;
        g_queue_push_tail(&input->early, g_steal_pointer(&stamped));
    } else if (!pass_on(self, track, stamped, error)) {
        return false;
    }
    return write_what_is_ready(self, error);
}

bool archive_session_end_track(ArchiveSession *self, guint track, GError **error)
{
    self->inputs[track].has_ended = true;
    if (self->interleaver)
        interleaver_end_track(self->interleaver, track);
    return write_what_is_ready(self, error);
}

bool archive_session_is_full(const ArchiveSession *self, guint track)
{
    if (self->interleaver)
        return interleaver_is_full(self->interleaver, track);
    return !has_no_pictures(self) && self->inputs[track].early_bytes > MAX_EARLY_BYTES;
}

bool archive_session_flush(ArchiveSession *self, guint track, GError **error)
{
    drop_early(&self->inputs[track]);
    self->inputs[track].has_ended = false;
    return !self->interleaver ||
           refuse(self, "its input was sought while it was being written", error);
}

bool archive_session_finish(ArchiveSession *self, bool has_ended, GError **error)
{
    /* Without a picture there is no file, or the old one stays as it was. */
    if (!self->interleaver)
        return true;
    g_free(self->head->report);
    self->head->report = g_strdup(self->settings->report);
    return archive_writer_finish(self->writer, has_ended && !self->settings->is_interrupted, error);
}
