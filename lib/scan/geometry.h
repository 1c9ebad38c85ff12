/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where the source lands in the output. A pixel numbered n covers the positions n to n + 1. */
#pragma once

#include "base/layout.h"

#include <sdtv/scaler.h>

typedef struct {
    double scale, offset;         /* output position = offset + scale * source position */
    int source_begin, source_end; /* the pixels that may be read */
    int begin, end;               /* the output pixels that show them; the rest are black */
} SdtvAxis;

typedef struct {
    SdtvAxis x, y;
} SdtvGeometry;

/* Checks every parameter, and names the first that is out of range. */
bool sdtv_geometry_init(SdtvGeometry *geometry, const SdtvScalerParams *params, GError **error);

/* The part of a television picture that has the shape 4:3 or 16:9. */
SdtvRect sdtv_screen(int width, const SdtvLayout *layout);
