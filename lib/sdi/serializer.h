/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The serializer, for the model of the chip. */
#pragma once

#include <sdtv/sdi.h>

/* Computes the check words even of a stream that brings its own, so that if those stop, the first
 * packet inserted already holds a valid CRC. */
void sdtv_sdi_serializer_check_every_field(SdtvSdiSerializer *serializer);
