/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/layout.h"

#define TOP SDTV_FIELD_ORDER_TOP_FIRST
#define BOTTOM SDTV_FIELD_ORDER_BOTTOM_FIRST
#define NONE SDTV_FIELD_ORDER_PROGRESSIVE

/* 480 rows are SMPTE RP 202's. Progressive fields last 262 or 312 lines. */
static const SdtvLayout layouts[] = {
    {480, 525, TOP, {23, 286}, {30000, 1001}, {{10, 11}, {40, 33}}},
    {486, 525, BOTTOM, {283, 21}, {30000, 1001}, {{10, 11}, {40, 33}}},
    {525, 525, TOP, {1, 264}, {30000, 1001}, {{10, 11}, {40, 33}}},
    {240, 525, NONE, {23, 23}, {1125000, 18733}, {{5, 11}, {20, 33}}},
    {576, 625, TOP, {23, 336}, {25, 1}, {{12, 11}, {16, 11}}},
    {625, 625, TOP, {1, 314}, {25, 1}, {{12, 11}, {16, 11}}},
    {288, 625, NONE, {23, 23}, {15625, 312}, {{6, 11}, {8, 11}}},
};

const SdtvLayout *sdtv_layout(int height)
{
    for (size_t i = 0; i < G_N_ELEMENTS(layouts); i++)
        if (layouts[i].height == height)
            return &layouts[i];
    return NULL;
}

int sdtv_layout_line(const SdtvLayout *layout, int row)
{
    return layout->order == NONE ? layout->first_line[0] + row
                                 : layout->first_line[row % 2] + row / 2;
}

int sdtv_layout_row(const SdtvLayout *layout, int line)
{
    const int n_fields = layout->order == NONE ? 1 : 2;
    for (int parity = 0; parity < n_fields; parity++) {
        const int row = (line - layout->first_line[parity]) * n_fields + parity;
        if (row >= 0 && row < layout->height)
            return row;
    }
    return -1;
}
