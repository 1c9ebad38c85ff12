/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/noise.h"

#include "genlock/series.h"

#include <math.h>

/* From the sync tips of neighbouring rows, whose difference cancels ringing and a disc's pilot. */
float sdtv_field_noise(const SdtvField *field, int rows)
{
    const int width = field->samples_per_line, first = width / 50, count = width / 30;
    float powers[SDTV_SERIES_MAX] = {0};
    int n_powers = 0;
    for (int row = 24; row + 12 < rows; row += 6) {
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
