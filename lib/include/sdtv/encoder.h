/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The encoder: television pictures to analogue video, sampled at any rate.
 *
 * Floats are volts above blanking. U8 has 192 codes a volt, with blanking at 64, or at 128 on the
 * channels that swing both ways (C, Pb and Pr). 16-bit codes are 256 times those, and signed ones
 * are less half the range. */
#pragma once

#include <sdtv/picture.h>
#include <sdtv/signal.h>

G_BEGIN_DECLS

typedef enum {
    SDTV_VBI_CAPTION_1 = 1 << 0, /* CEA-608 on line 21, or 22 of 625 */
    SDTV_VBI_CAPTION_2 = 1 << 1, /* and on line 284 or 335 */
    SDTV_VBI_TIME_CODE = 1 << 2, /* VITC */
    SDTV_VBI_ASPECT = 1 << 3,    /* WSS on line 23 of 625; IEC 61880 on lines 20 and 283 of 525 */
} SdtvVbiServices;

/* The data in one frame's vertical intervals. */
typedef struct {
    uint32_t services;      /* SdtvVbiServices: which of the following are present */
    uint8_t captions[2][2]; /* of each field, with their parity bits */
    uint8_t hours, minutes, seconds, frames;
    bool drop_frame;
    bool widescreen; /* the whole picture is 16:9 */
    uint32_t reserved[8];
} SdtvVbi;

typedef struct {
    SdtvStandard standard;    /* NTSC by default; not AUTO */
    SdtvRatio sample_rate_hz; /* 27 MHz by default; 8 to 250 MHz, and enough for the subcarrier */
    SdtvSampleFormat format;  /* F32LE by default */
    SdtvSignal signal;        /* composite by default */
    double sample_phase;      /* how long after 0H sample 0 is taken: from 0 to under 1 sample */
    uint32_t reserved[16];
} SdtvEncoderParams;

typedef struct {
    /* Frames since the start, which fixes the subcarrier's phase and the samples' instants.
     * Frame 0 begins at 0H of line 1 of colour field 1. */
    int64_t number;
    /* UYVY, v210 or I422_10, 720 wide, and of a height that the standard's raster has. 240 and 288
     * rows make a progressive frame of 262 or 312 lines. */
    SdtvPicture picture;
    /* A picture in the other order than its height implies is moved by one row. */
    SdtvFieldOrder field_order;
    SdtvVbi vbi;
    /* These three act on composite and Y/C only. */
    bool luma_notch;      /* takes the subcarrier's band out of luma */
    bool chroma_bandpass; /* narrows chroma to 18 % of the subcarrier's frequency */
    float chroma_gain;    /* from 0 to 1, the default; the burst keeps its level */
    /* Teletext packets of 42 bytes, for 625 lines. They fill lines 7 to 22 and then 320 to 335, but
     * for those that `vbi` uses. */
    int n_teletext_packets; /* at most sdtv_encoder_teletext_room() */
    const uint8_t *teletext;
    uint32_t reserved[13];
} SdtvEncoderFrame;

typedef struct SdtvEncoder SdtvEncoder;

SDTV_API void sdtv_encoder_params_init(SdtvEncoderParams *params);
SDTV_API void sdtv_encoder_frame_init(SdtvEncoderFrame *frame);

SDTV_API SdtvEncoder *sdtv_encoder_new(const SdtvEncoderParams *params, GError **error);
SDTV_API void sdtv_encoder_free(SdtvEncoder *encoder);

/* How many teletext packets the frame has lines for, given its `vbi` and its picture's height. */
SDTV_API int sdtv_encoder_teletext_room(const SdtvEncoderFrame *frame);

/* The most samples, of each channel, that any frame has. */
SDTV_API size_t sdtv_encoder_max_samples(const SdtvEncoder *encoder);

/* Writes the samples that fall within the frame, channels interleaved, and returns how many each
 * channel got. Nothing is kept from one call to the next, so frames may come in any order. */
SDTV_API size_t sdtv_encoder_encode(SdtvEncoder *encoder, const SdtvEncoderFrame *frame, void *out);

G_END_DECLS
