/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "colour/encoder_raster.h"
#include "vbi/teletext_codes.h"
#include "vbi/vbi.h"
#include "vbi/vbi_codes.h"

typedef struct {
    double start_us, bit_us, edge_us, volts;
} Waveform;

static void draw_bits(int16_t *line, Waveform waveform, const uint8_t *bits, int count)
{
    for (int start = 0; start < count; start++) {
        int end = start;
        while (end < count && bits[end])
            end++;
        if (end > start)
            sdtv_draw_pulse(line,
                            (SdtvPulseShape){waveform.start_us + start * waveform.bit_us,
                                             waveform.start_us + end * waveform.bit_us,
                                             waveform.edge_us},
                            waveform.volts);
        start = end;
    }
}

static void put_bits(uint8_t *bits, unsigned value, int count)
{
    for (int i = 0; i < count; i++)
        bits[i] = value >> i & 1;
}

static void draw_caption(int16_t *line, const SdtvRaster *raster, const uint8_t bytes[2])
{
    const double bit_us = vbi_line_us(raster) / CAPTION_BITS_PER_LINE;
    const double volts = raster->lines == 525 ? 50.0 / 140 : 0.35;
    /* Edges as long as the pulses make a sine wave. */
    uint8_t run_in[2 * CAPTION_RUN_IN_CYCLES - 1];
    put_bits(run_in, 0x5555, sizeof run_in);
    draw_bits(line, (Waveform){CAPTION_START_US, bit_us / 2, bit_us / 2, volts}, run_in,
              sizeof run_in);

    uint8_t bits[CAPTION_BITS];
    put_bits(bits, 4u | (unsigned)bytes[0] << 3 | (unsigned)bytes[1] << 11, CAPTION_BITS);
    draw_bits(line, (Waveform){CAPTION_START_US + sizeof run_in * bit_us / 2, bit_us, 0.4, volts},
              bits, CAPTION_BITS);
}

static void draw_time_code(int16_t *line, const SdtvRaster *raster, const SdtvVbi *vbi,
                           bool second_field)
{
    const bool is_525 = raster->lines == 525;
    const unsigned values[] = {vbi->frames % 40u, vbi->seconds % 60u, vbi->minutes % 60u,
                               vbi->hours % 24u};
    uint8_t bits[VITC_BITS] = {0};
    for (int group = 0; group < VITC_BITS / VITC_GROUP_BITS; group++)
        bits[group * VITC_GROUP_BITS] = 1;
    for (int i = 0; i < 4; i++) {
        put_bits(bits + 2 * i * VITC_GROUP_BITS + 2, values[i] % 10, 4);
        put_bits(bits + (2 * i + 1) * VITC_GROUP_BITS + 2, values[i] / 10, 4);
    }
    bits[VITC_DROP_FRAME_BIT] = is_525 && vbi->drop_frame;
    bits[is_525 ? 35 : 75] = second_field;
    for (int i = 0; i < VITC_BITS - 8; i++)
        bits[VITC_BITS - 8 + (i + 6) % 8] ^= bits[i];
    const Waveform waveform = {is_525 ? 10.8 : 11.6, vbi_line_us(raster) / VITC_BITS_PER_LINE, 0.34,
                               is_525 ? 80.0 / 140 : 0.55};
    draw_bits(line, waveform, bits, VITC_BITS);
}

static void draw_wss(int16_t *line, bool widescreen)
{
    const unsigned word = widescreen ? WSS_FULL_16_9 : WSS_FULL_4_3;
    uint8_t elements[WSS_ELEMENTS];
    for (int i = 0; i < WSS_PREAMBLE_ELEMENTS; i++)
        elements[i] = WSS_PREAMBLE >> (WSS_PREAMBLE_ELEMENTS - 1 - i) & 1;
    for (int bit = 0; bit < WSS_BITS; bit++)
        put_bits(elements + WSS_PREAMBLE_ELEMENTS + 6 * bit, word >> bit & 1 ? 007 : 070, 6);
    draw_bits(line, (Waveform){WSS_START_US, WSS_ELEMENT_US, WSS_ELEMENT_US, 0.5}, elements,
              WSS_ELEMENTS);
}

static void draw_video_id(int16_t *line, bool widescreen)
{
    /* A header of all ones says that the rest, which is about copying, states nothing. */
    uint8_t bits[VIDEO_ID_BITS] = {1, 0, widescreen, 0, 1, 1, 1, 1};
    const unsigned crc = video_id_crc(bits + 2, 14);
    for (int i = 0; i < 6; i++)
        bits[VIDEO_ID_BITS - 1 - i] = crc >> i & 1;
    draw_bits(line, (Waveform){VIDEO_ID_START_US, VIDEO_ID_BIT_US, 0.4, 0.5}, bits, VIDEO_ID_BITS);
}

SdtvVbiServices sdtv_vbi_service_on_line(const SdtvRaster *raster, int line_number)
{
    const bool second = line_number > raster->field_rows;
    const int line = line_number - (second ? raster->field_rows : 0);
    const int time_code_line = raster->lines == 525 ? 14 : 19;
    if (line == vbi_caption_line(raster))
        return second ? SDTV_VBI_CAPTION_2 : SDTV_VBI_CAPTION_1;
    if (line == time_code_line || line == time_code_line + 2)
        return SDTV_VBI_TIME_CODE;
    if (line == vbi_aspect_line(raster) && (raster->lines == 525 || !second))
        return SDTV_VBI_ASPECT;
    return 0;
}

void sdtv_vbi_draw(int16_t *line, const SdtvRaster *raster, const SdtvVbi *vbi, int line_number)
{
    const SdtvVbiServices service = sdtv_vbi_service_on_line(raster, line_number) & vbi->services;
    const bool second_field = line_number > raster->field_rows;
    if (service & (SDTV_VBI_CAPTION_1 | SDTV_VBI_CAPTION_2))
        draw_caption(line, raster, vbi->captions[second_field]);
    else if (service == SDTV_VBI_TIME_CODE)
        draw_time_code(line, raster, vbi, second_field);
    else if (service == SDTV_VBI_ASPECT && raster->lines == 625)
        draw_wss(line, vbi->widescreen);
    else if (service == SDTV_VBI_ASPECT)
        draw_video_id(line, vbi->widescreen);
}

static bool is_free_for_teletext(const SdtvEncoderFrame *frame, int line_number)
{
    const SdtvLayout *layout = sdtv_layout(frame->picture.height);
    if (!layout || layout->lines != 625)
        return false;
    const bool has_second_field = layout->order != SDTV_FIELD_ORDER_PROGRESSIVE;
    return ((line_number >= 7 && line_number <= 22) ||
            (line_number >= 320 && line_number <= 335 && has_second_field)) &&
           !(sdtv_vbi_service_on_line(sdtv_raster(625), line_number) & frame->vbi.services);
}

static int teletext_lines_before(const SdtvEncoderFrame *frame, int line_number)
{
    int count = 0;
    for (int line = 1; line < line_number; line++)
        count += is_free_for_teletext(frame, line);
    return count;
}

int sdtv_encoder_teletext_room(const SdtvEncoderFrame *frame)
{
    return teletext_lines_before(frame, 336);
}

const uint8_t *sdtv_vbi_teletext_on_line(const SdtvEncoderFrame *frame, int line_number)
{
    if (frame->n_teletext_packets <= 0 || !is_free_for_teletext(frame, line_number))
        return NULL;
    const ptrdiff_t index = teletext_lines_before(frame, line_number);
    return index < frame->n_teletext_packets ? frame->teletext + index * SDTV_TELETEXT_PACKET_BYTES
                                             : NULL;
}

void sdtv_vbi_draw_teletext(int16_t *line, const uint8_t *packet)
{
    uint8_t bits[TELETEXT_BITS];
    for (int i = 0; i < TELETEXT_BITS; i++)
        bits[i] = (uint8_t)teletext_bit(packet, i);
    draw_bits(line,
              (Waveform){TELETEXT_START_US - TELETEXT_BIT_US / 2, TELETEXT_BIT_US, TELETEXT_BIT_US,
                         TELETEXT_LEVEL * 0.7},
              bits, TELETEXT_BITS);
}
