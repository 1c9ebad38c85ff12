/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "colour/decoder_field.h"

#include "base/base.h"

#include <math.h>

/* Of the nominal burst. */
#define COLOUR_OFF_BELOW 0.10
#define COLOUR_ON_ABOVE 0.16
#define MIN_CHROMA_GAIN 0.5
#define MAX_CHROMA_GAIN 6.0
/* Encoders set the burst less exactly than the chroma, so so small an error is left alone. */
#define BURST_TOLERANCE 0.02
/* PAL-M's sources disagree: its burst may be NTSC's, or in proportion to a larger sync. */
#define PAL_M_BURST_MIN 0.2
#define PAL_M_BURST_MAX 0.226

/* Cycles. Nearer than this to chroma's own turn, luma cannot be told from it down the picture. */
#define MIN_LUMA_DISTANCE 0.14
#define MAX_PHASE_SCATTER 0.06
#define MAX_PHASE_SLIP 0.04
/* The mean change of a thumbnail's Y, U and V together, of white. */
#define CUT_THRESHOLD 0.1
#define BLOCK_WIDTH 48
G_STATIC_ASSERT(BLOCK_WIDTH == SDTV_PICTURE_WIDTH / SDTV_THUMBNAIL_SIZE);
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
    field->standard = sdtv_standard_info(info->standard);
    if (!field->standard || field->standard->raster != field->raster) {
        info->standard = field->raster->lines == 525 ? SDTV_STANDARD_NTSC : SDTV_STANDARD_PAL;
        info->flags &= ~(uint32_t)SDTV_FIELD_BURST_LOCK;
        field->standard = sdtv_standard_info(info->standard);
    }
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

static double burst_share(const SdtvHeldField *field)
{
    const double burst = field->info.burst_level;
    return burst / (field->standard->standard == SDTV_STANDARD_PAL_M
                        ? CLAMP(burst, PAL_M_BURST_MIN, PAL_M_BURST_MAX)
                        : field->standard->burst_volts / field->standard->white_volts);
}

static double gain_for(double share)
{
    const double trust = CLAMP(fabs(share - 1) / BURST_TOLERANCE - 1, 0, 1);
    return CLAMP(1 / fmax(1 + trust * (share - 1), 1e-3), MIN_CHROMA_GAIN, MAX_CHROMA_GAIN);
}

/* Returns how far the rows' advances scatter, rms. */
static double measure_carrier(SdtvHeldField *field)
{
    const SdtvLineInfo *lines = field->info.lines;
    const int count = field->end_row - field->first_row - 1;
    double cycles = 0, sum = 0, squares = 0;
    for (int row = field->first_row; row < field->first_row + count; row++)
        cycles += lines[row].carrier_cycles;
    field->cycles_per_line = cycles / count;
    for (int row = field->first_row; row < field->first_row + count; row++) {
        const double error = sdtv_wrap(lines[row + 1].carrier_phase - lines[row].carrier_phase -
                                       field->cycles_per_line);
        sum += error;
        squares += error * error;
    }
    field->advance = sdtv_wrap(field->cycles_per_line + sum / count - 0.5) + 0.5;
    return sqrt(fmax(0, squares / count - sum * sum / count / count));
}

void sdtv_held_field_describe(SdtvHeldField *field, const SdtvFieldInfo *info, bool had_colour)
{
    take_info(field, info);
    find_picture(field);
    const uint32_t flags = field->info.flags;
    const double share = burst_share(field);
    field->has_colour = (flags & SDTV_FIELD_BURST_LOCK) &&
                        !(flags & (SDTV_FIELD_NO_SIGNAL | SDTV_FIELD_SECAM)) &&
                        share > (had_colour ? COLOUR_OFF_BELOW : COLOUR_ON_ABOVE);
    field->burst_gain = field->has_colour ? gain_for(share) : 1;

    const double scatter = measure_carrier(field);
    const double from_u = fabs(sdtv_wrap(field->advance));
    const double from_chroma = field->standard->alternates ? fmin(from_u, 0.5 - from_u) : from_u;
    field->can_comb = field->has_colour && !field->has_chroma_plane &&
                      (flags & SDTV_FIELD_COHERENT) && scatter < MAX_PHASE_SCATTER &&
                      from_chroma > MIN_LUMA_DISTANCE;
    field->continues = false;
}

/* Y, U and V of a block, from as many rows as it takes for luma to cancel out of the chroma. */
static void measure_block(float yuv[3], const SdtvHeldField *field, int top, int left,
                          const int16_t carrier[2][BLOCK_WIDTH])
{
    const double scale = 1.0 / BLOCK_WIDTH / BLOCK_ROWS_READ / SDTV_FIELD_WHITE;
    const double along =
        (double)(field->raster->first_pixel + left) / field->raster->pixels_per_line;
    yuv[0] = yuv[1] = yuv[2] = 0;
    for (int row = top; row < top + BLOCK_ROWS_READ; row++) {
        const int16_t *in = sdtv_held_row(field, field->samples, row) + left;
        const SdtvLineInfo *line = &field->info.lines[row];
        int level = 0, by_cosine = 0, by_sine = 0;
        for (int x = 0; x < BLOCK_WIDTH; x++) {
            level += in[x];
            by_cosine += in[x] * carrier[0][x];
            by_sine += in[x] * carrier[1][x];
        }
        const double angle =
            2 * G_PI * sdtv_wrap(line->carrier_phase + line->carrier_cycles * along);
        const double cosine = cos(angle) * 2 / CARRIER_UNITY, sine = sin(angle) * 2 / CARRIER_UNITY;
        const double sign = line->flags & SDTV_LINE_V_INVERTED ? -1 : 1;
        yuv[0] += (float)(scale * level);
        yuv[1] += (float)(scale * (by_sine * cosine + by_cosine * sine));
        yuv[2] += (float)(scale * (by_cosine * cosine - by_sine * sine) * sign);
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
    for (int y = 0; y < SDTV_THUMBNAIL_SIZE; y++)
        for (int x = 0; x < SDTV_THUMBNAIL_SIZE; x++)
            measure_block(field->thumbnail[y * SDTV_THUMBNAIL_SIZE + x], field,
                          FIRST_BLOCK_ROW + y * spacing, x * BLOCK_WIDTH, carrier);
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
    make_thumbnail(field);
    field->continues = previous && field->can_comb && previous->can_comb &&
                       field->standard == previous->standard && field->standard->colour_fields &&
                       !(flags & (SDTV_FIELD_DISCONT | SDTV_FIELD_PROGRESSIVE)) &&
                       ((flags ^ previous->info.flags) & SDTV_FIELD_SECOND) &&
                       is_in_sequence(field, previous) && !is_cut(field, previous);
}
