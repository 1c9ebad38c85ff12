/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Closed captions (CTA-608) as plain text: pop-on, roll-up and paint-on, without their colours and
 * positions. A decoder is for one thread at a time. */
#pragma once

#include <sdtv/common.h>

G_BEGIN_DECLS

typedef struct {
    int channel; /* 1 or 2: CC1 or CC2 in the first field's bytes, CC3 or CC4 in the second's */
    int reserved[7];
} SdtvCaptionDecoderParams;

typedef struct SdtvCaptionDecoder SdtvCaptionDecoder;

/* Channel 1. */
SDTV_API void sdtv_caption_decoder_params_init(SdtvCaptionDecoderParams *params);

SDTV_API SdtvCaptionDecoder *sdtv_caption_decoder_new(const SdtvCaptionDecoderParams *params,
                                                      GError **error);
SDTV_API void sdtv_caption_decoder_free(SdtvCaptionDecoder *decoder);

/* One frame's two bytes, with their parity bits; NULL for a frame that has none. A character of
 * wrong parity is shown as a block, and a command of wrong parity is ignored. */
SDTV_API void sdtv_caption_decoder_send(SdtvCaptionDecoder *decoder, const uint8_t pair[2]);

/* What is on the screen, in UTF-8 with a newline between rows; "" for nothing. Words that are typed
 * straight on to the screen appear when their row ends or the typing pauses. The text lasts until
 * the next call of another function. */
SDTV_API const char *sdtv_caption_decoder_receive(const SdtvCaptionDecoder *decoder);

/* Forgets everything, as after a seek. */
SDTV_API void sdtv_caption_decoder_reset(SdtvCaptionDecoder *decoder);

G_END_DECLS
