/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sdi/colour.h"

#include "genlock/colour_lock.h"

void gst_sdtv_sdi_modulate(GstSdtvSdiModulator *modulator, const SdtvSdiRaster *raster,
                           uint16_t *frame, const SdtvEncoderFrame *picture)
{
    if (!modulator->encoder) {
        SdtvEncoderParams params;
        sdtv_encoder_params_init(&params);
        params.standard = sdtv_sdi_composite_standard(raster)->standard;
        params.sample_rate_hz = sdtv_sdi_composite_rate_hz(raster);
        params.sample_phase = sdtv_sdi_composite_sample_phase(raster);
        modulator->encoder = sdtv_encoder_new(&params, NULL);
        modulator->volts = g_new0(float, sdtv_encoder_max_samples(modulator->encoder));
    }
    sdtv_encoder_encode(modulator->encoder, picture, modulator->volts);
    sdtv_sdi_composite_from_volts(raster, frame, modulator->volts);
}

void gst_sdtv_sdi_modulator_stop(GstSdtvSdiModulator *modulator)
{
    g_clear_pointer(&modulator->encoder, sdtv_encoder_free);
    g_clear_pointer(&modulator->volts, g_free);
}

void gst_sdtv_sdi_demodulate(GstSdtvSdiDemodulator *demodulator, const SdtvSdiRaster *raster,
                             const uint16_t *frame, const SdtvPicture *picture)
{
    if (!demodulator->decoder) {
        const SdtvRaster *timing = sdtv_raster(raster->lines);
        SdtvDecoderParams params;
        sdtv_decoder_params_init(&params, raster->lines);
        *demodulator = (GstSdtvSdiDemodulator){
            sdtv_sdi_composite_new(raster, 0),
            sdtv_colour_lock_new(timing, SDTV_STANDARD_AUTO, timing->samples_4fsc),
            sdtv_decoder_new(&params, NULL)};
    }
    sdtv_sdi_composite_take_frame(demodulator->composite, frame);
    for (int second = 0; second < 2; second++) {
        const SdtvField field = sdtv_sdi_composite_field(demodulator->composite, second);
        sdtv_colour_lock_measure(demodulator->lock, &field);
        sdtv_decoder_push(demodulator->decoder, &field);
    }
    SdtvDecodedFrame decoded;
    if (sdtv_decoder_next(demodulator->decoder, picture->height, &decoded))
        sdtv_decoder_draw(demodulator->decoder, picture);
}

void gst_sdtv_sdi_demodulator_stop(GstSdtvSdiDemodulator *demodulator)
{
    g_clear_pointer(&demodulator->composite, sdtv_sdi_composite_free);
    g_clear_pointer(&demodulator->lock, sdtv_colour_lock_free);
    g_clear_pointer(&demodulator->decoder, sdtv_decoder_free);
}
