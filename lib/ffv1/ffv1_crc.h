/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The parity that ends FFV1's Configuration Record and each of its slices. */
#pragma once

#include <glib.h>

void sdtv_ffv1_append_crc(GByteArray *bytes);
