/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The colour decoder: locked fields in, pictures out.
 *
 *     sdtv_decoder_push(decoder, &field);
 *     while (sdtv_decoder_next(decoder, picture.height, &frame))
 *         sdtv_decoder_draw(decoder, &picture);
 */
#pragma once

#include <sdtv/picture.h>
#include <sdtv/signal.h>

G_BEGIN_DECLS

/* How luma and chroma are told apart. Where the signal does not allow one, the decoder falls back
 * from 3D to 2D to the notch, and to mono when there is no colour. */
typedef enum {
    SDTV_COMB_2D,    /* within each field */
    SDTV_COMB_3D,    /* across eight fields */
    SDTV_COMB_NOTCH, /* within each line */
    SDTV_COMB_MONO,  /* the whole signal is luma */
} SdtvComb;

/* Whether black lies 7.5 % above blanking. */
typedef enum {
    SDTV_SETUP_AUTO, /* as the source states; else on for interlaced NTSC, NTSC 4.43 and PAL-M */
    SDTV_SETUP_ON,
    SDTV_SETUP_OFF,
} SdtvSetup;

typedef struct {
    int lines; /* 525 or 625 */
    SdtvComb comb;
    SdtvRunner runner;
    uint32_t reserved[16];
} SdtvDecoderParams;

/* What may change at any time. A value out of range is clamped. */
typedef struct {
    SdtvSetup setup;
    bool auto_chroma_gain; /* brings the burst to its nominal level; on by default */
    bool conceal_dropouts; /* on by default; they are counted either way */
    double brightness;     /* -1 to 1, of white */
    double contrast;       /* 0 to 2 */
    double saturation;     /* 0 to 2 */
    double hue;            /* -1 to 1, of a half turn */
    /* By default chroma is narrowed to where it stands above its noise, and is moved by the delay
     * that the last 32 fields show. */
    bool whole_chroma_band;
    bool fixed_chroma_delay;   /* the next two are taken out instead */
    float chroma_delay_pixels; /* how far chroma lies to the right of luma: -16 to 16 */
    float chroma_drop_lines;   /* and how far below, in lines of a field: -3 to 3 */
    uint32_t reserved[13];
} SdtvDecoderControls;

typedef struct {
    int64_t first_field; /* how many fields were pushed before it, since the last reset */
    int n_fields;        /* 1 for a lone field or a picture of 240 or 288 rows, else 2 */
    uint32_t flags;      /* the SdtvFieldFlags that either field has */
    SdtvComb comb;       /* what is used, after any fallback */
    bool has_colour;
    float chroma_gain;
    int n_dropouts;
    /* The darkest and brightest luma that cover more than a speck, before any control or clipping:
     * 0 at nominal black and 1 at nominal white. */
    float black_level, white_level;
    uint32_t reserved[14];
} SdtvDecodedFrame;

/* What drawing the last frame found. */
typedef struct {
    float chroma_delay_pixels, chroma_drop_lines; /* that were taken out */
    uint32_t reserved[16];
} SdtvDecoderStatus;

typedef struct SdtvDecoder SdtvDecoder;

SDTV_API void sdtv_decoder_params_init(SdtvDecoderParams *params, int lines);
SDTV_API void sdtv_decoder_controls_init(SdtvDecoderControls *controls);

/* How many fields must follow a frame's last before the frame comes out. */
SDTV_API int sdtv_decoder_lookahead(const SdtvDecoderParams *params);

SDTV_API SdtvDecoder *sdtv_decoder_new(const SdtvDecoderParams *params, GError **error);
SDTV_API void sdtv_decoder_free(SdtvDecoder *decoder);

SDTV_API void sdtv_decoder_set_controls(SdtvDecoder *decoder, const SdtvDecoderControls *controls);

/* Copies a field of 640 to 2048 samples a line; 858 or 864 need no resampling. A frame that was
 * ready and not taken is lost. */
SDTV_API void sdtv_decoder_push(SdtvDecoder *decoder, const SdtvField *field);

/* The same, but it may read the samples where they are, and never writes to them. They are followed
 * by this many zero bytes, and stay until their frame or a later one has been drawn or left out, or
 * until a reset. */
#define SDTV_DECODER_PADDING_BYTES 8192
SDTV_API void sdtv_decoder_push_in_place(SdtvDecoder *decoder, const SdtvField *field);

/* Moves on to the next frame, for pictures of `height`; false if it needs more fields. A frame of
 * two fields is a first field and the second that follows it: a field with no partner is skipped,
 * unless draining would then end with no frame at all. The last field then fills every row. */
SDTV_API bool sdtv_decoder_next(SdtvDecoder *decoder, int height, SdtvDecodedFrame *frame);

/* Draws the frame that sdtv_decoder_next() just gave; leave it out to skip the work. The picture is
 * 720 wide, in UYVY, v210 or I422_10, and has one of the raster's heights. */
SDTV_API void sdtv_decoder_draw(SdtvDecoder *decoder, const SdtvPicture *picture);

SDTV_API void sdtv_decoder_get_status(const SdtvDecoder *decoder, SdtvDecoderStatus *status);

/* Makes ready the frames that were waiting for later fields. */
SDTV_API void sdtv_decoder_drain(SdtvDecoder *decoder);

/* Forgets every field, as for a seek. */
SDTV_API void sdtv_decoder_reset(SdtvDecoder *decoder);

G_END_DECLS
