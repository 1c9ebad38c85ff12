/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The TMC2072's and TMC22071A's settings, applied to the genlock. */
#include "base/base.h"
#include "chips/chip.h"
#include "chips/digitizer_bus.h"

#include <sdtv/genlock.h>

/* The data sheets give no bandwidths, and promise a range of 15 % either way. */
#define NARROW_LOOP_HZ 100
#define WIDE_LOOP_HZ 2000
#define AGC_LOWEST_LEVEL 0.8
#define AGC_HIGHEST_LEVEL 1.2
#define HIGH_GAIN 1.5
#define MAX_OVERDRIVE 100

struct SdtvChipDigitizer {
    SdtvGenlock *genlock;
    SdtvDigitizerSettings settings;
    SdtvDigitizerBus bus;
    SdtvFieldInfo info;
    int16_t *samples;
    bool has_news; /* a field was made whose status the chip has yet to get */

    double nominal_sync_level; /* in the input's units; 0 until it is known */
    double sync_level;         /* that the genlock's gain is set from */
    double agc_level;          /* what the AGC corrects for, against the nominal */
    bool agc_is_due;
};

static SdtvRatio pixel_rate_of(const SdtvDigitizerSettings *settings)
{
    const SdtvRatio line_rate = sdtv_standard_info(settings->standard)->raster->line_rate;
    return (SdtvRatio){line_rate.num * settings->pixels_per_line, line_rate.den};
}

static void set_controls(SdtvGenlockControls *controls, const SdtvDigitizerSettings *settings)
{
    const double pixel_ns = 1e9 / sdtv_ratio_value(pixel_rate_of(settings));
    controls->offset_ns = -settings->advance_32nds * pixel_ns / 32;
    controls->loop_bandwidth_hz = settings->wide_loop ? WIDE_LOOP_HZ : NARROW_LOOP_HZ;
    controls->free_run = settings->free_run;
    controls->clamp = settings->clamp;
    controls->hold_gain = true;
    controls->block_sync = settings->block_sync;
}

SdtvChipDigitizer *sdtv_chip_digitizer_new(const SdtvChip *chip, SdtvSampleFormat format,
                                           SdtvRatio sample_rate_hz, GError **error)
{
    g_return_val_if_fail(chip->part != SDTV_CHIP_TMC2376, NULL);
    const SdtvDigitizerSettings first = sdtv_chip_digitizer_settings(chip), *settings = &first;
    SdtvGenlockParams params;
    sdtv_genlock_params_init(&params);
    params.format = format;
    params.sample_rate_hz = sample_rate_hz;
    params.standard = settings->standard;
    params.polarity = SDTV_POLARITY_NORMAL;
    params.start_at_once = true;
    set_controls(&params.controls, settings);
    SdtvGenlock *genlock = sdtv_genlock_new(&params, error);
    if (!genlock)
        return NULL;

    SdtvChipDigitizer *digitizer = g_new0(SdtvChipDigitizer, 1);
    digitizer->genlock = genlock;
    digitizer->settings = *settings;
    digitizer->samples = sdtv_alloc(SDTV_CHIP_DIGITIZER_MAX_PIXELS, sizeof(int16_t));
    if (format == SDTV_SAMPLE_F32LE)
        digitizer->nominal_sync_level = -sdtv_standard_info(settings->standard)->sync_volts;
    return digitizer;
}

void sdtv_chip_digitizer_free(SdtvChipDigitizer *digitizer)
{
    if (!digitizer)
        return;
    sdtv_genlock_free(digitizer->genlock);
    sdtv_free(digitizer->samples);
    g_free(digitizer);
}

bool sdtv_chip_digitizer_configure(SdtvChipDigitizer *digitizer, SdtvChip *chip)
{
    const SdtvDigitizerSettings now = sdtv_chip_digitizer_settings(chip);
    const SdtvDigitizerSettings *settings = &now, *old = &digitizer->settings;
    /* A reset that came while the field was made has made its status stale. */
    if (settings->resets == old->resets && digitizer->has_news)
        sdtv_chip_set_digitizer_status(chip, &digitizer->bus.status);
    digitizer->has_news = false;
    if (settings->resets != old->resets || settings->standard != old->standard)
        return false;
    if (settings->gain_requests != old->gain_requests) {
        sdtv_genlock_measure_gain(digitizer->genlock);
        digitizer->agc_is_due = true;
    }
    SdtvGenlockControls controls = {0};
    set_controls(&controls, settings);
    sdtv_genlock_set_controls(digitizer->genlock, &controls);
    digitizer->settings = *settings;
    return true;
}

size_t sdtv_chip_digitizer_send(SdtvChipDigitizer *digitizer, const void *data, size_t size)
{
    return sdtv_genlock_send(digitizer->genlock, data, size);
}

void sdtv_chip_digitizer_end(SdtvChipDigitizer *digitizer)
{
    sdtv_genlock_end(digitizer->genlock);
}

bool sdtv_chip_digitizer_peek(SdtvChipDigitizer *digitizer, SdtvRatio *pixel_rate_hz)
{
    *pixel_rate_hz = pixel_rate_of(&digitizer->settings);
    return sdtv_genlock_peek(digitizer->genlock) != NULL;
}

/* The genlock corrects any level. This puts back what lies beyond the chip's range. */
static double excess_gain(SdtvChipDigitizer *digitizer, const SdtvGenlockStatus *status)
{
    const double gain = digitizer->settings.high_gain ? HIGH_GAIN : 1;
    const bool locked = status->state == SDTV_LOCK_LOCKED && status->sync_level > 0;
    /* Integers state no volts: the first signal is taken to suit the gain that is selected. */
    if (locked && digitizer->nominal_sync_level == 0)
        digitizer->nominal_sync_level = status->sync_level * gain;
    const bool runs = locked && (digitizer->agc_is_due || !digitizer->bus.status.locked ||
                                 status->sync_level != digitizer->sync_level);
    if (runs)
        digitizer->sync_level = status->sync_level;
    if (digitizer->sync_level == 0)
        return gain;
    const double level = digitizer->sync_level * gain / digitizer->nominal_sync_level;
    if (runs) {
        digitizer->agc_level = CLAMP(level, AGC_LOWEST_LEVEL, AGC_HIGHEST_LEVEL);
        digitizer->agc_is_due = false;
    }
    return MIN(level / digitizer->agc_level, MAX_OVERDRIVE);
}

bool sdtv_chip_digitizer_receive(SdtvChipDigitizer *digitizer, bool with_pins, uint8_t *out,
                                 SdtvChipDigitizerField *made)
{
    const SdtvDigitizerSettings *settings = &digitizer->settings;
    const SdtvField field = {settings->pixels_per_line, digitizer->samples, NULL, &digitizer->info};
    SdtvGenlockStatus status;
    if (!sdtv_genlock_receive(digitizer->genlock, &field))
        return false;
    sdtv_genlock_get_status(digitizer->genlock, &status);
    const size_t pixels =
        sdtv_digitizer_bus_write(&digitizer->bus, settings, &field, excess_gain(digitizer, &status),
                                 status.state == SDTV_LOCK_LOCKED, with_pins, out);
    digitizer->bus.status.gain_requests_served = settings->gain_requests;
    digitizer->has_news = true;
    *made = (SdtvChipDigitizerField){
        .pixels = pixels, .start_ns = field.info->start_ns, .duration_ns = field.info->duration_ns};
    return true;
}
