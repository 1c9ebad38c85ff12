/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* SECAM's figures, from ITU-R BT.470-6. Lines carry red's and blue's differences in turn, as FM. */
#pragma once

#include <sdtv/standard.h>

#define SDTV_SECAM_LOWEST_HZ 3.9e6
#define SDTV_SECAM_HIGHEST_HZ 4.75625e6

/* The colour difference is raised by (1 + jf / ZERO) / (1 + jf / POLE) before it is modulated. */
#define SDTV_SECAM_EMPHASIS_ZERO_HZ 85e3
#define SDTV_SECAM_EMPHASIS_POLE_HZ 255e3

/* The carrier then goes through the bell, (1 + jF ZERO_Q) / (1 + jF POLE_Q), where F is
 * f / f0 - f0 / f and f0 is the standard's subcarrier. */
#define SDTV_SECAM_BELL_ZERO_Q 16
#define SDTV_SECAM_BELL_POLE_Q 1.26

static inline double sdtv_secam_rest_hz(bool is_blue)
{
    return is_blue ? 4.25e6 : 4.40625e6;
}

/* For a Cb or a Cr of 1. */
static inline double sdtv_secam_deviation_hz(bool is_blue)
{
    return is_blue ? 1.505 * 1.772 * 230e3 : -1.902 * 1.402 * 280e3;
}

/* out = in * now + the last in * before + the last out * feedback. */
typedef struct {
    float now, before, feedback;
} SdtvShelf;

/* (1 + jf / zero) / (1 + jf / pole), by the bilinear transform. */
static inline SdtvShelf sdtv_shelf(double zero_hz, double pole_hz, double rate_hz)
{
    const double zero = rate_hz / (G_PI * zero_hz), pole = rate_hz / (G_PI * pole_hz);
    return (SdtvShelf){(float)((1 + zero) / (1 + pole)), (float)((1 - zero) / (1 + pole)),
                       (float)((pole - 1) / (1 + pole))};
}
