/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where colour changes, brightness mostly changes too, though either way. So the two gradients are
 * multiplied and summed over small blocks, and the sizes of those sums peak at the delay. */
#include "colour/chroma_delay.h"

#include "dsp/dsp.h"

#include <math.h>

#define BAND_SPACING_ROWS 32
#define MARGIN_ROWS 8
#define GRADIENT_SITES 2

/* A value counts for nothing at `none`, and fully from `full`. */
typedef struct {
    double none, full;
} Ramp;

typedef struct {
    int reach;
    Ramp size;      /* in lags: shadows and lenses put photographs' own colour a little off */
    Ramp sharpness; /* of the peak: a picture with no edges gives a flat one */
    Ramp height;    /* of the peak above the worst match: noise alone gives a low one */
} Direction;

static const Direction across = {SDTV_DELAY_REACH, {0.3, 0.5}, {0.01, 0.02}, {0.08, 0.14}};
static const Direction down = {SDTV_DROP_REACH, {0.25, 0.4}, {0.02, 0.04}, {0.10, 0.15}};

/* Of the peak's height. A second peak that rises near to the first means a pattern that repeats. */
static const Ramp lead_over_rival = {0.25, 0.5};

static double trust(Ramp ramp, double value)
{
    return CLAMP((value - ramp.none) / (ramp.full - ramp.none), 0, 1);
}

static int best_index(const float *match, int reach)
{
    int best = reach;
    for (int i = 0; i <= 2 * reach; i++)
        best = match[i] > match[best] ? i : best;
    return best;
}

static float worst_of(const float *match, int reach)
{
    float worst = match[0];
    for (int i = 1; i <= 2 * reach; i++)
        worst = fminf(worst, match[i]);
    return worst;
}

/* The highest of the other peaks. */
static float rival_of(const float *match, int reach, int best)
{
    float rival = 0;
    for (int i = 0; i <= 2 * reach; i++)
        if (i != best && match[i] > match[i < best ? i + 1 : i - 1])
            rival = fmaxf(rival, match[i]);
    return rival;
}

static double lag_of(const float *match, const Direction *direction)
{
    const int reach = direction->reach, best = best_index(match, reach);
    if (best == 0 || best == 2 * reach)
        return 0;
    const double before = match[best - 1], after = match[best + 1];
    const double bend = 2.0 * match[best] - before - after;
    if (bend <= 0)
        return 0;
    const double lag = best - reach + (after - before) / (2 * bend);
    const double height = match[best] - worst_of(match, reach);
    return lag * trust(direction->size, fabs(lag)) *
           trust(direction->sharpness, bend / match[best]) *
           trust(direction->height, height / match[best]) *
           trust(lead_over_rival, (match[best] - rival_of(match, reach, best)) / height);
}

typedef struct {
    _Alignas(64) int16_t rows[SDTV_BAND_ROWS + 1][SDTV_SITE_STRIDE];
    int first_row;
} LumaBand;

/* The two fields look at different bands. Returns how many there are. */
static int take_bands(LumaBand *bands, const SdtvPlanes *planes, int spacing_rows)
{
    int n_bands = 0;
    for (int row = planes->first_row + MARGIN_ROWS +
                   (planes->flags & SDTV_FIELD_SECOND ? spacing_rows / 2 : 0);
         row + SDTV_BAND_ROWS + MARGIN_ROWS <= planes->end_row; row += spacing_rows) {
        LumaBand *band = &bands[n_bands++];
        band->first_row = row;
        for (int i = 0; i <= SDTV_BAND_ROWS; i++)
            sdtv_dsp()->decode.luma_at_sites(band->rows[i],
                                             sdtv_plane_row(planes, SDTV_PLANE_Y, row + i));
    }
    return n_bands;
}

static void add_matches(float *match, int reach, const LumaBand *band,
                        const int16_t *const chroma[2], int shift, int lag_step, int gradient_step)
{
    for (int plane = 0; plane < 2; plane++)
        sdtv_dsp()->decode.match_edges(match, 2 * reach + 1, band->rows[0],
                                       chroma[plane] + band->first_row * SDTV_SITE_STRIDE + shift -
                                           reach * lag_step,
                                       lag_step, gradient_step);
}

SdtvEdgeMatch sdtv_edge_match(const SdtvPlanes *planes, const int16_t *const chroma[2],
                              bool is_clean)
{
    LumaBand bands[SDTV_FIELD_MAX_ROWS / BAND_SPACING_ROWS + 1];
    const int n_bands = take_bands(bands, planes, BAND_SPACING_ROWS << is_clean);
    SdtvEdgeMatch match = {0};
    for (int i = 0; i < n_bands; i++)
        add_matches(match.across, across.reach, &bands[i], chroma, 0, 1, GRADIENT_SITES);
    /* Along a slanting edge, a delay would pass for a drop. */
    const int shift = best_index(match.across, across.reach) - across.reach;
    for (int i = 0; i < n_bands; i++)
        add_matches(match.down, down.reach, &bands[i], chroma, shift, SDTV_SITE_STRIDE,
                    SDTV_SITE_STRIDE);
    return match;
}

void sdtv_delay_history_add(SdtvDelayHistory *history, const SdtvEdgeMatch *match)
{
    history->fields[history->next] = *match;
    history->next = (history->next + 1) % SDTV_DELAY_FIELDS;
}

SdtvChromaDelay sdtv_chroma_delay(const SdtvDelayHistory *history, const SdtvEdgeMatch *latest)
{
    SdtvEdgeMatch sum = *latest;
    /* Oldest first, so that the rounding too is the same wherever the ring began. */
    for (int age = 0; age < SDTV_DELAY_FIELDS; age++) {
        const SdtvEdgeMatch *match = &history->fields[(history->next + age) % SDTV_DELAY_FIELDS];
        for (size_t i = 0; i < G_N_ELEMENTS(sum.across); i++)
            sum.across[i] += match->across[i];
        for (size_t i = 0; i < G_N_ELEMENTS(sum.down); i++)
            sum.down[i] += match->down[i];
    }
    /* A delay line can only lower the colour. */
    return (SdtvChromaDelay){(float)(2 * lag_of(sum.across, &across)),
                             (float)fmax(0, lag_of(sum.down, &down))};
}
