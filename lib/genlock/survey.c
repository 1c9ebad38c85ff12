/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/survey.h"

#define FIRST_ROW 23
#define ROW_STEP 32
#define MAX_ROWS (SDTV_FIELD_MAX_ROWS / ROW_STEP + 1)

/* Odd, so that it comes to every row, and large, so that a short run covers the picture. */
#define ROWS_A_TURN 13

/* The flats of the sync tip and of the front porch, in microseconds from 0H. */
#define TIP_START_US 1.0
#define TIP_LENGTH_US 2.5
#define PORCH_START_US (-0.95)
#define PORCH_LENGTH_US 0.6

/* Shares of the tips' samples at the limit: enough to hide noise, and so many that their mean is
 * wrong by more than the noise. */
#define TOUCHING_SHARE 0.02
#define CUT_SHARE 0.9

typedef struct {
    const SdtvDigitizer *digitizer;
    int count, length;
    size_t starts[MAX_ROWS];
} Rows;

static Rows choose_rows(const SdtvDigitizer *digitizer, const SdtvTimebase *timebase, int first,
                        int n_rows)
{
    Rows rows = {digitizer, .length = (int)timebase->period};
    for (int row = first; row < n_rows; row += ROW_STEP)
        if (timebase->start[row] >= rows.length &&
            timebase->start[row] + rows.length < timebase->end)
            rows.starts[rows.count++] = (size_t)timebase->start[row];
    return rows;
}

/* The share of a stretch of each row that lies at the upper or the lower limit. */
static float share_at_limit(const SdtvConverter *converter, const Rows *rows, int plane, int first,
                            int count, bool upper)
{
    const int16_t low = (int16_t)converter->low, high = (int16_t)converter->high;
    int found = 0;
    for (int i = 0; i < rows->count; i++) {
        const int16_t *samples = rows->digitizer->planes[plane] + rows->starts[i] + first;
        for (int x = 0; x < count; x++)
            found += upper ? samples[x] >= high : samples[x] <= low;
    }
    return (float)found / (float)MAX(rows->count * count, 1);
}

static bool is_flat(const Rows *rows, int first, int count)
{
    int uneven_rows = 0;
    for (int i = 0; i < rows->count; i++) {
        const int16_t *samples = rows->digitizer->planes[0] + rows->starts[i] + first;
        bool uneven = false;
        for (int x = 1; x < count; x++)
            uneven |= samples[x] != samples[0];
        uneven_rows += uneven;
    }
    return uneven_rows <= 1;
}

static SdtvTips judge_tips(const SdtvConverter *converter, const Rows *rows, int polarity)
{
    const double per_us = rows->length / SDTV_TYPICAL_LINE_US;
    const float share = share_at_limit(converter, rows, 0, (int)(TIP_START_US * per_us),
                                       (int)(TIP_LENGTH_US * per_us), polarity < 0);
    if (share < CUT_SHARE)
        return share < TOUCHING_SHARE ? SDTV_TIPS_CLEAR : SDTV_TIPS_TOUCHING;
    return is_flat(rows, (int)(PORCH_START_US * per_us), (int)(PORCH_LENGTH_US * per_us))
               ? SDTV_TIPS_AT_END
               : SDTV_TIPS_CUT;
}

static float mean_of(const Rows *rows, int plane)
{
    double sum = 0;
    for (int i = 0; i < rows->count; i++) {
        const int16_t *samples = rows->digitizer->planes[plane] + rows->starts[i];
        int row_sum = 0;
        for (int x = 0; x < rows->length; x++)
            row_sum += samples[x];
        sum += row_sum;
    }
    return (float)(sum / MAX(rows->count * rows->length, 1));
}

void sdtv_survey_field(SdtvSurvey *survey, const SdtvDigitizer *digitizer,
                       const SdtvSeparator *separator, const SdtvTimebase *timebase, int n_rows,
                       uint64_t turn)
{
    SdtvConverter *converter = &survey->converter;
    const int polarity = separator->polarity;
    const Rows fixed = choose_rows(digitizer, timebase, FIRST_ROW, n_rows);
    const Rows moving =
        choose_rows(digitizer, timebase, FIRST_ROW + (int)(turn * ROWS_A_TURN % ROW_STEP), n_rows);
    for (int plane = 0; plane < digitizer->channels; plane++)
        for (int i = 0; i < moving.count; i++)
            sdtv_converter_see(converter, digitizer, digitizer->planes[plane] + moving.starts[i],
                               moving.length);
    survey->tips =
        separator->has_data ? SDTV_TIPS_WITH_DATA : judge_tips(converter, &fixed, polarity);
    survey->clipped_in_sync = share_at_limit(converter, &moving, 0, 0, moving.length, polarity < 0);
    survey->clipped = survey->clipped_in_sync +
                      share_at_limit(converter, &moving, 0, 0, moving.length, polarity > 0);
    if (digitizer->channels == 2) {
        survey->chroma_centre = mean_of(&fixed, 1);
        survey->clipped += share_at_limit(converter, &moving, 1, 0, moving.length, false) +
                           share_at_limit(converter, &moving, 1, 0, moving.length, true);
    }
    survey->clipped = MIN(survey->clipped, 1);
}
