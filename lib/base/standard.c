/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include <sdtv/standard.h>

#define IRE (1.0 / 140)

static const SdtvRaster raster_525 = {
    .lines = 525,
    .field_rows = 263,
    .frame_rate = {30000, 1001},
    .line_rate = {2250000, 143},
    .pixels_per_line = 858,
    .first_pixel = 122,
    .samples_4fsc = 910,
    .broad_pulses = 6,
    .first_broad_line = 4,
    .sync_us = 4.7,
    .equalising_us = 2.3,
    .front_porch_us = 1.5,
    .picture_start_us = 9.2,
    .sync_rise_us = 0.14,
};

static const SdtvRaster raster_625 = {
    .lines = 625,
    .field_rows = 313,
    .frame_rate = {25, 1},
    .line_rate = {15625, 1},
    .pixels_per_line = 864,
    .first_pixel = 132,
    .samples_4fsc = 1135,
    .broad_pulses = 5,
    .first_broad_line = 1,
    .sync_us = 4.7,
    .equalising_us = 2.35,
    .front_porch_us = 1.5,
    .picture_start_us = 10.5,
    .sync_rise_us = 0.2,
};

/* Sync, black and white. */
#define LEVELS_M -40 * IRE, 7.5 * IRE, 100 * IRE
#define LEVELS_J -40 * IRE, 0, 100 * IRE
#define LEVELS_B -0.3, 0, 0.7

/* Whether colour is frequency-modulated. */
#define QAM false
#define FM true

/* NTSC 4.43 and PAL-60 are playback conventions that no standard defines: PAL's crystal runs free
 * against 525 lines, at NTSC-M's and PAL-B's levels. */
// clang-format off
static const SdtvStandardInfo standards[] = {
    {SDTV_STANDARD_NTSC,     "ntsc",     &raster_525, {455, 2},            false, QAM, 4, LEVELS_M, 20 * IRE, 5.308, 9},
    {SDTV_STANDARD_NTSC_J,   "ntsc-j",   &raster_525, {455, 2},            false, QAM, 4, LEVELS_J, 20 * IRE, 5.308, 9},
    {SDTV_STANDARD_NTSC_443, "ntsc-443", &raster_525, {101441197, 360000}, false, QAM, 0, LEVELS_M, 20 * IRE, 5.308, 9},
    {SDTV_STANDARD_PAL,      "pal",      &raster_625, {709379, 2500},      true,  QAM, 8, LEVELS_B, 0.15,     5.6,  10},
    {SDTV_STANDARD_PAL_M,    "pal-m",    &raster_525, {909, 4},            true,  QAM, 8, LEVELS_M, 0.153,    5.3,   9},
    {SDTV_STANDARD_PAL_N,    "pal-n",    &raster_625, {573129, 2500},      true,  QAM, 8, LEVELS_B, 0.15,     5.6,   9},
    {SDTV_STANDARD_PAL_60,   "pal-60",   &raster_525, {101441197, 360000}, true,  QAM, 0, LEVELS_B, 0.15,     5.6,  10},
    {SDTV_STANDARD_SECAM,    "secam",    &raster_625, {34288, 125},        false, FM,  0, LEVELS_B, 0.0805,   5.6,   0},
};
// clang-format on

const SdtvStandardInfo *sdtv_standard_info(SdtvStandard standard)
{
    for (size_t i = 0; i < G_N_ELEMENTS(standards); i++)
        if (standards[i].standard == standard)
            return &standards[i];
    return NULL;
}

const SdtvRaster *sdtv_raster(int lines)
{
    if (lines == raster_525.lines)
        return &raster_525;
    return lines == raster_625.lines ? &raster_625 : NULL;
}
