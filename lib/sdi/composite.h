/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Composite video sampled at four times its subcarrier (SMPTE 244M, EBU Tech 3280), to and from
 * frames. A frame starts a few words before 0H of line 1; those words are taken from its own end,
 * which is blanking too, so that one frame never depends on another. */
#pragma once

#include "sdi/encoder.h"

#include <sdtv/signal.h>

typedef struct SdtvSdiComposite SdtvSdiComposite;

/* `samples_per_line` is that of the locked fields that it will take, or 0 if it will give them. */
SdtvSdiComposite *sdtv_sdi_composite_new(const SdtvSdiRaster *raster, int samples_per_line);
void sdtv_sdi_composite_free(SdtvSdiComposite *composite);

const SdtvStandardInfo *sdtv_sdi_composite_standard(const SdtvSdiRaster *raster);
SdtvRatio sdtv_sdi_composite_rate_hz(const SdtvSdiRaster *raster);

/* How long after 0H of line 1 the first sample is taken, in samples. */
double sdtv_sdi_composite_sample_phase(const SdtvSdiRaster *raster);

/* From a frame's worth of samples at that rate and phase. */
void sdtv_sdi_composite_from_volts(const SdtvSdiRaster *raster, uint16_t *frame,
                                   const float *volts);

/* Keeps a field, first or second as its flags say. */
void sdtv_sdi_composite_take_field(SdtvSdiComposite *composite, const SdtvField *field);

/* From the last first and second field. */
void sdtv_sdi_composite_from_fields(SdtvSdiComposite *composite, uint16_t *frame);

/* Adds TRS-ID, packets and EDH; `number` counts frames from one with colour field 1. Returns how
 * many of the packets found no room. */
size_t sdtv_sdi_composite_finish(SdtvSdiEncoder *encoder, uint16_t *frame, int64_t number,
                                 const SdtvSdiPacket *packets, size_t n_packets);

/* The other way, with the sync tips made whole again. The fields have the raster's `samples_4fsc`,
 * and of their info only the flags that say which they are. */
void sdtv_sdi_composite_take_frame(SdtvSdiComposite *composite, const uint16_t *frame);
SdtvField sdtv_sdi_composite_field(SdtvSdiComposite *composite, bool second);
