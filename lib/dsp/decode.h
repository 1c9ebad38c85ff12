/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Kernels of the colour decoder. They work at 13.5 MHz, on rows that start at the first of the 720
 * pixels.
 *
 * A row is cut into tiles of 32 pixels that overlap by half, and each tile into a few frequency
 * bins about the subcarrier. The tiles of a row are the lanes of the vectors, so that no kernel
 * shuffles between reading a row and writing it. */
#pragma once

#include "dsp/levels.h"

#include <sdtv/picture.h>
#include <sdtv/signal.h>

#define SDTV_TILES 48       /* tile t is centred on pixel 16 t; the last two are spare */
#define SDTV_TILE_HOP 16    /* pixels */
#define SDTV_BAND_ROWS 8    /* a tile is two bands high */
#define SDTV_TILE_ROWS 16   /* of one field */
#define SDTV_COMB_FIELDS 8  /* in a 3D tile; the first is a frame's second field */
#define SDTV_COMB_SHOWN 3   /* this field and the next are the frame that comes out */
#define SDTV_MAX_BINS 11    /* 422 kHz apart, the middle one on the subcarrier */
#define SDTV_COMB_2D_BINS 9 /* the only other number of them */
#define SDTV_GUIDE_BINS 6   /* from 0 Hz up: the shape of the luma, which chroma tends to share */
#define SDTV_MAX_BIN_PAIRS ((SDTV_MAX_BINS + 1) / 2)
#define SDTV_MAX_COLUMNS (SDTV_MAX_BINS + SDTV_GUIDE_BINS)
#define SDTV_BAND_PASS_REACH 16
#define SDTV_UNDOT_SLACK 6     /* the rounding of that kernel's quarter-scale sums */
#define SDTV_UNDOT_REACH 24576 /* 3/8, over 65536 */
#define SDTV_COMB_FLOOR 1.0f   /* a bin's least power, added where a sum of them divides */

/* Kernels read this far before and after a row's 720 pixels, and write that far after them. */
#define SDTV_DECODE_READ_BEFORE 32
#define SDTV_DECODE_READ_AFTER 160
#define SDTV_DECODE_ROW_ROOM (SDTV_TILES * SDTV_TILE_HOP)

/* A row of demodulated chroma has this many sites. Kernels may write its whole room, and read the
 * margin either side of that. */
#define SDTV_SITES 360
#define SDTV_SITE_ROOM (SDTV_DECODE_ROW_ROOM / 2)
#define SDTV_SITE_MARGIN 16
#define SDTV_SITE_STRIDE (SDTV_SITE_ROOM + 2 * SDTV_SITE_MARGIN)
#define SDTV_MAX_THRESHOLD 4095

/* Edges are matched between these sites, clear of those of the picture itself. */
#define SDTV_MATCH_FIRST 20
#define SDTV_MATCH_END 340
#define SDTV_MATCH_MAX_LAGS 17
#define SDTV_MATCH_LUMA_SHIFT 5

/* A step of colour is hard above 24 8-bit codes in four pixels; its dots reach this many sites,
 * and a small part of them rings on through the tiles around it. */
#define SDTV_SOFT_EDGE (24 * 4)
#define SDTV_EDGE_REACH 7
#define SDTV_RINGING_SHIFT 3
#define SDTV_RINGING_PIXELS 32
#define SDTV_MOST_REACH (INT16_MAX >> 2)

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
} SdtvPackedBand;

/* The comb reads from the middle outwards: a guide, and then the two bins at that distance. So a
 * bin is still in the cache for its mirror image. */
static inline int sdtv_packed_place(int column, int n_bins)
{
    const int offset = column - n_bins / 2;
    if (column >= n_bins)
        return MAX(3 * (column - n_bins) - 1, 0);
    return offset < 0 ? -3 * offset : 3 * offset + 1;
}

#define SDTV_PACKED_BIN(band, row, place, tile)                                                    \
    (band)->bins[(unsigned)(tile) / SDTV_TILE_GROUP][place][row][(unsigned)(tile) % SDTV_TILE_GROUP]

/* The power up to which a bin's motion is only the rounding of eight fields. That averages 4, and
 * PAL's frame comb is wary enough to back off from it. */
#define SDTV_ROUNDING_MOTION 8

/* The phase of U, in cycles, is `phase + t * per_tile` at the centre of tile t. */
typedef struct {
    float phase, per_tile, per_pixel;
} SdtvTileCarrier;

/* Two weights, repeated so that a vector of them needs no broadcast. */
typedef struct {
    _Alignas(32) int16_t lanes[16];
} SdtvWeightPair;

#define SDTV_ANALYSIS_UNITY 8192
#define SDTV_FRACTION_UNITY 32768

/* The window of synthesis passes 1, so its weights are of this. */
#define SDTV_SYNTHESIS_UNITY 28672

/* By distance from the tile's centre. */
typedef struct {
    int n_bins, n_columns;
    SdtvWeightPair analysis[SDTV_MAX_COLUMNS][2]
                           [SDTV_TILE_HOP / 2]; /* windowed cosines and sines */
    SdtvWeightPair synthesis[SDTV_TILE_HOP];    /* the window, twice in a pair */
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

/* The transforms are in 16 bits. The windows scale them so that a carrier as strong as white just
 * fits, and a stronger one is clipped. Weights are over SDTV_FRACTION_UNITY, and twice in a pair.
 */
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

typedef struct {
    int low, high;
} SdtvLevelRange;

#define SDTV_FM_TAPS 96
#define SDTV_FM_TAPS_BEFORE 72
#define SDTV_FM_UNITY 16384
/* The tangent of the largest step of phase that is believed; more is a click. */
#define SDTV_FM_MOST_TANGENT 0.7f

typedef struct {
    int16_t taps[2][SDTV_FM_TAPS];    /* real and imaginary; the first is for the earliest pixel */
    float middle_cosine, middle_sine; /* of the step in two pixels that counts as 0 */
} SdtvDiscriminator;

/* Chroma may change by reach[x], in quarters of its scale, from pixel `first` to `end`. */
typedef struct {
    _Alignas(64) int16_t reach[SDTV_DECODE_ROW_ROOM];
    int first, end; /* multiples of SDTV_RINGING_PIXELS */
} SdtvHardEdges;

static inline void sdtv_hard_edges_span(SdtvHardEdges *edges, int first_site, int last_site)
{
    const int last_block = (SDTV_PICTURE_WIDTH - 1) / SDTV_RINGING_PIXELS;
    edges->first = MAX(2 * first_site / SDTV_RINGING_PIXELS - 1, 0) * SDTV_RINGING_PIXELS;
    edges->end =
        (MIN(2 * last_site / SDTV_RINGING_PIXELS + 1, last_block) + 1) * SDTV_RINGING_PIXELS;
}

/* One row in four frames: its own, the next either way, and one that is two away. */
typedef struct {
    const int16_t *own, *before, *after, *far;
    bool turns_by_quarters; /* the carrier does each frame, as PAL's; or else by halves */
} SdtvStillRows;

typedef struct {
    /* With a 2D basis. */
    void (*analyse)(SdtvBinRow *out, const int16_t *in, const SdtvTileBasis *basis,
                    SdtvTileCarrier carrier);

    /* The same, with any guide bins, to one row of a band for the comb. */
    void (*analyse_packed)(SdtvPackedBand *out, int row, const int16_t *in,
                           const SdtvTileBasis *basis, SdtvTileCarrier carrier);

    /* Keeps the chroma of a row of tiles, for the one or two fields shown. It adds to the upper
     * bands of `out`, which are then whole, and overwrites the lower. */
    void (*comb)(SdtvBandPair out, const SdtvCombInput *in, const SdtvCombTable *table,
                 SdtvCombScratch *scratch);

    /* Where four frames agree, moves one row of the 3D comb's two bands to the exact answer that
     * a still picture has. It reads the upper bands of `in`. */
    void (*hold_still)(SdtvBand *out, const SdtvCombInput *in, int row, const SdtvCombTable *table);

    /* Bins back to planar rows, and to a modulated one. */
    void (*synthesise)(const SdtvChromaRows *out, const SdtvBinRow *in, const SdtvTileBasis *basis,
                       const SdtvChromaMatrix *matrix, SdtvTileCarrier carrier);

    /* Tiles spread their errors, which show as dots along an edge that lies across the picture.
     * Where `in` is a level and a steady carrier the true chroma is known: this keeps `chroma` as
     * near to that as the level is flat, changing it by at most 3/4 of its own size. `tap` / 16384
     * is the outer tap, up to 1/2, of the three that pass the level and stop the carrier. */
    void (*undot)(int16_t *out, const int16_t *chroma, const int16_t *in, int16_t tap);

    /* A hard edge of colour has sidebands beyond the comb's bins, which stay in luma as dots. This
     * finds how far the next two kernels may change chroma, near such edges or `in_whole_row`, and
     * returns whether the row has any. */
    bool (*find_hard_edges)(SdtvHardEdges *out, const int16_t *cb, const int16_t *cr,
                            bool in_whole_row);

    /* As `undot`, but down five rows that are `step` apart, and with a `tap` of up to 2/3. */
    void (*undot_down)(int16_t *chroma, const int16_t *in, int step, int16_t tap,
                       const SdtvHardEdges *edges);

    /* Keeps `chroma` as near to a frame comb's as the four frames agree. */
    void (*undot_still)(int16_t *chroma, const SdtvStillRows *rows, const SdtvHardEdges *edges);

    /* (in - chroma) * gain + offset, for 720 pixels. The gain is under 4. */
    void (*luma)(int16_t *out, const int16_t *in, const int16_t *chroma, float gain, float offset);

    /* A symmetric filter, given from its centre tap outwards. It makes SDTV_DECODE_ROW_ROOM pixels.
     */
    void (*band_pass)(int16_t *out, const int16_t *in, const float taps[SDTV_BAND_PASS_REACH + 1]);

    /* For each site, the radians that the filtered carrier gains from the pixel before it to the
     * pixel after. It reads SDTV_FM_TAPS_BEFORE + 1 pixels before the row. */
    void (*discriminate)(float *out, const int16_t *in, const SdtvDiscriminator *filter);

    /* Over 720 pixels. */
    SdtvLevelRange (*extremes)(const int16_t *in);

    /* The rest work on rows of sites. A sample's detail is how far it lies from the mean of itself,
     * twice, and two neighbours. */

    /* (-1 4 10 4 -1) / 16 down five rows: nothing is left of what alternates. The sum of two
     * rows is clipped, which it takes colour beyond the 10-bit codes to reach. */
    void (*average_rows)(int16_t *out, const int16_t *const rows[5]);

    /* Sums the size of the detail down a band's rows, with neighbours `distance` samples away. */
    void (*roughness)(int16_t *out, const int16_t *in, int distance);

    /* Takes the detail out of rows[1]: all of it up to `threshold`, and none from three times that.
     */
    void (*core)(int16_t *out, const int16_t *const rows[3], int16_t threshold);

    void (*mix_rows)(int16_t *out, const int16_t *const rows[4], const float taps[4]);

    /* (1 2 1) / 4 about each even pixel, less SDTV_MATCH_LUMA_SHIFT bits. */
    void (*luma_at_sites)(int16_t *out, const int16_t *luma);

    /* Sums the product of the two gradients over each pair of columns of a band, and adds up the
     * sums' sizes. For each next match, `chroma` moves on by `lag_step`, a site or a row. Moving
     * sideways, it takes the rows two at a time, which halves the work. */
    void (*match_edges)(float *matches, int n_lags, const int16_t *luma, const int16_t *chroma,
                        int lag_step, int gradient_step);
} SdtvDecodeKernels;

static inline SdtvLevelRange sdtv_range_with(SdtvLevelRange range, int low, int high)
{
    return (SdtvLevelRange){low < range.low ? low : range.low,
                            high > range.high ? high : range.high};
}

#define SDTV_EMPTY_RANGE ((SdtvLevelRange){INT16_MAX, INT16_MIN})

SDTV_DECLARE_LEVELS(decode_tile, SdtvDecodeKernels)
SDTV_DECLARE_LEVELS(decode_comb, SdtvDecodeKernels)
SDTV_DECLARE_LEVELS(decode_dot, SdtvDecodeKernels)
SDTV_DECLARE_LEVELS(decode_chroma, SdtvDecodeKernels)
