/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "advice.h"

#include "report.h"

#include <math.h>
#include <sdtv/standard.h>

#define MAX_CLIPPED 0.001
/* Sync is about a fifth of the range when 100 % bars just fit, so this wastes over a bit. */
#define MIN_SYNC_LEVEL 0.08
#define MIN_SNR_DB 30
#define MIN_BURST_LEVEL 0.5
#define MAX_SPEED_ERROR 0.003
#define SAME_RATE 0.0005
#define MAX_LOST_LINES_A_FIELD 5

static void advise_on_levels(JsonArray *advice, JsonObject *signal)
{
    if (report_number(signal, "clipped") > MAX_CLIPPED)
        json_array_add_string_element(advice, "The converter is clipping: lower the gain.");
    else if (report_number(signal, "sync-level") < MIN_SYNC_LEVEL)
        json_array_add_string_element(
            advice, "The signal fills little of the converter's range: raise the gain.");
    if (report_number(signal, "snr-db") < MIN_SNR_DB)
        json_array_add_string_element(
            advice, "The signal is noisy: check the tracking, the heads and the cable.");
    if (!report_flag(signal, "burst-locked"))
        json_array_add_string_element(
            advice, "No colour burst was locked, so the picture is monochrome. If it should not "
                    "be, try --standard and --sample-rate.");
    else if (report_number(signal, "burst-level") < MIN_BURST_LEVEL)
        json_array_add_string_element(
            advice, "The colour burst is weak: look for a long cable or a filter in the path.");
}

static double speed_error(JsonObject *signal, const SdtvRaster *raster)
{
    return fabs(report_number(signal, "line-rate") / sdtv_ratio_value(raster->line_rate) - 1);
}

static void advise_on_timing(JsonArray *advice, JsonObject *signal, const SdtvRaster *raster)
{
    if (speed_error(signal, sdtv_raster(raster->lines == 525 ? 625 : 525)) < SAME_RATE)
        json_array_add_string_element(
            advice, "The line rate is that of the other line count: if you gave --standard, leave "
                    "it out.");
    else if (speed_error(signal, raster) > MAX_SPEED_ERROR)
        json_array_add_string_element(
            advice, "The line rate is off the standard's. If the source is not a console or an "
                    "off-speed tape, give the true --sample-rate.");
    if (report_number(signal, "lost-lines") >
        MAX_LOST_LINES_A_FIELD * report_number(signal, "fields") +
            raster->field_rows * report_number(signal, "lost-fields"))
        json_array_add_string_element(
            advice, "Many line syncs are missing: check the tracking, and the gain and offset.");
}

JsonArray *advice_for(JsonObject *report)
{
    JsonArray *advice = json_array_new();
    JsonObject *signal = report_object(report, "signal");
    const SdtvRaster *raster = sdtv_raster((int)report_number(report, "lines"));
    if (signal && raster) {
        advise_on_levels(advice, signal);
        advise_on_timing(advice, signal, raster);
    }
    if (report_number(report_object(report, "sdi"), "errored-fields") > 0)
        json_array_add_string_element(advice,
                                      "The stream has bit errors: check the cable and its length.");
    return advice;
}
