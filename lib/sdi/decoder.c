/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sdi/decoder.h"

#include "base/base.h"
#include "dsp/dsp.h"

struct SdtvSdiDecoder {
    SdtvSdiDecoderParams params;
    const SdtvSdiRaster *raster;
    SdtvSdiFieldReport report; /* so far */
    SdtvSdiCheckWords check;
};

void sdtv_sdi_decoder_params_init(SdtvSdiDecoderParams *params)
{
    *params = (SdtvSdiDecoderParams){.format = SDTV_SDI_525};
}

SdtvSdiDecoder *sdtv_sdi_decoder_new(const SdtvSdiDecoderParams *params, GError **error)
{
    const SdtvSdiRaster *raster = sdtv_sdi_raster_checked(params->format, error);
    if (!raster)
        return NULL;
    SdtvSdiDecoder *decoder = sdtv_alloc(1, sizeof *decoder);
    decoder->params = *params;
    decoder->raster = raster;
    return decoder;
}

void sdtv_sdi_decoder_free(SdtvSdiDecoder *decoder)
{
    sdtv_free(decoder);
}

static bool trs_is_wrong(const SdtvSdiRaster *raster, const uint16_t *trs, int line, bool eav)
{
    return !sdtv_sdi_mark_fits(raster, line, sdtv_sdi_read_mark(raster, trs, eav));
}

static void close_field(SdtvSdiDecoder *decoder, int field, SdtvSdiFieldReport *report)
{
    *report = decoder->report;
    report->field = field;
    decoder->report = (SdtvSdiFieldReport){0};
}

bool sdtv_sdi_decoder_check_line(SdtvSdiDecoder *decoder, const uint16_t *line_words, int line,
                                 SdtvSdiFieldReport *report)
{
    const SdtvSdiRaster *raster = decoder->raster;
    decoder->report.trs_errors +=
        trs_is_wrong(raster, line_words + sdtv_sdi_trs_offset(raster), line, true);
    if (!raster->composite)
        decoder->report.trs_errors +=
            trs_is_wrong(raster, line_words + sdtv_sdi_sav_offset(raster), line, false);
    decoder->report.anc_errors += sdtv_sdi_packets_scan(
        raster, line_words, line, decoder->params.on_packet, decoder->params.user_data);
    sdtv_sdi_check_words_feed(&decoder->check, raster, line, 0, line_words,
                              sdtv_sdi_line_words(raster, line));

    const int field = sdtv_sdi_edh_field(raster, line);
    if (!field)
        return false;
    const SdtvSdiEdh computed = sdtv_sdi_check_words_take(&decoder->check);
    sdtv_sdi_edh_check(raster, line_words + sdtv_sdi_edh_offset(raster), &computed,
                       &decoder->report);
    close_field(decoder, field, report);
    return true;
}

static void write_row(const SdtvPicture *picture, int row, const uint16_t *words)
{
    const SdtvSdiKernels *kernels = &sdtv_dsp()->sdi;
    const size_t count = 2 * (size_t)picture->width;
    void *first = picture->planes[0] + row * picture->strides[0];
    if (picture->format == SDTV_PIXEL_UYVY)
        kernels->to_uyvy(first, words, count);
    else if (picture->format == SDTV_PIXEL_V210)
        kernels->to_v210(first, words, count);
    else
        kernels->to_planes(first, (void *)(picture->planes[1] + row * picture->strides[1]),
                           (void *)(picture->planes[2] + row * picture->strides[2]), words, count);
}

void sdtv_sdi_decoder_decode(SdtvSdiDecoder *decoder, const uint16_t *frame,
                             const SdtvPicture *picture, SdtvSdiFieldReport reports[2])
{
    const SdtvSdiRaster *raster = decoder->raster;
    g_return_if_fail(!picture || sdtv_sdi_picture_fits(raster, picture));
    const SdtvLayout *layout = picture ? sdtv_layout(picture->height) : NULL;
    for (int line = 1; line <= raster->lines; line++) {
        const uint16_t *words = frame + sdtv_sdi_line_start(raster, line);
        reports += sdtv_sdi_decoder_check_line(decoder, words, line, reports);
        const int row = layout ? sdtv_layout_row(layout, line) : -1;
        if (row >= 0)
            write_row(picture, row, words + sdtv_sdi_active_offset(raster, line));
    }
}

void sdtv_sdi_decoder_drain(SdtvSdiDecoder *decoder, SdtvSdiFieldReport *report)
{
    sdtv_sdi_check_words_break(&decoder->check);
    close_field(decoder, 2, report);
}
