/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "cvbs/lock_report.h"

static const char *standard_name(const SdtvGenlockStatus *status)
{
    const SdtvStandardInfo *standard = sdtv_standard_info(status->standard);
    return status->field_flags & SDTV_FIELD_SECAM ? "secam" : standard ? standard->name : "unknown";
}

GstStructure *gst_sdtv_lock_report(const char *name, const SdtvGenlockStatus *status,
                                   const GstSdtvSamplesInfo *input)
{
    static const char *const reasons[] = {
        [SDTV_LOCK_SEARCHING] = "searching",       [SDTV_LOCK_LOCKED] = "locked",
        [SDTV_LOCK_NO_LINE_SYNC] = "no-line-sync", [SDTV_LOCK_NO_FIELD_SYNC] = "no-field-sync",
        [SDTV_LOCK_FREE_RUN] = "free-run",         [SDTV_LOCK_RF] = "rf"};
    static const char *const formats[] = {"u8", "s8", "u16le", "s16le", "f32le"};
    const SdtvStandardInfo *standard = sdtv_standard_info(status->standard);
    const uint32_t flags = status->field_flags;
    const bool has_input = input->rate_hz.num > 0;
    const char *format = input->was_packed ? "lds" : formats[input->format];
    const char *colour = flags & SDTV_FIELD_SECAM           ? "secam"
                         : !(flags & SDTV_FIELD_BURST_LOCK) ? "monochrome"
                         : flags & SDTV_FIELD_COHERENT      ? "coherent"
                                                            : "colour-under";
    // clang-format off
    return gst_structure_new(name,
        "locked",          G_TYPE_BOOLEAN, status->state == SDTV_LOCK_LOCKED,
        "reason",          G_TYPE_STRING,  reasons[status->state],
        "standard",        G_TYPE_STRING,  standard_name(status),
        "lines",           G_TYPE_INT,     standard ? standard->raster->lines : 0,
        "progressive",     G_TYPE_BOOLEAN, (flags & SDTV_FIELD_PROGRESSIVE) != 0,
        "burst-locked",    G_TYPE_BOOLEAN, (flags & SDTV_FIELD_BURST_LOCK) != 0,
        "colour",          G_TYPE_STRING,  colour,
        "sample-format",   G_TYPE_STRING,  has_input ? format : "unknown",
        "sample-rate",     G_TYPE_DOUBLE,  has_input ? sdtv_ratio_value(input->rate_hz) : 0.0,
        "rate-guessed",    G_TYPE_BOOLEAN, input->rate_is_guessed,
        "inverted",        G_TYPE_BOOLEAN, status->inverted,
        "sync-level",      G_TYPE_DOUBLE,  status->sync_level,
        "burst-level",     G_TYPE_DOUBLE,  status->burst_level,
        "clipped",         G_TYPE_DOUBLE,  status->clipped,
        "snr-db",          G_TYPE_DOUBLE,  status->snr_db,
        "timing-error-ns", G_TYPE_DOUBLE,  status->timing_error_ns,
        "line-rate",       G_TYPE_DOUBLE,  status->line_rate_hz,
        "fields",          G_TYPE_UINT64,  status->fields,
        "lost-lines",      G_TYPE_UINT64,  status->lost_lines,
        "lost-fields",     G_TYPE_UINT64,  status->lost_fields,
        NULL);
    // clang-format on
}
