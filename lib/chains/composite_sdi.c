/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Joins SDI's composite frames to the colour stages, which the SDI stage may not use itself. */
#include "sdi/composite.h"

#include <sdtv/carrier_finder.h>
#include <sdtv/composite_sdi.h>
#include <sdtv/decoder.h>

/* Each part is made when it is first needed. */
struct SdtvCompositeSdi {
    const SdtvSdiRaster *raster;
    SdtvSdiComposite *resampling;

    SdtvEncoder *modulator;
    float *volts;

    int samples_per_line;
    bool has_first_field;
    int64_t frame_number; /* in the colour sequence */

    SdtvCarrierFinder *finder;
    SdtvDecoder *decoder;
};

SdtvCompositeSdi *sdtv_composite_sdi_new(const SdtvSdiRaster *raster)
{
    if (!raster->composite)
        return NULL;
    SdtvCompositeSdi *sdi = g_new0(SdtvCompositeSdi, 1);
    sdi->raster = raster;
    return sdi;
}

void sdtv_composite_sdi_free(SdtvCompositeSdi *sdi)
{
    if (!sdi)
        return;
    sdtv_sdi_composite_free(sdi->resampling);
    g_clear_pointer(&sdi->modulator, sdtv_encoder_free);
    g_free(sdi->volts);
    g_clear_pointer(&sdi->finder, sdtv_carrier_finder_free);
    g_clear_pointer(&sdi->decoder, sdtv_decoder_free);
    g_free(sdi);
}

static void start_modulator(SdtvCompositeSdi *sdi)
{
    SdtvEncoderParams params;
    sdtv_encoder_params_init(&params);
    params.standard = sdtv_sdi_composite_standard(sdi->raster)->standard;
    params.sample_rate_hz = sdtv_sdi_composite_rate_hz(sdi->raster);
    params.sample_phase = sdtv_sdi_composite_sample_phase(sdi->raster);
    sdi->modulator = sdtv_encoder_new(&params, NULL);
    sdi->volts = g_new0(float, sdtv_encoder_max_samples(sdi->modulator));
}

size_t sdtv_composite_sdi_encode(SdtvCompositeSdi *sdi, SdtvSdiEncoder *encoder, uint16_t *frame,
                                 const SdtvEncoderFrame *picture, const SdtvSdiPacket *packets,
                                 size_t n_packets)
{
    if (!sdi->modulator)
        start_modulator(sdi);
    sdtv_encoder_encode(sdi->modulator, picture, sdi->volts);
    sdtv_sdi_composite_from_volts(sdi->raster, frame, sdi->volts);
    return sdtv_sdi_composite_finish(encoder, frame, picture->number, packets, n_packets);
}

bool sdtv_composite_sdi_send(SdtvCompositeSdi *sdi, const SdtvField *field)
{
    if (field->samples_per_line != sdi->samples_per_line) {
        sdtv_sdi_composite_free(sdi->resampling);
        sdi->resampling = sdtv_sdi_composite_new(sdi->raster, field->samples_per_line);
        sdi->samples_per_line = field->samples_per_line;
        sdi->has_first_field = false;
    }
    sdtv_sdi_composite_take_field(sdi->resampling, field);
    const bool second = field->info->flags & SDTV_FIELD_SECOND;
    const bool completes = second && sdi->has_first_field;
    if (!second && field->info->colour_field > 0)
        sdi->frame_number = (field->info->colour_field - 1) / 2;
    sdi->has_first_field = !second;
    return completes;
}

void sdtv_composite_sdi_receive(SdtvCompositeSdi *sdi, SdtvSdiEncoder *encoder, uint16_t *frame)
{
    g_return_if_fail(sdi->samples_per_line > 0);
    sdtv_sdi_composite_from_fields(sdi->resampling, frame);
    sdtv_sdi_composite_finish(encoder, frame, sdi->frame_number++, NULL, 0);
}

static void start_decoder(SdtvCompositeSdi *sdi)
{
    SdtvCarrierFinderParams finder_params;
    sdtv_carrier_finder_params_init(&finder_params);
    finder_params.lines = sdi->raster->lines;
    sdi->finder = sdtv_carrier_finder_new(&finder_params, NULL);
    SdtvDecoderParams params;
    sdtv_decoder_params_init(&params, sdi->raster->lines);
    sdi->decoder = sdtv_decoder_new(&params, NULL);
    sdi->resampling = sdtv_sdi_composite_new(sdi->raster, 0);
}

void sdtv_composite_sdi_decode(SdtvCompositeSdi *sdi, const uint16_t *frame,
                               const SdtvPicture *picture)
{
    g_return_if_fail(sdi->samples_per_line == 0);
    if (!sdi->decoder)
        start_decoder(sdi);
    sdtv_sdi_composite_take_frame(sdi->resampling, frame);
    for (int second = 0; second < 2; second++) {
        const SdtvField field = sdtv_sdi_composite_field(sdi->resampling, second);
        sdtv_carrier_finder_measure(sdi->finder, &field);
        sdtv_decoder_push(sdi->decoder, &field);
    }
    SdtvDecodedFrame decoded;
    if (sdtv_decoder_next(sdi->decoder, picture->height, &decoded))
        sdtv_decoder_draw(sdi->decoder, picture);
}
