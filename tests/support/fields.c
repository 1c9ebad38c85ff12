/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/fields.h"

#include "base/base.h"

#include <math.h>

#define ROW_OF_LINE_23 22

/* Even, with an rms of 1. */
static double scatter(GRand *random)
{
    return g_rand_double_range(random, -sqrt(3), sqrt(3));
}

static void draw_row(SdtvField *field, const FieldParams *params, int index, int row, GRand *random)
{
    const SdtvStandardInfo *standard = sdtv_standard_info(params->standard);
    const SdtvRaster *raster = standard->raster;
    const SdtvLineInfo *line = &field->info->lines[row];
    const int width = field->samples_per_line;
    const double black = params->no_setup ? 0 : standard->black_volts / standard->white_volts;
    const double sign = line->flags & SDTV_LINE_V_INVERTED ? -1 : 1;
    const double y = 2 * (row - ROW_OF_LINE_23) + (params->progressive_lines ? 0 : index % 2);
    for (int i = width / 10; i < width; i++) {
        const double x = (double)i * raster->pixels_per_line / width - raster->first_pixel;
        const SceneColour colour = params->scene(x, y, index);
        const double angle = 2 * G_PI *
                             (line->carrier_phase + (double)line->carrier_cycles * i / width +
                              params->phase_error_cycles);
        const double chroma =
            (1 - black) * (1 - params->chroma_loss) *
            (colour.cb * 0.872021 * sin(angle) + sign * colour.cr * 1.229951 * cos(angle));
        const double luma =
            black + (1 - black) * colour.y + (params->noise ? params->noise * scatter(random) : 0);
        field->samples[row * width + i] =
            (int16_t)lrint(SDTV_FIELD_WHITE * (field->chroma ? luma : luma + chroma));
        if (field->chroma)
            field->chroma[row * width + i] = (int16_t)lrint(SDTV_FIELD_WHITE * chroma);
    }
}

SdtvField *field_new(const FieldParams *params, int index)
{
    const SdtvStandardInfo *standard = sdtv_standard_info(params->standard);
    const SdtvRaster *raster = standard->raster;
    const int width = params->samples_per_line ? params->samples_per_line : raster->pixels_per_line;
    const double cycles = params->cycles_per_line ? params->cycles_per_line
                                                  : sdtv_ratio_value(standard->cycles_per_line);
    const int first_line = params->progressive_lines
                               ? index * params->progressive_lines
                               : index / 2 * raster->lines + index % 2 * raster->field_rows;
    const int size = width * raster->field_rows;

    SdtvField *field = g_new(SdtvField, 1);
    *field = (SdtvField){width, g_new0(int16_t, size), NULL, g_new0(SdtvFieldInfo, 1)};
    if (params->separate_chroma)
        field->chroma = g_new0(int16_t, size);
    SdtvFieldInfo *info = field->info;
    info->standard = params->standard;
    info->flags = SDTV_FIELD_BURST_LOCK | SDTV_FIELD_COHERENT |
                  (index % 2 ? SDTV_FIELD_SECOND : 0) |
                  (params->progressive_lines ? SDTV_FIELD_PROGRESSIVE : 0);
    info->burst_level =
        (float)(standard->burst_volts / standard->white_volts * (1 - params->chroma_loss));
    info->noise_level = (float)params->noise;

    g_autoptr(GRand) random = g_rand_new_with_seed((guint32)index);
    for (int row = 0; row < raster->field_rows; row++) {
        const int line = first_line + row;
        const double phase = line * cycles + params->phase_jitter * scatter(random);
        info->lines[row] = (SdtvLineInfo){
            .carrier_phase = (float)(phase - floor(phase)),
            .carrier_cycles = (float)cycles,
            .burst_level = info->burst_level,
            .flags = SDTV_LINE_SYNC | SDTV_LINE_BURST |
                     (standard->alternates && line % 2 ? SDTV_LINE_V_INVERTED : 0),
        };
        if (row >= ROW_OF_LINE_23 - (raster->lines == 525 ? 2 + index % 2 : 0))
            draw_row(field, params, index, row, random);
    }
    return field;
}

void field_free(SdtvField *field)
{
    g_free(field->samples);
    g_free(field->chroma);
    g_free(field->info);
    g_free(field);
}
