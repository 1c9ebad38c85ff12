/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A figure that is unknown is NaN, and so passes every test here. */
#include "advice.h"

#include "members.h"

#include <math.h>
#include <sdtv/standard.h>
#include <sdtv/tbc.h>

#define MAX_CLIPPED 0.001
/* Sync is about a fifth of the range when 100 % bars just fit, so this wastes over a bit. */
#define MIN_SYNC_LEVEL 0.08
#define MIN_SNR_DB 30
#define MIN_BURST_LEVEL 0.5
#define MAX_SPEED_ERROR 0.003
#define SAME_RATE 0.0005
#define MAX_LOST_LINES_A_FIELD 5
#define MAX_LOST_SAMPLES 0.01
#define MAX_CROPPED_LINES 4
/* Of a run's fields. Less is left to the list of passages. */
#define NOTABLE_SHARE 0.05
/* Code 254, above which an output has no room, and its counterpart under black. */
#define MAX_WHITE_LEVEL 1.09
#define MIN_BLACK_LEVEL (-0.07)
#define MIN_RF_LEVEL 0.15
#define MAX_RF_CLIPPED 0.01
#define MIN_CARRIER_TO_NOISE_DB 18

static void advise_on_gain(JsonObject *report, JsonObject *signal)
{
    if (report_figure(signal, "clipped") > MAX_CLIPPED ||
        report_figure(signal, "clipped-share") > NOTABLE_SHARE)
        report_add_advice(report, "The converter is clipping: lower the gain.");
    else if (report_figure(signal, "sync-level") < MIN_SYNC_LEVEL)
        report_add_advice(report,
                          "The signal fills little of the converter's range: raise the gain.");
}

static void advise_on_rf(JsonObject *report, JsonObject *rf)
{
    if (report_figure(rf, "rf-clipped") > MAX_RF_CLIPPED)
        report_add_advice(report, "The converter is clipping the RF: lower the gain.");
    else if (report_figure(rf, "rf-level") < MIN_RF_LEVEL)
        report_add_advice(report, "The RF fills little of the converter's range: raise the gain.");
    if (report_figure(rf, "carrier-to-noise-db") < MIN_CARRIER_TO_NOISE_DB)
        report_add_advice(report, "The carrier is barely above the noise: check the tracking, the "
                                  "heads and the RF tap.");
    if (report_flag(rf, "digital-sound"))
        report_add_advice(report, "The disc has digital sound too, which is not decoded.");
}

static void advise_on_noise(JsonObject *report, JsonObject *signal)
{
    const double lost = 1 - report_figure(signal, "signal-share"),
                 noisy = report_figure(signal, "noisy-share");
    if (lost > NOTABLE_SHARE)
        report_add_advice(report, "There is no signal for %.0f %% of the time.", 100 * lost);
    if (noisy > NOTABLE_SHARE && noisy < 1 - NOTABLE_SHARE)
        report_add_advice(report,
                          "The signal is noisy for %.0f %% of the time: check the tracking and the "
                          "heads.",
                          100 * noisy);
    else if (report_figure(signal, "snr-db") < MIN_SNR_DB && !(noisy <= NOTABLE_SHARE))
        report_add_advice(report,
                          "The signal is noisy: check the tracking, the heads and the cable.");
}

static void advise_on_colour(JsonObject *report, JsonObject *signal)
{
    const bool is_tbc = g_strcmp0(report_text(report, "kind"), "tbc") == 0;
    const double colourless = 1 - report_figure(signal, "colour-share");
    if (g_strcmp0(report_text(signal, "colour"), "monochrome") != 0) {
        if (colourless > NOTABLE_SHARE && report_flag(signal, "burst-locked"))
            report_add_advice(report, "There is no colour for %.0f %% of the time.",
                              100 * colourless);
        if (report_flag(signal, "burst-locked") &&
            report_figure(signal, "burst-level") < MIN_BURST_LEVEL)
            report_add_advice(report, "The colour burst is weak: look for a long cable or a filter "
                                      "in the path.");
    } else if (is_tbc) {
        report_add_advice(report, "No colour burst was locked, so the picture is monochrome. If it "
                                  "should not be, its chroma file may be missing.");
    } else if (!report_flag(signal, "rate-carries-colour")) {
        report_add_advice(report, "The sample rate is too low to hold colour, so the picture is "
                                  "monochrome. Capture at 10 MS/s or more.");
    } else {
        report_add_advice(report, "No colour burst was locked, so the picture is monochrome. If it "
                                  "should not be, try --standard and --sample-rate.");
    }
}

static void advise_on_picture_levels(JsonObject *report, const Options *options)
{
    const double white = report_figure(report, "white-level"),
                 black = report_figure(report, "black-level");
    if (white * options->contrast + options->brightness > MAX_WHITE_LEVEL)
        report_add_advice(
            report, "White reaches %.0f %%, and clips in the output: --contrast %.2f keeps it.",
            100 * white, floor(100 / white) / 100);
    if (black * options->contrast + options->brightness < MIN_BLACK_LEVEL)
        report_add_advice(report, "Black falls to %.0f %%, and clips in the output: %s keeps it.",
                          100 * black,
                          g_strcmp0(report_text(report, "standard"), "ntsc") == 0 && !options->setup
                              ? "--setup off or --brightness"
                              : "--brightness");
}

static void advise_on_timing(JsonObject *report, JsonObject *signal, const SdtvRaster *raster,
                             const Options *options)
{
    const SdtvRaster *other = sdtv_raster(raster->lines == 525 ? 625 : 525);
    const double lost_samples = report_figure(signal, "lost-samples");
    if (lost_samples > MAX_LOST_SAMPLES)
        report_add_advice(report,
                          "The lines are short: %.0f %% of the samples are lost. Check the capture "
                          "card's driver and settings.",
                          100 * lost_samples);
    else if (options->standard &&
             fabs(report_figure(signal, "line-rate") / sdtv_ratio_value(other->line_rate) - 1) <
                 SAME_RATE)
        report_add_advice(report, "The line rate is that of the other line count: if you gave "
                                  "--standard, leave it out.");
    else if (fabs(report_figure(report, "speed-error")) > MAX_SPEED_ERROR)
        report_add_advice(report, "The line rate is off the standard's. If the source is not a "
                                  "console or an off-speed tape, give the true --sample-rate.");
    if (report_figure(signal, "cropped-lines") > MAX_CROPPED_LINES)
        report_add_advice(
            report,
            "Each field has %.0f more lines of picture than the raster holds, which are "
            "cropped.%s",
            report_figure(signal, "cropped-lines"),
            raster->lines == 525 ? " --standard pal has room for them." : "");
    if (report_figure(signal, "lost-lines") >
        MAX_LOST_LINES_A_FIELD * report_figure(signal, "fields") +
            raster->field_rows * report_figure(signal, "lost-fields"))
        report_add_advice(
            report, "Many line syncs are missing: check the tracking, and the gain and offset.");
}

static void advise_on_sdi(JsonObject *report)
{
    JsonObject *sdi = report_object(report, "sdi");
    if (report_figure(sdi, "errored-fields") > 0 ||
        report_figure(report_object(report, "sdi-sound"), "errors") > 0)
        report_add_advice(report, "The stream has bit errors: check the cable and its length.");
    const double n_lost = report_figure(report_object(report, "network"), "packets-lost");
    if (n_lost > 0)
        report_add_advice(report,
                          "%.0f packets were lost on the network, or for want of room in the "
                          "socket (see net.core.rmem_max).",
                          n_lost);
    if (report_figure(sdi, "fields") > 2 && report_figure(sdi, "edh-fields") == 0)
        report_add_advice(report,
                          "The stream has no EDH, so errors in the picture cannot be seen.");
}

/* A sidecar shows vhs-decode's widened range only by its levels, and a copy has the usual ones. */
static void advise_on_tbc_copy(JsonObject *report, const Options *options)
{
    if (g_strcmp0(report_text(report, "kind"), "tbc") != 0)
        return;
    bool is_pair = false, is_copied = false;
    g_auto(GStrv) chroma_paths = sdtv_tbc_names(options->paths[0], SDTV_TBC_ROLE_CHROMA);
    for (char **path = chroma_paths; path && *path; path++)
        is_pair |= g_file_test(*path, G_FILE_TEST_IS_REGULAR);
    for (char **path = options->paths + 1; *path; path++)
        is_copied |= sdtv_tbc_is_name(*path);
    if (is_pair && is_copied)
        report_add_advice(report,
                          "If vhs-decode made this pair, its copy decodes with colour about "
                          "14 %% too strong: keep the original.");
}

void advice_add(JsonObject *report, const Options *options)
{
    JsonObject *signal = report_object(report, "signal"), *rf = report_object(report, "demod");
    const SdtvRaster *raster = sdtv_raster((int)report_number(report, "lines"));
    if (rf)
        advise_on_rf(report, rf);
    else
        advise_on_gain(report, signal);
    if (signal && raster) {
        advise_on_noise(report, signal);
        advise_on_colour(report, signal);
        advise_on_timing(report, signal, raster, options);
        advise_on_picture_levels(report, options);
    }
    advise_on_sdi(report);
    advise_on_tbc_copy(report, options);
}
