/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "archive/archive_head.h"

#include <string.h>

#define APPLICATION "sdtv " SDTV_VERSION
#define REPORT_NAME "report.json"

#define TAG_TIME_CODE "TIMECODE"
#define TAG_JOB "SDTV_JOB"
#define TAG_PART "SDTV_PART"
#define TAG_N_PARTS "SDTV_PARTS"
#define TAG_START "SDTV_START_NS"
#define TAG_UNFINISHED "SDTV_UNFINISHED"

void archive_head_clear(ArchiveHead *head)
{
    g_free(head->title);
    g_free(head->time_code);
    g_free(head->job);
    g_free(head->report);
    for (int i = 0; i < ARCHIVE_N_TRACKS; i++)
        archive_track_clear(&head->tracks[i]);
    memset(head, 0, sizeof *head);
}

void archive_head_make_uuid(ArchiveHead *head)
{
    g_autofree char *name = head->job
                                ? g_strdup_printf("%s %u/%u", head->job, head->part, head->n_parts)
                                : g_uuid_string_random();
    g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_MD5);
    g_checksum_update(checksum, (const guchar *)name, -1);
    g_checksum_get_digest(checksum, head->uuid, &(gsize){sizeof head->uuid});
}

bool archive_head_add_chapter(ArchiveHead *head, GstClockTime time, const char *title)
{
    ArchiveChapter chapter = {.time = MAX(time, head->start)};
    const char *valid_end;
    g_strlcpy(chapter.title, title ? title : "", sizeof chapter.title);
    g_utf8_validate(chapter.title, -1, &valid_end);
    chapter.title[valid_end - chapter.title] = '\0';

    guint place = head->n_chapters;
    while (place > 0 && head->chapters[place - 1].time > chapter.time)
        place--;
    const ArchiveChapter *before = place > 0 ? &head->chapters[place - 1] : NULL;
    if (before && (before->time == chapter.time ||
                   (*chapter.title && strcmp(before->title, chapter.title) == 0)))
        return true;
    if (head->n_chapters == ARCHIVE_MAX_CHAPTERS)
        return false;
    memmove(&head->chapters[place + 1], &head->chapters[place],
            (head->n_chapters++ - place) * sizeof chapter);
    head->chapters[place] = chapter;
    return true;
}

static guint64 nearest_ms(GstClockTime time)
{
    return (time + GST_MSECOND / 2) / GST_MSECOND;
}

/* Each is rounded by itself, so that joined parts get the stamps of an unbroken run. */
guint64 archive_stamp_ms(const ArchiveHead *head, GstClockTime time)
{
    return nearest_ms(MAX(time, head->start)) - nearest_ms(head->start);
}

GstClockTime archive_stamp_time(const ArchiveHead *head, guint64 stamp_ms)
{
    return (nearest_ms(head->start) + MIN(stamp_ms, ARCHIVE_MAX_TIME / GST_MSECOND)) * GST_MSECOND;
}

static void put_preamble(GByteArray *out, guint64 segment_bytes)
{
    const guint header = ebml_open(out);
    ebml_put_uint(out, ID_EBML_VERSION, 1);
    ebml_put_uint(out, ID_EBML_READ_VERSION, 1);
    ebml_put_uint(out, ID_EBML_MAX_ID_LENGTH, 4);
    ebml_put_uint(out, ID_EBML_MAX_SIZE_LENGTH, 8);
    ebml_put_text(out, ID_DOC_TYPE, "matroska");
    ebml_put_uint(out, ID_DOC_TYPE_VERSION, 4); /* which brought Colour and FieldOrder */
    ebml_put_uint(out, ID_DOC_TYPE_READ_VERSION, 2);
    ebml_close(out, header, ID_EBML);
    ebml_put_header(out, ID_SEGMENT, segment_bytes, 8);
}

guint archive_head_preamble_bytes(void)
{
    g_autoptr(GByteArray) out = g_byte_array_new();
    put_preamble(out, 0);
    return out->len;
}

static void put_info(GByteArray *out, const ArchiveHead *head, const ArchiveEnding *ending)
{
    const guint info = ebml_open_checked(out, ID_INFO);
    ebml_put_binary(out, ID_SEGMENT_UUID, head->uuid, sizeof head->uuid);
    ebml_put_uint(out, ID_TIMESTAMP_SCALE, GST_MSECOND);
    if (ending)
        ebml_put_float(out, ID_DURATION, (double)MAX(archive_stamp_ms(head, ending->end), 1));
    ebml_put_text(out, ID_TITLE, head->title);
    ebml_put_text(out, ID_MUXING_APP, APPLICATION);
    ebml_put_text(out, ID_WRITING_APP, APPLICATION);
    ebml_close_checked(out, info);
}

static void put_tracks(GByteArray *out, const ArchiveHead *head)
{
    const guint tracks = ebml_open_checked(out, ID_TRACKS);
    for (int i = 0; i < ARCHIVE_N_TRACKS; i++) {
        GBytes *entry = head->tracks[i].entry;
        if (entry)
            ebml_put_binary(out, ID_TRACK_ENTRY, g_bytes_get_data(entry, NULL),
                            g_bytes_get_size(entry));
    }
    ebml_close_checked(out, tracks);
}

static void put_simple_tag(GByteArray *out, const char *name, const char *value)
{
    const guint tag = ebml_open(out);
    ebml_put_text(out, ID_TAG_NAME, name);
    ebml_put_text(out, ID_TAG_STRING, value);
    ebml_close(out, tag, ID_SIMPLE_TAG);
}

static void put_number_tag(GByteArray *out, const char *name, guint64 value)
{
    g_autofree char *text = g_strdup_printf("%" G_GUINT64_FORMAT, value);
    if (value > 0)
        put_simple_tag(out, name, text);
}

/* `track` is 0 for the whole file. */
static guint open_tag(GByteArray *out, guint track)
{
    const guint tag = ebml_open(out);
    if (track)
        ebml_put_uint(out, ID_TAG_TRACK_UID, track);
    ebml_close(out, tag, ID_TARGETS);
    return tag;
}

static void put_tags(GByteArray *out, const ArchiveHead *head)
{
    const guint tags = ebml_open_checked(out, ID_TAGS);
    const guint of_file = open_tag(out, 0);
    put_simple_tag(out, "ENCODER", APPLICATION);
    if (head->job)
        put_simple_tag(out, TAG_JOB, head->job);
    put_number_tag(out, TAG_PART, head->part);
    put_number_tag(out, TAG_N_PARTS, head->n_parts);
    put_number_tag(out, TAG_START, head->start);
    put_number_tag(out, TAG_UNFINISHED, head->is_unfinished);
    ebml_close(out, of_file, ID_TAG);
    if (head->time_code) {
        const guint of_video = open_tag(out, ARCHIVE_VIDEO_TRACK);
        put_simple_tag(out, TAG_TIME_CODE, head->time_code);
        ebml_close(out, of_video, ID_TAG);
    }
    ebml_close_checked(out, tags);
}

void archive_head_put_chapters(GByteArray *out, const ArchiveHead *head)
{
    if (head->n_chapters == 0)
        return;
    const guint chapters = ebml_open_checked(out, ID_CHAPTERS);
    for (guint i = 0; i < head->n_chapters; i++) {
        const guint atom = ebml_open(out);
        ebml_put_uint(out, ID_CHAPTER_UID, i + 1);
        ebml_put_uint(out, ID_CHAPTER_TIME_START,
                      archive_stamp_ms(head, head->chapters[i].time) * GST_MSECOND);
        if (*head->chapters[i].title) {
            const guint display = ebml_open(out);
            ebml_put_text(out, ID_CHAP_STRING, head->chapters[i].title);
            ebml_put_text(out, ID_CHAP_LANGUAGE, "und");
            ebml_close(out, display, ID_CHAPTER_DISPLAY);
        }
        ebml_close(out, atom, ID_CHAPTER_ATOM);
    }
    ebml_close(out, chapters, ID_EDITION_ENTRY);
    ebml_close_checked(out, chapters);
}

void archive_head_put_report(GByteArray *out, const ArchiveHead *head)
{
    const guint attachments = ebml_open_checked(out, ID_ATTACHMENTS);
    ebml_put_text(out, ID_FILE_NAME, REPORT_NAME);
    ebml_put_text(out, ID_FILE_MEDIA_TYPE, "application/json");
    ebml_put_text(out, ID_FILE_DATA, head->report);
    ebml_put_uint(out, ID_FILE_UID, 1);
    ebml_close(out, attachments, ID_ATTACHED_FILE);
    ebml_close_checked(out, attachments);
}

static void put_seek(GByteArray *out, guint32 id, guint64 position)
{
    const guint seek = ebml_open(out);
    ebml_put_uint(out, ID_SEEK_ID, id);
    ebml_put_wide_uint(out, ID_SEEK_POSITION, position, sizeof position);
    ebml_close(out, seek, ID_SEEK);
}

/* `elements` will lie `offset` into the segment. The length does not depend on it. */
static void put_seek_head(GByteArray *out, const GByteArray *elements, guint offset,
                          const ArchiveEnding *ending)
{
    const guint seek_head = ebml_open_checked(out, ID_SEEK_HEAD);
    EbmlSpan rest = {elements->data, elements->data + elements->len};
    guint32 id;
    for (guint64 size, place = 0; ebml_take_header(&rest, &id, &size); rest.start += size) {
        put_seek(out, id, offset + place);
        place = (guint64)(rest.start - elements->data) + size;
    }
    if (ending && ending->cues_position)
        put_seek(out, ID_CUES, ending->cues_position);
    if (ending && ending->attachments_position)
        put_seek(out, ID_ATTACHMENTS, ending->attachments_position);
    ebml_close_checked(out, seek_head);
}

void archive_head_put(GByteArray *out, const ArchiveHead *head, const ArchiveEnding *ending,
                      bool with_chapters)
{
    g_autoptr(GByteArray) elements = g_byte_array_new();
    put_info(elements, head, ending);
    put_tracks(elements, head);
    put_tags(elements, head);
    if (with_chapters)
        archive_head_put_chapters(elements, head);

    g_autoptr(GByteArray) trial = g_byte_array_new();
    put_seek_head(trial, elements, 0, ending);
    put_preamble(out, ending ? ending->segment_bytes : EBML_UNKNOWN_SIZE);
    put_seek_head(out, elements, trial->len, ending);
    g_byte_array_append(out, elements->data, elements->len);
}

static void replace_text(char **text, EbmlSpan body)
{
    g_free(*text);
    *text = ebml_text(body);
}

static bool says(EbmlSpan body, const char *text)
{
    return ebml_size(body) == strlen(text) && memcmp(body.start, text, strlen(text)) == 0;
}

static void read_info(ArchiveHead *head, EbmlSpan info)
{
    const EbmlSpan uuid = ebml_child(info, ID_SEGMENT_UUID);
    if (ebml_size(uuid) == sizeof head->uuid)
        memcpy(head->uuid, uuid.start, sizeof head->uuid);
    replace_text(&head->title, ebml_child(info, ID_TITLE));
}

static void read_tracks(ArchiveHead *head, EbmlSpan tracks)
{
    for (EbmlSpan entry; ebml_take(&tracks, ID_TRACK_ENTRY, &entry);) {
        ArchiveTrack track;
        archive_track_init_from_entry(&track, entry);
        if (track.number < ARCHIVE_N_TRACKS)
            archive_track_copy(&head->tracks[track.number], &track);
        archive_track_clear(&track);
    }
}

static void read_simple_tag(ArchiveHead *head, EbmlSpan tag)
{
    const EbmlSpan name = ebml_child(tag, ID_TAG_NAME), value = ebml_child(tag, ID_TAG_STRING);
    g_autofree char *text = ebml_text(value);
    const guint64 number = text ? g_ascii_strtoull(text, NULL, 10) : 0;
    if (says(name, TAG_TIME_CODE))
        replace_text(&head->time_code, value);
    else if (says(name, TAG_JOB))
        replace_text(&head->job, value);
    else if (says(name, TAG_PART))
        head->part = (guint)number;
    else if (says(name, TAG_N_PARTS))
        head->n_parts = (guint)number;
    else if (says(name, TAG_START))
        head->start = MIN(number, ARCHIVE_MAX_TIME);
    else if (says(name, TAG_UNFINISHED))
        head->is_unfinished = true;
}

static void read_chapters(ArchiveHead *head, EbmlSpan edition)
{
    for (EbmlSpan atom; ebml_take(&edition, ID_CHAPTER_ATOM, &atom);) {
        g_autofree char *title =
            ebml_text(ebml_child(ebml_child(atom, ID_CHAPTER_DISPLAY), ID_CHAP_STRING));
        const guint64 stamp_ms = ebml_uint(ebml_child(atom, ID_CHAPTER_TIME_START)) / GST_MSECOND;
        archive_head_add_chapter(head, archive_stamp_time(head, stamp_ms), title);
    }
}

void archive_head_read(ArchiveHead *head, guint32 id, EbmlSpan body)
{
    if (id == ID_INFO)
        read_info(head, body);
    else if (id == ID_TRACKS)
        read_tracks(head, body);
    else if (id == ID_CHAPTERS)
        read_chapters(head, ebml_child(body, ID_EDITION_ENTRY));
    for (EbmlSpan tag; id == ID_TAGS && ebml_take(&body, ID_TAG, &tag);)
        for (EbmlSpan simple; ebml_take(&tag, ID_SIMPLE_TAG, &simple);)
            read_simple_tag(head, simple);
    for (EbmlSpan file; id == ID_ATTACHMENTS && ebml_take(&body, ID_ATTACHED_FILE, &file);)
        if (says(ebml_child(file, ID_FILE_NAME), REPORT_NAME))
            replace_text(&head->report, ebml_child(file, ID_FILE_DATA));
}
