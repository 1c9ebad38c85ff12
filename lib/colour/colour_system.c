/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "colour/colour_system.h"

static const SdtvColourSystem qam = {
    .judge = sdtv_qam_judge,
    .choose_filters = sdtv_qam_choose_filters,
    .demodulate = sdtv_qam_demodulate,
    .combine_row = sdtv_qam_combine_row,
    .modulate = sdtv_qam_modulate,
    .rows_per_colour = 1,
};

static const SdtvColourSystem secam = {
    .judge = sdtv_secam_judge,
    .choose_filters = sdtv_secam_choose_filters,
    .demodulate = sdtv_secam_demodulate,
    .combine_row = sdtv_secam_combine_row,
    .modulate = sdtv_secam_modulate,
    .rows_per_colour = 2,
    .ringing_pixels = 132,
    .carrier_stays_on_grey = true,
};

const SdtvColourSystem *sdtv_colour_system(const SdtvStandardInfo *standard)
{
    return standard->frequency_modulated ? &secam : &qam;
}
