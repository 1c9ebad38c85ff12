/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Drawing captions, time code, the aspect and teletext, for the encoder. */
#pragma once

#include <sdtv/vbi.h>

/* The service that we write on a line of the frame, or 0. */
SdtvVbiServices sdtv_vbi_service_on_line(const SdtvRaster *raster, int line_number);

/* The frame's teletext packet that belongs on a line, or NULL. */
const uint8_t *sdtv_vbi_teletext_on_line(const SdtvEncoderFrame *frame, int line_number);
void sdtv_vbi_draw_teletext(int16_t *line, const uint8_t *packet);

/* Adds whatever of `vbi` belongs on this line, which lies on the encoder's grid. */
void sdtv_vbi_draw(int16_t *line, const SdtvRaster *raster, const SdtvVbi *vbi, int line_number);
