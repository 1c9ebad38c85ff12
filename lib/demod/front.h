/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From the converter's samples to each band of a format, a block at a time. Blocks do not depend on
 * each other. Positions count samples at the working rate, which divides the converter's or,
 * for a slow radio, is a multiple of it. */
#pragma once

#include "demod/response.h"

#define SDTV_RF_BLOCK 8192
/* Chroma and the carrier's power are kept at a quarter of the working rate. */
#define SDTV_RF_COARSE 4

/* What was made of a stretch of the capture. */
typedef struct {
    int64_t origin; /* the position of element 0 */
    int count;      /* at the working rate */
    float *luma;    /* 0 at the format's sync tip and 1 at its white */
    float *coarse_luma, *power;
    float *chroma[2]; /* complex, and still on the under-carrier */
} SdtvRfBands;

/* Sums for the slope of the carrier's level against its frequency. */
typedef struct {
    double products, squares;
} SdtvTiltSums;

/* Where a radio's capture holds its signal. */
typedef struct {
    double carrier_hz;
    int sense;        /* -1 if I and Q are swapped */
    double tip, gain; /* luma is (the detector's output - tip) * gain */
    double sound_size;
    float offset[2]; /* the radio's own, in I and Q */
} SdtvTuning;

/* Takes in the sync tip and height that were measured in the luma. */
void sdtv_tuning_correct(SdtvTuning *tuning, const SdtvRfFormat *format, double tip, double height);

/* A recording, as far as it is known. */
typedef struct {
    const SdtvRfFormat *format;
    double rate_hz;
    double tilt_db_per_mhz;
    SdtvTapeSpeed speed;
    bool has_carrier[2]; /* of the sound */
    bool has_digital_sound;
    SdtvTuning tuning;
} SdtvRecording;

typedef struct {
    SdtvRecording recording;
    SdtvSampleFormat sample_format;
    const SdtvDemodKernels *kernels;
    int decimation, interpolation; /* one of them is 1 */
    double rate_hz;                /* the working rate */
    int margin;                    /* of input that a block needs on either side */
    int stride;                    /* between planes */
    int sound_step;                /* working samples to one of sound */
    double boost_db_per_mhz;
    SdtvSparseFir carrier, reference, video, low;
    int video_before, video_after;
    SdtvDecimator chroma, sound[2];
    int chroma_before, sound_before[2];
} SdtvRfFront;

void sdtv_rf_front_init(SdtvRfFront *front, const SdtvRecording *recording,
                        SdtvSampleFormat sample_format);
void sdtv_rf_front_clear(SdtvRfFront *front);

/* Equalises a head or pickup of this slope. A falling slope lets the lower sideband outgrow the
 * carrier at sharp edges, where a cycle is then lost; but a level one would lift the noise of the
 * weak upper sideband. So the format's own slope is left. */
void sdtv_rf_front_set_tilt(SdtvRfFront *front, double db_per_mhz);

/* The slope of the head or pickup, or NaN if the sums are too small to tell. */
double sdtv_rf_front_tilt(const SdtvRfFront *front, SdtvTiltSums sums);

/* Memory for one thread. Free it with sdtv_free(). */
float *sdtv_rf_front_new_scratch(const SdtvRfFront *front);

/* `in` is the input from `margin` ahead of the block, which goes to element `at` of the bands, and
 * to `sound` as deviations in cycles a sample. `tilt` may be NULL. */
void sdtv_rf_front_run(const SdtvRfFront *front, float *scratch, const void *in,
                       const SdtvRfBands *bands, int at, float *const sound[2], SdtvTiltSums *tilt);

/* For a radio's levels. */
void sdtv_rf_front_set_tuning(SdtvRfFront *front, const SdtvTuning *tuning);

/* What one sound carrier takes up, if it lies at `hz`. */
SdtvPassband sdtv_sound_band(const SdtvSoundFormat *sound, int channel, double hz);
