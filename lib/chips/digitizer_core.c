/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "chips/digitizer_core.h"

#include "base/base.h"

/* The data sheets give no bandwidths, and promise a range of 15 % either way. */
#define NARROW_LOOP_HZ 100
#define WIDE_LOOP_HZ 2000
#define AGC_LOWEST_LEVEL 0.8
#define AGC_HIGHEST_LEVEL 1.2
#define HIGH_GAIN 1.5
#define MAX_OVERDRIVE 100

struct SdtvDigitizerCore {
    SdtvGenlock *genlock;
    SdtvDigitizerSettings settings;
    SdtvDigitizerBus bus;
    SdtvFieldInfo info;
    int16_t *samples;

    double nominal_sync_level; /* in the input's units; 0 until it is known */
    double sync_level;         /* that the genlock's gain is set from */
    double agc_level;          /* what the AGC corrects for, against the nominal */
    bool agc_is_due;
};

SdtvRatio sdtv_digitizer_pixel_rate_hz(const SdtvDigitizerSettings *settings)
{
    const SdtvRatio line_rate = sdtv_standard_info(settings->standard)->raster->line_rate;
    return (SdtvRatio){line_rate.num * settings->pixels_per_line, line_rate.den};
}

static void set_controls(SdtvGenlockControls *controls, const SdtvDigitizerSettings *settings)
{
    const double pixel_ns = 1e9 / sdtv_ratio_value(sdtv_digitizer_pixel_rate_hz(settings));
    controls->offset_ns = -settings->advance_32nds * pixel_ns / 32;
    controls->loop_bandwidth_hz = settings->wide_loop ? WIDE_LOOP_HZ : NARROW_LOOP_HZ;
    controls->free_run = settings->free_run;
    controls->clamp = settings->clamp;
    controls->hold_gain = true;
    controls->block_sync = settings->block_sync;
}

SdtvDigitizerCore *sdtv_digitizer_core_new(SdtvSampleFormat format, SdtvRatio sample_rate_hz,
                                           const SdtvDigitizerSettings *settings, GError **error)
{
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

    SdtvDigitizerCore *digitizer = g_new0(SdtvDigitizerCore, 1);
    digitizer->genlock = genlock;
    digitizer->settings = *settings;
    digitizer->samples =
        sdtv_alloc(SDTV_DIGITIZER_MAX_PIXELS * SDTV_FIELD_MAX_ROWS, sizeof(int16_t));
    if (format == SDTV_SAMPLE_F32LE)
        digitizer->nominal_sync_level = -sdtv_standard_info(settings->standard)->sync_volts;
    return digitizer;
}

void sdtv_digitizer_core_free(SdtvDigitizerCore *digitizer)
{
    sdtv_genlock_free(digitizer->genlock);
    sdtv_free(digitizer->samples);
    g_free(digitizer);
}

bool sdtv_digitizer_core_configure(SdtvDigitizerCore *digitizer,
                                   const SdtvDigitizerSettings *settings)
{
    const SdtvDigitizerSettings *old = &digitizer->settings;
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

SdtvGenlock *sdtv_digitizer_core_genlock(SdtvDigitizerCore *digitizer)
{
    return digitizer->genlock;
}

/* The genlock corrects any level. This puts back what lies beyond the chip's range. */
static double excess_gain(SdtvDigitizerCore *digitizer, const SdtvGenlockStatus *status)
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

SdtvDigitizerField sdtv_digitizer_core_receive(SdtvDigitizerCore *digitizer, bool with_pins,
                                               uint8_t *out)
{
    const SdtvDigitizerSettings *settings = &digitizer->settings;
    const SdtvField field = {settings->pixels_per_line, digitizer->samples, NULL, &digitizer->info};
    SdtvGenlockStatus status;
    sdtv_genlock_receive(digitizer->genlock, &field);
    sdtv_genlock_get_status(digitizer->genlock, &status);
    const size_t pixels =
        sdtv_digitizer_bus_write(&digitizer->bus, settings, &field, excess_gain(digitizer, &status),
                                 status.state == SDTV_LOCK_LOCKED, with_pins, out);
    digitizer->bus.status.gain_requests_served = settings->gain_requests;
    return (SdtvDigitizerField){pixels, field.info->start_ns, field.info->duration_ns,
                                digitizer->bus.status};
}
