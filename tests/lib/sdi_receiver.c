/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sdi/decoder.h"
#include "support/sdi_link.h"

#include <string.h>

#define FRAME_525 900900
#define FRAME_625 1080000
#define LINE_BITS 17160

/* Four frames of 525 lines, with EDH, and their levels. */
static GArray *sent;
static GByteArray *sent_levels;

static GByteArray *copy_levels(void)
{
    return g_byte_array_append(g_byte_array_new(), sent_levels->data, sent_levels->len);
}

/* The last `count` frames received are the last of `words`, and none is flagged. */
static void assert_ends_with(const LinkFrames *got, const GArray *words, guint count)
{
    g_assert_cmpuint(got->infos->len, >=, count);
    const size_t length = count * (size_t)link_info(got, got->infos->len - 1)->raster->frame_words;
    model_assert_same(model_words(got->words) + got->words->len - length,
                      model_words(words) + words->len - length, length);
    for (guint i = got->infos->len - count; i < got->infos->len; i++)
        g_assert_false(link_info(got, i)->damaged);
}

static void any_bit_and_polarity(void)
{
    for (int phase = 0; phase < 10; phase++) {
        g_autoptr(GByteArray) levels = copy_levels();
        model_delete_bits(levels, 0,
                          10 * (2 * FRAME_525 + g_test_rand_int_range(1, FRAME_525 - 1)) + phase);
        for (guint i = 0; phase % 2 && i < levels->len; i++)
            levels->data[i] ^= 0xff;
        g_auto(LinkFrames) got = link_receive(levels->data, levels->len);
        g_assert_cmpuint(got.infos->len, ==, 1);
        assert_ends_with(&got, sent, 1);
    }
}

static void first_frame_is_kept_in_either_polarity(void)
{
    g_autoptr(GByteArray) levels = copy_levels();
    for (guint i = 0; i < levels->len; i++)
        levels->data[i] ^= 0xff;
    g_auto(LinkFrames) got = link_receive(levels->data, levels->len);
    assert_ends_with(&got, sent, 4);
    g_assert_cmpint(link_info(&got, 3)->end_bit, ==, 8 * levels->len);
    g_assert_cmpuint(got.status.n_lock_losses, ==, 0);
}

static void tells_packings_apart(void)
{
    g_autoptr(GArray) words = model_frames(SDTV_SDI_625, 2, 2);
    const size_t skip = FRAME_625 - 30001, count = words->len - skip;
    for (int code = 0; code < 4; code++) {
        g_autoptr(GByteArray) bytes =
            model_serialize(model_words(words) + skip, count, code & 1, code & 2);
        g_auto(LinkFrames) got = link_receive(bytes->data + 1, bytes->len - 1);
        g_assert_cmpint(got.status.packing, ==,
                        code ? SDTV_SDI_PACKING_SERIAL : SDTV_SDI_PACKING_LINSYS);
        assert_ends_with(&got, words, 1);
    }
    g_auto(LinkFrames) wide = link_receive(words->data + 2 * skip + 1, 2 * count - 1);
    g_assert_cmpint(wide.status.packing, ==, SDTV_SDI_PACKING_WORDS);
    assert_ends_with(&wide, words, 1);

    g_autofree uint8_t *bytes = g_malloc(words->len);
    for (guint i = 0; i < words->len; i++) {
        bytes[i] = model_words(words)[i] >> 2;
        model_words(words)[i] = bytes[i] == 0xff ? 0x3ff : bytes[i] << 2;
    }
    g_auto(LinkFrames) narrow = link_receive(bytes + skip, count);
    g_assert_cmpint(narrow.status.packing, ==, SDTV_SDI_PACKING_BYTES);
    assert_ends_with(&narrow, words, 1);
}

static void corrects_xyz(void)
{
    g_autoptr(GArray) words = g_array_copy(sent);
    for (int line = 1; line <= 525; line++)
        model_line(words, SDTV_SDI_525, line)[line % 3 ? 3 : 275] ^= 4 << line % 8;
    model_line(words, SDTV_SDI_525, 700)[3] ^= 0x0c;
    g_auto(LinkFrames) got = link_receive(words->data, 2 * (size_t)words->len);
    g_assert_cmpuint(got.status.n_corrected, ==, 525);
    model_assert_same(model_words(got.words), model_words(sent), FRAME_525);
    g_autoptr(GArray) reports = link_check(got.words, SDTV_SDI_525);
    for (guint i = 0; i < reports->len; i++)
        g_assert_cmpuint(g_array_index(reports, SdtvSdiFieldReport, i).trs_errors, ==, i == 3);
}

/* A slip of a bit or two leaves a TRS that differs from a true one only in its low bits. */
static void slips_cost_a_line(void)
{
    const int slips[] = {1, 2, 3, 10, 1237, -8};
    for (size_t i = 0; i < G_N_ELEMENTS(slips); i++) {
        g_autoptr(GByteArray) levels = copy_levels();
        const int line = g_test_rand_int_range(30, 250);
        const size_t at = (size_t)(525 + line - 1) * LINE_BITS + g_test_rand_int_range(100, 15000);
        if (slips[i] > 0) {
            model_delete_bits(levels, at, slips[i]);
        } else {
            g_byte_array_set_size(levels, at / 8 + 1);
            g_byte_array_append(levels, sent_levels->data + at / 8, sent_levels->len - at / 8);
        }
        g_auto(LinkFrames) got = link_receive(levels->data, levels->len);
        g_assert_cmpuint(got.infos->len, ==, 4);
        g_assert_true(link_info(&got, 1)->damaged);
        const size_t after = (size_t)(525 + line) * 1716;
        model_assert_same(model_words(got.words), model_words(sent), after - 1716);
        model_assert_same(model_words(got.words) + after, model_words(sent) + after,
                          sent->len - after);
        g_autoptr(GArray) reports = link_check(got.words, SDTV_SDI_525);
        g_assert_cmpuint(g_array_index(reports, SdtvSdiFieldReport, 3).trs_errors, ==, 2);
    }
}

static void cuts_cost_their_own_frames(void)
{
    for (int n = 0; n < 24; n++) {
        const size_t from = g_test_rand_int_range(FRAME_525, 2 * FRAME_525);
        size_t to = g_test_rand_int_range(from + 1, 3 * FRAME_525);
        if (n % 3 == 1)
            to = from + (to - from) / 1716 * 1716;
        else if (n == 0)
            to = from + 272; /* an SAV comes where an EAV should */
        else if (n % 6 == 2)
            to = 3 * FRAME_525;
        g_autoptr(GArray) words = g_array_copy(sent);
        g_array_remove_range(words, from, to - from);
        g_auto(LinkFrames) got = link_receive(words->data, 2 * (size_t)words->len);
        g_test_message("words %zu to %zu", from, to);
        model_assert_same(model_words(got.words), model_words(sent), FRAME_525);
        assert_ends_with(&got, sent, 1);
    }
}

static void change_of_standard(void)
{
    for (SdtvSdiFormat format = SDTV_SDI_625; format <= SDTV_SDI_625_18MHZ; format++) {
        g_autoptr(GArray) next = model_frames(format, 1, 4);
        for (int clean = 0; clean < 2; clean++) {
            g_autoptr(GArray) words = g_array_copy(sent);
            g_array_set_size(words, clean ? FRAME_525 : FRAME_525 + 123457);
            g_array_append_vals(words, next->data, next->len);
            g_auto(LinkFrames) got = link_receive(words->data, 2 * (size_t)words->len);
            g_assert_cmpuint(got.infos->len, ==, 3 - clean);
            g_assert_cmpint(link_info(&got, 2 - clean)->raster->format, ==, format);
            g_assert_true(link_info(&got, 2 - clean)->discont);
            assert_ends_with(&got, next, 1);
        }
    }
}

static void frames_keep_coming_without_a_signal(void)
{
    g_autoptr(GByteArray) levels = copy_levels();
    memset(levels->data + levels->len / 4 + 200000, 0x55, levels->len / 4 + 300000);
    g_auto(LinkFrames) got = link_receive(levels->data, levels->len);
    g_assert_cmpuint(got.infos->len, ==, 4);
    g_assert_cmpuint(got.status.n_damaged_frames, ==, 2);
    g_assert_cmpuint(got.status.n_lock_losses, ==, 1);
    assert_ends_with(&got, sent, 1);
}

static void early_v_and_no_edh_are_no_errors(void)
{
    g_autoptr(GArray) words = model_frames(SDTV_SDI_525, 1, 6);
    for (int line = 10; line < 20; line++) {
        memcpy(model_line(words, SDTV_SDI_525, line), model_line(words, SDTV_SDI_525, 20),
               2 * 1716);
        memcpy(model_line(words, SDTV_SDI_525, line + 263), model_line(words, SDTV_SDI_525, 283),
               2 * 1716);
    }
    g_auto(LinkFrames) got = link_receive(words->data, 2 * (size_t)words->len);
    assert_ends_with(&got, words, 1);
    link_assert_no_errors(got.words, SDTV_SDI_525);
}

static void noise_is_no_signal(void)
{
    g_autofree uint32_t *noise = g_new(uint32_t, 250000);
    for (int i = 0; i < 250000; i++)
        noise[i] = g_test_rand_int();
    g_auto(LinkFrames) got = link_receive(noise, 1000000);
    g_assert_cmpuint(got.infos->len, ==, 0);
    g_assert_cmpint(got.status.packing, ==, SDTV_SDI_PACKING_AUTO);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    sent = model_frames(SDTV_SDI_525, 4, 1);
    model_insert_edh(sent, SDTV_SDI_525);
    sent_levels = model_serialize(model_words(sent), sent->len, true, true);
    g_test_add_func("/receiver/any-bit-and-polarity", any_bit_and_polarity);
    g_test_add_func("/receiver/first-frame", first_frame_is_kept_in_either_polarity);
    g_test_add_func("/receiver/packings", tells_packings_apart);
    g_test_add_func("/receiver/corrects-xyz", corrects_xyz);
    g_test_add_func("/receiver/slips", slips_cost_a_line);
    g_test_add_func("/receiver/cuts", cuts_cost_their_own_frames);
    g_test_add_func("/receiver/change-of-standard", change_of_standard);
    g_test_add_func("/receiver/no-signal", frames_keep_coming_without_a_signal);
    g_test_add_func("/receiver/early-v", early_v_and_no_edh_are_no_errors);
    g_test_add_func("/receiver/noise", noise_is_no_signal);
    return g_test_run();
}
