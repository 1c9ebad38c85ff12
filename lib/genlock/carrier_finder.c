/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include <sdtv/carrier_finder.h>

#include "genlock/colour_lock.h"

struct SdtvCarrierFinder {
    SdtvCarrierFinderParams params;
    SdtvColourLock *lock;
};

void sdtv_carrier_finder_params_init(SdtvCarrierFinderParams *params)
{
    *params = (SdtvCarrierFinderParams){0};
}

static const char *find_fault(const SdtvCarrierFinderParams *params)
{
    const SdtvStandardInfo *standard = sdtv_standard_info(params->standard);
    if (!sdtv_raster(params->lines))
        return "lines must be 525 or 625";
    if (params->samples_per_line != 0 && (params->samples_per_line < SDTV_MIN_SAMPLES_PER_LINE ||
                                          params->samples_per_line > SDTV_MAX_SAMPLES_PER_LINE))
        return "samples-per-line must be from " G_STRINGIFY(
            SDTV_MIN_SAMPLES_PER_LINE) " to " G_STRINGIFY(SDTV_MAX_SAMPLES_PER_LINE);
    if (params->standard != SDTV_STANDARD_AUTO &&
        (!standard || standard->raster->lines != params->lines))
        return "standard must be one that has those lines";
    return NULL;
}

SdtvCarrierFinder *sdtv_carrier_finder_new(const SdtvCarrierFinderParams *params, GError **error)
{
    g_return_val_if_fail(params, NULL);
    const char *fault = find_fault(params);
    if (fault) {
        g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER, "The %s", fault);
        return NULL;
    }
    SdtvCarrierFinder *finder = g_new0(SdtvCarrierFinder, 1);
    finder->params = *params;
    if (params->samples_per_line == 0)
        finder->params.samples_per_line = sdtv_raster(params->lines)->samples_4fsc;
    sdtv_carrier_finder_reset(finder);
    return finder;
}

void sdtv_carrier_finder_free(SdtvCarrierFinder *finder)
{
    if (!finder)
        return;
    sdtv_colour_lock_free(finder->lock);
    g_free(finder);
}

void sdtv_carrier_finder_reset(SdtvCarrierFinder *finder)
{
    const SdtvCarrierFinderParams *params = &finder->params;
    sdtv_colour_lock_free(finder->lock);
    finder->lock = sdtv_colour_lock_new(sdtv_raster(params->lines), params->standard,
                                        params->samples_per_line);
}

bool sdtv_carrier_finder_measure(SdtvCarrierFinder *finder, const SdtvField *field)
{
    if (field->samples_per_line != finder->params.samples_per_line)
        return false;
    sdtv_colour_lock_measure(finder->lock, field);
    return true;
}
