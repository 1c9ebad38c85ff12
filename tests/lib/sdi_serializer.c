/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/sdi_link.h"

#include <string.h>

#define EDH SDTV_SDI_FLAG_EDH
#define EDA SDTV_SDI_FLAG_EDA
#define UES SDTV_SDI_FLAG_UES

static SdtvSdiSerializerParams params_for(SdtvSdiPacking output, SdtvSdiEdhMode edh)
{
    SdtvSdiSerializerParams params;
    sdtv_sdi_serializer_params_init(&params);
    params.output = output;
    params.edh = edh;
    return params;
}

static GArray *send_words(const SdtvSdiSerializerParams *params, const uint16_t *words,
                          size_t count, SdtvSdiSerializerStatus *status)
{
    g_autoptr(GByteArray) bytes = link_send(params, words, 2 * count, status);
    g_assert_cmpuint(bytes->len, ==, 2 * count);
    return g_array_append_vals(g_array_new(FALSE, FALSE, 2), bytes->data, count);
}

static void assert_bytes(GByteArray *got, GByteArray *expected)
{
    g_assert_cmpmem(got->data, got->len, expected->data, expected->len);
    g_byte_array_unref(got);
    g_byte_array_unref(expected);
}

/* From a simulation of Xilinx's encoder. */
static void known_levels(void)
{
    g_autoptr(GArray) words = model_frames(SDTV_SDI_625, 1, 0);
    const SdtvSdiSerializerParams params = params_for(SDTV_SDI_PACKING_SERIAL, SDTV_SDI_EDH_INSERT);
    g_autoptr(GByteArray) got = link_send(&params, words->data, 40, NULL);
    g_assert_cmpmem(
        got->data, got->len,
        "\xf5\x55\x81\x52\x9d\x16\xee\xfe\x5d\x40\x97\x9d\x37\xb6\xca\x13\xa4\xc3\x80\xc1"
        "\xe4\x54\xdc\x3c\x4e",
        25);
    assert_bytes(g_byte_array_ref(got), model_serialize(model_words(words), 20, true, true));
}

static void channel_codes(void)
{
    g_autoptr(GArray) words = model_frames(SDTV_SDI_525, 1, 7);
    for (int mode = 0; mode < 4; mode++) {
        SdtvSdiSerializerParams params = params_for(SDTV_SDI_PACKING_SERIAL, SDTV_SDI_EDH_OFF);
        params.smpte = mode & 1;
        params.nrzi = mode & 2;
        const size_t count = 200001 + mode;
        assert_bytes(link_send(&params, model_words(words) + 77, 2 * count, NULL),
                     model_serialize(model_words(words) + 77, count, params.smpte, params.nrzi));
    }
}

static void linsys_packing(void)
{
    const uint16_t words[] = {0x3ff, 0, 0, 0x2d8, 0x200, 0x040};
    SdtvSdiSerializerParams params = params_for(SDTV_SDI_PACKING_LINSYS, SDTV_SDI_EDH_OFF);
    g_autoptr(GByteArray) packed = link_send(&params, words, sizeof words, NULL);
    g_assert_cmpmem(packed->data, packed->len, "\xff\x03\x00\x00\xb6\x00\x02\x01", 8);
    params.input = SDTV_SDI_PACKING_LINSYS;
    params.output = SDTV_SDI_PACKING_WORDS;
    g_autoptr(GByteArray) unpacked = link_send(&params, packed->data, packed->len, NULL);
    g_assert_cmpmem(unpacked->data, unpacked->len, words, sizeof words);
}

static void low_bits_are_clipped_in_sync_words_only(void)
{
    const uint16_t in[] = {0x3fd, 1, 3, 0x2d8, 0x3fc, 0x200, 2, 0x3fc, 0x3fe, 0x200, 1, 0x3fc};
    const uint16_t clipped[] = {0x3ff, 0, 0, 0x2d8, 0x3fc, 0x200, 0, 0x3ff, 0x3ff, 0x200, 1, 0x3fc};
    for (int mode = 0; mode < 3; mode++) {
        SdtvSdiSerializerParams params = params_for(SDTV_SDI_PACKING_WORDS, SDTV_SDI_EDH_INSERT);
        params.smpte = mode != 1;
        params.sync_detect = mode != 2;
        SdtvSdiSerializerStatus status;
        g_autoptr(GArray) got = send_words(&params, in, G_N_ELEMENTS(in), &status);
        model_assert_same(model_words(got), mode ? in : clipped, got->len);
        g_assert_cmpuint(status.n_sync_positions, ==, !mode);
        g_assert_cmpuint(status.n_ancillary_flags, ==, !mode);
    }
}

static void eight_bit_input(void)
{
    g_autoptr(GArray) words = model_frames(SDTV_SDI_525, 1, 3);
    g_autofree uint8_t *bytes = g_malloc(words->len);
    for (guint i = 0; i < words->len; i++) {
        bytes[i] = model_words(words)[i] >> 2;
        model_words(words)[i] = bytes[i] == 0xff ? 0x3ff : bytes[i] << 2;
    }
    model_insert_edh(words, SDTV_SDI_525);
    SdtvSdiSerializerParams params = params_for(SDTV_SDI_PACKING_SERIAL, SDTV_SDI_EDH_INSERT);
    params.input = SDTV_SDI_PACKING_BYTES;
    assert_bytes(link_send(&params, bytes, words->len, NULL),
                 model_serialize(model_words(words), words->len, true, true));
}

static void inserts_edh_from_anywhere(void)
{
    for (SdtvSdiFormat format = SDTV_SDI_525; format <= SDTV_SDI_625_18MHZ; format++) {
        g_autoptr(GArray) plain = model_frames(format, 2, 5);
        g_autoptr(GArray) expected = g_array_copy(plain);
        model_insert_edh(expected, format);
        SdtvSdiSerializerParams params = params_for(SDTV_SDI_PACKING_WORDS, SDTV_SDI_EDH_INSERT);
        SdtvSdiSerializerStatus status;
        const size_t start = g_test_rand_int_range(100000, 400000), second = plain->len / 2;
        g_autoptr(GArray) got =
            send_words(&params, model_words(plain) + start, plain->len - start, &status);
        model_assert_same(model_words(got) + second - start, model_words(expected) + second,
                          second);
        g_assert_cmpint(status.raster->format, ==, format);
        g_assert_cmpuint(status.n_edh_written, ==, 3);

        /* The first packet's field was not seen whole. */
        const size_t first = model_edh(plain, format, format & 1 ? 318 : 272) - model_words(plain);
        g_assert_cmphex(model_words(got)[first - start + 22], ==, 0x104);

        params.starts_at_line_1 = true;
        g_autoptr(GArray) whole = send_words(&params, model_words(plain), second, NULL);
        model_assert_same(model_words(whole), model_words(expected), second);
    }
}

/* A stream that starts with line 7 looks like one that starts with line 1. */
static void never_inserts_on_a_guess(void)
{
    g_autoptr(GArray) words = model_frames(SDTV_SDI_625, 1, 0);
    const SdtvSdiSerializerParams params = params_for(SDTV_SDI_PACKING_WORDS, SDTV_SDI_EDH_FORCE);
    const uint16_t *start = model_line(words, SDTV_SDI_625, 7);
    g_autoptr(GArray) got = send_words(&params, start, 300 * 1728, NULL);
    model_assert_same(model_words(got), start, got->len);
}

static void edh_modes(void)
{
    const SdtvSdiFormat format = SDTV_SDI_525;
    g_autoptr(GArray) in = model_frames(format, 3, 9);
    uint16_t *packet = model_line(in, format, 525 + 400) + 4;
    packet[model_packet(packet, 0x50, 1, (uint16_t[]){0x155}, 1) - 1] ^= 1;
    model_insert_edh(in, format);
    model_line(in, format, 100)[900] ^= 4;
    model_line(in, format, 300)[100] ^= 4;
    model_set_edh_flags(model_edh(in, format, 525 + 272), EDH, SDTV_SDI_FLAG_IDH, UES | EDA);
    model_edh(in, format, 1050 + 272)[1] = 0x040;

    g_autoptr(GArray) forced = g_array_copy(in);
    model_insert_edh(forced, format);
    g_autoptr(GArray) inserted = g_array_copy(in);
    memcpy(model_edh(inserted, format, 1050 + 272), model_edh(forced, format, 9), 46);
    g_autoptr(GArray) relayed = g_array_copy(forced);
    model_set_edh_flags(model_edh(relayed, format, 9), 0, UES, UES);
    model_set_edh_flags(model_edh(relayed, format, 272), 0, EDH, EDH);
    model_set_edh_flags(model_edh(relayed, format, 525 + 9), 0, 0, EDH);
    model_set_edh_flags(model_edh(relayed, format, 525 + 272), EDA, SDTV_SDI_FLAG_IDA, UES | EDA);
    model_set_edh_flags(model_edh(relayed, format, 1050 + 9), EDH, 0, 0);
    model_set_edh_flags(model_edh(relayed, format, 1050 + 272), UES, UES, UES);

    const GArray *expected[] = {in, inserted, forced, relayed};
    for (SdtvSdiEdhMode mode = SDTV_SDI_EDH_OFF; mode <= SDTV_SDI_EDH_RELAY; mode++) {
        const SdtvSdiSerializerParams params = params_for(SDTV_SDI_PACKING_WORDS, mode);
        SdtvSdiSerializerStatus status;
        g_autoptr(GArray) got = send_words(&params, model_words(in), in->len, &status);
        model_assert_same(model_words(got), model_words(expected[mode]), in->len);
        g_assert_cmpuint(status.n_errored_fields, ==, mode == SDTV_SDI_EDH_RELAY ? 3 : 0);
    }
}

static void status_follows_the_words(void)
{
    static const struct {
        int line, offset;
        bool h, v, f, nsp, anc;
        int known_line;
    } steps[] = {
        {1, 10, 1, 1, 0, 1, 0, 0},      {1, 300, 0, 1, 0, 1, 0, 0},      {2, 4, 1, 1, 0, 0, 0, 0},
        {23, 500, 0, 0, 0, 0, 0, 23},   {30, 7, 1, 0, 0, 0, 1, 30},      {30, 8, 1, 0, 0, 0, 0, 30},
        {313, 100, 1, 1, 1, 0, 0, 313}, {400, 1728, 0, 0, 1, 0, 0, 400},
    };
    g_autoptr(GArray) words = model_frames(SDTV_SDI_625, 1, 0);
    model_packet(model_line(words, SDTV_SDI_625, 30) + 4, 0x50, 1, (uint16_t[]){0x155}, 1);
    const SdtvSdiSerializerParams params = params_for(SDTV_SDI_PACKING_SERIAL, SDTV_SDI_EDH_INSERT);
    SdtvSdiSerializer *serializer = sdtv_sdi_serializer_new(&params, NULL);
    g_autofree uint8_t *out = g_malloc(2 * words->len);
    SdtvSdiSerializerStatus status;
    const uint16_t *at = model_words(words);
    for (size_t i = 0; i < G_N_ELEMENTS(steps); i++) {
        const uint16_t *end = model_line(words, SDTV_SDI_625, steps[i].line) + steps[i].offset;
        sdtv_sdi_serializer_write(serializer, out, (const uint8_t *)at, 2 * (end - at));
        at = end;
        sdtv_sdi_serializer_get_status(serializer, &status);
        g_assert_true(status.h == steps[i].h && status.v == steps[i].v && status.f == steps[i].f);
        g_assert_true(status.new_sync_position == steps[i].nsp && status.ancillary == steps[i].anc);
        g_assert_cmpint(status.line, ==, steps[i].known_line);
        g_assert_cmpint(status.raster ? status.raster->lines : 0, ==, i ? 625 : 0);
    }

    g_autoptr(GArray) other = model_frames(SDTV_SDI_525, 1, 0);
    sdtv_sdi_serializer_write(serializer, out, (const uint8_t *)(model_words(other) + 9), 2 * 1000);
    sdtv_sdi_serializer_get_status(serializer, &status);
    g_assert_true(status.new_sync_position);
    sdtv_sdi_serializer_write(serializer, out, (const uint8_t *)(model_words(other) + 1009),
                              2 * 9000);
    sdtv_sdi_serializer_get_status(serializer, &status);
    g_assert_false(status.new_sync_position);
    g_assert_cmpuint(status.n_sync_positions, ==, 2);
    g_assert_cmpint(status.raster->lines, ==, 525);
    sdtv_sdi_serializer_free(serializer);
}

static void new_sync_position_clears_the_scrambler(void)
{
    g_autoptr(GArray) words = model_frames(SDTV_SDI_625, 1, 0);
    SdtvSdiSerializerParams params = params_for(SDTV_SDI_PACKING_SERIAL, SDTV_SDI_EDH_OFF);
    params.sync_resets_scrambler = true;
    g_autoptr(GByteArray) got =
        link_send(&params, model_words(words) + 1728 - 401, 2 * 10001, NULL);
    model_delete_bits(got, 0, 4010);
    g_autoptr(GByteArray) expected = model_serialize(model_words(words) + 1728, 9600, true, true);
    g_assert_cmpmem(got->data, expected->len, expected->data, expected->len);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/serializer/known-levels", known_levels);
    g_test_add_func("/serializer/channel-codes", channel_codes);
    g_test_add_func("/serializer/linsys-packing", linsys_packing);
    g_test_add_func("/serializer/clipping", low_bits_are_clipped_in_sync_words_only);
    g_test_add_func("/serializer/eight-bit-input", eight_bit_input);
    g_test_add_func("/serializer/inserts-edh-from-anywhere", inserts_edh_from_anywhere);
    g_test_add_func("/serializer/never-inserts-on-a-guess", never_inserts_on_a_guess);
    g_test_add_func("/serializer/edh-modes", edh_modes);
    g_test_add_func("/serializer/status", status_follows_the_words);
    g_test_add_func("/serializer/sync-reset", new_sync_position_clears_the_scrambler);
    return g_test_run();
}
