/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads the gates of a field's rows: which band the bursts are in, and what they are like. */
#pragma once

#include "genlock/burst.h"

typedef enum {
    SDTV_BAND_358,
    SDTV_BAND_443,
    SDTV_N_BANDS
} SdtvColourBand;

/* Row i's gate begins at samples + i * stride. */
typedef struct {
    const int16_t *samples;
    ptrdiff_t stride;
} SdtvGates;

typedef struct {
    const SdtvRaster *raster;
    SdtvGate gate;
    SdtvBurstFilter whole[SDTV_N_BANDS], cores[SDTV_N_BANDS];
    SdtvBurstHalves halves[SDTV_N_BANDS];
} SdtvBurstReader;

const SdtvStandardInfo *sdtv_standard_in_band(const SdtvRaster *raster, SdtvColourBand band,
                                              bool alternates);
SdtvColourBand sdtv_band_of(const SdtvStandardInfo *standard);

void sdtv_burst_reader_init(SdtvBurstReader *reader, const SdtvRaster *raster,
                            int samples_per_line);

SdtvColourBand sdtv_burst_reader_stronger_band(const SdtvBurstReader *reader, SdtvGates gates);

void sdtv_burst_reader_read(const SdtvBurstReader *reader, SdtvGates gates, SdtvColourBand band,
                            float complex *bursts);

/* The carrier's cycles a line, from the bursts' own frequency. */
double sdtv_burst_reader_cycles(const SdtvBurstReader *reader, SdtvGates gates,
                                SdtvColourBand band);

/* The bursts' own frequency over the band's, or 1 if there are no bursts above `least_amplitude`.
 * It needs no lock. */
double sdtv_burst_reader_pitch(const SdtvBurstReader *reader, SdtvGates gates, SdtvColourBand band,
                               float least_amplitude);

/* The whole gate gives the best phase, but too small a height if the burst does not fill it. This
 * is the height in the burst's core over that of `bursts`, from every `row_step`th row. */
float sdtv_burst_reader_fullness(const SdtvBurstReader *reader, SdtvGates gates,
                                 SdtvColourBand band, const float complex *bursts, int row_step);
