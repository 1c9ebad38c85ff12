/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sdi/anc.h"

#include "dsp/dsp.h"
#include "sdi/edh.h"

#include <string.h>

typedef enum {
    PULSE_LINE_SYNC,
    PULSE_EQUALISING,
    PULSE_BROAD,
} Pulse;

/* `half` is 0 at 0H and 1 in mid-line, where PULSE_LINE_SYNC means none. */
static Pulse pulse_at(const SdtvSdiRaster *raster, int line, int half)
{
    const SdtvRaster *timing = sdtv_raster(raster->lines);
    const int group = timing->broad_pulses;
    const int index = (2 * (line - timing->first_broad_line) + half + group) % raster->lines;
    if (index >= 3 * group)
        return PULSE_LINE_SYNC;
    return index / group == 1 ? PULSE_BROAD : PULSE_EQUALISING;
}

static int composite_spaces(const SdtvSdiRaster *raster, int line, SdtvSdiSpace spaces[2])
{
    static const int words_by_pulse[2][3] = {{55, 21, 376}, {64, 18, 466}};
    const bool pal = raster->lines == 625;
    const int offsets[2] = {sdtv_sdi_after_trs(raster),
                            sdtv_sdi_active_offset(raster, line) + (pal ? 404 : 340)};
    int count = 0;
    for (int half = sdtv_sdi_edh_field(raster, line) ? 1 : 0; half < 2; half++) {
        const Pulse pulse = pulse_at(raster, line, half);
        if (half == 0 || pulse != PULSE_LINE_SYNC)
            spaces[count++] =
                (SdtvSdiSpace){offsets[half], words_by_pulse[pal][pulse], pulse == PULSE_BROAD};
    }
    return count;
}

int sdtv_sdi_spaces(const SdtvSdiRaster *raster, int line, SdtvSdiSpace spaces[2])
{
    if (raster->composite)
        return composite_spaces(raster, line, spaces);
    const int start = sdtv_sdi_after_trs(raster);
    const int end = sdtv_sdi_edh_field(raster, line) ? sdtv_sdi_edh_offset(raster)
                                                     : sdtv_sdi_sav_offset(raster);
    spaces[0] = (SdtvSdiSpace){start, end - start, false};
    spaces[1] = (SdtvSdiSpace){sdtv_sdi_active_offset(raster, line), raster->active_words, true};
    return sdtv_sdi_mark(raster, line) & SDTV_SDI_MARK_V ? 2 : 1;
}

void sdtv_sdi_space_clear(const SdtvSdiRaster *raster, uint16_t *line_words, int offset, int count)
{
    for (int i = offset; i < offset + count; i++) {
        if (raster->composite)
            line_words[i] = sdtv_sdi_sync_tip(raster);
        else
            line_words[i] = i % 2 ? SDTV_SDI_BLANK_LUMA : SDTV_SDI_BLANK_CHROMA;
    }
}

bool sdtv_sdi_is_flag(const SdtvSdiRaster *raster, const uint16_t *words, int count)
{
    if (raster->composite)
        return count >= 1 && sdtv_sdi_is_high(words[0]);
    return count >= 3 && sdtv_sdi_is_low(words[0]) && sdtv_sdi_is_high(words[1]) &&
           sdtv_sdi_is_high(words[2]);
}

static uint16_t checksum(const uint16_t *words, int count)
{
    unsigned sum = 0;
    for (int i = 0; i < count; i++)
        sum += words[i];
    return sdtv_sdi_nine_bits(sum);
}

int sdtv_sdi_packet_write(const SdtvSdiRaster *raster, uint16_t *words, const SdtvSdiPacket *packet)
{
    static const uint16_t component_flag[] = {0x000, 0x3ff, 0x3ff};
    if (raster->composite)
        words[0] = 0x3fc;
    else
        memcpy(words, component_flag, sizeof component_flag);
    uint16_t *body = words + sdtv_sdi_flag_words(raster);
    body[0] = sdtv_sdi_with_parity(packet->did);
    body[1] = sdtv_sdi_with_parity(packet->sdid);
    body[2] = sdtv_sdi_with_parity(packet->n_words);
    /* A reserved code here could pass for a TRS. */
    for (int i = 0; i < packet->n_words; i++)
        body[3 + i] = (uint16_t)CLAMP(packet->words[i] & 0x3ff, 0x004, 0x3fb);
    body[3 + packet->n_words] = checksum(body, 3 + packet->n_words);
    return sdtv_sdi_packet_words(raster, packet->n_words);
}

int sdtv_sdi_packet_read(const SdtvSdiRaster *raster, const uint16_t *words, int count,
                         SdtvSdiPacket *packet)
{
    if (count < sdtv_sdi_packet_words(raster, 0) || !sdtv_sdi_is_flag(raster, words, count))
        return 0;
    const uint16_t *body = words + sdtv_sdi_flag_words(raster);
    for (int i = 0; i < 3; i++)
        if (body[i] != sdtv_sdi_with_parity(body[i]))
            return 0;
    const uint8_t n_words = (uint8_t)body[2];
    const int length = sdtv_sdi_packet_words(raster, n_words);
    if (length > count || body[3 + n_words] != checksum(body, 3 + n_words))
        return 0;
    packet->did = (uint8_t)body[0];
    packet->sdid = (uint8_t)body[1];
    packet->n_words = n_words;
    memcpy(packet->words, body + 3, n_words * sizeof *body);
    return length;
}

bool sdtv_sdi_packet_append(const SdtvSdiRaster *raster, uint16_t *line_words,
                            const SdtvSdiPacket *packet)
{
    SdtvSdiSpace spaces[2];
    const int n_spaces = sdtv_sdi_spaces(raster, packet->line, spaces);
    for (int i = 0; i < n_spaces; i++) {
        if (spaces[i].vertical != packet->vertical)
            continue;
        uint16_t *words = line_words + spaces[i].offset;
        int room = spaces[i].words, length;
        SdtvSdiPacket earlier;
        for (; (length = sdtv_sdi_packet_read(raster, words, room, &earlier)); room -= length)
            words += length;
        if (sdtv_sdi_packet_words(raster, packet->n_words) <= room) {
            sdtv_sdi_packet_write(raster, words, packet);
            return true;
        }
    }
    return false;
}

unsigned sdtv_sdi_packets_scan(const SdtvSdiRaster *raster, const uint16_t *line_words, int line,
                               SdtvSdiPacketFunc func, void *user_data)
{
    const SdtvSdiKernels *kernels = &sdtv_dsp()->sdi;
    SdtvSdiSpace spaces[2];
    const int n_spaces = sdtv_sdi_spaces(raster, line, spaces);
    unsigned n_faulty = 0;
    for (int i = 0; i < n_spaces; i++) {
        const uint16_t *words = line_words + spaces[i].offset, *end = words + spaces[i].words;
        while ((words += kernels->count_plain(words, (size_t)(end - words))) < end) {
            SdtvSdiPacket packet;
            packet.line = line;
            packet.vertical = spaces[i].vertical;
            const int length = sdtv_sdi_packet_read(raster, words, (int)(end - words), &packet);
            n_faulty += !length && sdtv_sdi_is_flag(raster, words, (int)(end - words));
            if (length && func)
                func(user_data, &packet);
            words += MAX(length, 1);
        }
    }
    return n_faulty;
}

typedef struct {
    uint8_t did, sdid;
    bool found;
    SdtvSdiPacket *packet;
} PacketSearch;

static void keep_if_sought(void *user_data, const SdtvSdiPacket *packet)
{
    PacketSearch *search = user_data;
    if (search->found || packet->did != search->did || packet->sdid != search->sdid)
        return;
    search->found = true;
    *search->packet = *packet;
}

bool sdtv_sdi_find_packet(const SdtvSdiRaster *raster, const uint16_t *frame, int n_lines,
                          uint8_t did, uint8_t sdid, SdtvSdiPacket *packet)
{
    PacketSearch search = {did, sdid, false, packet};
    for (int line = 1; line <= MIN(n_lines, raster->lines) && !search.found; line++)
        sdtv_sdi_packets_scan(raster, frame + sdtv_sdi_line_start(raster, line), line,
                              keep_if_sought, &search);
    return search.found;
}
