/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/noise.h"

#include "genlock/series.h"

#include <math.h>

/* The flat of the sync tip, from 1.3 to 3.4 us, in parts of a line. */
#define TIP_START_DIVISOR 50
#define TIP_LENGTH_DIVISOR 30

/* Between the longest burst and the earliest picture, from 8.3 to 9 us. */
#define PORCH_START 0.13
#define PORCH_LENGTH 0.012

/* Clear of the vertical interval and of a head switch. Forty pairs of rows give 0.2 dB. */
#define FIRST_ROW 24
#define LAST_ROWS 12
#define ROW_STEP 6

/* From neighbouring rows, whose difference cancels ringing and a disc's pilot. */
static float noise_between_rows(const SdtvField *field, int rows, int first, int count, int step)
{
    const int width = field->samples_per_line;
    float powers[SDTV_SERIES_MAX] = {0};
    int n_powers = 0;
    for (int row = FIRST_ROW; row + LAST_ROWS < rows; row += step) {
        const int16_t *upper = field->samples + row * width + first, *lower = upper + width;
        int64_t sum = 0, sum_of_squares = 0;
        for (int x = 0; x < count; x++) {
            const int64_t difference = upper[x] - lower[x];
            sum += difference;
            sum_of_squares += difference * difference;
        }
        powers[n_powers++] =
            (float)(sum_of_squares * count - sum * sum) / (float)(2 * count * (count - 1));
    }
    return sqrtf(MAX(sdtv_robust_mean(powers, n_powers), 0)) / SDTV_FIELD_WHITE;
}

float sdtv_field_noise(const SdtvField *field, int rows)
{
    const int width = field->samples_per_line;
    return noise_between_rows(field, rows, width / TIP_START_DIVISOR, width / TIP_LENGTH_DIVISOR,
                              ROW_STEP);
}

float sdtv_field_porch_noise(const SdtvField *field, int rows)
{
    const int width = field->samples_per_line;
    return noise_between_rows(field, rows, (int)(PORCH_START * width), (int)(PORCH_LENGTH * width),
                              1);
}
