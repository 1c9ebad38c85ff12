/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reading the data in the vertical interval: captions, time code and the aspect. The encoder
 * writes them from the same SdtvVbi. */
#pragma once

#include <sdtv/encoder.h>

G_BEGIN_DECLS

/* Adds the services that the field holds to `vbi`. Zero that first, then give it a frame's fields.
 */
SDTV_API void sdtv_vbi_read(SdtvVbi *vbi, const SdtvRaster *raster, const SdtvField *field);

G_END_DECLS
