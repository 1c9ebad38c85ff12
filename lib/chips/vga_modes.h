/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The timings of the computer modes that the TMC2376's data sheet lists. */
#pragma once

#include <sdtv/common.h>

typedef struct {
    int active, front_porch, sync, back_porch;
} SdtvVgaAxis;

typedef struct {
    SdtvVgaAxis horizontal, vertical; /* pixels and lines */
    double frame_rate_hz;
} SdtvVgaTiming;

static inline int sdtv_vga_total(SdtvVgaAxis axis)
{
    return axis.active + axis.front_porch + axis.sync + axis.back_porch;
}

/* The timing of pictures of one size and rate; the rate is 0 if unknown. `text` is a mode's name,
 * "auto", or six counts: front porch, sync and back porch in pixels and then in lines. "auto" takes
 * the mode of that size that is nearest in rate, or else gives blanking in VGA's proportions. A
 * mode runs at its own rate whatever the pictures' is. */
bool sdtv_vga_timing(SdtvVgaTiming *timing, const char *text, int width, int height,
                     double frame_rate_hz, GError **error);
