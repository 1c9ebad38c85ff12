/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The timings of the computer modes that the TMC2376's data sheet lists. */
#pragma once

#include <sdtv/chips.h>

static inline int sdtv_vga_total(SdtvVgaAxis axis)
{
    return axis.active + axis.front_porch + axis.sync + axis.back_porch;
}
