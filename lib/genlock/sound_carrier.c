/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/sound_carrier.h"

#include "genlock/carrier.h"

/* Those of ITU-R BT.470, and how far below and above each the mean frequency may seem. A second
 * carrier pulls it up. The first must not be taken for PAL's subcarrier, 66 kHz below, which some
 * consoles leak. */
static const struct {
    double hertz, below_hz, above_hz;
} carriers[SDTV_N_SOUND_CARRIERS] = {
    {4.5e6, 35e3, 100e3}, {5.5e6, 100e3, 400e3}, {6e6, 100e3, 400e3}, {6.5e6, 100e3, 400e3}};

/* Two readings in the tip of a few rows. */
#define FIRST_READING_US 0.85
#define SECOND_READING_US 1.85
#define ROW_STEP 17

/* In sync heights: the amplitude at which one is taken to have come, about a code of 8 bits in the
 * picture, and to have gone. */
#define COMES 0.015f
#define GOES 0.0075f

/* The share of their size in which the rows must agree on a frequency. Noise does not. */
#define MIN_AGREEMENT 0.9f

/* The video band ends this far below the carrier, whose deviation reaches down this far. */
#define GUARD_HZ 350e3
#define DEVIATION_HZ 60e3

void sdtv_sound_carrier_init(SdtvSoundCarrier *sound, double rate_hz)
{
    sound->hertz = 0;
    for (int i = 0; i < SDTV_N_SOUND_CARRIERS; i++)
        sdtv_tone_filter_init(&sound->filters[i], rate_hz, carriers[i].hertz);
}

typedef struct {
    float amplitude;
    bool is_carrier;
} Reading;

static Reading read_tips(const SdtvSoundCarrier *sound, int index, const int16_t *samples,
                         const SdtvTimebase *timebase, const SdtvRaster *raster)
{
    const double per_us = timebase->rate_hz / 1e6, hertz = carriers[index].hertz;
    const int lag = (int)((SECOND_READING_US - FIRST_READING_US) * per_us);
    float complex gained = 0;
    float size = SDTV_TINY;
    int count = 0;
    for (int row = SDTV_CARRIER_MARGIN_ROWS; row < raster->field_rows - SDTV_CARRIER_MARGIN_ROWS;
         row += ROW_STEP) {
        const double start = timebase->start[row] + FIRST_READING_US * per_us;
        if (!timebase->has_sync[row] || !(start >= 0 && start + timebase->period < timebase->end))
            continue;
        const int16_t *tip = samples + (size_t)start;
        const float complex gain = sdtv_tone_measure(&sound->filters[index], tip + lag) *
                                   conjf(sdtv_tone_measure(&sound->filters[index], tip));
        gained += gain;
        size += sdtv_magnitude(gain);
        count++;
    }
    /* The lines say what the sample rate really is. */
    const double cycles = hertz * lag / timebase->rate_hz;
    const double found_hz = (cycles + sdtv_wrap(sdtv_phase(gained) - cycles)) / lag *
                            timebase->period * sdtv_ratio_value(raster->line_rate);
    return (Reading){sqrtf(sdtv_magnitude(gained) / (float)MAX(count, 1)),
                     sdtv_magnitude(gained) > MIN_AGREEMENT * size &&
                         found_hz > hertz - carriers[index].below_hz &&
                         found_hz < hertz + carriers[index].above_hz};
}

bool sdtv_sound_carrier_follow(SdtvSoundCarrier *sound, const int16_t *samples,
                               const SdtvTimebase *timebase, const SdtvRaster *raster, float height)
{
    double found_hz = 0;
    float strongest = 0;
    for (int i = 0;
         i < SDTV_N_SOUND_CARRIERS && carriers[i].hertz + DEVIATION_HZ < timebase->rate_hz / 2;
         i++) {
        const Reading reading = read_tips(sound, i, samples, timebase, raster);
        if (carriers[i].hertz == sound->hertz && reading.amplitude > GOES * height)
            return false;
        if (reading.is_carrier && reading.amplitude > MAX(COMES * height, strongest)) {
            found_hz = carriers[i].hertz;
            strongest = reading.amplitude;
        }
    }
    const bool changed = found_hz != sound->hertz;
    sound->hertz = found_hz;
    return changed;
}

SdtvResampler *sdtv_sound_carrier_new_resampler(const SdtvSoundCarrier *sound, double input_rate_hz,
                                                double output_rate_hz)
{
    if (sound->hertz == 0)
        return sdtv_resampler_new_steady(input_rate_hz, output_rate_hz);
    const double hertz = MIN(sound->hertz, output_rate_hz / 2 + GUARD_HZ);
    return sdtv_resampler_new_low_pass(input_rate_hz, hertz - GUARD_HZ, hertz - DEVIATION_HZ);
}
