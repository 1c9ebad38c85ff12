/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <sdtv/signal.h>

/* Less than this, which is under two steps of a locked field, is no measurement. */
#define SDTV_LEAST_NOISE 1e-4

/* The rms noise of the first `rows` of a locked field, as a share of white: on the sync tips, or on
 * the back porches, which give a rougher figure. */
float sdtv_field_noise(const SdtvField *field, int rows);
float sdtv_field_porch_noise(const SdtvField *field, int rows);
