/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/burst_reader.h"

#include "genlock/carrier.h"

/* Where even the shortest burst is at its full height. */
#define CORE_START_US 5.95
#define CORE_END_US 7.15

/* Beyond these the core holds something other than a burst. */
#define MIN_FULLNESS 0.8f
#define MAX_FULLNESS 1.5f

/* Rows that even a console's shortest field has, and how many of them a survey needs. Both steps
 * are odd, so as to take in both signs of PAL's V. */
#define SURVEY_END_ROW 240
#define BAND_ROW_STEP 5
#define FREQUENCY_ROW_STEP 3

/* The share of their size in which the gates must agree on a frequency. Noise does not. */
#define MIN_AGREEMENT 0.7f

#define BETWEEN_BANDS_HZ 4e6

const SdtvStandardInfo *sdtv_standard_in_band(const SdtvRaster *raster, SdtvColourBand band,
                                              bool alternates)
{
    static const SdtvStandard of_525[SDTV_N_BANDS][2] = {
        {SDTV_STANDARD_NTSC, SDTV_STANDARD_PAL_M}, {SDTV_STANDARD_NTSC_443, SDTV_STANDARD_PAL_60}};
    if (raster->lines == 525)
        return sdtv_standard_info(of_525[band][alternates]);
    return sdtv_standard_info(band == SDTV_BAND_358 ? SDTV_STANDARD_PAL_N : SDTV_STANDARD_PAL);
}

SdtvColourBand sdtv_band_of(const SdtvStandardInfo *standard)
{
    return sdtv_subcarrier_hz(standard) > BETWEEN_BANDS_HZ ? SDTV_BAND_443 : SDTV_BAND_358;
}

static double centre_hz(const SdtvBurstReader *reader, SdtvColourBand band)
{
    return sdtv_subcarrier_hz(sdtv_standard_in_band(reader->raster, band, false));
}

void sdtv_burst_reader_init(SdtvBurstReader *reader, const SdtvRaster *raster, int samples_per_line)
{
    reader->raster = raster;
    reader->gate = sdtv_gate(raster, samples_per_line);
    for (SdtvColourBand band = 0; band < SDTV_N_BANDS; band++) {
        const double hertz = centre_hz(reader, band);
        sdtv_burst_filter_init(&reader->whole[band], &reader->gate, hertz, SDTV_GATE_START_US,
                               SDTV_GATE_END_US);
        sdtv_burst_filter_init(&reader->cores[band], &reader->gate, hertz, CORE_START_US,
                               CORE_END_US);
        sdtv_burst_halves_init(&reader->halves[band], &reader->gate, hertz);
    }
}

static float complex measure(const SdtvBurstFilter *filter, SdtvGates gates, int row)
{
    return sdtv_burst_measure(filter, gates.samples + row * gates.stride);
}

SdtvColourBand sdtv_burst_reader_stronger_band(const SdtvBurstReader *reader, SdtvGates gates)
{
    float lead = 0;
    for (int row = SDTV_CARRIER_MARGIN_ROWS; row < SURVEY_END_ROW; row += BAND_ROW_STEP)
        lead += sdtv_magnitude(measure(&reader->whole[SDTV_BAND_443], gates, row)) -
                sdtv_magnitude(measure(&reader->whole[SDTV_BAND_358], gates, row));
    return lead > 0 ? SDTV_BAND_443 : SDTV_BAND_358;
}

void sdtv_burst_reader_read(const SdtvBurstReader *reader, SdtvGates gates, SdtvColourBand band,
                            float complex *bursts)
{
    for (int row = 0; row < reader->raster->field_rows; row++)
        bursts[row] = measure(&reader->whole[band], gates, row);
}

typedef struct {
    double hertz;
    float amplitude, agreement;
} Tone;

static Tone find_tone(const SdtvBurstReader *reader, SdtvGates gates, SdtvColourBand band)
{
    float complex gained = 0;
    float size = SDTV_TINY;
    int count = 0;
    for (int row = SDTV_CARRIER_MARGIN_ROWS; row < SURVEY_END_ROW;
         row += FREQUENCY_ROW_STEP, count++) {
        const float complex gain =
            sdtv_burst_gain(&reader->halves[band], gates.samples + row * gates.stride);
        gained += gain;
        size += sdtv_magnitude(gain);
    }
    return (Tone){centre_hz(reader, band) + sdtv_phase(gained) / (SDTV_HALF_GATE_US * 1e-6),
                  sqrtf(sdtv_magnitude(gained) / (float)count), sdtv_magnitude(gained) / size};
}

double sdtv_burst_reader_cycles(const SdtvBurstReader *reader, SdtvGates gates, SdtvColourBand band)
{
    return find_tone(reader, gates, band).hertz / sdtv_ratio_value(reader->raster->line_rate);
}

double sdtv_burst_reader_pitch(const SdtvBurstReader *reader, SdtvGates gates, SdtvColourBand band,
                               float least_amplitude)
{
    const Tone tone = find_tone(reader, gates, band);
    return tone.amplitude > least_amplitude && tone.agreement > MIN_AGREEMENT
               ? tone.hertz / centre_hz(reader, band)
               : 1;
}

float sdtv_burst_reader_fullness(const SdtvBurstReader *reader, SdtvGates gates,
                                 SdtvColourBand band, const float complex *bursts, int row_step)
{
    float core = 0, whole = SDTV_TINY;
    for (int row = SDTV_CARRIER_MARGIN_ROWS; row < reader->raster->field_rows; row += row_step) {
        core += crealf(measure(&reader->cores[band], gates, row) * conjf(bursts[row]));
        whole += crealf(bursts[row] * conjf(bursts[row]));
    }
    return CLAMP(core / whole, MIN_FULLNESS, MAX_FULLNESS);
}
