/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The check words here are those of a simulation of Xilinx's EDH core. */
#include "sdi/edh.h"
#include "support/sdi_link.h"

#include <string.h>

static uint16_t crc_of(const uint16_t *words, size_t count)
{
    static SdtvSdiCrc crc;
    sdtv_sdi_crc_start(&crc, words);
    sdtv_sdi_crc_feed(&crc, words, count);
    g_assert_cmphex(sdtv_sdi_crc_value(&crc), ==, model_crc(0, words, count));
    return sdtv_sdi_crc_value(&crc);
}

static void crc(void)
{
    g_assert_cmphex(crc_of((uint16_t[]){0x001}, 1), ==, 0x4666);
    g_assert_cmphex(crc_of((uint16_t[]){0x200}, 1), ==, 0x8408);
    g_assert_cmphex(crc_of((uint16_t[]){0x3fc}, 1), ==, 0xc5d2);
    g_assert_cmphex(crc_of((uint16_t[]){0x3ff, 0, 0, 0x274}, 4), ==, 0x9ffb);
    uint16_t words[1440];
    for (int i = 0; i < 1440; i++)
        words[i] = i % 1024;
    g_assert_cmphex(crc_of(words, 1024), ==, 0xf825);
    for (int i = 0; i < 1440; i++)
        words[i] = i % 2 ? 0x040 : 0x200;
    g_assert_cmphex(crc_of(words, 1440), ==, 0xd6d3);
}

/* At every alignment, in pieces that end all round the ring. */
static void crc_in_pieces(void)
{
    static SdtvSdiCrc crc;
    static uint16_t words[3 * SDTV_SDI_CRC_RING_WORDS];
    g_autoptr(GRand) rand = g_rand_new_with_seed(165);
    for (size_t i = 0; i < G_N_ELEMENTS(words); i++)
        words[i] = (uint16_t)g_rand_int_range(rand, 0, 1024);
    for (size_t first = 0; first < 32; first++) {
        uint16_t expected = 0;
        sdtv_sdi_crc_start(&crc, words + first);
        for (size_t at = first; at < G_N_ELEMENTS(words);) {
            const size_t wanted = (size_t)g_rand_int_range(rand, 1, first % 2 ? 40 : 3000);
            const size_t count = MIN(wanted, G_N_ELEMENTS(words) - at);
            sdtv_sdi_crc_feed(&crc, words + at, count);
            expected = model_crc(expected, words + at, count);
            g_assert_cmphex(sdtv_sdi_crc_value(&crc), ==, expected);
            at += count;
        }
    }
}

static GArray *render(SdtvSdiFormat format, SdtvSdiPattern pattern)
{
    GArray *words = model_frames(format, 2, 0);
    SdtvSdiEncoder *encoder = sdtv_sdi_encoder_new(&(SdtvSdiEncoderParams){format}, NULL);
    for (int frame = 0; frame < 2; frame++)
        sdtv_sdi_pattern_render(encoder, model_words(words) + frame * model_frame_words(format),
                                pattern);
    sdtv_sdi_encoder_free(encoder);
    return words;
}

static void check_words_of_patterns(void)
{
    static const struct {
        SdtvSdiFormat format;
        SdtvSdiPattern pattern;
        uint16_t crcs[2][2];
    } known[] = {
        {SDTV_SDI_525, SDTV_SDI_PATTERN_BLACK, {{0x348a, 0x7f93}, {0x348a, 0x4bd5}}},
        {SDTV_SDI_525, SDTV_SDI_PATTERN_CHECK_FIELD, {{0x8456, 0x560c}, {0x9a2b, 0xc482}}},
        {SDTV_SDI_625, SDTV_SDI_PATTERN_BLACK, {{0x7ac2, 0x6455}, {0x7ac2, 0x3765}}},
        {SDTV_SDI_625, SDTV_SDI_PATTERN_BARS, {{0xd14b, 0x1081}, {0xd14b, 0xc41e}}},
        {SDTV_SDI_625, SDTV_SDI_PATTERN_CHECK_FIELD, {{0x2a1f, 0x501d}, {0xeeeb, 0x9cd3}}},
        {SDTV_SDI_525_18MHZ, SDTV_SDI_PATTERN_BLACK, {{0x282e, 0x0cce}, {0x282e, 0x2384}}},
        {SDTV_SDI_625_18MHZ, SDTV_SDI_PATTERN_BLACK, {{0xb4b7, 0x63b0}, {0xb4b7, 0x9763}}},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(known); i++) {
        g_autoptr(GArray) words = render(known[i].format, known[i].pattern);
        g_autoptr(GArray) reports = link_check(words, known[i].format);
        for (int field = 0; field < 2; field++) {
            const SdtvSdiFieldReport *report =
                &g_array_index(reports, SdtvSdiFieldReport, 1 + field);
            g_assert_cmpint(report->field, ==, 1 + field);
            g_assert_cmphex(report->edh.ap_crc, ==, known[i].crcs[field][0]);
            g_assert_cmphex(report->edh.ff_crc, ==, known[i].crcs[field][1]);
        }
        link_assert_no_errors(words, known[i].format);
    }
}

static void packet_of_black(void)
{
    g_autoptr(GArray) words = render(SDTV_SDI_525, SDTV_SDI_PATTERN_BLACK);
    const uint16_t head[] = {0,     0x3ff, 0x3ff, 0x1f4, 0x200, 0x110,
                             0x228, 0x248, 0x18c, 0x14c, 0x1f8, 0x29c};
    const uint16_t *packet = model_line(words, SDTV_SDI_525, 272) + 1689 - 1440;
    model_assert_same(packet, head, G_N_ELEMENTS(head));
    g_assert_cmphex(packet[22], ==, 0x2e0);
    g_assert_cmphex(model_edh(words, SDTV_SDI_525, 9)[22], ==, 0x104);
}

static void rows_go_to_their_lines(void)
{
    static const struct {
        SdtvSdiFormat format;
        int height;
        SdtvFieldOrder order;
        int even, odd, n_rows;
    } cases[] = {
        {SDTV_SDI_525, 480, SDTV_FIELD_ORDER_TOP_FIRST, 23, 286, 480},
        {SDTV_SDI_525, 480, SDTV_FIELD_ORDER_BOTTOM_FIRST, 285, 23, 480},
        {SDTV_SDI_525, 486, SDTV_FIELD_ORDER_PROGRESSIVE, 283, 21, 486},
        {SDTV_SDI_525_18MHZ, 486, SDTV_FIELD_ORDER_TOP_FIRST, 20, 283, 486},
        {SDTV_SDI_525, 525, SDTV_FIELD_ORDER_TOP_FIRST, 1, 264, 525},
        {SDTV_SDI_625_18MHZ, 576, SDTV_FIELD_ORDER_TOP_FIRST, 23, 336, 576},
        {SDTV_SDI_625, 576, SDTV_FIELD_ORDER_BOTTOM_FIRST, 336, 24, 575},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        const SdtvSdiFormat format = cases[i].format;
        const int count = model_rasters[format].active_words;
        g_autofree uint8_t *bytes = g_malloc(625 * 2000);
        g_autoptr(GArray) expected = model_frames(format, 1, 0), got = model_frames(format, 1, 1);
        for (int row = 0; row < cases[i].height; row++) {
            uint16_t *active = model_line(expected, format,
                                          (row % 2 ? cases[i].odd : cases[i].even) + row / 2 + 1) -
                               count;
            for (int x = 0; x < count; x++) {
                bytes[row * 2000 + x] = row * 7 + x;
                if (row < cases[i].n_rows)
                    active[x] = CLAMP(4 * bytes[row * 2000 + x], 4, 1019);
            }
        }
        model_insert_edh(expected, format);
        const SdtvPicture picture = {SDTV_PIXEL_UYVY, count / 2, cases[i].height, {bytes}, {2000}};
        SdtvSdiEncoder *encoder = sdtv_sdi_encoder_new(&(SdtvSdiEncoderParams){format}, NULL);
        sdtv_sdi_encoder_encode(encoder, model_words(got), &picture, cases[i].order, NULL, 0);
        sdtv_sdi_encoder_free(encoder);
        model_assert_same(model_words(got), model_words(expected), expected->len);
    }
}

static void packets_find_their_places(void)
{
    static const SdtvSdiPacket packets[] = {
        {12, true, 0x41, 0x05, 2, {0x148, 0x200}},
        {12, true, 0x50, 0x01, 1, {0x3ff}},
        {100, false, 0xc0, 0x07, 0},
        {100, true, 0x50, 0x02, 0},    /* on a picture line */
        {318, false, 0x50, 0x03, 255}, /* over the EDH packet */
        {700, false, 0x50, 0x04, 0},
    };
    g_autoptr(GArray) expected = model_frames(SDTV_SDI_625, 1, 0),
                      got = model_frames(SDTV_SDI_625, 1, 0);
    uint16_t *at = model_line(expected, SDTV_SDI_625, 12) + 288;
    at += model_packet(at, 0x41, 0x05, packets[0].words, 2);
    model_packet(at, 0x50, 0x01, (uint16_t[]){0x3fb}, 1);
    model_packet(model_line(expected, SDTV_SDI_625, 100) + 4, 0xc0, 0x07, packets[2].words, 0);
    model_insert_edh(expected, SDTV_SDI_625);

    const uint8_t black[] = {0x80, 0x10};
    uint8_t row[1440];
    for (int i = 0; i < 1440; i++)
        row[i] = black[i % 2];
    const SdtvPicture picture = {SDTV_PIXEL_UYVY, 720, 576, {row}, {0}};
    SdtvSdiEncoder *encoder = sdtv_sdi_encoder_new(&(SdtvSdiEncoderParams){SDTV_SDI_625}, NULL);
    g_assert_cmpuint(sdtv_sdi_encoder_encode(encoder, model_words(got), &picture, 0, packets, 6),
                     ==, 3);
    sdtv_sdi_encoder_free(encoder);
    model_assert_same(model_words(got), model_words(expected), expected->len);
}

/* RP 178's words must be able to give runs of 19 and of 20 equal levels, for a whole line. */
static void check_field_stresses_the_link(void)
{
    g_autoptr(GArray) words = render(SDTV_SDI_625, SDTV_SDI_PATTERN_CHECK_FIELD);
    for (int lower = 0; lower < 2; lower++) {
        const uint16_t *active = model_line(words, SDTV_SDI_625, lower ? 250 : 50) + 288;
        int n_stressing = 0;
        for (int state = 0; state < 512; state++) {
            uint16_t line[41] = {state << 1};
            memcpy(line + 1, active, 80);
            g_autoptr(GByteArray) levels = model_serialize(line, 41, true, true);
            int n_edges = 0;
            for (int bit = 11; bit < 410; bit++)
                n_edges += (levels->data[bit / 8] >> bit % 8 ^
                            levels->data[(bit - 1) / 8] >> (bit - 1) % 8) &
                           1;
            n_stressing += n_edges <= (lower ? 20 : 40);
        }
        g_assert_cmpint(n_stressing, ==, 1);
    }
}

static void self_test(void)
{
    for (SdtvSdiFormat format = SDTV_SDI_525; format <= SDTV_SDI_625_18MHZ; format++)
        for (SdtvSdiPattern pattern = 0; pattern <= SDTV_SDI_PATTERN_CHECK_FIELD; pattern++)
            g_assert_true(sdtv_sdi_self_test(format, pattern, SDTV_SDI_FAULT_NONE));
    for (SdtvSdiFault fault = SDTV_SDI_FAULT_STUCK_BIT; fault <= SDTV_SDI_FAULT_LINE_BIT; fault++) {
        g_assert_false(sdtv_sdi_self_test(SDTV_SDI_525, SDTV_SDI_PATTERN_BARS, fault));
        g_assert_false(sdtv_sdi_self_test(SDTV_SDI_625, SDTV_SDI_PATTERN_PLL, fault));
    }
}

static void bad_parameters(void)
{
    g_autoptr(GError) error = NULL;
    g_assert_null(sdtv_sdi_encoder_new(&(SdtvSdiEncoderParams){6}, &error));
    g_assert_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER);
    g_assert_null(sdtv_sdi_decoder_new(&(SdtvSdiDecoderParams){-1}, NULL));
    g_assert_null(sdtv_sdi_receiver_new(&(SdtvSdiReceiverParams){9}, NULL));
    g_assert_null(
        sdtv_sdi_serializer_new(&(SdtvSdiSerializerParams){SDTV_SDI_PACKING_SERIAL}, NULL));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/sdi/crc", crc);
    g_test_add_func("/sdi/crc-in-pieces", crc_in_pieces);
    g_test_add_func("/sdi/check-words-of-patterns", check_words_of_patterns);
    g_test_add_func("/sdi/packet-of-black", packet_of_black);
    g_test_add_func("/sdi/rows-go-to-their-lines", rows_go_to_their_lines);
    g_test_add_func("/sdi/packets-find-their-places", packets_find_their_places);
    g_test_add_func("/sdi/check-field-stresses-the-link", check_field_stresses_the_link);
    g_test_add_func("/sdi/self-test", self_test);
    g_test_add_func("/sdi/bad-parameters", bad_parameters);
    return g_test_run();
}
