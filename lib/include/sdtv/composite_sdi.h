/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The composite rasters of SDI, at four times the subcarrier (SMPTE 244M, EBU Tech 3280), to and
 * from pictures and locked fields. Frames are those of <sdtv/sdi.h>. One object makes frames or
 * reads them, but not both. */
#pragma once

#include <sdtv/encoder.h>
#include <sdtv/sdi.h>

G_BEGIN_DECLS

typedef struct SdtvCompositeSdi SdtvCompositeSdi;

/* NULL unless the raster is composite. */
SDTV_API SdtvCompositeSdi *sdtv_composite_sdi_new(const SdtvSdiRaster *raster);
SDTV_API void sdtv_composite_sdi_free(SdtvCompositeSdi *sdi);

/* Modulates a picture into `frame`. `encoder`, of the same raster, adds TRS-ID, the packets and
 * EDH. Returns how many of the packets found no room. */
SDTV_API size_t sdtv_composite_sdi_encode(SdtvCompositeSdi *sdi, SdtvSdiEncoder *encoder,
                                          uint16_t *frame, const SdtvEncoderFrame *picture,
                                          const SdtvSdiPacket *packets, size_t n_packets);

/* Takes an interlaced, locked field. True if it completes a frame, which should then be received;
 * a field without its partner is left out. */
SDTV_API bool sdtv_composite_sdi_send(SdtvCompositeSdi *sdi, const SdtvField *field);
SDTV_API void sdtv_composite_sdi_receive(SdtvCompositeSdi *sdi, SdtvSdiEncoder *encoder,
                                         uint16_t *frame);

/* Decodes the next frame with the 2D comb. After a break in the frames, use a new object. */
SDTV_API void sdtv_composite_sdi_decode(SdtvCompositeSdi *sdi, const uint16_t *frame,
                                        const SdtvPicture *picture);

G_END_DECLS
