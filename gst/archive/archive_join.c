/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "archive/archive_join.h"

#include "archive/interleaver.h"

/* A part's start and its sound's were each rounded to a sample. */
#define SEAM_TOLERANCE_SAMPLES 2

typedef struct {
    const char *path;
    MatroskaWalk *walk; /* which has been to the end, and is closed to save descriptors */
} Part;

G_GNUC_PRINTF(2, 3) static bool refuse(GError **error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_propagate_error(
        error, g_error_new_valist(GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED, format, arguments));
    va_end(arguments);
    return false;
}

static void clear_part(void *data)
{
    const Part *part = data;
    matroska_walk_free(part->walk);
}

static bool add_part(GArray *parts, const char *path, GError **error)
{
    const Part part = {path, matroska_walk_open(path, error)};
    if (!part.walk)
        return false;
    g_array_append_val(parts, part);
    part.walk->check_from = G_MAXUINT64;
    for (MatroskaBlock block; matroska_walk_next(part.walk, &block);)
        ;
    matroska_walk_close(part.walk);
    const ArchiveHead *head = &part.walk->head;
    if (part.walk->damage)
        return refuse(error, "%s %s; make that part again, or resume it", path, part.walk->damage);
    if (!head->job || head->part == 0 || head->part > head->n_parts ||
        !head->tracks[ARCHIVE_VIDEO_TRACK].entry)
        return refuse(error, "%s is not a part of a job", path);
    if (head->is_unfinished || !part.walk->has_cues)
        return refuse(error, "%s was not finished; make that part again, or resume it", path);
    return true;
}

static int compare_parts(const void *a, const void *b)
{
    const guint first = ((const Part *)a)->walk->head.part,
                second = ((const Part *)b)->walk->head.part;
    return (first > second) - (first < second);
}

static bool is_same_job(const ArchiveHead *head, const ArchiveHead *other)
{
    return g_str_equal(head->job, other->job) && head->n_parts == other->n_parts;
}

static bool check_set(const GArray *parts, GError **error)
{
    const Part *first = &g_array_index(parts, Part, 0);
    const guint n_parts = first->walk->head.n_parts;
    for (const Part *part = first + 1; part < first + parts->len; part++) {
        if (!is_same_job(&part->walk->head, &first->walk->head))
            return refuse(error,
                          "%s and %s are parts of different jobs: the input, the options or the "
                          "number of parts differs",
                          first->path, part->path);
        if (part->walk->head.part == part[-1].walk->head.part)
            return refuse(error, "%s and %s are both part %u", part[-1].path, part->path,
                          part->walk->head.part);
    }
    guint present = 0;
    while (present < parts->len && first[present].walk->head.part == present + 1)
        present++;
    return present == n_parts || refuse(error, "part %u of %u is missing", present + 1, n_parts);
}

/* A track may be absent from a part, as captions often are, but may not differ. */
static bool merge_head(ArchiveHead *head, const Part *part, GError **error)
{
    const ArchiveHead *own = &part->walk->head;
    for (guint track = 0; track < ARCHIVE_N_TRACKS; track++) {
        if (!head->tracks[track].entry)
            archive_track_copy(&head->tracks[track], &own->tracks[track]);
        else if (own->tracks[track].entry &&
                 !archive_track_equal(&head->tracks[track], &own->tracks[track]))
            return refuse(error, "the %s of %s are not in the format of the parts before it",
                          track == ARCHIVE_VIDEO_TRACK ? "pictures" : "tracks", part->path);
    }
    for (guint i = 0; i < own->n_chapters; i++)
        if (!archive_head_add_chapter(head, own->chapters[i].time, own->chapters[i].title))
            return refuse(error, "the parts have over %d chapters", ARCHIVE_MAX_CHAPTERS);
    return true;
}

static bool make_head(ArchiveHead *head, const GArray *parts, GError **error)
{
    const ArchiveHead *first = &g_array_index(parts, Part, 0).walk->head;
    head->job = g_strdup(first->job);
    head->time_code = g_strdup(first->time_code);
    head->start = first->start;
    if (!head->title)
        head->title = g_strdup(first->title);
    archive_head_make_uuid(head);
    for (guint i = 0; i < parts->len; i++)
        if (!merge_head(head, &g_array_index(parts, Part, i), error))
            return false;
    return true;
}

typedef struct {
    Interleaver *interleaver;
    const ArchiveHead *head;
    MatroskaWalk *walk;
    bool has_sound[ARCHIVE_N_TRACKS]; /* from this part */
} Copy;

/* Stamps of milliseconds are too coarse for sound, which runs unbroken from its part's start. */
static bool copy_sound(Copy *copy, const ArchiveTrack *track, GstBuffer *samples, GError **error)
{
    const GstClockTime time =
        copy->has_sound[track->number] ? GST_CLOCK_TIME_NONE : copy->walk->head.start;
    GstClockTimeDiff moved;
    copy->has_sound[track->number] = true;
    return interleaver_add_sound(copy->interleaver, track->number, samples, time,
                                 SEAM_TOLERANCE_SAMPLES * GST_SECOND / track->rate_hz, &moved,
                                 error);
}

static bool copy_block(Copy *copy, const MatroskaBlock *block, EbmlSpan data, GError **error)
{
    const ArchiveTrack *track =
        &copy->head->tracks[block->track < ARCHIVE_N_TRACKS ? block->track : 0];
    if (track->type == TRACK_TYPE_SUBTITLE) {
        g_autofree char *text = ebml_text(data);
        interleaver_add_caption(copy->interleaver, track, block->time,
                                block->duration_ms * GST_MSECOND, text ? text : "");
        return true;
    }
    if (block->is_laced || (track->number != ARCHIVE_VIDEO_TRACK && track->sample_bytes == 0))
        return refuse(error, "a part has been rewritten by another program");
    GstBuffer *buffer = gst_buffer_new_memdup(data.start, ebml_size(data));
    return track->number == ARCHIVE_VIDEO_TRACK
               ? interleaver_add_frame(copy->interleaver, buffer, block->time, GST_CLOCK_TIME_NONE,
                                       error)
               : copy_sound(copy, track, buffer, error);
}

static bool copy_part(Copy *copy, const char *path, GError **error)
{
    g_autoptr(MatroskaWalk) walk = copy->walk = matroska_walk_open(path, error);
    if (!walk)
        return false;
    EbmlSpan data;
    guint64 cluster = 0;
    for (MatroskaBlock block; matroska_walk_next(walk, &block);) {
        /* A cluster's frame and sound are all in before any of them is written. */
        if (walk->cluster_offset != cluster && !interleaver_write(copy->interleaver, error))
            return false;
        cluster = walk->cluster_offset;
        if (matroska_walk_load(walk, &block, &data) && !copy_block(copy, &block, data, error))
            return false;
    }
    return !walk->damage || refuse(error, "%s %s; make that part again", path, walk->damage);
}

bool archive_join(ArchiveWriter *writer, const char *const *paths, GError **error)
{
    g_autoptr(GArray) parts = g_array_new(FALSE, FALSE, sizeof(Part));
    g_array_set_clear_func(parts, clear_part);
    for (const char *const *path = paths; path && *path; path++)
        if (!add_part(parts, *path, error))
            return false;
    if (parts->len == 0)
        return refuse(error, "there are no parts to join");
    g_array_sort(parts, compare_parts);
    ArchiveHead *head = archive_writer_head(writer);
    if (!check_set(parts, error) || !make_head(head, parts, error))
        return false;

    g_autoptr(Interleaver) interleaver = interleaver_new(writer);
    /* The parts are interleaved already, so no sound is waited for. */
    for (guint track = ARCHIVE_FIRST_SOUND_TRACK; track < ARCHIVE_N_TRACKS; track++)
        interleaver_end_track(interleaver, track);
    for (guint i = 0; i < parts->len; i++) {
        const Part *part = &g_array_index(parts, Part, i);
        if (!copy_part(&(Copy){.interleaver = interleaver, .head = head}, part->path, error))
            return false;
    }
    interleaver_end_track(interleaver, ARCHIVE_VIDEO_TRACK);
    return interleaver_write(interleaver, error);
}
