/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* ffmpeg reads back from the archive file exactly what went in, and has nothing to say about it. */
#include "command/writer.h"

#include <glib/gstdio.h>

typedef enum {
    NOISE,    /* every difference, and many carries */
    FLAT,     /* the surest states, and runs of 0xff bytes */
    CHEQUERS, /* differences that wrap */
    GRAIN,    /* each size of difference in each context */
    N_PATTERNS,
} Pattern;

static guint16 code_at(Pattern pattern, int index, GRand *random)
{
    const guint32 noise = g_rand_int(random) & 1023;
    switch (pattern) {
    case NOISE:
        return noise;
    case FLAT:
        return 1023;
    case CHEQUERS:
        return (index + index / 720) % 2 ? 512 * (index / 5000 % 2) : 1023 * (index / 9000 % 2);
    default:
        return (index / 3 + (noise >> index / 2000 % 11)) & 1023;
    }
}

static void write_archive(const char *path, GstCaps *caps, int threads, const guint16 *codes,
                          size_t frame_bytes)
{
    const Encoding encoding = {format_for_path(path, NULL), path, caps, .threads = threads,
                               .force = true};
    Writer *writer = writer_open(&encoding, NULL, NULL);
    g_assert_nonnull(writer);
    for (int i = 0; i < N_PATTERNS; i++) {
        GstBuffer *frame =
            gst_buffer_new_memdup((const guint8 *)codes + i * frame_bytes, frame_bytes);
        GST_BUFFER_DURATION(frame) = 40 * GST_MSECOND;
        GST_BUFFER_PTS(frame) = i * GST_BUFFER_DURATION(frame);
        g_assert_true(writer_add_frame(writer, frame));
    }
    g_autoptr(GstCaps) written = NULL;
    g_assert_true(writer_close(writer, &written, NULL));
}

/* Returns what it printed. */
static char *decode(const char *path, const char *raw_path)
{
    const char *argv[] = {"ffmpeg", "-v", "warning",  "-nostdin", "-y", "-i",
                          path,     "-f", "rawvideo", raw_path,   NULL};
    char *said = NULL;
    g_assert_true(g_spawn_sync(NULL, (char **)argv, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, NULL,
                               &said, NULL, NULL));
    return said;
}

static void check_size(int width, int height, int threads)
{
    g_autofree char *folder = g_dir_make_tmp("sdtv-test-XXXXXX", NULL);
    g_autofree char *path = g_build_filename(folder, "a.mkv", NULL);
    g_autofree char *raw_path = g_build_filename(folder, "a.yuv", NULL);
    const int n_codes = 2 * width * height;
    g_autofree guint16 *codes = g_new(guint16, N_PATTERNS * n_codes);
    g_autoptr(GRand) random = g_rand_new_with_seed(height);
    for (int i = 0; i < N_PATTERNS * n_codes; i++)
        codes[i] = GUINT16_TO_LE(code_at(i / n_codes, i % n_codes, random));
    g_autoptr(GstCaps) caps = gst_caps_from_string("video/x-raw, format=I422_10LE, framerate=25/1, "
                                                   "pixel-aspect-ratio=12/11, colorimetry=bt601");
    gst_caps_set_simple(caps, "width", G_TYPE_INT, width, "height", G_TYPE_INT, height, NULL);
    write_archive(path, caps, threads, codes, n_codes * sizeof *codes);

    g_autofree char *said = decode(path, raw_path);
    g_assert_cmpstr(said, ==, "");
    g_autofree char *decoded = NULL, *file = NULL;
    gsize size;
    g_assert_true(g_file_get_contents(raw_path, &decoded, &size, NULL));
    g_assert_cmpmem(decoded, size, codes, N_PATTERNS * n_codes * sizeof *codes);

    /* The CRCs are real ones. */
    g_assert_true(g_file_get_contents(path, &file, &size, NULL));
    file[size / 4] ^= 1;
    g_assert_true(g_file_set_contents(path, file, size, NULL));
    g_autofree char *complaint = decode(path, raw_path);
    g_assert_nonnull(g_strrstr(complaint, "CRC mismatch"));
    g_assert_cmpint(g_remove(path) | g_remove(raw_path) | g_remove(folder), ==, 0);
}

static void test_lossless(void)
{
    check_size(720, 488, 3);
    check_size(960, 240, 1);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    gst_init(NULL, NULL);
    g_test_add_func("/archive/lossless", test_lossless);
    return g_test_run();
}
