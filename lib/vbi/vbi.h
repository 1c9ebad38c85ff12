/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Drawing captions, time code and the aspect, for the encoder. */
#pragma once

#include <sdtv/vbi.h>

/* The service that we write on a line of the frame, or 0. */
SdtvVbiServices sdtv_vbi_service_on_line(const SdtvRaster *raster, int line_number);

/* Adds whatever of `vbi` belongs on this line, which lies on the encoder's grid. */
void sdtv_vbi_draw(int16_t *line, const SdtvRaster *raster, const SdtvVbi *vbi, int line_number);
