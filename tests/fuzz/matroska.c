/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A Matroska file is inspected, joined and carried on. A head without its CRCs is one of the seeds,
 * so that changes to it get past them. */
#include "archive/archive_join.h"
#include "archive/inspect.h"
#include "fuzz/fuzz.h"

#include <glib/gstdio.h>
#include <string.h>
#include <unistd.h>

static char *scratch_file(void)
{
    char *path = NULL;
    g_setenv("GST_REGISTRY_DISABLE", "yes", FALSE);
    gst_init(NULL, NULL);
    close(g_file_open_tmp("sdtv-fuzz-XXXXXX", &path, NULL));
    return path;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autofree char *path = scratch_file();
    g_file_set_contents_full(path, size ? (const char *)data : "", (gssize)size,
                             G_FILE_SET_CONTENTS_NONE, 0600, NULL);
    g_autoptr(GstStructure) facts = gst_sdtv_archive_inspect(path, true);
    guint64 start = 0, end = 0;
    gst_structure_get(facts, "start", G_TYPE_UINT64, &start, "end", G_TYPE_UINT64, &end, NULL);
    g_assert(end >= start);

    g_autoptr(GError) error = NULL;
    g_autoptr(ArchiveWriter) joined = archive_writer_open("/dev/null", ARCHIVE_CREATE, NULL);
    const bool is_joined = archive_join(joined, (const char *[]){path, NULL}, &error);
    g_assert(is_joined == !error);
    g_autoptr(ArchiveWriter) carried = archive_writer_open(path, ARCHIVE_APPEND, NULL);
    g_assert(!carried || archive_writer_contents(carried)->n_bytes <= size);
    g_remove(path);
    return 0;
}

static void describe(ArchiveHead *head)
{
    g_autoptr(GstCaps) caps = gst_caps_from_string(
        "video/x-ffv, width=8, height=4, framerate=25/1, codec_data=(buffer)0102");
    GstAudioInfo sound;
    gst_audio_info_set_format(&sound, GST_AUDIO_FORMAT_S16LE, 100, 1, NULL);
    archive_track_init_video(&head->tracks[ARCHIVE_VIDEO_TRACK], caps);
    archive_track_init_sound(&head->tracks[ARCHIVE_FIRST_SOUND_TRACK], ARCHIVE_FIRST_SOUND_TRACK,
                             &sound, "a", "eng");
    archive_track_init_text(&head->tracks[ARCHIVE_FIRST_TEXT_TRACK], ARCHIVE_FIRST_TEXT_TRACK, NULL,
                            NULL);
    archive_head_add_chapter(head, GST_SECOND, "one");
    head->job = g_strdup("j");
    head->report = g_strdup("{}");
    head->part = head->n_parts = 1;
}

void fuzz_make_seeds(GPtrArray *seeds)
{
    /* As a stream, which has no room to spare. */
    g_autofree char *path = scratch_file();
    FILE *file = fopen(path, "ab");
    g_autoptr(ArchiveWriter) writer = archive_writer_open_fd(fileno(file), NULL);
    describe(archive_writer_head(writer));
    for (int i = 0; i < 3; i++) {
        g_autoptr(GstBuffer) block = gst_buffer_new_memdup("12345678", 8);
        GST_BUFFER_PTS(block) = i * 40 * GST_MSECOND;
        GST_BUFFER_DURATION(block) = 40 * GST_MSECOND;
        archive_writer_add_caption(writer, ARCHIVE_FIRST_TEXT_TRACK, GST_BUFFER_PTS(block),
                                   GST_MSECOND, "text", NULL);
        archive_writer_add(writer, &(ArchiveCluster){block, {[ARCHIVE_FIRST_SOUND_TRACK] = block}},
                           NULL);
    }
    archive_writer_finish(writer, true, NULL);
    fclose(file);

    char *data;
    gsize size;
    g_file_get_contents(path, &data, &size, NULL);
    g_remove(path);
    g_ptr_array_add(seeds, g_bytes_new(data, size));
    for (char *crc; (crc = memmem(data, size, "\xbf\x84", 2));)
        *crc = (char)ID_VOID;
    g_ptr_array_add(seeds, g_bytes_new_take(data, size));
}
