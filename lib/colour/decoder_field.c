/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "colour/decoder_field.h"

#include "base/base.h"
#include "colour/colour_system.h"

#include <complex.h>
#include <math.h>
#include <string.h>

#define MAX_PHASE_SLIP 0.04 /* cycles */
/* The mean change of a thumbnail's Y, U and V together, of white. */
#define CUT_THRESHOLD 0.1
#define BLOCK_WIDTH 48
G_STATIC_ASSERT(BLOCK_WIDTH == SDTV_PICTURE_WIDTH / SDTV_THUMBNAIL_SIZE);
/* As many as it takes for luma to cancel out of the chroma. */
#define BLOCK_ROWS_READ 4
#define FIRST_BLOCK_ROW 28
#define CARRIER_UNITY 1024

static float within(float value, double low, double high, double otherwise)
{
    return value >= low && value <= high ? value : (float)otherwise;
}

static void take_info(SdtvHeldField *field, const SdtvFieldInfo *given)
{
    SdtvFieldInfo *info = &field->info;
    *info = *given;
    if (info->flags & SDTV_FIELD_SECAM)
        info->standard = SDTV_STANDARD_SECAM;
    field->standard = sdtv_standard_info(info->standard);
    if (!field->standard || field->standard->raster != field->raster) {
        info->standard = field->raster->lines == 525 ? SDTV_STANDARD_NTSC : SDTV_STANDARD_PAL;
        info->flags &= ~(uint32_t)SDTV_FIELD_BURST_LOCK;
        field->standard = sdtv_standard_info(info->standard);
    }
    field->system = sdtv_colour_system(field->standard);
    info->black_level = within(info->black_level, -0.5, 0.5, 0);
    info->burst_level = within(info->burst_level, 0, 4, 0);
    info->noise_level = within(info->noise_level, 0, 4, 0);
    info->n_dropouts = CLAMP(info->n_dropouts, 0, SDTV_FIELD_MAX_DROPOUTS);
    const double nominal = sdtv_ratio_value(field->standard->cycles_per_line);
    for (int row = 0; row < field->raster->field_rows; row++) {
        SdtvLineInfo *line = &info->lines[row];
        line->carrier_phase = within(line->carrier_phase, -1, 2, 0);
        line->carrier_cycles = within(line->carrier_cycles, 0.8 * nominal, 1.2 * nominal, nominal);
    }
}

/* Lines 21-263 and 283-525, or 23-310 and 336-623. */
static void find_picture(SdtvHeldField *field)
{
    const bool is_second = field->info.flags & SDTV_FIELD_SECOND;
    const bool is_progressive = field->info.flags & SDTV_FIELD_PROGRESSIVE;
    const bool is_525 = field->raster->lines == 525;
    field->first_row = is_525 ? 20 - is_second : 22;
    field->end_row = is_525 ? 263 - (is_second || is_progressive) : 310;
}

void sdtv_held_field_own(SdtvHeldField *field)
{
    const SdtvRaster *raster = field->raster;
    if (field->pixels == sdtv_own_row(field->samples, 0))
        return;
    for (int row = 0; row < raster->field_rows; row++)
        memcpy(sdtv_own_row(field->samples, row) - raster->first_pixel,
               sdtv_held_row(field, row) - raster->first_pixel,
               (size_t)raster->pixels_per_line * sizeof *field->samples);
    field->pixels = sdtv_own_row(field->samples, 0);
    field->stride = SDTV_HELD_STRIDE;
}

void sdtv_held_field_describe(SdtvHeldField *field, const SdtvFieldInfo *info, bool had_colour)
{
    take_info(field, info);
    find_picture(field);
    field->can_comb = field->continues = field->has_bands = false;
    field->burst_gain = 1;
    field->system->judge(field, had_colour);
}

static float complex phasor(double cycles)
{
    return cexpf(I * (float)(2 * G_PI * sdtv_wrap(cycles)));
}

/* Adds a row's share to the Y, U and V of the blocks that it crosses. */
static void measure_row(float blocks[SDTV_THUMBNAIL_SIZE][3], const SdtvHeldField *field, int row,
                        const int16_t carrier[2][BLOCK_WIDTH])
{
    const float scale = 1.0f / BLOCK_WIDTH / BLOCK_ROWS_READ / SDTV_FIELD_WHITE;
    const SdtvLineInfo *line = &field->info.lines[row];
    const double per_pixel = (double)line->carrier_cycles / field->raster->pixels_per_line;
    const float sign = line->flags & SDTV_LINE_V_INVERTED ? -1 : 1;
    const float complex step = phasor(per_pixel * BLOCK_WIDTH);
    float complex turn = phasor(line->carrier_phase + per_pixel * field->raster->first_pixel) *
                         (2 * scale / CARRIER_UNITY);
    const int16_t *in = sdtv_held_row(field, row);
    for (int block = 0; block < SDTV_THUMBNAIL_SIZE; block++, in += BLOCK_WIDTH, turn *= step) {
        int level = 0, by_cosine = 0, by_sine = 0;
        for (int x = 0; x < BLOCK_WIDTH; x++) {
            level += in[x];
            by_cosine += in[x] * carrier[0][x];
            by_sine += in[x] * carrier[1][x];
        }
        const float complex chroma = ((float)by_cosine + I * (float)by_sine) * turn;
        blocks[block][0] += scale * (float)level;
        blocks[block][1] += cimagf(chroma);
        blocks[block][2] += crealf(chroma) * sign;
    }
}

static void make_thumbnail(SdtvHeldField *field)
{
    int16_t carrier[2][BLOCK_WIDTH];
    for (int x = 0; x < BLOCK_WIDTH; x++) {
        const double angle = 2 * G_PI * field->cycles_per_line * x / field->raster->pixels_per_line;
        carrier[0][x] = (int16_t)lround(CARRIER_UNITY * cos(angle));
        carrier[1][x] = (int16_t)lround(CARRIER_UNITY * sin(angle));
    }
    const int spacing = (field->raster->field_rows - FIRST_BLOCK_ROW) / SDTV_THUMBNAIL_SIZE;
    memset(field->thumbnail, 0, sizeof field->thumbnail);
    for (int y = 0; y < SDTV_THUMBNAIL_SIZE; y++)
        for (int i = 0; i < BLOCK_ROWS_READ; i++)
            measure_row(&field->thumbnail[y * SDTV_THUMBNAIL_SIZE], field,
                        FIRST_BLOCK_ROW + y * spacing + i, carrier);
}

static bool is_cut(const SdtvHeldField *field, const SdtvHeldField *previous)
{
    double change = 0;
    for (int block = 0; block < SDTV_THUMBNAIL_SIZE * SDTV_THUMBNAIL_SIZE; block++)
        for (int i = 0; i < 3; i++)
            change += fabsf(field->thumbnail[block][i] - previous->thumbnail[block][i]);
    return change > CUT_THRESHOLD * SDTV_THUMBNAIL_SIZE * SDTV_THUMBNAIL_SIZE;
}

/* Whether the carrier and PAL's alternation ran on unbroken from one field into the next. */
static bool is_in_sequence(const SdtvHeldField *field, const SdtvHeldField *previous)
{
    const SdtvRaster *raster = field->raster;
    const int lines = field->info.flags & SDTV_FIELD_SECOND ? raster->field_rows
                                                            : raster->lines - raster->field_rows;
    const double advance = sdtv_ratio_value(field->standard->cycles_per_line) * lines;
    const bool flips = field->standard->alternates && lines % 2;
    double slip = 0;
    for (int row = field->first_row; row < field->end_row; row++) {
        const SdtvLineInfo *now = &field->info.lines[row], *then = &previous->info.lines[row];
        const bool flipped = (now->flags ^ then->flags) & SDTV_LINE_V_INVERTED;
        slip += flipped == flips
                    ? fabs(sdtv_wrap(now->carrier_phase - then->carrier_phase - advance))
                    : 0.5;
    }
    return slip < MAX_PHASE_SLIP * (field->end_row - field->first_row);
}

void sdtv_held_field_follow(SdtvHeldField *field, const SdtvHeldField *previous)
{
    const uint32_t flags = field->info.flags;
    if (!field->can_comb)
        return;
    make_thumbnail(field);
    field->continues = previous && previous->can_comb && field->standard == previous->standard &&
                       field->standard->colour_fields &&
                       !(flags & (SDTV_FIELD_DISCONT | SDTV_FIELD_PROGRESSIVE)) &&
                       ((flags ^ previous->info.flags) & SDTV_FIELD_SECOND) &&
                       is_in_sequence(field, previous) && !is_cut(field, previous);
}
