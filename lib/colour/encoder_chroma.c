/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "colour/encoder_chroma.h"

#include <math.h>

#define CHROMA_WIDTH (SDTV_PICTURE_WIDTH / 2)
#define CHROMA_PADDED 384
#define CHROMA_RANGE (896 << SDTV_ROW_SHIFT)

const int16_t *sdtv_extend_row(int16_t *row, int count)
{
    const int16_t first = row[0], last = row[count - 1];
    for (int k = 0; k < 16; k++)
        row[k - 16] = first;
    for (int k = 0; k < 48; k++)
        row[count + k] = last;
    return row;
}

int16_t sdtv_mix_weight(double volts, int range)
{
    return (int16_t)lrint(volts * SDTV_ENCODE_VOLT / range * SDTV_ENCODE_UNITY);
}

void sdtv_add_colour(const SdtvEncoderRow *row, int16_t *picture, double cb_volts, double cr_volts,
                     const SdtvSymmetricFilter *low_pass, const int16_t *envelope)
{
    const SdtvEncodeKernels *kernels = row->kernels;
    const SdtvMix weights = {sdtv_mix_weight(cb_volts, CHROMA_RANGE),
                             sdtv_mix_weight(cr_volts, CHROMA_RANGE), 0};
    int16_t *a = row->stages[0], *b = row->stages[1];
    kernels->mix(low_pass ? b : a, row->samples.cb, row->samples.cr, weights, CHROMA_PADDED);
    if (low_pass)
        kernels->filter(a, sdtv_extend_row(b, CHROMA_WIDTH), low_pass, CHROMA_PADDED);
    kernels->double_rate(b, sdtv_extend_row(a, CHROMA_WIDTH),
                         low_pass ? &row->filters.gentle : &row->filters.sharp, CHROMA_PADDED);
    kernels->double_rate(a, sdtv_extend_row(b, SDTV_PICTURE_WIDTH), &row->filters.coarse,
                         SDTV_PADDED_WIDTH);
    kernels->modulate(picture, a, envelope, SDTV_GRID_PICTURE);
}
