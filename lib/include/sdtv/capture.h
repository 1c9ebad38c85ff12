/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a run of captured bytes is: how its samples are stored, which channels hold video, its rate,
 * and whether it is baseband or RF. */
#pragma once

#include <sdtv/signal.h>

G_BEGIN_DECLS

/* How a sample is stored. The first five equal the SdtvSampleFormat of the same name. */
typedef enum {
    SDTV_CODING_UNKNOWN = -1,
    SDTV_CODING_U8,
    SDTV_CODING_S8,
    SDTV_CODING_U16LE,
    SDTV_CODING_S16LE,
    SDTV_CODING_F32LE,
    SDTV_CODING_LDS, /* four unsigned 10-bit samples in five bytes */
    SDTV_CODING_U16BE,
    SDTV_CODING_S16BE,
    SDTV_CODING_S24LE,
    SDTV_CODING_S24BE,
    SDTV_CODING_S32LE,
    SDTV_CODING_S32BE,
    SDTV_CODING_F32BE,
    SDTV_CODING_F64LE,
    SDTV_CODING_F64BE,
} SdtvCoding;

typedef enum {
    SDTV_MODULATION_NONE, /* baseband */
    SDTV_MODULATION_RF,   /* a carrier in one channel, as from a deck's heads or a disc's pickup */
    SDTV_MODULATION_IQ,   /* a radio's two channels */
    SDTV_MODULATION_UNKNOWN = -1,
} SdtvModulation;

#define SDTV_CAPTURE_MAX_CHANNELS 4

/* Fill it with sdtv_capture_init(), which leaves all unknown, and then state what you know. */
typedef struct {
    SdtvCoding coding;
    int first_byte; /* bytes before the first whole group of samples; -1 if unknown */
    int channels;   /* that are stored, interleaved; 0 if unknown */
    int n_used;     /* 1, or 2 for luma and chroma or I and Q; 0 if unknown */
    int used[2];    /* which of the stored channels those are, from 0 */
    SdtvModulation modulation;
    double rate_hz;        /* 0 if unknown */
    double header_rate_hz; /* as a container's header has it; 0 if there is none */

    /* Set by sdtv_capture_detect(). */
    double measured_rate_hz; /* what makes the lines standard; 0 if the rate was not measured */
    bool rate_is_guessed;    /* it is neither stated nor the header's */
    bool leaves_out_signal;  /* a channel that is not used is neither flat nor a copy */
    uint32_t reserved[16];
} SdtvCapture;

SDTV_API void sdtv_capture_init(SdtvCapture *capture);

typedef enum {
    SDTV_CAPTURE_FOUND,      /* all of `capture` is filled in */
    SDTV_CAPTURE_NEED_MORE,  /* call again with `*wanted` bytes in all, or with all that there is */
    SDTV_CAPTURE_NOTHING,    /* no video begins here: try further on */
    SDTV_CAPTURE_FOREIGN_RF, /* as FOUND, but on a carrier of no format that is known */
} SdtvCaptureVerdict;

/* A look begins a multiple of this many bytes into the capture. */
#define SDTV_CAPTURE_ALIGNMENT 480

/* Looks for video at the start of `data`, and keeps what `capture` states. `is_all` says that the
 * capture ends with the data. Only FOUND and FOREIGN_RF change `capture`, and the answer does not
 * depend on how much more than the bytes asked for is given. It asks for 256 MB at most. */
SDTV_API SdtvCaptureVerdict sdtv_capture_detect(SdtvCapture *capture, const uint8_t *data,
                                                size_t size, bool is_all, size_t *wanted);

/* The rate that a header stands for, or 0 if it cannot be a capture's. FLAC cannot hold a video
 * rate, so captures are labelled with a thousandth of it, rounded. A sound editor may have written
 * anything: sdtv_capture_detect() believes the result only if the signal bears it out. */
SDTV_API double sdtv_capture_header_rate(double header_rate_hz);

/* These need all but the rate to be known. A group is the fewest bytes that hold whole samples of
 * every channel. */
SDTV_API size_t sdtv_capture_group_bytes(const SdtvCapture *capture);
SDTV_API size_t sdtv_capture_group_samples(const SdtvCapture *capture);

/* What sdtv_capture_unpack() gives. Integers of more than 16 bits are cut to their top 16. */
SDTV_API SdtvSampleFormat sdtv_capture_sample_format(const SdtvCapture *capture);

/* Whether unpacking would only copy. */
SDTV_API bool sdtv_capture_is_plain(const SdtvCapture *capture);

/* Writes the used channels of `n_groups` groups, interleaved. */
SDTV_API void sdtv_capture_unpack(const SdtvCapture *capture, void *out, const uint8_t *in,
                                  size_t n_groups);

/* Zero it to begin. Levels are 0 at the bottom of the format's range and 1 at its top. */
typedef struct {
    double lowest, highest;
    uint64_t n_samples, n_clipped;
    uint64_t reserved[4];
} SdtvCaptureLevels;

/* Turns samples of an integer format into signed ones of as many bits, as lossless coders take
 * them, and adds them to `levels`. */
SDTV_API void sdtv_capture_widen(SdtvSampleFormat format, int32_t *out, const void *in,
                                 size_t count, SdtvCaptureLevels *levels);

G_END_DECLS
