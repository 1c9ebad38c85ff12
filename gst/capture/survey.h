/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds what a capture holds by looking at a few places of a file. The body of a tape comes first:
 * its start is often snow, the deck's own screen, or off speed. */
#pragma once

#include "capture/container.h"

#define GST_SDTV_SURVEY_PLACES 9

/* `capture` holds what is stated, and then what was found, at `*offset` in the payload. The
 * container must be restarted afterwards. */
SdtvCaptureVerdict gst_sdtv_survey(GstSdtvContainer *container, int n_places, SdtvCapture *capture,
                                   guint64 *offset);

/* Whether a rate is stated, or a known one that the signal keeps to as only a deck at speed does.
 */
bool gst_sdtv_capture_is_up_to_speed(const SdtvCapture *capture);
