/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "chips/vga_modes.h"

#include <math.h>

#define DEFAULT_RATE_HZ 60
#define MAX_BLANKING 4096

typedef struct {
    const char *name;
    SdtvVgaTiming timing;
} Mode;

/* From VESA's DMT and the makers' figures. Only the line counts and rates of the three XGA modes
 * are known: their porches are those of the nearest VESA mode. */
// clang-format off
static const Mode modes[] = {
    {"NECPC400", {{ 640, 64,  64,  80}, {400,  7, 2, 31}, 56.423}},
    {"DMT648A",  {{ 640, 32,  64,  96}, {350, 32, 3, 60}, 85.080}},
    {"DMT648B",  {{ 640, 32,  64,  96}, {400,  1, 3, 41}, 85.080}},
    {"DMT7285",  {{ 720, 36,  72, 108}, {400,  1, 3, 42}, 85.039}},
    {"VGA_m1",   {{ 720, 18, 108,  54}, {350, 37, 2, 60}, 70.087}},
    {"VGA_m2",   {{ 720, 18, 108,  54}, {400, 12, 2, 35}, 70.087}},
    {"VS901101", {{ 640, 24,  40, 128}, {480,  9, 3, 28}, 72.809}},
    {"DMT6475",  {{ 640, 16,  64, 120}, {480,  1, 3, 16}, 75.000}},
    {"DMT6485",  {{ 640, 56,  56,  80}, {480,  1, 3, 25}, 85.008}},
    {"XGA6475",  {{ 640, 24,  40, 128}, {480, 14, 3, 28}, 75.000}},
    {"MAC13LC",  {{ 640, 64,  64,  96}, {480,  3, 3, 39}, 66.667}},
    {"VGA_m3",   {{ 640, 16,  96,  48}, {480, 10, 2, 33}, 59.940}},
    {"VG900602", {{ 800, 40, 128,  88}, {600,  1, 4, 23}, 60.317}},
    {"DMT8075",  {{ 800, 16,  80, 160}, {600,  1, 3, 21}, 75.000}},
    {"DMT8085",  {{ 800, 32,  64, 152}, {600,  1, 3, 27}, 85.061}},
    {"VG900601", {{ 800, 24,  72, 128}, {600,  1, 2, 22}, 56.250}},
    {"MAC_16",   {{ 832, 32,  64, 224}, {624,  1, 3, 39}, 74.551}},
    {"VS900603", {{ 800, 56, 120,  64}, {600, 37, 6, 23}, 72.188}},
    {"DMT1085",  {{1024, 48,  96, 208}, {768,  1, 3, 36}, 84.997}},
    {"DMT1075",  {{1024, 16,  96, 176}, {768,  1, 3, 28}, 75.029}},
    {"XGA1076",  {{1024, 16,  96, 176}, {768,  7, 3, 28}, 75.782}},
    {"VS910801", {{1024, 24, 136, 144}, {768,  3, 6, 29}, 70.069}},
    {"XGA_m5",   {{1024, 24, 136, 144}, {768,  1, 6, 29}, 70.000}},
    {"VG901101", {{1024, 24, 136, 160}, {768,  3, 6, 29}, 60.004}},
};
// clang-format on

static bool has_size(const Mode *mode, int width, int height)
{
    return mode->timing.horizontal.active == width && mode->timing.vertical.active == height;
}

static SdtvVgaTiming guess(int width, int height, double rate_hz)
{
    SdtvVgaTiming best = {{width, width / 40, width * 3 / 20, width * 3 / 40},
                          {height, height / 48, 2, height * 11 / 160},
                          rate_hz};
    double least_error_hz = INFINITY;
    for (const Mode *mode = modes; mode < modes + G_N_ELEMENTS(modes); mode++) {
        const double error_hz = fabs(mode->timing.frame_rate_hz - rate_hz);
        const bool porches_are_known = !g_str_has_prefix(mode->name, "XGA");
        if (has_size(mode, width, height) && porches_are_known && error_hz < least_error_hz) {
            least_error_hz = error_hz;
            best = mode->timing;
        }
    }
    return best;
}

static bool parse_counts(const char *text, int counts[6])
{
    g_auto(GStrv) items = g_strsplit(text, ",", 7);
    if (g_strv_length(items) != 6)
        return false;
    for (int i = 0; i < 6; i++) {
        guint64 count = 0;
        if (!g_ascii_string_to_unsigned(g_strstrip(items[i]), 10, 0, MAX_BLANKING, &count, NULL))
            return false;
        counts[i] = (int)count;
    }
    return true;
}

bool sdtv_vga_timing(SdtvVgaTiming *timing, const char *text, int width, int height,
                     double frame_rate_hz, GError **error)
{
    const double rate_hz = frame_rate_hz > 0 ? frame_rate_hz : DEFAULT_RATE_HZ;
    int counts[6];
    if (g_ascii_strcasecmp(text, "auto") == 0) {
        *timing = guess(width, height, rate_hz);
        return true;
    }
    if (parse_counts(text, counts)) {
        *timing = (SdtvVgaTiming){{width, counts[0], counts[1], counts[2]},
                                  {height, counts[3], counts[4], counts[5]},
                                  rate_hz};
        return true;
    }
    for (const Mode *mode = modes; mode < modes + G_N_ELEMENTS(modes); mode++) {
        if (g_ascii_strcasecmp(text, mode->name) != 0)
            continue;
        *timing = mode->timing;
        if (has_size(mode, width, height))
            return true;
        g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER,
                    "input-timing: %s is %dx%d, but the pictures are %dx%d", mode->name,
                    timing->horizontal.active, timing->vertical.active, width, height);
        return false;
    }
    g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER,
                "input-timing must be auto, a mode such as VGA_m3, or six counts up to %d such as "
                "16,96,48,10,2,33",
                MAX_BLANKING);
    return false;
}
