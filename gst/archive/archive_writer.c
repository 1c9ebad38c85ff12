/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "archive/archive_writer.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* For the most chapters and text tracks, and a title that comes late. */
#define HEAD_ROOM_BYTES (40 << 10)
/* The index is held in memory to the end. */
#define CUE_INTERVAL_MS 1000
/* How long a caption is said to last until its end is known. No other is given this length. */
#define OPEN_CAPTION_MS 4999

typedef struct {
    guint64 stamp_ms, cluster_offset;
} Cue;

struct ArchiveWriter {
    char *name, *path; /* a descriptor has no path */
    int fd;
    off_t origin; /* of the file's first byte */
    bool can_seek, is_new;
    bool has_tail; /* bytes after the last cluster, which go before more are written */
    bool is_ended; /* a pipe has had its last byte */

    ArchiveHead head;
    guint64 head_bytes; /* 0 until it is written */
    ArchiveContents contents;
    guint64 last_stamp_ms; /* of a cluster */
    GArray *cues;
    GByteArray *out;
};

static bool cannot(const ArchiveWriter *writer, GstResourceError code, GError **error)
{
    g_set_error(error, GST_RESOURCE_ERROR,
                (int)(errno == ENOSPC ? GST_RESOURCE_ERROR_NO_SPACE_LEFT : code),
                "cannot write %s: %s", writer->name, g_strerror(errno));
    return false;
}

static bool refuse(const ArchiveWriter *writer, const char *reason, GError **error)
{
    g_set_error(error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_OPEN_WRITE, "%s %s", writer->name,
                reason);
    return false;
}

/* Writes what has been put in `out`, and empties it. */
static bool write_at(ArchiveWriter *writer, guint64 offset, GError **error)
{
    const size_t size = writer->out->len;
    const guint8 *data = writer->out->data;
    bool written = true;
    for (size_t done = 0; written && done < size;) {
        const ssize_t count = writer->can_seek ? pwrite(writer->fd, data + done, size - done,
                                                        writer->origin + (off_t)(offset + done))
                                               : write(writer->fd, data + done, size - done);
        written = count >= 0 || errno == EINTR || cannot(writer, GST_RESOURCE_ERROR_WRITE, error);
        done += (size_t)MAX(count, 0);
    }
    g_byte_array_set_size(writer->out, 0);
    return written;
}

static bool cut_tail(ArchiveWriter *writer, GError **error)
{
    if (writer->has_tail && writer->can_seek &&
        ftruncate(writer->fd, writer->origin + (off_t)writer->contents.n_bytes) != 0)
        return cannot(writer, GST_RESOURCE_ERROR_WRITE, error);
    writer->has_tail = false;
    return true;
}

static bool write_head(ArchiveWriter *writer, const ArchiveEnding *ending, GError **error)
{
    archive_head_put(writer->out, &writer->head, ending, writer->can_seek);
    if (writer->head_bytes == 0)
        writer->head_bytes = writer->out->len + (writer->can_seek ? HEAD_ROOM_BYTES : 0);
    if (!writer->can_seek)
        return write_at(writer, 0, error);
    if (writer->out->len + EBML_MIN_VOID_BYTES > writer->head_bytes) {
        g_byte_array_set_size(writer->out, 0);
        return refuse(writer, "has no room left for its title and the names of its tracks", error);
    }
    ebml_put_void(writer->out, (guint)(writer->head_bytes - writer->out->len));
    return write_at(writer, 0, error);
}

bool archive_writer_update_head(ArchiveWriter *writer, GError **error)
{
    /* A file with a tail gets its head when that is cut. */
    return writer->head_bytes == 0 || !writer->can_seek || writer->has_tail ||
           write_head(writer, NULL, error);
}

static bool prepare_for_cluster(ArchiveWriter *writer, GError **error)
{
    if (writer->head_bytes > 0 && !writer->has_tail)
        return true;
    writer->head.is_unfinished = writer->can_seek;
    if (!cut_tail(writer, error) || !write_head(writer, NULL, error))
        return false;
    writer->contents.n_bytes = MAX(writer->contents.n_bytes, writer->head_bytes);
    return true;
}

static bool append_cluster(ArchiveWriter *writer, GError **error)
{
    const guint size = writer->out->len;
    if (!write_at(writer, writer->contents.n_bytes, error)) {
        writer->has_tail = true;
        writer->is_ended = !writer->can_seek;
        return false;
    }
    writer->contents.n_bytes += size;
    return true;
}

static guint open_cluster(ArchiveWriter *writer, guint64 stamp_ms)
{
    const guint cluster = ebml_open_checked(writer->out, ID_CLUSTER);
    ebml_put_uint(writer->out, ID_TIMESTAMP, stamp_ms);
    return cluster;
}

/* Returns the place for its data. */
static guint8 *put_block(GByteArray *out, guint32 id, guint track, gint64 after_cluster_ms,
                         size_t size)
{
    guint8 header[4] = {(guint8)(0x80 | track), [3] = id == ID_SIMPLE_BLOCK ? BLOCK_FLAG_KEY_FRAME
                                                                            : 0};
    GST_WRITE_UINT16_BE(header + 1, (guint16)after_cluster_ms);
    ebml_put_header(out, id, sizeof header + size, 0);
    g_byte_array_append(out, header, sizeof header);
    g_byte_array_set_size(out, out->len + (guint)size);
    return out->data + out->len - size;
}

static void count_frame(ArchiveWriter *writer, GstClockTime time, GstClockTime duration,
                        guint64 cluster_offset)
{
    const Cue cue = {archive_stamp_ms(&writer->head, time), cluster_offset};
    GArray *cues = writer->cues;
    if (cues->len == 0 ||
        cue.stamp_ms >= g_array_index(cues, Cue, cues->len - 1).stamp_ms + CUE_INTERVAL_MS)
        g_array_append_val(cues, cue);
    writer->contents.n_frames++;
    writer->contents.last_frame_time = time;
    writer->contents.frames_end = time + duration;
}

/* The time of a sound track's first sample that is not in the file. */
static GstClockTime sound_end(const ArchiveWriter *writer, guint track)
{
    return writer->head.start + gst_util_uint64_scale(writer->contents.n_samples[track], GST_SECOND,
                                                      writer->head.tracks[track].rate_hz);
}

bool archive_writer_add(ArchiveWriter *writer, const ArchiveCluster *cluster, GError **error)
{
    if (!prepare_for_cluster(writer, error))
        return false;
    GstBuffer *blocks[ARCHIVE_N_TRACKS];
    guint64 stamps_ms[ARCHIVE_N_TRACKS], first_ms = G_MAXUINT64;
    for (guint track = 0; track < ARCHIVE_N_TRACKS; track++) {
        const bool is_video = track == ARCHIVE_VIDEO_TRACK;
        if (!(blocks[track] = is_video ? cluster->frame : cluster->sound[track]))
            continue;
        stamps_ms[track] = archive_stamp_ms(&writer->head, is_video ? GST_BUFFER_PTS(blocks[track])
                                                                    : sound_end(writer, track));
        first_ms = MIN(first_ms, stamps_ms[track]);
    }
    const guint opened = open_cluster(writer, first_ms);
    for (guint track = 0; track < ARCHIVE_N_TRACKS; track++) {
        const size_t size = blocks[track] ? gst_buffer_get_size(blocks[track]) : 0;
        if (blocks[track])
            gst_buffer_extract(blocks[track], 0,
                               put_block(writer->out, ID_SIMPLE_BLOCK, track,
                                         (gint64)(stamps_ms[track] - first_ms), size),
                               size);
    }
    ebml_close_checked(writer->out, opened);

    const guint64 offset = writer->contents.n_bytes;
    if (!append_cluster(writer, error))
        return false;
    writer->last_stamp_ms = first_ms;
    if (cluster->frame)
        count_frame(writer, GST_BUFFER_PTS(cluster->frame), GST_BUFFER_DURATION(cluster->frame),
                    offset);
    for (guint track = 0; track < ARCHIVE_N_TRACKS; track++)
        if (cluster->sound[track])
            writer->contents.n_samples[track] += gst_buffer_get_size(cluster->sound[track]) /
                                                 writer->head.tracks[track].sample_bytes;
    return true;
}

/* Its length does not depend on `end`, so it can be written again in place. */
static void put_caption(ArchiveWriter *writer, guint track, const ArchiveCaption *caption,
                        GstClockTime end)
{
    const guint64 stamp_ms = archive_stamp_ms(&writer->head, caption->time);
    guint64 duration_ms = OPEN_CAPTION_MS;
    if (!caption->is_open) {
        duration_ms = MAX(archive_stamp_ms(&writer->head, end), stamp_ms + 1) - stamp_ms;
        duration_ms = MIN(duration_ms - (duration_ms == OPEN_CAPTION_MS), G_MAXUINT32);
    }
    const guint cluster = open_cluster(writer, caption->cluster_stamp);
    const guint group = ebml_open(writer->out);
    const size_t size = strlen(caption->text);
    memcpy(put_block(writer->out, ID_BLOCK, track,
                     (gint64)stamp_ms - (gint64)caption->cluster_stamp, size),
           caption->text, size);
    ebml_put_wide_uint(writer->out, ID_BLOCK_DURATION, duration_ms, sizeof(guint32));
    ebml_close(writer->out, group, ID_BLOCK_GROUP);
    ebml_close_checked(writer->out, cluster);
}

static bool end_caption(ArchiveWriter *writer, guint track, GstClockTime end, GError **error)
{
    ArchiveCaption *caption = &writer->contents.last_captions[track];
    if (!caption->is_open || !writer->can_seek)
        return true;
    caption->is_open = false;
    put_caption(writer, track, caption, end);
    return write_at(writer, caption->cluster_offset, error);
}

bool archive_writer_add_caption(ArchiveWriter *writer, guint track, GstClockTime time,
                                GstClockTime duration, const char *text, GError **error)
{
    ArchiveCaption *last = &writer->contents.last_captions[track];
    const guint64 stamp_ms = archive_stamp_ms(&writer->head, time);
    if (last->text && stamp_ms <= archive_stamp_ms(&writer->head, last->time))
        return true;
    if (last->is_open && g_strcmp0(last->text, text) == 0 && !GST_CLOCK_TIME_IS_VALID(duration))
        return true;
    if (!prepare_for_cluster(writer, error) || !end_caption(writer, track, time, error))
        return false;
    last->is_open = false;
    if (!*text)
        return true;

    /* Clusters stay in order unless the caption is too late for a block's 16 bits. */
    const bool is_a_little_late =
        stamp_ms < writer->last_stamp_ms && writer->last_stamp_ms - stamp_ms <= G_MAXINT16;
    g_free(last->text);
    *last = (ArchiveCaption){g_strdup(text), time, writer->contents.n_bytes,
                             is_a_little_late ? writer->last_stamp_ms : stamp_ms,
                             !GST_CLOCK_TIME_IS_VALID(duration)};
    put_caption(writer, track, last, time + duration);
    const bool written = append_cluster(writer, error);
    last->is_open &= written;
    return written;
}

static void put_cues(ArchiveWriter *writer)
{
    GByteArray *out = writer->out;
    const guint preamble_bytes = archive_head_preamble_bytes();
    const guint cues = ebml_open_checked(out, ID_CUES);
    for (guint i = 0; i < writer->cues->len; i++) {
        const Cue *cue = &g_array_index(writer->cues, Cue, i);
        const guint point = ebml_open(out);
        ebml_put_uint(out, ID_CUE_TIME, cue->stamp_ms);
        const guint positions = ebml_open(out);
        ebml_put_uint(out, ID_CUE_TRACK, ARCHIVE_VIDEO_TRACK);
        ebml_put_uint(out, ID_CUE_CLUSTER_POSITION, cue->cluster_offset - preamble_bytes);
        ebml_close(out, positions, ID_CUE_TRACK_POSITIONS);
        ebml_close(out, point, ID_CUE_POINT);
    }
    ebml_close_checked(out, cues);
}

static GstClockTime end_of_tracks(const ArchiveWriter *writer)
{
    GstClockTime end = writer->contents.frames_end;
    for (guint track = 0; track < ARCHIVE_N_TRACKS; track++)
        if (writer->contents.n_samples[track] > 0)
            end = MAX(end, sound_end(writer, track));
    return end;
}

/* A stream's head cannot say that it is whole, so only one that is has an index. */
static bool finish_stream(ArchiveWriter *writer, bool is_whole, GError **error)
{
    if (writer->is_ended)
        return true;
    writer->is_ended = true;
    archive_head_put_chapters(writer->out, &writer->head);
    if (writer->head.report)
        archive_head_put_report(writer->out, &writer->head);
    if (is_whole)
        put_cues(writer);
    return write_at(writer, 0, error);
}

static bool sync_file(ArchiveWriter *writer, GError **error)
{
    return fsync(writer->fd) == 0 || errno == EINVAL || errno == ENOTSUP ||
           cannot(writer, GST_RESOURCE_ERROR_SYNC, error);
}

static bool finish_file(ArchiveWriter *writer, bool is_whole, GError **error)
{
    for (guint track = 0; is_whole && track < ARCHIVE_N_TRACKS; track++)
        if (!end_caption(writer, track, writer->contents.frames_end, error))
            return false;
    if (!cut_tail(writer, error))
        return false;
    const guint64 clusters_end = writer->contents.n_bytes - archive_head_preamble_bytes();
    ArchiveEnding ending = {.cues_position = clusters_end, .end = end_of_tracks(writer)};
    put_cues(writer);
    if (writer->head.report) {
        ending.attachments_position = clusters_end + writer->out->len;
        archive_head_put_report(writer->out, &writer->head);
    }
    ending.segment_bytes = clusters_end + writer->out->len;

    /* The head says that the file is whole only once the rest is on the disk. On a full disk it can
     * still be given the length. */
    writer->has_tail = true;
    const bool written =
        write_at(writer, writer->contents.n_bytes, error) && sync_file(writer, error);
    if (!written) {
        ending = (ArchiveEnding){.segment_bytes = clusters_end, .end = ending.end};
        cut_tail(writer, NULL);
    }
    writer->head.is_unfinished = !(is_whole && written);
    lseek(writer->fd, 0, SEEK_END);
    return write_head(writer, &ending, written ? error : NULL) && written &&
           sync_file(writer, error);
}

bool archive_writer_finish(ArchiveWriter *writer, bool is_whole, GError **error)
{
    if (writer->contents.n_frames == 0)
        return true;
    return writer->can_seek ? finish_file(writer, is_whole, error)
                            : finish_stream(writer, is_whole, error) && sync_file(writer, error);
}

static bool recall_block(ArchiveWriter *writer, MatroskaWalk *walk, const MatroskaBlock *block)
{
    const ArchiveTrack *track =
        &walk->head.tracks[block->track < ARCHIVE_N_TRACKS ? block->track : 0];
    EbmlSpan text;
    if (block->track == ARCHIVE_VIDEO_TRACK) {
        count_frame(writer, block->time, track->frame_duration, walk->cluster_offset);
    } else if (track->sample_bytes > 0) {
        writer->contents.n_samples[track->number] += block->size / track->sample_bytes;
    } else if (track->type == TRACK_TYPE_SUBTITLE && matroska_walk_load(walk, block, &text)) {
        ArchiveCaption *last = &writer->contents.last_captions[track->number];
        g_free(last->text);
        *last = (ArchiveCaption){g_strndup((const char *)text.start, ebml_size(text)), block->time,
                                 walk->cluster_offset, walk->cluster_stamp,
                                 block->duration_ms == OPEN_CAPTION_MS};
    } else {
        return false;
    }
    return true;
}

static bool recall(ArchiveWriter *writer, GError **error)
{
    g_autoptr(MatroskaWalk) walk = matroska_walk_open(writer->path, error);
    if (!walk)
        return false;
    walk->check_from = walk->file_bytes - MIN(walk->file_bytes, ARCHIVE_CHECKED_TAIL_BYTES);
    bool is_ours = true;
    for (MatroskaBlock block; is_ours && matroska_walk_next(walk, &block);) {
        if (writer->head_bytes == 0)
            writer->head_bytes = walk->cluster_offset;
        writer->head.start = walk->head.start;
        is_ours = walk->cluster_end > 0 && recall_block(writer, walk, &block);
        writer->contents.n_bytes = walk->cluster_end;
        writer->last_stamp_ms = walk->cluster_stamp;
    }
    /* Another program that copies the tags does not leave the room. */
    if (!is_ours || !walk->head.job ||
        (writer->head_bytes > 0 && writer->head_bytes < HEAD_ROOM_BYTES))
        return refuse(writer, "cannot be carried on: it is not the file of a job that was stopped",
                      error);
    writer->head = walk->head;
    memset(&walk->head, 0, sizeof walk->head);
    g_clear_pointer(&writer->head.report, g_free);
    return true;
}

static ArchiveWriter *writer_new(const char *name, const char *path)
{
    ArchiveWriter *writer = g_new0(ArchiveWriter, 1);
    writer->name = g_strdup(name);
    writer->path = g_strdup(path);
    writer->cues = g_array_new(FALSE, FALSE, sizeof(Cue));
    writer->out = g_byte_array_new();
    return writer;
}

ArchiveWriter *archive_writer_open(const char *path, ArchiveMode mode, GError **error)
{
    g_autoptr(ArchiveWriter) writer = writer_new(path, path);
    const int flags = O_WRONLY | O_CLOEXEC | O_NOCTTY;
    struct stat status;
    writer->fd = open(path, flags | O_CREAT | O_EXCL, 0666);
    writer->is_new = writer->fd >= 0;
    if (!writer->is_new && errno == EEXIST) {
        if (mode == ARCHIVE_CREATE && (stat(path, &status) != 0 || S_ISREG(status.st_mode))) {
            refuse(writer, "exists already", error);
            return NULL;
        }
        writer->fd = open(path, flags | O_CREAT, 0666);
    }
    if (writer->fd < 0 || fstat(writer->fd, &status) != 0) {
        cannot(writer, GST_RESOURCE_ERROR_OPEN_WRITE, error);
        return NULL;
    }
    writer->can_seek = S_ISREG(status.st_mode);
    writer->has_tail = writer->can_seek && status.st_size > 0;
    if (writer->can_seek && flock(writer->fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        refuse(writer, "is being written by another job", error);
        return NULL;
    }
    return mode != ARCHIVE_APPEND || !writer->has_tail || recall(writer, error)
               ? g_steal_pointer(&writer)
               : NULL;
}

ArchiveWriter *archive_writer_open_fd(int fd, GError **error)
{
    g_autofree char *name =
        fd == STDOUT_FILENO ? g_strdup("standard output") : g_strdup_printf("descriptor %d", fd);
    g_autoptr(ArchiveWriter) writer = writer_new(name, NULL);
    struct stat status;
    writer->fd = fcntl(fd, F_DUPFD_CLOEXEC, 0);
    if (writer->fd < 0 || fstat(writer->fd, &status) != 0) {
        cannot(writer, GST_RESOURCE_ERROR_OPEN_WRITE, error);
        return NULL;
    }
    writer->origin = lseek(fd, 0, SEEK_CUR);
    writer->can_seek = S_ISREG(status.st_mode) && !(fcntl(fd, F_GETFL) & O_APPEND);
    return g_steal_pointer(&writer);
}

void archive_writer_free(ArchiveWriter *writer)
{
    if (writer->is_new && writer->contents.n_frames == 0)
        unlink(writer->path);
    if (writer->fd >= 0)
        close(writer->fd);
    for (int track = 0; track < ARCHIVE_N_TRACKS; track++)
        g_free(writer->contents.last_captions[track].text);
    archive_head_clear(&writer->head);
    g_array_unref(writer->cues);
    g_byte_array_unref(writer->out);
    g_free(writer->name);
    g_free(writer->path);
    g_free(writer);
}

ArchiveHead *archive_writer_head(ArchiveWriter *writer)
{
    return &writer->head;
}

const ArchiveContents *archive_writer_contents(const ArchiveWriter *writer)
{
    return &writer->contents;
}

const char *archive_writer_name(const ArchiveWriter *writer)
{
    return writer->name;
}

bool archive_writer_can_seek(const ArchiveWriter *writer)
{
    return writer->can_seek;
}
