/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The serializer, the receiver, the decoder and the typefinder. Frames are too long to fuzz as
 * they are, so the input is a script: a byte of modes, then commands that make a stream. */
#include "fuzz/fuzz.h"
#include "sdi/search.h"
#include "support/sdi_link.h"

#define COMMAND_BYTES 5
#define MAX_WORDS 2500000

enum {
    ADD_LINES,
    ADD_WORD,
    TAKE_WORDS_OFF,
    CHANGE_WORD,
    N_COMMANDS
};

static void add_lines(GArray *words, const SdtvSdiRaster *raster, unsigned first, unsigned count)
{
    uint16_t row[SDTV_SDI_MAX_LINE_WORDS];
    sdtv_sdi_blank(raster, row, SDTV_SDI_MAX_LINE_WORDS);
    for (unsigned i = 0; i < count && words->len < MAX_WORDS; i++) {
        const int line = (int)((first + i) % raster->lines) + 1;
        sdtv_sdi_write_trs(raster, row, line, 0);
        g_array_append_vals(words, row, sdtv_sdi_line_words(raster, line));
    }
}

static void run_command(GArray *words, const uint8_t *command)
{
    const unsigned a = command[1] | command[2] << 8, b = command[3] | command[4] << 8;
    const uint16_t word = a & 0x3ff;
    if (command[0] % N_COMMANDS == ADD_LINES)
        add_lines(words, sdtv_sdi_raster(command[0] / N_COMMANDS % SDTV_SDI_N_FORMATS), a,
                  b % 1024);
    else if (command[0] % N_COMMANDS == ADD_WORD)
        g_array_append_val(words, word);
    else if (command[0] % N_COMMANDS == TAKE_WORDS_OFF)
        g_array_set_size(words, words->len - MIN(words->len, b % 4096));
    else if (b < words->len)
        model_words(words)[words->len - 1 - b] = word;
}

static void receive(const uint8_t *bytes, size_t size)
{
    SdtvSdiLock lock;
    sdtv_sdi_detect(&lock, bytes, MIN(size, 40000));
    g_auto(LinkFrames) got = link_receive(bytes, size);
    const uint16_t *frame = model_words(got.words);
    for (guint i = 0; i < got.infos->len; i++) {
        const SdtvSdiRaster *raster = link_info(&got, i)->raster;
        g_autoptr(GArray) one =
            g_array_append_vals(g_array_new(FALSE, FALSE, 2), frame, raster->frame_words);
        g_array_unref(link_check(one, raster->format));
        frame += raster->frame_words;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size < 2)
        return 0;
    g_autoptr(GArray) words = g_array_sized_new(FALSE, FALSE, 2, 1);
    for (size_t at = 2; at + COMMAND_BYTES <= size; at += COMMAND_BYTES)
        run_command(words, data + at);
    const SdtvSdiSerializerParams params = {data[1] & 0x80 ? SDTV_SDI_PACKING_BYTES + data[1] % 2
                                                           : SDTV_SDI_PACKING_WORDS,
                                            SDTV_SDI_PACKING_WORDS + data[0] % 4,
                                            data[0] / 4 % 4,
                                            !(data[0] & 0x10),
                                            !(data[0] & 0x20),
                                            true,
                                            data[0] & 0x40,
                                            data[0] & 0x80};
    g_autoptr(GByteArray) sent = link_send(&params, words->data, 2 * (size_t)words->len, NULL);

    /* How the input is cut must make no difference. */
    SdtvSdiSerializer *serializer = sdtv_sdi_serializer_new(&params, NULL);
    g_autofree uint8_t *whole =
        g_malloc(sdtv_sdi_serializer_max_output(serializer, 2 * (size_t)words->len));
    size_t count = sdtv_sdi_serializer_write(serializer, whole, (uint8_t *)words->data,
                                             2 * (size_t)words->len);
    count += sdtv_sdi_serializer_drain(serializer, whole + count);
    sdtv_sdi_serializer_free(serializer);
    g_assert_cmpmem(whole, count, sent->data, sent->len);

    if (sent->len > 1000)
        model_delete_bits(sent, 4 * (size_t)sent->len, data[1] % 16);
    receive(sent->data, sent->len);
    receive(data, size);
    return 0;
}

void fuzz_make_seeds(GPtrArray *seeds)
{
    for (uint8_t format = 0; format < SDTV_SDI_N_FORMATS; format++) {
        const uint8_t script[] = {4 * format + 3 - format % 4,
                                  format,
                                  N_COMMANDS * format,
                                  0,
                                  2,
                                  200,
                                  1,
                                  CHANGE_WORD,
                                  0xff,
                                  3,
                                  9,
                                  0,
                                  TAKE_WORDS_OFF,
                                  0,
                                  0,
                                  77,
                                  0,
                                  ADD_WORD,
                                  0,
                                  0,
                                  0,
                                  0,
                                  N_COMMANDS * (format | 1),
                                  0,
                                  1,
                                  200,
                                  1};
        g_ptr_array_add(seeds, g_bytes_new(script, sizeof script));
    }
}
