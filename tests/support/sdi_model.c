/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/sdi_model.h"

#include <string.h>

const ModelRaster model_rasters[4] = {
    {525, 1716, 1440}, {625, 1728, 1440}, {525, 2288, 1920}, {625, 2304, 1920}};

/* The XYZ words of the EAV and SAV, up to a last line. */
static const struct {
    int last_line;
    uint16_t eav, sav;
} timing[2][6] = {
    {{3, 0x3c4, 0x3b0},
     {19, 0x2d8, 0x2ac},
     {263, 0x274, 0x200},
     {265, 0x2d8, 0x2ac},
     {282, 0x3c4, 0x3b0},
     {525, 0x368, 0x31c}},
    {{22, 0x2d8, 0x2ac},
     {310, 0x274, 0x200},
     {312, 0x2d8, 0x2ac},
     {335, 0x3c4, 0x3b0},
     {623, 0x368, 0x31c},
     {625, 0x3c4, 0x3b0}},
};

/* Field 2's lines are counted back from the frame that holds its packet. */
static const struct {
    int line, ap_first, ap_last, ff_first, ff_last;
} coverage[2][2] = {
    {{9, 284 - 525, 0, 275 - 525, 8}, {272, 21, 262, 12, 271}},
    {{5, 336 - 625, 622 - 625, 321 - 625, 4}, {318, 24, 310, 8, 317}},
};

uint16_t *model_line(const GArray *words, SdtvSdiFormat format, int line)
{
    return model_words(words) + (size_t)(line - 1) * model_rasters[format].line_words;
}

GArray *model_frames(SdtvSdiFormat format, int n_frames, uint32_t seed)
{
    const ModelRaster *raster = &model_rasters[format];
    const int active = raster->line_words - raster->active_words;
    GArray *words = g_array_new(FALSE, FALSE, sizeof(uint16_t));
    g_array_set_size(words, n_frames * model_frame_words(format));
    uint64_t random = seed;
    for (int line = 1; line <= n_frames * raster->lines; line++) {
        uint16_t *row = model_line(words, format, line);
        int part = 0;
        while ((line - 1) % raster->lines >= timing[format & 1][part].last_line)
            part++;
        for (int i = 0; i < raster->line_words; i++)
            row[i] = i % 2 ? 0x040 : 0x200;
        memcpy(row, (uint16_t[]){0x3ff, 0, 0, timing[format & 1][part].eav}, 8);
        memcpy(row + active - 4, (uint16_t[]){0x3ff, 0, 0, timing[format & 1][part].sav}, 8);
        for (int i = active; seed && !(row[3] & 0x80) && i < raster->line_words; i++) {
            random = random * 6364136223846793005U + 1442695040888963407U;
            row[i] = 4 + ((random >> 32) * 1016 >> 32);
        }
    }
    return words;
}

uint16_t model_crc(uint16_t crc, const uint16_t *words, size_t count)
{
    static uint16_t ten_steps[1024];
    for (unsigned value = ten_steps[1023] ? 1024 : 0; value < 1024; value++) {
        ten_steps[value] = value;
        for (int bit = 0; bit < 10; bit++)
            ten_steps[value] = ten_steps[value] >> 1 ^ (ten_steps[value] & 1 ? 0x8408 : 0);
    }
    for (size_t i = 0; i < count; i++)
        crc = crc >> 10 ^ ten_steps[(crc ^ (words[i] >= 0x3fc ? 0x3ff : words[i])) & 0x3ff];
    return crc;
}

uint16_t model_parity(unsigned byte)
{
    return byte | (__builtin_popcount(byte) % 2 ? 0x100 : 0x200);
}

static void set_checksum(uint16_t *packet, int length)
{
    unsigned sum = 0;
    for (int i = 3; i < length - 1; i++)
        sum = (sum + packet[i]) % 512;
    packet[length - 1] = sum < 256 ? sum + 512 : sum;
}

int model_packet(uint16_t *out, unsigned did, unsigned sdid, const uint16_t *user, int count)
{
    const uint16_t head[] = {
        0, 0x3ff, 0x3ff, model_parity(did), model_parity(sdid), model_parity(count)};
    memcpy(out, head, sizeof head);
    memcpy(out + 6, user, count * sizeof *user);
    set_checksum(out, count + 7);
    return count + 7;
}

uint16_t *model_edh(const GArray *words, SdtvSdiFormat format, int line)
{
    return model_line(words, format, line + 1) - model_rasters[format].active_words - 4 - 23;
}

void model_set_edh_flags(uint16_t *packet, unsigned anc, unsigned ap, unsigned ff)
{
    packet[12] = model_parity(anc << 2);
    packet[13] = model_parity(ap << 2);
    packet[14] = model_parity(ff << 2);
    set_checksum(packet, 23);
}

static void split_crc(uint16_t *user, unsigned crc)
{
    user[0] = model_parity((crc & 63) << 2);
    user[1] = model_parity((crc >> 6 & 63) << 2);
    user[2] = model_parity(crc >> 12 << 2 | 0x80);
}

void model_insert_edh(GArray *words, SdtvSdiFormat format)
{
    const ModelRaster *raster = &model_rasters[format];
    for (size_t n = 0; n < 2 * (words->len / model_frame_words(format)); n++) {
        const int base = (int)(n / 2) * raster->lines, field = n % 2;
        uint16_t user[16], ap = 0;
        for (int i = 0; i < 16; i++)
            user[i] = 0x200;
        if (n > 0) {
            for (int line = coverage[format & 1][field].ap_first;
                 line <= coverage[format & 1][field].ap_last; line++)
                ap =
                    model_crc(ap, model_line(words, format, base + line + 1) - raster->active_words,
                              raster->active_words);
            const uint16_t *first =
                model_line(words, format, base + coverage[format & 1][field].ff_first) + 4;
            const uint16_t *end =
                model_line(words, format, base + coverage[format & 1][field].ff_last + 1);
            split_crc(user, ap);
            split_crc(user + 3, model_crc(0, first, end - first));
        }
        model_packet(model_edh(words, format, base + coverage[format & 1][field].line), 0xf4, 0,
                     user, 16);
    }
}

GByteArray *model_serialize(const uint16_t *words, size_t count, bool scrambled, bool nrzi)
{
    const size_t size = (count * 10 + 7) / 8;
    uint8_t *bytes = g_malloc0(size), *out = bytes;
    unsigned earlier = 0, level = 0, byte = 0, filled = 0;
    for (size_t i = 0; i < count; i++) {
        for (int n = 0; n < 10; n++) {
            const unsigned bit =
                (words[i] >> n ^ (scrambled ? earlier >> 4 ^ earlier >> 8 : 0)) & 1;
            earlier = earlier << 1 | bit;
            level = nrzi ? level ^ bit : bit;
            byte |= level << filled;
            if (++filled == 8) {
                *out++ = byte;
                byte = filled = 0;
            }
        }
    }
    if (filled)
        *out = byte | (level ? 0xff << filled : 0);
    return g_byte_array_new_take(bytes, size);
}

void model_delete_bits(GByteArray *bytes, size_t at, size_t count)
{
    const uint8_t kept = (1 << at % 8) - 1, head = bytes->data[at / 8] & kept;
    g_byte_array_append(bytes, (uint8_t[]){0}, 1);
    const size_t size = bytes->len - 1 - count / 8;
    for (size_t i = at / 8; i < size; i++)
        bytes->data[i] =
            (bytes->data[i + count / 8] | bytes->data[i + count / 8 + 1] << 8) >> count % 8;
    bytes->data[at / 8] = head | (bytes->data[at / 8] & ~kept);
    g_byte_array_set_size(bytes, size);
}

void model_assert_same(const uint16_t *got, const uint16_t *expected, size_t count)
{
    if (memcmp(got, expected, count * sizeof *got) == 0)
        return;
    size_t i = 0;
    while (got[i] == expected[i])
        i++;
    g_error("word %zu is %03x, not %03x", i, got[i], expected[i]);
}
