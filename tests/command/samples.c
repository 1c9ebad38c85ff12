/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The FLAC and WAV readers give the right samples from any offset, whatever the header says. */
#include "containers.h"

#include <string.h>

#define N_SAMPLES 3000001

typedef struct {
    File *file;
    Samples *samples;
} Opened;

static Opened open_bytes(const GByteArray *bytes)
{
    Opened opened = {container_file(bytes->data, bytes->len)};
    opened.samples = (wav_is_wav(opened.file) ? wav_open : flac_open)(opened.file, NULL);
    g_assert_nonnull(opened.samples);
    return opened;
}

static void opened_clear(Opened *opened)
{
    opened->samples->free(opened->samples);
    file_free(opened->file);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Opened, opened_clear)

static guint8 expected_byte(gint64 offset, int bits)
{
    if (bits == 8)
        return (guint8)container_sample(offset, 8);
    return (guint8)((guint32)container_sample(offset / 2, bits) << (32 - bits) >>
                    (offset % 2 ? 24 : 16));
}

static void check_read(Samples *samples, int bits, gint64 offset, size_t size)
{
    g_autofree guint8 *data = g_malloc(size);
    const size_t count = samples->read(samples, offset, data, size);
    g_assert_cmpuint(count, ==, MIN(size, samples->size - offset));
    for (size_t i = 0; i < count; i++)
        if (data[i] != expected_byte(offset + i, bits))
            g_error("byte %zu from %" G_GINT64_FORMAT " is wrong", i, offset);
}

static void check_whole(const GByteArray *bytes, int bits, int n_samples)
{
    g_auto(Opened) opened = open_bytes(bytes);
    const gint64 size = (gint64)n_samples * (bits == 8 ? 1 : 2);
    g_assert_cmpint(opened.samples->size, ==, size);
    const double places[] = {0.9, 0.1, 0.5, 0.49, 0, 0.9999};
    for (size_t i = 0; i < G_N_ELEMENTS(places); i++)
        check_read(opened.samples, bits, (gint64)(size * places[i]) | 1, 100001);
    g_assert_null(opened.file->damage);
}

static void test_flac_lengths(void)
{
    const struct {
        bool ogg;
        int bits, block_size;
        guint64 stated;
    } cases[] = {{false, 8, 65535, 0},    {false, 16, 4096, 1000}, {false, 12, 4096, 1ull << 35},
                 {true, 16, 65535, 1000}, {true, 8, 4096, 0},      {false, 24, 65535, N_SAMPLES}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GByteArray) bytes = container_flac(
            cases[i].ogg, cases[i].bits, cases[i].block_size, N_SAMPLES, cases[i].stated);
        check_whole(bytes, cases[i].bits, N_SAMPLES);
    }
}

static void test_flac_corrupt(gconstpointer ogg)
{
    g_autoptr(GByteArray) bytes = container_flac(ogg, 16, 4096, N_SAMPLES, 0);
    memset(bytes->data + bytes->len / 2, 0x55, 20000);
    g_auto(Opened) opened = open_bytes(bytes);
    g_autofree guint8 *data = g_malloc(2 * N_SAMPLES);
    g_assert_cmpuint(opened.samples->read(opened.samples, 0, data, 2 * N_SAMPLES), ==,
                     2 * N_SAMPLES);
    g_assert_nonnull(opened.file->damage);
    g_assert_nonnull(strstr(opened.file->damage->message, "corrupt"));

    /* What follows the hole is where it belongs. */
    int n_wrong = 0;
    for (int i = 0; i < 2 * N_SAMPLES; i++)
        n_wrong += data[i] != expected_byte(i, 16);
    g_assert_cmpint(n_wrong, <, 100000);
}

static void test_flac_cut(gconstpointer ogg)
{
    g_autoptr(GByteArray) bytes = container_flac(ogg, 16, 4096, 500000, 500000);
    g_byte_array_set_size(bytes, bytes->len / 2);
    g_auto(Opened) opened = open_bytes(bytes);
    g_assert_cmpint(opened.samples->size, >, 450000);
    check_read(opened.samples, 16, 0, 400000);
    g_assert_null(opened.file->damage);
    check_read(opened.samples, 16, 400000, opened.samples->size - 400000);
    g_assert_nonnull(opened.file->damage);
    g_assert_nonnull(strstr(opened.file->damage->message, "cut short"));
}

static void test_flac_concatenated(void)
{
    g_autoptr(GByteArray) bytes = container_flac(false, 16, 4096, 50000, 0);
    g_autoptr(GByteArray) second = container_flac(false, 16, 4096, 20000, 0);
    g_auto(Opened) opened = open_bytes(g_byte_array_append(bytes, second->data, second->len));
    g_autofree guint8 *data = g_malloc(opened.samples->size);
    opened.samples->read(opened.samples, 0, data, opened.samples->size);
    g_assert_nonnull(opened.file->damage);
}

static void test_wav_lengths(void)
{
    const int n_samples = 1000000;
    const guint32 stated[] = {0, 1000, 0x7fffffff, 0xffffffff};
    for (size_t i = 0; i < G_N_ELEMENTS(stated); i++) {
        const int bits = 16 + 8 * (int)(i % 3);
        g_autoptr(GByteArray) bytes = container_wav(bits, n_samples, stated[i]);
        check_whole(bytes, bits, n_samples);
    }
}

static void test_wav_ends(void)
{
    g_autoptr(GByteArray) tagged = container_wav(16, 1000, 1900);
    g_auto(Opened) with_tags = open_bytes(tagged);
    g_assert_cmpint(with_tags.samples->size, ==, 1900);
    g_assert_cmpfloat(with_tags.samples->header_rate_hz, ==, 40e6);

    g_autoptr(GByteArray) short_bytes = container_wav(16, 1000, 3000);
    g_auto(Opened) cut = open_bytes(short_bytes);
    check_read(cut.samples, 16, 0, 2000);
    g_assert_nonnull(cut.file->damage);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/flac/lengths", test_flac_lengths);
    g_test_add_data_func("/flac/corrupt", NULL, test_flac_corrupt);
    g_test_add_data_func("/flac/corrupt-ogg", "ogg", test_flac_corrupt);
    g_test_add_data_func("/flac/cut", NULL, test_flac_cut);
    g_test_add_data_func("/flac/cut-ogg", "ogg", test_flac_cut);
    g_test_add_func("/flac/concatenated", test_flac_concatenated);
    g_test_add_func("/wav/lengths", test_wav_lengths);
    g_test_add_func("/wav/ends", test_wav_ends);
    return g_test_run();
}
