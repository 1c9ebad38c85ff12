/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

#include <sdtv/signal.h>

/* The rms noise of the first `rows` of a locked field, as a share of white. */
float sdtv_field_noise(const SdtvField *field, int rows);
