/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "tbc/tbc_format.h"

#include <math.h>

#define TPG21_ZERO 508
/* A tape decoder's levels are the standard's, times 1 - a and 1 + a, to within this share. */
#define WIDENING_TOLERANCE 0.005

SdtvStandard sdtv_tbc_system(const char *name)
{
    /* Without their separators. The subcarrier is found from the samples. */
    static const struct {
        const char *names[8];
        SdtvStandard standard;
    } systems[] = {
        {{"NTSC", "NTSCM", "NTSCJ", "NTSC443", "PAL60"}, SDTV_STANDARD_NTSC},
        {{"PAL", "PALN", "PALNC", "NPAL", "SECAM", "MESECAM"}, SDTV_STANDARD_PAL},
        {{"PALM", "MPAL", "NLINHA"}, SDTV_STANDARD_PAL_M},
    };
    g_autoptr(GString) plain = g_string_new(NULL);
    for (const char *letter = name; *letter; letter++)
        if (g_ascii_isalnum(*letter))
            g_string_append_c(plain, g_ascii_toupper(*letter));
    for (size_t i = 0; i < G_N_ELEMENTS(systems); i++)
        if (g_strv_contains(systems[i].names, plain->str))
            return systems[i].standard;
    return SDTV_STANDARD_AUTO;
}

void sdtv_tbc_format_init(SdtvTbcFormat *format, SdtvStandard standard)
{
    const SdtvStandardInfo *info = sdtv_standard_info(standard);
    const bool is_ntsc = standard != SDTV_STANDARD_PAL_M;
    if (info && info->raster->lines == 625)
        *format = (SdtvTbcFormat){.standard = SDTV_STANDARD_PAL,
                                  .width = 1135,
                                  .burst_start = 98,
                                  .burst_end = 138,
                                  .picture_start = 185,
                                  .picture_end = 1107,
                                  .black = 16384,
                                  .white = 54016,
                                  .blanking = 16384};
    else
        *format = (SdtvTbcFormat){.standard = is_ntsc ? SDTV_STANDARD_NTSC : standard,
                                  .width = is_ntsc ? 910 : 909,
                                  .burst_start = 74,
                                  .burst_end = 110,
                                  .picture_start = 134,
                                  .picture_end = is_ntsc ? 894 : 893,
                                  .black = 18048,
                                  .white = 51200,
                                  .blanking = 15360,
                                  .subcarrier_locked = is_ntsc};
}

void sdtv_tbc_format_init_for_field(SdtvTbcFormat *format, const SdtvFieldInfo *info)
{
    sdtv_tbc_format_init(format, info->standard);
    const SdtvStandardInfo *standard = sdtv_standard_info(info->standard);
    double black = standard ? standard->black_volts / standard->white_volts : 0;
    if (info->flags & SDTV_FIELD_BLACK_KNOWN)
        black = fmin(fmax(info->black_level, -0.3), 0.3);
    else if (info->flags & SDTV_FIELD_PROGRESSIVE)
        black = 0;
    format->black = round(format->blanking + black * (format->white - format->blanking));
    format->widescreen = info->flags & SDTV_FIELD_WIDESCREEN;
}

bool sdtv_tbc_format_check(const SdtvTbcFormat *format, GError **error)
{
    const char *fault = NULL;
    if (!sdtv_standard_info(format->standard))
        fault = "standard";
    else if (format->width < SDTV_MIN_SAMPLES_PER_LINE || format->width > SDTV_MAX_SAMPLES_PER_LINE)
        fault = "width";
    else if (!(format->black >= 0 && format->white > format->black && isfinite(format->white)))
        fault = "black or white";
    else if ((guint)format->encoding > SDTV_TBC_ENCODING_S16)
        fault = "encoding";
    if (fault)
        g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER, "%s is out of range", fault);
    return !fault;
}

SdtvTbcScale sdtv_tbc_scale(const SdtvTbcFormat *format)
{
    SdtvTbcFormat usual;
    sdtv_tbc_format_init(&usual, format->standard);
    switch (format->encoding) {
    case SDTV_TBC_ENCODING_U10:
        return (SdtvTbcScale){true, 64, 0};
    case SDTV_TBC_ENCODING_TPG21:
        return (SdtvTbcScale){true, 1, 64 * TPG21_ZERO};
    case SDTV_TBC_ENCODING_S16:
        return (SdtvTbcScale){true, 2, (int)usual.blanking};
    default:
        return (SdtvTbcScale){false, 1, 0};
    }
}

double sdtv_tbc_code(const SdtvTbcFormat *format, double stored)
{
    const SdtvTbcScale scale = sdtv_tbc_scale(format);
    return stored * scale.gain + scale.offset;
}

double sdtv_tbc_true_white(const SdtvTbcFormat *format)
{
    SdtvTbcFormat usual;
    sdtv_tbc_format_init(&usual, format->standard);
    const double widening = format->white / usual.white - 1;
    const double off = fmin(fabs(format->black - usual.black * (1 - widening)),
                            fabs(format->black - usual.blanking * (1 - widening)));
    return widening > 0 && off < WIDENING_TOLERANCE * usual.black ? usual.white : format->white;
}
