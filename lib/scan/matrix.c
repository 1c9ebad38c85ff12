/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "scan/matrix.h"

#include <math.h>

#define CODE_8 (4 << SDTV_ROW_SHIFT)
#define LUMA_RANGE (219 * CODE_8)
#define CHROMA_RANGE (224 * CODE_8)
#define ONE (1 << SDTV_MATRIX_SHIFT)

static const int zeros[3] = {SDTV_ROW_BLACK, SDTV_ROW_NO_CHROMA, SDTV_ROW_NO_CHROMA};
static const int ranges[3] = {LUMA_RANGE, CHROMA_RANGE, CHROMA_RANGE};

/* One plane of BT.601 for a colour, with luma from 0 to 1 and chroma from -0.5 to 0.5. */
static double bt601(int plane, double red, double green, double blue)
{
    const double luma = green + SDTV_BT601_KR * (red - green) + SDTV_BT601_KB * (blue - green);
    if (plane == 0)
        return luma;
    return plane == 1 ? (blue - luma) / (2 - 2 * SDTV_BT601_KB)
                      : (red - luma) / (2 - 2 * SDTV_BT601_KR);
}

static int16_t weight(double value)
{
    return (int16_t)lround(value * ONE);
}

void sdtv_rgb_matrix_init(SdtvRgbMatrix *matrix, const uint8_t places[3], bool full_range,
                          double gain)
{
    const int black = full_range ? 0 : SDTV_ROW_BLACK;
    const int range = full_range ? 255 * CODE_8 : LUMA_RANGE;
    const int first = MIN(places[0], places[2]), brightens = gain > 1;
    const double unit = gain / range * (32768 >> brightens);
    /* Clipping each of R, G and B before the gain keeps the result a colour that exists. */
    *matrix = (SdtvRgbMatrix){.green_weight = (int16_t)MIN(lround(unit * LUMA_RANGE), INT16_MAX),
                              .highest = (int16_t)(black + range / fmax(gain, 1)),
                              .first_byte = first,
                              .brightens = brightens};
    for (int plane = 0; plane < 3; plane++) {
        int16_t *weights = matrix->weights[plane];
        weights[places[0] > first] = (int16_t)lround(unit * ranges[plane] * bt601(plane, 1, 0, 0));
        weights[places[2] > first] = (int16_t)lround(unit * ranges[plane] * bt601(plane, 0, 0, 1));
        matrix->offsets[plane] = (int16_t)zeros[plane];
    }
    matrix->offsets[0] -= (int16_t)lround(gain * LUMA_RANGE / range * black);
}

bool sdtv_ycc_matrix_init(SdtvYccMatrix *matrix, const SdtvScalerSource *source, int depth,
                          double gain)
{
    const double full = depth == 8 ? 255 * CODE_8 : 1023 << SDTV_ROW_SHIFT;
    const double kr = source->kr, kb = source->kb, kg = 1 - kr - kb;
    const double red = 2 - 2 * kr, blue = 2 - 2 * kb;
    matrix->luma_weight = weight(gain * LUMA_RANGE / (source->full_range ? full : LUMA_RANGE));
    for (int plane = 0; plane < 3; plane++) {
        const double scale = gain * ranges[plane] / (source->full_range ? full : CHROMA_RANGE);
        int16_t *weights = matrix->chroma_weights[plane];
        weights[0] = weight(scale * bt601(plane, 0, -blue * kb / kg, blue));
        weights[1] = weight(scale * bt601(plane, red, -red * kr / kg, 0));
        matrix->offsets[plane] =
            zeros[plane] * ONE + ONE / 2 - (weights[0] + weights[1]) * SDTV_ROW_NO_CHROMA;
        const int lowest = plane == 0 ? zeros[0] : zeros[plane] - CHROMA_RANGE / 2;
        matrix->lowest[plane] = (int16_t)(gain > 1 ? lowest : 0);
        matrix->highest[plane] = (int16_t)(gain > 1 ? lowest + ranges[plane] : 256 * CODE_8);
    }
    if (!source->full_range)
        matrix->offsets[0] -= matrix->luma_weight * SDTV_ROW_BLACK;
    return gain != 1 || source->full_range || fabs(kr - SDTV_BT601_KR) > 1e-4 ||
           fabs(kb - SDTV_BT601_KB) > 1e-4;
}
