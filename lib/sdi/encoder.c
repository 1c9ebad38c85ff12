/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sdi/encoder.h"

#include "base/base.h"
#include "dsp/dsp.h"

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

size_t sdtv_sdi_encoder_finish_line(SdtvSdiEncoder *encoder, uint16_t *line_words, int line,
                                    const SdtvSdiPacket *packets, size_t n_packets)
{
    const SdtvSdiRaster *raster = encoder->raster;
    size_t placed = 0;
    for (size_t i = 0; i < n_packets; i++)
        placed +=
            packets[i].line == line && sdtv_sdi_packet_append(raster, line_words, &packets[i]);
    if (sdtv_sdi_edh_field(raster, line)) {
        const SdtvSdiEdh edh = sdtv_sdi_check_words_take(&encoder->check);
        sdtv_sdi_edh_write(raster, line_words + sdtv_sdi_edh_offset(raster), &edh);
    }
    sdtv_sdi_check_words_feed(&encoder->check, raster, line, 0, line_words,
                              sdtv_sdi_line_words(raster, line));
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
