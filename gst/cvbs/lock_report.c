/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "cvbs/lock_report.h"

static void set_standard(GstStructure *report, SdtvStandard which, uint32_t flags)
{
    const SdtvStandardInfo *standard = sdtv_standard_info(which);
    const char *name = flags & SDTV_FIELD_SECAM ? "secam" : standard ? standard->name : "unknown";
    const char *colour = flags & SDTV_FIELD_SECAM           ? "secam"
                         : !(flags & SDTV_FIELD_BURST_LOCK) ? "monochrome"
                         : flags & SDTV_FIELD_COHERENT      ? "coherent"
                                                            : "colour-under";
    // clang-format off
    gst_structure_set(report,
        "standard",     G_TYPE_STRING,  name,
        "lines",        G_TYPE_INT,     standard ? standard->raster->lines : 0,
        "progressive",  G_TYPE_BOOLEAN, (flags & SDTV_FIELD_PROGRESSIVE) != 0,
        "burst-locked", G_TYPE_BOOLEAN, (flags & SDTV_FIELD_BURST_LOCK) != 0,
        "colour",       G_TYPE_STRING,  colour,
        NULL);
    // clang-format on
}

GstStructure *gst_sdtv_tally_report(const char *name, const SdtvTally *tally)
{
    SdtvFigures run;
    sdtv_tally_get_figures(tally, &run);
    GstStructure *report = gst_structure_new_empty(name);
    set_standard(report, run.standard, run.field_flags);
    // clang-format off
    gst_structure_set(report,
        "field-lines",     G_TYPE_DOUBLE, run.field_lines,
        "signal-share",    G_TYPE_DOUBLE, run.signal_share,
        "colour-share",    G_TYPE_DOUBLE, run.colour_share,
        "sync-level",      G_TYPE_DOUBLE, run.sync_level,
        "burst-level",     G_TYPE_DOUBLE, run.burst_level,
        "clipped",         G_TYPE_DOUBLE, run.clipped,
        "clipped-share",   G_TYPE_DOUBLE, run.clipped_share,
        "snr-db",          G_TYPE_DOUBLE, run.snr_db,
        "noisy-share",     G_TYPE_DOUBLE, run.noisy_share,
        "timing-error-ns", G_TYPE_DOUBLE, run.timing_error_ns,
        "line-rate",       G_TYPE_DOUBLE, run.line_rate_hz,
        "lost-samples",    G_TYPE_DOUBLE, run.lost_samples,
        "cropped-lines",   G_TYPE_DOUBLE, run.cropped_lines,
        "line-jumps",      G_TYPE_UINT64, run.line_jumps,
        "fields",          G_TYPE_UINT64, run.fields,
        NULL);
    // clang-format on
    return report;
}

GstStructure *gst_sdtv_lock_report(const char *name, const SdtvTally *tally,
                                   const SdtvGenlockStatus *status, const GstSdtvSamplesInfo *input)
{
    static const char *const reasons[] = {
        [SDTV_LOCK_SEARCHING] = "searching",       [SDTV_LOCK_LOCKED] = "locked",
        [SDTV_LOCK_NO_LINE_SYNC] = "no-line-sync", [SDTV_LOCK_NO_FIELD_SYNC] = "no-field-sync",
        [SDTV_LOCK_FREE_RUN] = "free-run",         [SDTV_LOCK_RF] = "rf"};
    static const char *const formats[] = {"u8", "s8", "u16le", "s16le", "f32le"};
    const bool has_input = input->rate_hz.num > 0;
    const char *format = input->was_packed ? "lds" : formats[input->format];
    const double rate_hz = has_input ? sdtv_ratio_value(input->rate_hz) : 0;
    SdtvFigures run;
    sdtv_tally_get_figures(tally, &run);
    GstStructure *report = gst_sdtv_tally_report(name, tally);
    /* Fields without a signal still have a raster. */
    if (run.standard == SDTV_STANDARD_AUTO) {
        run.standard = status->standard;
        set_standard(report, status->standard, status->field_flags);
    }
    // clang-format off
    gst_structure_set(report,
        "locked",              G_TYPE_BOOLEAN, status->state == SDTV_LOCK_LOCKED,
        "reason",              G_TYPE_STRING,  reasons[status->state],
        "sample-format",       G_TYPE_STRING,  has_input ? format : "unknown",
        "sample-rate",         G_TYPE_DOUBLE,  rate_hz,
        "rate-guessed",        G_TYPE_BOOLEAN, input->rate_is_guessed,
        "rate-carries-colour", G_TYPE_BOOLEAN, sdtv_genlock_rate_carries_colour(rate_hz, run.standard),
        "inverted",            G_TYPE_BOOLEAN, status->inverted,
        "fields",              G_TYPE_UINT64,  status->fields,
        "lost-lines",          G_TYPE_UINT64,  status->lost_lines,
        "lost-fields",         G_TYPE_UINT64,  status->lost_fields,
        NULL);
    // clang-format on
    return report;
}
