/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sdi/encoder.h"

#include "base/base.h"
#include "dsp/dsp.h"

#include <string.h>

#define FLAWED_LINE 100
#define DID_FOR_USERS 0x50

void sdtv_sdi_encoder_params_init(SdtvSdiEncoderParams *params)
{
    *params = (SdtvSdiEncoderParams){.format = SDTV_SDI_525};
}

SdtvSdiEncoder *sdtv_sdi_encoder_new(const SdtvSdiEncoderParams *params, GError **error)
{
    const SdtvSdiRaster *raster = sdtv_sdi_raster_checked(params->format, error);
    if (!raster)
        return NULL;
    SdtvSdiEncoder *encoder = sdtv_alloc(1, sizeof *encoder);
    encoder->raster = raster;
    return encoder;
}

void sdtv_sdi_encoder_free(SdtvSdiEncoder *encoder)
{
    sdtv_free(encoder);
}

void sdtv_sdi_encoder_set_flaws(SdtvSdiEncoder *encoder, uint32_t flaws)
{
    encoder->flaws = flaws;
}

static void add_packet_with_wrong_checksum(const SdtvSdiRaster *raster, uint16_t *line_words)
{
    uint16_t before[SDTV_SDI_MAX_LINE_WORDS];
    int last = raster->line_words - 1;
    memcpy(before, line_words, (size_t)raster->line_words * sizeof *before);
    if (!sdtv_sdi_packet_append(
            raster, line_words,
            &(SdtvSdiPacket){.line = FLAWED_LINE, .did = DID_FOR_USERS, .sdid = 1}))
        return;
    while (line_words[last] == before[last])
        last--;
    line_words[last] ^= 4;
}

/* The CRCs take these in, so that each is an error of one kind only. */
static void add_flaws_before_check(const SdtvSdiEncoder *encoder, uint16_t *line_words)
{
    const SdtvSdiRaster *raster = encoder->raster;
    if (encoder->flaws & SDTV_SDI_FLAW_CHECKSUM)
        add_packet_with_wrong_checksum(raster, line_words);
    if (encoder->flaws & SDTV_SDI_FLAW_TRS)
        line_words[raster->composite ? sdtv_sdi_after_trs(raster) - 1
                                     : sdtv_sdi_sav_offset(raster) + 3] ^= 0x0c;
}

size_t sdtv_sdi_encoder_finish_line(SdtvSdiEncoder *encoder, uint16_t *line_words, int line,
                                    const SdtvSdiPacket *packets, size_t n_packets)
{
    const SdtvSdiRaster *raster = encoder->raster;
    size_t placed = 0;
    for (size_t i = 0; i < n_packets; i++)
        placed +=
            packets[i].line == line && sdtv_sdi_packet_append(raster, line_words, &packets[i]);
    if (line == FLAWED_LINE)
        add_flaws_before_check(encoder, line_words);
    if (sdtv_sdi_edh_field(raster, line)) {
        const SdtvSdiEdh edh = sdtv_sdi_check_words_take(&encoder->check);
        if (!(encoder->flaws & SDTV_SDI_FLAW_NO_EDH))
            sdtv_sdi_edh_write(raster, line_words + sdtv_sdi_edh_offset(raster), &edh);
    }
    sdtv_sdi_check_words_feed(&encoder->check, raster, line, 0, line_words,
                              sdtv_sdi_line_words(raster, line));
    if (line == FLAWED_LINE && encoder->flaws & SDTV_SDI_FLAW_CRC)
        line_words[raster->line_words - raster->active_words / 2 + 1] ^= 1;
    return placed;
}

static void read_row(uint16_t *words, const SdtvPicture *picture, int row)
{
    const SdtvSdiKernels *kernels = &sdtv_dsp()->sdi;
    const size_t count = 2 * (size_t)picture->width;
    const void *first = picture->planes[0] + row * picture->strides[0];
    if (picture->format == SDTV_PIXEL_UYVY)
        kernels->from_uyvy(words, first, count);
    else if (picture->format == SDTV_PIXEL_V210)
        kernels->from_v210(words, first, count);
    else
        kernels->from_planes(words, first,
                             (const void *)(picture->planes[1] + row * picture->strides[1]),
                             (const void *)(picture->planes[2] + row * picture->strides[2]), count);
}

size_t sdtv_sdi_encoder_encode(SdtvSdiEncoder *encoder, uint16_t *frame, const SdtvPicture *picture,
                               SdtvFieldOrder order, const SdtvSdiPacket *packets, size_t n_packets)
{
    const SdtvSdiRaster *raster = encoder->raster;
    g_return_val_if_fail(sdtv_sdi_picture_fits(raster, picture), n_packets);
    const SdtvLayout layout = sdtv_sdi_layout(picture->height, order);
    const int active = sdtv_sdi_active_offset(raster, 1);
    size_t placed = 0;
    for (int line = 1; line <= raster->lines; line++, frame += raster->line_words) {
        const int row = sdtv_layout_row(&layout, line);
        sdtv_sdi_blank(raster, frame, row < 0 ? raster->line_words : active);
        sdtv_sdi_write_trs(raster, frame, line, 0);
        if (row >= 0)
            read_row(frame + active, picture, row);
        placed += sdtv_sdi_encoder_finish_line(encoder, frame, line, packets, n_packets);
    }
    return n_packets - placed;
}
