/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A row is cut into tiles of 32 pixels that overlap by half, and each tile into a few frequency
 * bins about the subcarrier. The tiles of a row are the lanes of the vectors, so that no kernel
 * shuffles between reading a row and writing it. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#define SDTV_TILES 48       /* tile t is centred on pixel 16 t; the last two are spare */
#define SDTV_TILE_HOP 16    /* pixels */
#define SDTV_BAND_ROWS 8    /* a tile is two bands high */
#define SDTV_TILE_ROWS 16   /* of one field */
#define SDTV_COMB_FIELDS 8  /* in a 3D tile; the first is a frame's second field */
#define SDTV_COMB_SHOWN 3   /* this field and the next are the frame that comes out */
#define SDTV_MAX_BINS 11    /* 422 kHz apart, the middle one on the subcarrier */
#define SDTV_COMB_2D_BINS 9 /* the only other number of them */
/* From 422 kHz up: the shape of the luma, which chroma tends to share. */
#define SDTV_GUIDE_BINS 5
#define SDTV_MAX_COLUMNS (SDTV_MAX_BINS + SDTV_GUIDE_BINS)

/* Added to a sum of the powers of bins, so that it can divide. */
#define SDTV_COMB_FLOOR 1.0f

/* The chroma bins, demodulated: real and then imaginary, on the scale of a field's samples. A
 * carrier gives the middle bin half of its amplitude. */
typedef struct {
    _Alignas(64) int16_t bins[SDTV_MAX_BINS][SDTV_TILES][2];
} SdtvBinRow;

typedef struct {
    SdtvBinRow rows[SDTV_BAND_ROWS];
} SdtvBand;

/* The comb is limited by how fast the cache gives it bins, so those that it reads lie in the order
 * of reading. The guide bins follow the chroma's. */
#define SDTV_TILE_GROUP 16
typedef struct {
    _Alignas(64) int16_t
        bins[SDTV_TILES / SDTV_TILE_GROUP][SDTV_MAX_COLUMNS][SDTV_BAND_ROWS][SDTV_TILE_GROUP][2];
    uint8_t stagger[64]; /* or all eight fields would compete for one set of the cache */
} SdtvPackedBand;

/* The comb reads from the middle outwards: at each distance a guide, and then the two bins. So a
 * bin is still in the cache for its mirror image. The middle bin has no guide. */
static inline int sdtv_packed_place(int column, int n_bins)
{
    const int offset = column - n_bins / 2;
    if (column >= n_bins)
        return 3 * (column - n_bins) + 1;
    return offset < 0 ? -3 * offset - 1 : 3 * offset;
}

/* The column of the guide to the bins that lie `distance` from the middle. */
static inline int sdtv_guide_column(int distance)
{
    return SDTV_MAX_BINS + distance - 1;
}

#define SDTV_PACKED_BIN(band, row, place, tile)                                                    \
    (band)->bins[(unsigned)(tile) / SDTV_TILE_GROUP][place][row][(unsigned)(tile) % SDTV_TILE_GROUP]

/* The power up to which a bin's motion is only rounding: of eight fields' bins, and of the phases
 * at which they were resampled. PAL's frame comb is wary enough to back off from that. As a change
 * in chroma it is a fifth of an 8-bit code. */
#define SDTV_ROUNDING_MOTION 64

/* The phase of U, in cycles, is `phase + t * per_tile` at the centre of tile t. */
typedef struct {
    float phase, per_tile, per_pixel;
} SdtvTileCarrier;

/* Two weights, repeated so that a vector of them needs no broadcast. */
typedef struct {
    _Alignas(32) int16_t lanes[16];
} SdtvWeightPair;

/* What stands for 1 in a weight. The window of synthesis rises above 1, and needs room. */
#define SDTV_FRACTION_UNITY 32768
#define SDTV_ANALYSIS_UNITY 8192
#define SDTV_SYNTHESIS_UNITY 28672

/* By distance from the tile's centre. */
typedef struct {
    int n_bins, n_columns;
    bool rounds_least; /* rather than being quickest */
    /* Windowed cosines, and sines. */
    SdtvWeightPair analysis[SDTV_MAX_COLUMNS][2][SDTV_TILE_HOP / 2];
    /* A 2D basis in other terms, as fractions and at twice the scale: the middle bin's weights from
     * one end of the tile to the other, and what each bin would make of a level. */
    SdtvWeightPair mixing[2 * SDTV_TILE_HOP - 1], leaks[SDTV_COMB_2D_BINS];
    /* The window, twice in a pair. */
    SdtvWeightPair synthesis[SDTV_TILE_HOP];
} SdtvTileBasis;

static inline float sdtv_weight(const SdtvWeightPair *pairs, int index)
{
    const int16_t weight = pairs[index / 2].lanes[index % 2];
    return weight;
}

/* Cb and Cr are (weights * (U, V) * SDTV_SYNTHESIS_UNITY / SDTV_FRACTION_UNITY) >> shift. */
typedef struct {
    int16_t weights[2][2];
    int shift;
} SdtvChromaMatrix;

typedef struct {
    int16_t *cb, *cr;
    int16_t *modulated; /* or NULL */
} SdtvChromaRows;

/* The bytes of the narrowest vector. An address can multiply that up to the widest at no cost. */
#define SDTV_CELL_STEP 16

/* Chroma has two equal sidebands and luma seldom has, so the power that a bin has in `common` with
 * its mirror image is evidence of chroma. A bin is kept by c^2 / (c^2 + l^2), where
 *
 *   c = common + its column's chroma * (column_chroma + guide_chroma * its share of the guide)
 *       + the tile's chroma * tile_chroma
 *   l = its own power * own_luma + common * common_luma
 *       + its column's luma * column_luma + the tile's luma * tile_luma
 *
 * and a column's chroma and luma are the sums of common * to_chroma and own power * to_luma. */
typedef struct {
    float to_chroma[2], to_luma[2]; /* the second is a copy of the mirror image's first */
    float column_chroma, tile_chroma, guide_chroma;
    float own_luma, common_luma, column_luma, tile_luma;
    /* Cells, in the mirrored column and in the guide's, times SDTV_CELL_STEP. */
    uint16_t mirror, guide;
} SdtvCellWeights;

/* The transforms are in 16 bits. The windows leave them just the room that chroma needs, and what
 * is stronger is clipped. Weights are fractions, twice in a pair. */
typedef struct {
    int n_fields, n_bins;
    SdtvWeightPair down[2][SDTV_TILE_ROWS]; /* by the field's parity in the tile */
    SdtvWeightPair in_time[SDTV_COMB_FIELDS];
    SdtvWeightPair up[2][SDTV_TILE_ROWS]; /* by the field shown */
    /* The cosine of a second field's offset, by frequency; and its sine, beside its negative. */
    SdtvWeightPair half_row[SDTV_TILE_ROWS][2];
    /* A column's cells are its temporal frequencies, for each vertical frequency in turn. */
    SdtvCellWeights cells[SDTV_MAX_BINS][SDTV_COMB_FIELDS * SDTV_TILE_ROWS];
    int luma_turn; /* PAL's still luma turns by a quarter, +1 or -1, each frame; 0 for NTSC */
    float still_change, still_motion, still_tile_motion;
} SdtvCombTable;

/* Room for the spectra of as many tiles as the widest vector holds. */
typedef struct {
    _Alignas(64) uint32_t
        values[(1 + SDTV_MAX_BINS + SDTV_MAX_COLUMNS) * SDTV_COMB_FIELDS * SDTV_TILE_ROWS * 16];
} SdtvCombScratch;

/* Two bands of each field, one above the other. */
typedef struct {
    SdtvBand *upper, *lower;
} SdtvBandPair;

typedef struct {
    const SdtvPackedBand *upper[SDTV_COMB_FIELDS], *lower[SDTV_COMB_FIELDS];
} SdtvCombInput;
