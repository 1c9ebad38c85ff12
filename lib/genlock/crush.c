/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/crush.h"

#include <math.h>

/* Over the standard's: a burst that suggests a crushed sync, one that no longer does, and a picture
 * that bears it out on enough lines. */
#define LARGE_BURST 1.1f
#define USUAL_BURST 1.05f
#define TOO_BRIGHT 1.15f
#define MIN_BRIGHT_LINES 24

/* The correction stays through dark scenes, or the gain would pump. It changes when a witness asks
 * for this much more, or the burst allows only this much of it. */
#define GROWS 1.02f
#define SHRINKS 0.9f
#define MAX_FACTOR 3

/* A picture that turns bright has not changed its gain, so the correction that it asks for comes
 * too slowly to be seen: a quarter in eight seconds. */
#define GLIDE_A_FIELD 1.0005f

/* The sync has shrunk by itself if it did by this much while the burst kept its size to this. */
#define SYNC_STEP 1.05f
#define BURST_KEPT 0.025f

/* Black is at the enlarged setup if this many points lie within this share of the enlargement from
 * there, and this many times fewer are darker. */
#define MIN_BLACK_POINTS 100
#define BLACK_TOLERANCE 0.45f
#define DARKER_RARITY 4

/* Keeps values that equal their mean but for rounding and noise. */
#define NEARLY 0.99f

void sdtv_crush_reset(SdtvCrush *crush)
{
    *crush = (SdtvCrush){.factor = 1, .target = 1};
}

static int end_row(const SdtvCrushField *field)
{
    return MIN(field->cut->n_lines, field->cut->raster->field_rows);
}

/* The mean of the values that are not below their mean. */
static float upper_mean(float *values, int count)
{
    const float mean = sdtv_robust_mean(values, count);
    int kept = 0;
    for (int i = 0; i < count; i++)
        if (values[i] > NEARLY * mean)
            values[kept++] = values[i];
    return sdtv_robust_mean(values, kept);
}

/* How many times too bright the picture is, or 1. */
static float excess_brightness(const SdtvCrushField *field)
{
    const float white = (float)(field->standard->white_volts / -field->standard->sync_volts);
    float peaks[SDTV_SERIES_MAX];
    int count = 0;
    for (int row = SDTV_FIRST_GAIN_ROW; row < end_row(field); row++) {
        const int64_t index = field->cut->first_line + row;
        const float peak = sdtv_line_lock_body(field->lines, index)->peak;
        if (sdtv_line_lock_line(field->lines, index)->found && peak > TOO_BRIGHT * white)
            peaks[count++] = peak / white;
    }
    return count >= MIN_BRIGHT_LINES ? upper_mean(peaks, count) : 1;
}

/* Where black has a setup, a dark picture is a witness too. */
static bool setup_is_enlarged(const SdtvCrushField *field)
{
    const float setup =
        field->height * (float)(field->standard->black_volts / -field->standard->sync_volts);
    const float tolerance = BLACK_TOLERANCE * setup * (field->burst - 1);
    int n_black = 0, n_darker = 0;
    for (int row = SDTV_FIRST_GAIN_ROW; setup > 0 && row < end_row(field) - 2; row++) {
        const SdtvLine *line = sdtv_line_lock_line(field->lines, field->cut->first_line + row);
        float luma[SDTV_PICTURE_POINTS];
        if (line->pulse.width == 0 ||
            !sdtv_separator_read_picture(&field->lines->separator, &line->pulse, luma))
            continue;
        for (int i = 0; i < SDTV_PICTURE_POINTS; i++) {
            n_black += fabsf(luma[i] - setup * field->burst) < tolerance;
            n_darker += luma[i] < setup * field->burst - tolerance;
        }
    }
    return n_black >= MIN_BLACK_POINTS && n_black > DARKER_RARITY * n_darker;
}

/* As when copy protection starts: the sync shrinks, and all else stays. */
static bool sync_shrank_alone(const SdtvCrush *crush, const SdtvCrushField *field)
{
    const float burst_before = crush->last_burst * crush->last_height;
    return crush->last_height > SYNC_STEP * field->height &&
           fabsf(field->burst * field->height - burst_before) < BURST_KEPT * burst_before;
}

static void judge(SdtvCrush *crush, const SdtvCrushField *field)
{
    const bool is_first = crush->last_height == 0;
    if (sync_shrank_alone(crush, field)) {
        crush->factor = crush->target =
            MIN(crush->factor * crush->last_height / field->height, MAX_FACTOR);
        return;
    }
    const bool is_sure = field->tips_are_cut || (is_first && setup_is_enlarged(field));
    const float asked =
        MIN(is_sure ? field->burst : MIN(field->burst, excess_brightness(field)), MAX_FACTOR);
    const bool shrinks = field->burst < SHRINKS * crush->target;
    if (asked > GROWS * crush->target || shrinks) {
        crush->target = asked;
        if (is_first || is_sure || shrinks)
            crush->factor = asked;
    }
    crush->factor = MIN(crush->factor * GLIDE_A_FIELD, crush->target);
}

void sdtv_crush_follow(SdtvCrush *crush, const SdtvCrushField *field)
{
    if (field->burst < (crush->target > 1 ? USUAL_BURST : LARGE_BURST))
        crush->factor = crush->target = 1;
    else
        judge(crush, field);
    crush->last_burst = field->burst;
    crush->last_height = field->height;
}
