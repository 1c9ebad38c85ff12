/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The overlay: keys pictures into raw composite or Y/C samples, on the source's own lines and
 * subcarrier. Every sample comes out once, and those outside the key are as they went in.
 *
 *     while (size > 0) {
 *         size_t taken = sdtv_overlay_send(overlay, data, size);
 *         data += taken, size -= taken;
 *         while (sdtv_overlay_peek(overlay))
 *             sdtv_overlay_key(overlay, &picture);
 *         while ((ready = sdtv_overlay_receive(overlay, out, sizeof out)))
 *             write(out, ready);
 *     }
 */
#pragma once

#include <sdtv/genlock.h>
#include <sdtv/picture.h>

G_BEGIN_DECLS

typedef struct SdtvOverlay SdtvOverlay;

typedef struct {
    SdtvGenlockParams genlock; /* `start_at_once` and `controls.offset_ns` are not used */
    /* Hold no sample longer than the latency. Otherwise they wait up to half a second for lock, so
     * that a file is keyed from its first whole frame. */
    bool is_live;
    uint32_t reserved[16];
} SdtvOverlayParams;

/* Counts since the overlay was made. */
typedef struct {
    uint64_t keyed_fields;
    uint64_t passed_fields; /* with no picture to key, no signal, or SECAM */
    uint64_t secam_fields;  /* FM colour cannot be mixed, so these are passed */
    bool is_locked;
    uint32_t reserved[16];
} SdtvOverlayStatus;

SDTV_API void sdtv_overlay_params_init(SdtvOverlayParams *params);
SDTV_API SdtvOverlay *sdtv_overlay_new(const SdtvOverlayParams *params, GError **error);
SDTV_API void sdtv_overlay_free(SdtvOverlay *overlay);

/* Returns the bytes taken, which are fewer than `size` when a field is waiting to be keyed. */
SDTV_API size_t sdtv_overlay_send(SdtvOverlay *overlay, const void *data, size_t size);

/* What was measured of the field that waits, or NULL. It holds until the next call. */
SDTV_API const SdtvFieldInfo *sdtv_overlay_peek(SdtvOverlay *overlay);

/* Keys that field; with NULL it passes. The picture is 720 wide, in RGBX, BGRX, XRGB or XBGR, where
 * X is its opacity and is not multiplied in. A height that is not one of the signal's own
 * television pictures is stretched to fit. */
SDTV_API void sdtv_overlay_key(SdtvOverlay *overlay, const SdtvPicture *picture);

/* The bytes that are finished, and the taking of up to `size` of them. */
SDTV_API size_t sdtv_overlay_ready(const SdtvOverlay *overlay);
SDTV_API size_t sdtv_overlay_receive(SdtvOverlay *overlay, void *data, size_t size);

/* No more input comes. Once no field waits, every sample is finished. */
SDTV_API void sdtv_overlay_end(SdtvOverlay *overlay);

/* Forgets the signal and the samples that are held. Time starts again from 0. */
SDTV_API void sdtv_overlay_reset(SdtvOverlay *overlay);

SDTV_API void sdtv_overlay_get_status(const SdtvOverlay *overlay, SdtvOverlayStatus *status);

/* The longest that a sample is held, when live or once locked. */
SDTV_API int64_t sdtv_overlay_latency_ns(const SdtvOverlayParams *params);

G_END_DECLS
