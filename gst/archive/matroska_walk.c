/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "archive/matroska_walk.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#define CHECK_STEP_BYTES (1 << 18)
/* An element's header and a block's. */
#define PEEK_BYTES 24

#define CUT_SHORT "is cut short"
#define HOLE "has a hole, or bytes that do not belong,"

typedef struct {
    guint32 id;
    guint64 offset, body, size;
    guint8 peeked[PEEK_BYTES];
    EbmlSpan first_bytes; /* of the body */
} Element;

static bool stop(MatroskaWalk *walk, const char *damage)
{
    walk->damage = damage;
    return false;
}

static bool read_at(MatroskaWalk *walk, guint8 *data, guint64 size, guint64 offset)
{
    for (guint64 done = 0; done < size;) {
        const ssize_t count = pread(walk->fd, data + done, size - done, (off_t)(offset + done));
        if (count == 0 || (count < 0 && errno != EINTR))
            return stop(walk, count == 0 ? CUT_SHORT : "cannot be read");
        done += (guint64)MAX(count, 0);
    }
    return true;
}

static bool load(MatroskaWalk *walk, guint64 offset, guint64 size, EbmlSpan *span)
{
    if (size > MATROSKA_MAX_ELEMENT_BYTES)
        return stop(walk, "has a block of over 256 MB");
    const guint8 *data = g_byte_array_set_size(walk->data, (guint)size + 1)->data;
    *span = (EbmlSpan){data, data + size};
    return read_at(walk, walk->data->data, size, offset);
}

bool matroska_walk_load(MatroskaWalk *walk, const MatroskaBlock *block, EbmlSpan *data)
{
    return load(walk, block->offset, block->size, data);
}

/* Only an element that may go on for ever has an unknown size. */
static bool read_header(MatroskaWalk *walk, guint64 offset, guint64 limit, Element *element)
{
    if (offset >= walk->file_bytes)
        return stop(walk, CUT_SHORT);
    const guint64 n_bytes = MIN(PEEK_BYTES, walk->file_bytes - offset);
    EbmlSpan span = {element->peeked, element->peeked + n_bytes};
    if (!read_at(walk, element->peeked, n_bytes, offset))
        return false;
    if (!ebml_take_header(&span, &element->id, &element->size))
        return stop(walk, n_bytes < PEEK_BYTES ? CUT_SHORT : HOLE);
    element->offset = offset;
    element->body = offset + (guint64)(span.start - element->peeked);
    element->first_bytes = (EbmlSpan){span.start, span.start + MIN(element->size, ebml_size(span))};
    if (element->size == EBML_UNKNOWN_SIZE)
        return element->id == ID_SEGMENT || element->id == ID_CLUSTER || stop(walk, HOLE);
    return element->body + element->size <= limit || stop(walk, HOLE);
}

static bool has_crc(const Element *element)
{
    const EbmlSpan body = element->first_bytes;
    return element->size != EBML_UNKNOWN_SIZE && ebml_size(body) >= EBML_CRC_ELEMENT_BYTES &&
           body.start[0] == ID_CRC_32 && body.start[1] == (0x80 | sizeof(guint32));
}

static bool check_crc(MatroskaWalk *walk, const Element *element)
{
    const guint64 end = element->body + element->size;
    uLong crc = 0;
    EbmlSpan span;
    for (guint64 at = element->body + EBML_CRC_ELEMENT_BYTES; at < end; at += CHECK_STEP_BYTES) {
        if (!load(walk, at, MIN(CHECK_STEP_BYTES, end - at), &span))
            return false;
        crc = crc32_z(crc, span.start, ebml_size(span));
    }
    return crc == GST_READ_UINT32_LE(element->first_bytes.start + 2) || stop(walk, "fails a CRC");
}

static bool enter_cluster(MatroskaWalk *walk, const Element *cluster)
{
    walk->cluster_offset = cluster->offset;
    walk->cluster_end = cluster->size == EBML_UNKNOWN_SIZE ? 0 : cluster->body + cluster->size;
    walk->is_cluster_checked = has_crc(cluster) && walk->cluster_end > walk->check_from;
    walk->position = cluster->body;
    return !walk->is_cluster_checked || check_crc(walk, cluster);
}

static bool read_description(MatroskaWalk *walk, const Element *element)
{
    EbmlSpan body;
    if (has_crc(element) && !check_crc(walk, element))
        return false;
    walk->has_cues |= element->id == ID_CUES;
    if (element->id == ID_CUES || element->size > MATROSKA_MAX_ELEMENT_BYTES)
        return true;
    if (!load(walk, element->body, element->size, &body))
        return false;
    archive_head_read(&walk->head, element->id, body);
    const guint64 stamp_ns = ebml_uint(ebml_child(body, ID_TIMESTAMP_SCALE));
    if (element->id == ID_INFO && stamp_ns > 0)
        walk->stamp_ns = stamp_ns;
    return true;
}

static bool read_block(MatroskaWalk *walk, const Element *element, MatroskaBlock *block)
{
    EbmlSpan span = element->first_bytes;
    guint64 track;
    if (!ebml_take_size(&span, &track) || track == 0 || ebml_size(span) < 3)
        return stop(walk, HOLE);
    const gint64 stamp =
        (gint64)MIN(walk->cluster_stamp, ARCHIVE_MAX_TIME) + (gint16)GST_READ_UINT16_BE(span.start);
    const guint64 stamp_ms =
        gst_util_uint64_scale((guint64)MAX(stamp, 0), walk->stamp_ns, GST_MSECOND);
    const guint64 header_bytes = (guint64)(span.start - element->first_bytes.start) + 3;
    block->track = (guint)MIN(track, G_MAXUINT);
    block->time = archive_stamp_time(&walk->head, stamp_ms);
    block->is_laced = span.start[2] & BLOCK_FLAGS_LACING;
    block->offset = element->body + header_bytes;
    block->size = element->size - header_bytes;
    return true;
}

static bool read_group(MatroskaWalk *walk, const Element *group, MatroskaBlock *block)
{
    const guint64 end = group->body + group->size;
    Element child;
    for (guint64 at = group->body; at < end; at = child.body + child.size) {
        if (!read_header(walk, at, end, &child) ||
            (child.id == ID_BLOCK && !read_block(walk, &child, block)))
            return false;
        if (child.id == ID_BLOCK_DURATION)
            block->duration_ms = MIN(ebml_uint(child.first_bytes), G_MAXUINT32);
    }
    return block->track > 0 || stop(walk, HOLE);
}

/* Clusters are entered, and their children met as if they were the segment's. That suits the ones
 * of unknown size, which end only where the next begins. */
static bool step(MatroskaWalk *walk, MatroskaBlock *block)
{
    Element element;
    const guint64 limit =
        walk->position < walk->cluster_end ? walk->cluster_end : walk->segment_end;
    if (!read_header(walk, walk->position, limit, &element))
        return false;
    if (element.size != EBML_UNKNOWN_SIZE && element.body + element.size > walk->file_bytes)
        return stop(walk, CUT_SHORT);
    walk->position = element.body + element.size;
    switch (element.id) {
    case ID_CLUSTER:
        return enter_cluster(walk, &element);
    case ID_TIMESTAMP:
        walk->cluster_stamp = ebml_uint(element.first_bytes);
        return true;
    case ID_SIMPLE_BLOCK:
        return read_block(walk, &element, block);
    case ID_BLOCK_GROUP:
        return read_group(walk, &element, block);
    case ID_SEEK_HEAD:
    case ID_INFO:
    case ID_TRACKS:
    case ID_TAGS:
    case ID_CHAPTERS:
    case ID_CUES:
    case ID_ATTACHMENTS:
        return read_description(walk, &element);
    case ID_VOID:
    case ID_CRC_32:
    case ID_POSITION:
    case ID_PREV_SIZE:
    case ID_SILENT_TRACKS:
    case ID_ENCRYPTED_BLOCK:
        return true;
    case ID_EBML: /* another segment follows one of unknown size */
        return false;
    default:
        return stop(walk, HOLE);
    }
}

bool matroska_walk_next(MatroskaWalk *walk, MatroskaBlock *block)
{
    *block = (MatroskaBlock){0};
    while (block->track == 0) {
        const bool is_at_end =
            walk->position ==
            (walk->segment_end == G_MAXUINT64 ? walk->file_bytes : walk->segment_end);
        if (walk->damage || is_at_end || !step(walk, block))
            return false;
    }
    return true;
}

static bool enter_segment(MatroskaWalk *walk)
{
    Element element;
    if (!read_header(walk, 0, G_MAXUINT64, &element) || element.id != ID_EBML)
        return false;
    do {
        if (!read_header(walk, element.body + element.size, G_MAXUINT64, &element))
            return false;
    } while (element.id == ID_VOID);
    walk->position = element.body;
    walk->segment_end =
        element.size == EBML_UNKNOWN_SIZE ? G_MAXUINT64 : element.body + element.size;
    return element.id == ID_SEGMENT;
}

MatroskaWalk *matroska_walk_open(const char *path, GError **error)
{
    g_autoptr(MatroskaWalk) walk = g_new0(MatroskaWalk, 1);
    struct stat status;
    walk->data = g_byte_array_new();
    walk->stamp_ns = GST_MSECOND;
    /* A FIFO must not make this wait. */
    walk->fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (walk->fd < 0 || fstat(walk->fd, &status) != 0) {
        g_set_error(error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_OPEN_READ, "cannot read %s: %s",
                    path, g_strerror(errno));
        return NULL;
    }
    walk->file_bytes = S_ISREG(status.st_mode) ? (guint64)status.st_size : 0;
    if (!enter_segment(walk)) {
        g_set_error(error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_READ, "%s is not a Matroska file",
                    path);
        return NULL;
    }
    return g_steal_pointer(&walk);
}

void matroska_walk_close(MatroskaWalk *walk)
{
    if (walk->fd >= 0)
        close(walk->fd);
    walk->fd = -1;
}

void matroska_walk_free(MatroskaWalk *walk)
{
    matroska_walk_close(walk);
    archive_head_clear(&walk->head);
    g_byte_array_unref(walk->data);
    g_free(walk);
}
