/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The archive's encoder: FFV1 version 3 (RFC 9043) for 10-bit 4:2:2, every frame a key frame, with
 * slice CRCs. It is here, and not libavcodec's, because that one took two thirds of a conversion's
 * time; see range_coder.h. */
#pragma once

#include <sdtv/picture.h>

typedef struct Ffv1 Ffv1;

/* NULL unless `width` is a multiple of 8 up to 1024, and the aspect's parts fit in 16 bits. */
Ffv1 *ffv1_new(int width, int height, SdtvFieldOrder order, SdtvRatio pixel_aspect);
void ffv1_free(Ffv1 *ffv1);

/* The Configuration Record, which the container holds. */
GBytes *ffv1_configuration(void);

/* `picture` is I422_10. The bytes do not depend on the runner. */
GBytes *ffv1_encode(Ffv1 *ffv1, const SdtvPicture *picture, const SdtvRunner *runner);
