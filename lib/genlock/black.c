/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/black.h"

/* A console that began interlaced loses its supposed setup too slowly to be seen: in ten seconds.
 */
#define GLIDE_FIELDS 600

/* A change of mode can cost a few fields. After a second, the source may be another. */
#define FIELDS_UNTIL_FORGOTTEN 60

/* Without a burst, only its steadiness tells a console from a tape. */
#define MAX_CONSOLE_WANDER_NS 30

/* A change of mode can upset a field or two, so it takes more in a row to show a tape. */
#define FIELDS_UNTIL_TAPE 4

static bool is_from_crystal(const SdtvFieldInfo *info)
{
    return info->flags & SDTV_FIELD_BURST_LOCK ? info->flags & SDTV_FIELD_COHERENT
                                               : info->timing_error_ns < MAX_CONSOLE_WANDER_NS;
}

static void learn(SdtvBlack *black, const SdtvFieldInfo *info)
{
    const bool progressive = info->flags & SDTV_FIELD_PROGRESSIVE;
    if (!black->started)
        *black = (SdtvBlack){.started = true, .setup_share = progressive ? 0 : 1};
    black->tape_fields = is_from_crystal(info) ? 0 : MIN(black->tape_fields + 1, FIELDS_UNTIL_TAPE);
    black->is_console = black->tape_fields < FIELDS_UNTIL_TAPE &&
                        (black->is_console || (progressive && black->tape_fields == 0));
    if (black->is_console)
        black->setup_share = MAX(black->setup_share - 1.0f / GLIDE_FIELDS, 0);
    else if (!progressive)
        black->setup_share = 1;
}

void sdtv_black_follow(SdtvBlack *black, SdtvFieldInfo *info)
{
    if (!(info->flags & SDTV_FIELD_NO_SIGNAL)) {
        learn(black, info);
        black->fields_without_signal = 0;
    } else if (++black->fields_without_signal > FIELDS_UNTIL_FORGOTTEN) {
        *black = (SdtvBlack){0};
    }
    const SdtvStandardInfo *standard = sdtv_standard_info(info->standard);
    const float assumed = info->flags & SDTV_FIELD_PROGRESSIVE ? 0 : 1;
    if (black->started && standard->black_volts > 0 && black->setup_share != assumed) {
        info->flags |= SDTV_FIELD_BLACK_KNOWN;
        info->black_level =
            black->setup_share * (float)(standard->black_volts / standard->white_volts);
    }
}
