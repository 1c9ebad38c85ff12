/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The archive's codec: FFV1 version 3 (RFC 9043) for 10-bit 4:2:2. It is lossless, every frame is
 * a key frame, and every slice has a CRC.
 *
 * Frames do not depend on each other. To use several threads, give each an encoder of its own. */
#pragma once

#include <sdtv/picture.h>

G_BEGIN_DECLS

typedef struct {
    int width;  /* a multiple of 8, up to 1024 */
    int height; /* 4 to 4096 */
    SdtvFieldOrder field_order;
    SdtvRatio pixel_aspect; /* each part up to 65535 */
    int64_t reserved[8];
} SdtvFfv1Params;

/* For 576 rows at 4:3. */
SDTV_API void sdtv_ffv1_params_init(SdtvFfv1Params *params);

typedef struct SdtvFfv1 SdtvFfv1;

SDTV_API SdtvFfv1 *sdtv_ffv1_new(const SdtvFfv1Params *params, GError **error);
SDTV_API void sdtv_ffv1_free(SdtvFfv1 *ffv1);

/* The Configuration Record, which the container holds. The caller frees it. */
SDTV_API GBytes *sdtv_ffv1_configuration(const SdtvFfv1 *ffv1);

/* One frame, which the caller frees. `picture` is I422_10, of the size in the params. The bytes are
 * the same on every CPU. */
SDTV_API GBytes *sdtv_ffv1_encode(SdtvFfv1 *ffv1, const SdtvPicture *picture);

/* Whether a frame from any encoder has slice CRCs, and they hold. */
SDTV_API bool sdtv_ffv1_frame_is_intact(const uint8_t *frame, size_t size);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SdtvFfv1, sdtv_ffv1_free)

G_END_DECLS
