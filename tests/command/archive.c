/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* ffmpeg reads back from the archive file exactly what went in, and has nothing to say about it. */
#include "command/writing/writer.h"

#include <glib/gstdio.h>

#define FRAME_TIME (40 * GST_MSECOND)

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

static GstCaps *picture_caps(int width, int height)
{
    GstCaps *caps = gst_caps_from_string("video/x-raw, format=I422_10LE, framerate=25/1, "
                                         "pixel-aspect-ratio=12/11, colorimetry=bt601");
    gst_caps_set_simple(caps, "width", G_TYPE_INT, width, "height", G_TYPE_INT, height, NULL);
    return caps;
}

static void add_frame(Writer *writer, const void *codes, size_t size, GstClockTime time)
{
    GstBuffer *frame = gst_buffer_new_memdup(codes, size);
    GST_BUFFER_DURATION(frame) = FRAME_TIME;
    GST_BUFFER_PTS(frame) = time;
    g_assert_true(writer_add_frame(writer, frame));
}

static void close_archive(Writer *writer)
{
    Written written;
    g_assert_true(writer_close(writer, &written, NULL));
    gst_caps_unref(written.caps);
}

static void write_archive(const char *path, GstCaps *caps, int threads, const guint16 *codes,
                          size_t frame_bytes)
{
    const Encoding encoding = {format_for_path(path, NULL), path, caps, .threads = threads};
    Writer *writer = writer_open(&encoding, NULL, NULL);
    g_assert_nonnull(writer);
    for (int i = 0; i < N_PATTERNS; i++)
        add_frame(writer, (const guint8 *)codes + i * frame_bytes, frame_bytes, i * FRAME_TIME);
    close_archive(writer);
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
    g_autoptr(GstCaps) caps = picture_caps(width, height);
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

static GstBuffer *(*encode)(Packer *packer, GstBuffer *frame);
static GstBuffer *encoded;

static GstBuffer *repeat_first(Packer *packer, GstBuffer *frame)
{
    g_autoptr(GstBuffer) owned = frame;
    if (!encoded)
        encoded = encode(packer, gst_buffer_ref(frame));
    GstBuffer *copy = gst_buffer_copy(encoded);
    gst_buffer_copy_into(copy, owned, GST_BUFFER_COPY_TIMESTAMPS, 0, -1);
    return copy;
}

static Packer *repeating_packer_new(const GstCaps *caps, int threads)
{
    Packer *packer = ffv1_packer_new(caps, threads);
    encode = packer->pack;
    packer->pack = repeat_first;
    return packer;
}

/* Frames of noise, spread over 25 hours. With `-m slow` there are 4.6 GB of them. */
static void test_long(void)
{
    const int n_frames = g_test_slow() ? 4400 : 10, n_codes = 2 * 720 * 576;
    g_autofree char *folder = g_dir_make_tmp("sdtv-test-XXXXXX", NULL);
    g_autofree char *path = g_build_filename(folder, "a.mkv", NULL);
    g_autofree guint16 *codes = g_new(guint16, n_codes);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (int i = 0; i < n_codes; i++)
        codes[i] = GUINT16_TO_LE(code_at(NOISE, i, random));
    g_autoptr(GstCaps) caps = picture_caps(720, 576);
    Format format = *format_for_path(path, NULL);
    format.new_packer = repeating_packer_new;
    Writer *writer = writer_open(&(Encoding){&format, path, caps, .threads = 1}, NULL, NULL);
    for (int i = 0; i < n_frames; i++)
        add_frame(writer, codes, n_codes * sizeof *codes, 90000 * GST_SECOND / (n_frames - 1) * i);
    close_archive(writer);
    gst_clear_buffer(&encoded);

    /* Meson sets this, and under it ffprobe 5.1 reads no interval of any file. */
    g_unsetenv("MALLOC_PERTURB_");
    const char *argv[] = {"ffprobe",
                          "-v",
                          "warning",
                          "-read_intervals",
                          "90000%",
                          "-of",
                          "csv=p=0",
                          "-show_entries",
                          "packet=pts_time,pos:format=duration",
                          path,
                          NULL};
    g_autofree char *found = NULL, *said = NULL;
    g_assert_true(g_spawn_sync(NULL, (char **)argv, NULL, G_SPAWN_SEARCH_PATH, NULL, NULL, &found,
                               &said, NULL, NULL));
    g_assert_cmpint(g_remove(path) | g_remove(folder), ==, 0);
    g_assert_cmpstr(said, ==, "");
    g_auto(GStrv) values = g_strsplit_set(g_strchomp(found), ",\n", -1);
    g_assert_cmpuint(g_strv_length(values), ==, 3);
    g_assert_cmpstr(values[0], ==, "90000.000000");
    g_assert_cmpuint(g_ascii_strtoull(values[1], NULL, 10), >, (n_frames - 1) * 1000000ull);
    g_assert_cmpfloat_with_epsilon(g_ascii_strtod(values[2], NULL), 90000.04, 0.002);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    gst_init(NULL, NULL);
    g_test_add_func("/archive/lossless", test_lossless);
    g_test_add_func("/archive/long", test_long);
    return g_test_run();
}
