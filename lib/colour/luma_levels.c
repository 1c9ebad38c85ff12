/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A field's range of luma, from the means of blocks, in which chroma and noise all but cancel. */
#include "colour/decoder_field.h"

#define BLOCK_WIDTH 16
#define BLOCK_ROWS 4
#define BLOCK_SPACING_ROWS 16
/* Pixels and rows that may hold blanking, data or the head switch. */
#define SIDE_MARGIN 24
#define END_MARGIN 10
/* This many blocks must reach a level: about 0.5 % of the picture. */
#define LEAST_BLOCKS 3

/* Keeps the highest few, highest first. */
static void rank(int highest[LEAST_BLOCKS], int value)
{
    for (int i = 0; i < LEAST_BLOCKS && value > highest[LEAST_BLOCKS - 1]; i++) {
        const int held = highest[i];
        highest[i] = MAX(held, value);
        value = MIN(held, value);
    }
}

void sdtv_held_field_levels(const SdtvHeldField *field, float *darkest, float *brightest)
{
    const int stride = field->stride;
    const int offset = field->info.flags & SDTV_FIELD_SECOND ? BLOCK_SPACING_ROWS / 2 : 0;
    int highest[LEAST_BLOCKS], negated_lowest[LEAST_BLOCKS];
    for (int i = 0; i < LEAST_BLOCKS; i++)
        highest[i] = negated_lowest[i] = INT_MIN;
    for (int row = field->first_row + END_MARGIN + offset;
         row + BLOCK_ROWS + END_MARGIN <= field->end_row; row += BLOCK_SPACING_ROWS) {
        const int16_t *in = sdtv_held_row(field, row);
        for (int left = SIDE_MARGIN; left < SDTV_PICTURE_WIDTH - SIDE_MARGIN; left += BLOCK_WIDTH) {
            const int16_t *at = in + left;
            int sum = 0;
#pragma GCC unroll 1 /* or it is not vectorised */
            for (int x = 0; x < BLOCK_WIDTH; x++)
                sum += at[x] + at[x + stride] + at[x + 2 * stride] + at[x + 3 * stride];
            rank(highest, sum);
            rank(negated_lowest, -sum);
        }
    }
    const float scale = 1.0f / (BLOCK_WIDTH * BLOCK_ROWS * SDTV_FIELD_WHITE);
    *darkest = -scale * (float)negated_lowest[LEAST_BLOCKS - 1];
    *brightest = scale * (float)highest[LEAST_BLOCKS - 1];
}
