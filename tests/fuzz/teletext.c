/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The input is read twice: as a line of a vertical interval, and as packets for the subtitles. */
#include "support/teletext.h"
#include "fuzz/fuzz.h"

#define ROWS 24

static void read_line(const uint8_t *levels, size_t width)
{
    static SdtvFieldInfo info;
    g_autofree int16_t *samples = g_new0(int16_t, ROWS * width);
    for (size_t i = 0; i < width; i++)
        samples[21 * width + i] = (int16_t)((int8_t)levels[i] * 256);
    SdtvTeletextReader *reader = sdtv_teletext_reader_new();
    uint8_t packets[SDTV_TELETEXT_MAX_PACKETS][SDTV_TELETEXT_PACKET_BYTES];
    for (int i = 0; i < 2; i++)
        g_assert(sdtv_teletext_reader_read(reader, &(SdtvField){(int)width, samples, NULL, &info},
                                           packets) <= 1);
    sdtv_teletext_reader_free(reader);
}

static void read_subtitles(const uint8_t *packets, size_t count)
{
    SdtvTeletextSubtitlesParams params;
    sdtv_teletext_subtitles_params_init(&params);
    SdtvTeletextSubtitles *subtitles = sdtv_teletext_subtitles_new(&params, NULL);
    for (size_t i = 0; i < count; i++) {
        sdtv_teletext_subtitles_send(subtitles, packets + i * SDTV_TELETEXT_PACKET_BYTES, 1);
        const char *text = sdtv_teletext_subtitles_receive(subtitles);
        g_assert(!text || g_utf8_validate(text, -1, NULL));
    }
    sdtv_teletext_subtitles_free(subtitles);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size >= SDTV_MIN_SAMPLES_PER_LINE && size <= SDTV_MAX_SAMPLES_PER_LINE)
        read_line(data, size);
    read_subtitles(data, size / SDTV_TELETEXT_PACKET_BYTES);
    return 0;
}

void fuzz_make_seeds(GPtrArray *seeds)
{
    const Packet page[] = {packet_header(0x888, PAGE_SUBTITLE | PAGE_ERASE),
                           packet_row(8, 22, "\x0b\x0b#1 {word}\x0a"), packet_header(0x8ff, 0)};
    g_ptr_array_add(seeds, g_bytes_new(page, sizeof page));
    float line[864] = {0};
    packet_draw(line, &page[1], 0, 0.66);
    int8_t sharp[864] = {0}, smeared[864] = {0};
    for (int x = 2; x < 862; x++) {
        sharp[x] = (int8_t)(line[x] / 256);
        smeared[x] =
            (int8_t)((line[x - 2] + line[x + 2] + 2 * (line[x - 1] + line[x] + line[x + 1])) /
                     2048);
    }
    g_ptr_array_add(seeds, g_bytes_new(sharp, sizeof sharp));
    g_ptr_array_add(seeds, g_bytes_new(smeared, sizeof smeared));
}
