/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "chips/tmc2376_presets.h"

#define ANY 1024
#define MAC_16 10

/* Tables 10 and 11. The first row that fits wins. */
// clang-format off
static const struct {
    int first_ivc, last_ivc, ihc_below[2], mode;
} tree[] = {
    {420, 441, {ANY, ANY},  1},
    {442, 446, {ANY, ANY},  2},
    {447, 450, {ANY, ANY},  3},
    {495, 505, {ANY, ANY},  4},
    {506, 530, {400, 477},  5},
    {506, 530, {420, 533},  6},
    {506, 530, {ANY, ANY},  7},
    {620, 649, {392, 487},  8},
    {620, 649, {ANY, ANY},  9},
    {650, 659, {ANY, ANY}, MAC_16},
    {660, 670, {293, 363}, MAC_16}, /* ours: Apple's mode has 667 lines, not the sheet's 654 */
    {660, 670, {ANY, ANY}, 11},
    {799, 809, {218, 270}, 12},
    {799, 809, {243, 303}, 13},
    {799, 809, {278, 340}, 14},
    {799, 809, {ANY, ANY}, 15},
};

/* Table 20 and Tables 12 to 19, for NTSC and for PAL, each with its VSC for zoom. Three are not
 * as printed: mode 9's HSC for NTSC and mode 13's IHAW for PAL overran the line, and mode 10's IVO
 * suits 667 lines. */
static const struct {
    SdtvTmc2376Window window;
    int zoom_vsc;
} presets[][2] = {
    /* IHO IVO  IHAW ILS  IHS VSC OHO  OVO HSC */
    {{{128, 128, 512, 220, 766,  0, 192, 32,  0},  0}, {{128, 104, 512, 274,  766,  1, 192, 32, 43},  0}},
    {{{170,  23, 685, 197, 856,  6, 151, 50,  0},  6}, {{175,  17, 765, 212,  950,  2, 247, 64,  0},  6}},
    {{{147,  35, 607, 203, 705,  0, 156, 39,  8},  6}, {{120,  35, 750, 203,  820,  0, 240, 68,  0},  0}},
    {{{142,  31, 680, 205, 765,  0, 151, 41,  0},  0}, {{ 70,  17, 765, 211,  765,  0, 230, 64,  0},  0}},
    {{{192,  12, 670, 210, 793,  9, 151, 39,  0},  9}, {{230,  11, 760, 233,  950,  3, 230, 56,  4},  0}},
    {{{156,  23, 690, 210, 793,  9, 153, 39,  0},  9}, {{170,  20, 760, 230,  900,  5, 241, 51,  0},  5}},
    {{{193,  37, 684, 215, 895,  8, 151, 37,  0},  6}, {{228,  26, 760, 238, 1023,  3, 250, 51,  0},  3}},
    {{{161,  30, 684, 212, 798,  9, 151, 39,  0},  6}, {{194,  30, 780, 240,  900,  1, 242, 51,  3},  4}},
    {{{200,  20, 684, 212, 862, 19, 151, 37,  0}, 18}, {{215,  17, 720, 256,  900, 11, 218, 42,  9}, 18}},
    {{{178,  11, 690, 217, 821, 19, 151, 33,  0}, 18}, {{202,  13, 721, 260,  893, 10, 218, 42,  9}, 16}},
    {{{189,  32, 689, 212, 823, 22, 151, 35,  0}, 22}, {{216,  37, 771, 234,  938, 17, 249, 53,  0}, 18}},
    {{{157,  12, 689, 212, 825, 20, 151, 35,  0}, 18}, {{189,   6, 772, 242,  948, 15, 242, 50,  0}, 15}},
    {{{179,  36, 580, 215, 728, 29, 151, 38, 12}, 32}, {{184,  31, 640, 249,  750, 23, 224, 45, 22}, 32}},
    {{{194,  28, 690, 197, 790, 32, 151, 46,  0}, 32}, {{221,  28, 620, 249,  775, 23, 216, 45, 23}, 32}},
    {{{212,  32, 690, 216, 838, 29, 151, 38,  0}, 32}, {{237,  28, 700, 249,  845, 23, 214, 47, 13}, 30}},
    {{{218,  29, 680, 216, 853, 29, 153, 38,  0}, 28}, {{247,  16, 770, 256,  980, 23, 226, 42,  4}, 23}},
};
// clang-format on

int sdtv_tmc2376_classify(SdtvStandard standard, int ihc, int ivc)
{
    const int clocks = ihc < 128 ? ihc + 512 : ihc;
    for (size_t i = 0; i < G_N_ELEMENTS(tree); i++)
        if (ivc >= tree[i].first_ivc && ivc <= tree[i].last_ivc &&
            clocks < tree[i].ihc_below[standard == SDTV_STANDARD_PAL])
            return tree[i].mode;
    return SDTV_TMC2376_CHART_MODE;
}

SdtvTmc2376Window sdtv_tmc2376_preset(SdtvStandard standard, int mode, bool zoom)
{
    const bool pal = standard == SDTV_STANDARD_PAL;
    SdtvTmc2376Window window = presets[mode][pal].window;
    if (zoom) {
        window.ihaw /= 2;
        window.vsc = presets[mode][pal].zoom_vsc;
    }
    return window;
}
