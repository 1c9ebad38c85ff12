/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tbc/tbc_terms.h"

const char *gst_sdtv_tbc_key_name(GstSdtvTbcKey key, GstSdtvTbcKind kind)
{
    static const char *const names[GST_SDTV_TBC_N_KEYS][GST_SDTV_TBC_N_KINDS] = {
        [GST_SDTV_TBC_WIDTH] = {"fieldWidth", "field_width"},
        [GST_SDTV_TBC_HEIGHT] = {"fieldHeight", "field_height"},
        [GST_SDTV_TBC_SAMPLE_RATE] = {"sampleRate", "video_sample_rate"},
        [GST_SDTV_TBC_N_FIELDS] = {"numberOfSequentialFields", "number_of_sequential_fields"},
        [GST_SDTV_TBC_BLACK] = {"black16bIre", "black_16b_ire"},
        [GST_SDTV_TBC_WHITE] = {"white16bIre", "white_16b_ire"},
        [GST_SDTV_TBC_BLANKING] = {"blanking16bIre", "blanking_16b_ire"},
        [GST_SDTV_TBC_BURST_START] = {"colourBurstStart", "colour_burst_start"},
        [GST_SDTV_TBC_BURST_END] = {"colourBurstEnd", "colour_burst_end"},
        [GST_SDTV_TBC_PICTURE_START] = {"activeVideoStart", "active_video_start"},
        [GST_SDTV_TBC_PICTURE_END] = {"activeVideoEnd", "active_video_end"},
        [GST_SDTV_TBC_SUBCARRIER_LOCKED] = {"isSubcarrierLocked", "is_subcarrier_locked"},
        [GST_SDTV_TBC_WIDESCREEN] = {"isWidescreen", "is_widescreen"},
    };
    return names[key][kind];
}

const char *gst_sdtv_tbc_system_name(SdtvStandard standard, GstSdtvTbcKind kind)
{
    if (standard == SDTV_STANDARD_PAL_M)
        return kind == GST_SDTV_TBC_JSON ? "PAL-M" : "PAL_M";
    return standard == SDTV_STANDARD_PAL ? "PAL" : "NTSC";
}

bool gst_sdtv_tbc_fault(GError **error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_propagate_error(
        error, g_error_new_valist(GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT, format, arguments));
    va_end(arguments);
    return false;
}

bool gst_sdtv_tbc_add_dropout(GArray *dropouts, double line, double start, double end,
                              GError **error)
{
    if (dropouts->len == GST_SDTV_TBC_MAX_DROPOUTS)
        return gst_sdtv_tbc_fault(error, "it lists more than %d dropouts",
                                  GST_SDTV_TBC_MAX_DROPOUTS);
    /* Real sidecars list some that lie off the field. */
    if (line >= 1 && line <= SDTV_FIELD_MAX_ROWS && start < end) {
        const SdtvDropout dropout = {(uint16_t)(line - 1), (uint16_t)CLAMP(start, 0, UINT16_MAX),
                                     (uint16_t)CLAMP(end, 0, UINT16_MAX)};
        g_array_append_val(dropouts, dropout);
    }
    return true;
}
