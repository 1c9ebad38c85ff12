/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The demodulator: FM from a deck's heads or a disc's pickup in, or a radio's IQ; samples for the
 * genlock out, with the sound and the dropouts that the carriers show.
 *
 *     while (size > 0) {
 *         size_t taken = sdtv_demod_send(demod, data, size);
 *         data += taken, size -= taken;
 *         while (sdtv_demod_receive(demod, &output))
 *             use(&output);
 *     }
 *
 * It finds the format from the first samples that hold one, and keeps it. Output begins with those
 * samples. It has no delay against the input, and does not depend on how that is cut or on the
 * number of threads. */
#pragma once

#include <sdtv/signal.h>

G_BEGIN_DECLS

#define SDTV_DEMOD_MIN_RATE_HZ 2e6
#define SDTV_DEMOD_MAX_RATE_HZ 200e6
#define SDTV_DEMOD_SOUND_RATE_HZ 48000
#define SDTV_DEMOD_SPECTRUM_BINS 256

/* What sdtv_demod_identify() looks at. Two fields' worth are enough. */
#define SDTV_DEMOD_IDENTIFY_SAMPLES (3 << 20)

typedef struct SdtvDemod SdtvDemod;

typedef enum {
    SDTV_SOURCE_AUTO,
    SDTV_SOURCE_VHS,
    SDTV_SOURCE_SVHS,
    SDTV_SOURCE_VIDEO8,
    SDTV_SOURCE_HI8,
    SDTV_SOURCE_BETAMAX,
    SDTV_SOURCE_UMATIC,
    SDTV_SOURCE_LASERDISC,
    SDTV_SOURCE_VHS_HIFI, /* from the sound heads: it has no picture */
    SDTV_SOURCE_AM,       /* a radio's IQ: broadcast television */
    SDTV_SOURCE_FM,       /* the same, from a drone or a satellite */
} SdtvSource;

/* VHS and S-VHS are emphasised by their speed. */
typedef enum {
    SDTV_TAPE_SPEED_AUTO,
    SDTV_TAPE_SPEED_SP,
    SDTV_TAPE_SPEED_LP,
    SDTV_TAPE_SPEED_EP,
} SdtvTapeSpeed;

/* "vhs", "laserdisc", ...; NULL for a value that names no source. */
SDTV_API const char *sdtv_source_name(SdtvSource source);

typedef struct {
    SdtvSampleFormat format;
    bool iq;                  /* a sample is I and then Q, from a radio */
    SdtvRatio sample_rate_hz; /* only sdtv_demod_identify() takes 0; each part fits in 31 bits */
    SdtvSource source;
    SdtvStandard standard;
    SdtvTapeSpeed speed;
    SdtvRunner runner;
    void *reserved[8];
} SdtvDemodParams;

typedef enum {
    SDTV_RF_NOTHING, /* no carrier with television on it */
    SDTV_RF_UNKNOWN, /* one with lines, but of no format here, or not of the one that was named */
    SDTV_RF_FOUND,
} SdtvRfVerdict;

typedef struct {
    SdtvRfVerdict verdict;
    SdtvSource source;
    SdtvStandard standard; /* `ntsc` or `pal` when only the line count is known */
    double sample_rate_hz; /* as stated, or else what makes the lines standard */
    uint64_t reserved[8];
} SdtvRfIdentity;

typedef struct {
    int64_t first, count; /* output samples */
} SdtvDemodDropout;

/* What a LaserDisc says of itself in a field. A number that it does not give is -1. */
typedef struct {
    int64_t sample; /* of the output */
    int picture;    /* CAV: the picture's number. CLV: the frames since the programme began */
    int chapter;
    bool clv, lead_in, lead_out;
    uint32_t reserved[4];
} SdtvDiscCode;

/* A stretch of output. The memory is the demodulator's, until it is next called. Samples are
 * numbered at their own rates from the time of input sample 0. */
typedef struct {
    SdtvSignal signal; /* Y/C from a tape, else composite */
    SdtvRatio sample_rate_hz;
    const int16_t *samples; /* interleaved */
    int64_t first_sample;
    size_t n_samples;
    const SdtvDemodDropout *dropouts; /* in order, within these samples */
    size_t n_dropouts;
    const SdtvDiscCode *codes;
    size_t n_codes;
    const float *sound; /* left and right at SDTV_DEMOD_SOUND_RATE_HZ; NULL if there is none */
    int64_t first_sound_sample;
    size_t n_sound_samples;
    uint64_t reserved[8];
} SdtvDemodOutput;

/* Figures are of all the input so far. */
typedef struct {
    SdtvRfIdentity identity;
    SdtvTapeSpeed speed;        /* of most of the tape; AUTO for a format that has one emphasis */
    bool has_picture;           /* false for a capture of the sound heads */
    bool has_sound;             /* carriers that are decoded */
    bool has_digital_sound;     /* a disc's EFM or AC-3, which are not */
    bool cx;                    /* a disc asked for its sound to be expanded */
    bool lacks_colour_band;     /* a radio's capture is too narrow, and the picture monochrome */
    double level;               /* peak to peak; 1 is an integer format's whole range */
    double clipped;             /* the share of samples at the converter's limits */
    double carrier_to_noise_db; /* in the picture's band; NaN if unknown */
    double sync_tip_hz;
    double tilt_db_per_mhz; /* the response of head or pickup at the carrier */
    uint64_t dropouts;
    /* Up to half the sample rate: from 0 Hz, or for IQ from as far below.
     * 0 dB is a sine that fills the range. */
    float spectrum_db[SDTV_DEMOD_SPECTRUM_BINS];
    uint64_t reserved[16];
} SdtvDemodStatus;

SDTV_API void sdtv_demod_params_init(SdtvDemodParams *params);

/* Says what the first SDTV_DEMOD_IDENTIFY_SAMPLES of `data` are, among what `params` allow. */
SDTV_API SdtvRfVerdict sdtv_demod_identify(const SdtvDemodParams *params, const void *data,
                                           size_t size, SdtvRfIdentity *identity);

SDTV_API SdtvDemod *sdtv_demod_new(const SdtvDemodParams *params, GError **error);
SDTV_API void sdtv_demod_free(SdtvDemod *demod);

/* Returns the bytes taken, which are fewer than `size` when output is waiting to be received. */
SDTV_API size_t sdtv_demod_send(SdtvDemod *demod, const void *data, size_t size);

/* Says that no more input comes, which releases the last output. */
SDTV_API void sdtv_demod_end(SdtvDemod *demod);

/* False if more input is needed. */
SDTV_API bool sdtv_demod_receive(SdtvDemod *demod, SdtvDemodOutput *output);

/* Forgets the signal, as after a seek, but not its format or the figures. The next sample sent is
 * number `first_sample` of the capture. */
SDTV_API void sdtv_demod_reset(SdtvDemod *demod, int64_t first_sample);

SDTV_API void sdtv_demod_get_status(const SdtvDemod *demod, SdtvDemodStatus *status);

/* The longest that output trails input, once the format is known. */
SDTV_API int64_t sdtv_demod_latency_ns(void);

G_END_DECLS
