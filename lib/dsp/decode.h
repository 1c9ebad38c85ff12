/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Kernels of the colour decoder. They work at 13.5 MHz, on rows that start at the first of the 720
 * pixels. */
#pragma once

#include "dsp/decode_tiles.h"
#include "dsp/levels.h"

#include <sdtv/picture.h>
#include <sdtv/signal.h>

#define SDTV_BAND_PASS_REACH 16
#define SDTV_UNDOT_SLACK 2 /* the rounding of those kernels' quarter-scale sums */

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

/* A step of colour leaves dots above 24 8-bit codes in four pixels. They reach this many sites,
 * and a small part of them rings on through the tiles around it. */
#define SDTV_SOFT_EDGE (24 * 4)
#define SDTV_EDGE_REACH 7
#define SDTV_RINGING_SHIFT 3
#define SDTV_RINGING_PIXELS 32
#define SDTV_MOST_REACH (INT16_MAX >> 2)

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
     * near to that as the level is flat, changing it by at most `reach` / 16384, which is under 2,
     * of itself. `tap` / 16384 is the outer tap, up to 1/2, of the three that pass the level and
     * stop the carrier. */
    void (*undot)(int16_t *out, const int16_t *chroma, const int16_t *in, int16_t tap,
                  uint16_t reach);

    /* A hard edge of colour has sidebands beyond the comb's bins, which stay in luma as dots. This
     * finds how far the next two kernels may change chroma, near steps above `hard_step` or
     * `in_whole_row`, and returns whether the row has any. */
    bool (*find_hard_edges)(SdtvHardEdges *out, const int16_t *cb, const int16_t *cr,
                            int16_t hard_step, bool in_whole_row);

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

SDTV_DECLARE_LEVELS(decode_analysis, SdtvDecodeKernels)
SDTV_DECLARE_LEVELS(decode_synthesis, SdtvDecodeKernels)
SDTV_DECLARE_LEVELS(decode_comb, SdtvDecodeKernels)
SDTV_DECLARE_LEVELS(decode_still, SdtvDecodeKernels)
SDTV_DECLARE_LEVELS(decode_dot, SdtvDecodeKernels)
SDTV_DECLARE_LEVELS(decode_chroma, SdtvDecodeKernels)
