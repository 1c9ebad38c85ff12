/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Joins composite frames to the library's colour encoder and decoder, which its SDI stage may not
 * use itself. */
#pragma once

#include "sdi/composite.h"

#include <sdtv/decoder.h>
#include <sdtv/encoder.h>

/* Zeroed, either is stopped. */
typedef struct {
    SdtvEncoder *encoder;
    float *volts;
} GstSdtvSdiModulator;

/* Starts it if need be. `frame` still lacks its TRS. */
void gst_sdtv_sdi_modulate(GstSdtvSdiModulator *modulator, const SdtvSdiRaster *raster,
                           uint16_t *frame, const SdtvEncoderFrame *picture);
void gst_sdtv_sdi_modulator_stop(GstSdtvSdiModulator *modulator);

typedef struct {
    SdtvSdiComposite *composite;
    struct SdtvColourLock *lock;
    SdtvDecoder *decoder;
} GstSdtvSdiDemodulator;

/* Starts it if need be. After a break in the frames, stop it first. */
void gst_sdtv_sdi_demodulate(GstSdtvSdiDemodulator *demodulator, const SdtvSdiRaster *raster,
                             const uint16_t *frame, const SdtvPicture *picture);
void gst_sdtv_sdi_demodulator_stop(GstSdtvSdiDemodulator *demodulator);
