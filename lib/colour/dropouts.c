/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Dropouts are found in the modulated signal, and patched there so that no comb can spread them.
 * Their proper fill comes after decoding. */
#include "colour/decoder_field.h"

#include "base/base.h"
#include "colour/colour_system.h"

#include <math.h>
#include <string.h>

/* A tape's dropout is a streak beyond any luma, even with overshoot or a ghost. A disc's is a burst
 * of spikes beyond the swing of 100 % colour, which is a third. Both are fractions of white. */
#define MOST_BELOW_BLACK 0.3
#define MOST_ABOVE_WHITE 0.4
#define MOST_SWING 0.42
#define SPIKE_MARGIN 0.25
#define SPIKE_REACH 4
#define MEAN_NOISE_PEAKS 3.5
#define SAMPLE_NOISE_PEAKS 9
/* Pixels that are not searched: the next sync comes early on a tape's short line. */
#define RIGHT_MARGIN 6
/* Pixels: a dropout's flanks are within the legal range, and its level may pass through it. */
#define FLANK 14
#define LONGEST_LULL 32
/* Pixels that are passed over at once. It divides the picture's width. */
#define LEGAL_RUN 48
#define SEARCH_ROWS 8
#define SAME_PHASE_CYCLES 0.05
/* A row's cost in cycles of phase error, in choosing between a nearer row and a truer one. */
#define COST_OF_ROW 0.01

#define BLOCK SDTV_DAMAGE_BLOCK

typedef struct {
    SdtvLevelRange samples, means;
} Limits;

/* Four samples are near enough one cycle of any subcarrier. It rounds down by up to this. */
#define MEAN_ROUNDING 3
static inline int cycle_mean(const int16_t *in)
{
    return (in[-1] >> 2) + (in[0] >> 2) + (in[1] >> 2) + (in[2] >> 2);
}

static SdtvDamage damage_of(int start, int end)
{
    start = MAX(start, 0);
    end = MIN(end, SDTV_PICTURE_WIDTH);
    return start < end ? (UINT64_C(2) << (end - 1) / BLOCK) - (UINT64_C(1) << start / BLOCK) : 0;
}

static bool exceeds(SdtvLevelRange legal, int low, int high)
{
    return low < legal.low || high > legal.high;
}

/* Colour that is too strong is as strong on the nearest rows of its phase; a spike is not. */
static bool stands_alone(const int16_t *sample, int stride)
{
    const int margin = (int)(SPIKE_MARGIN * SDTV_FIELD_WHITE);
    SdtvLevelRange around = SDTV_EMPTY_RANGE;
    for (int x = -SPIKE_REACH; x <= SPIKE_REACH; x++) {
        const int above = sample[x - stride], below = sample[x + stride];
        around = sdtv_range_with(around, MIN(above, below), MAX(above, below));
    }
    return exceeds(around, *sample + margin, *sample - margin);
}

/* By minima and maxima of 16 bits, which the compiler vectorizes. */
static bool run_is_legal(const int16_t *in, Limits legal)
{
    int16_t low = INT16_MAX, high = INT16_MIN, low_mean = INT16_MAX, high_mean = INT16_MIN;
    for (int x = 0; x < LEGAL_RUN; x++) {
        const int16_t mean = (int16_t)cycle_mean(in + x);
        low = MIN(low, in[x]);
        high = MAX(high, in[x]);
        low_mean = MIN(low_mean, mean);
        high_mean = MAX(high_mean, mean);
    }
    return !exceeds(legal.samples, low, high) && !exceeds(legal.means, low_mean, high_mean);
}

static SdtvDamage find_in_row(const int16_t *in, int stride, Limits legal)
{
    SdtvDamage damage = 0;
    int last = -2 * LONGEST_LULL;
    for (int x = 0; x < SDTV_PICTURE_WIDTH - RIGHT_MARGIN; x++) {
        if (x % LEGAL_RUN == 0 && run_is_legal(in + x, legal)) {
            x += LEGAL_RUN - 1;
            continue;
        }
        const int mean = cycle_mean(in + x);
        if (exceeds(legal.means, mean, mean) ||
            (exceeds(legal.samples, in[x], in[x]) && stands_alone(in + x, stride))) {
            damage |= damage_of(x - last <= LONGEST_LULL ? last : x - FLANK, x + FLANK);
            last = x;
        }
    }
    return damage;
}

static SdtvLevelRange range_beyond(double below_black, double above_white)
{
    return (SdtvLevelRange){(int)(-below_black * SDTV_FIELD_WHITE),
                            (int)((1 + above_white) * SDTV_FIELD_WHITE)};
}

static void find(const SdtvHeldField *field, SdtvDamage damage[SDTV_FIELD_MAX_ROWS])
{
    const double noise = field->info.noise_level;
    const double swing = fmax(MOST_SWING / fmin(1, field->burst_gain), SAMPLE_NOISE_PEAKS * noise);
    const Limits legal = {range_beyond(swing, swing),
                          range_beyond(MOST_BELOW_BLACK + MEAN_NOISE_PEAKS * noise,
                                       MOST_ABOVE_WHITE + MEAN_NOISE_PEAKS * noise)};
    const int stride = field->stride * (field->standard->alternates ? 4 : 2);
    /* The last row may hold an equalising pulse. */
    int n_rows = 0;
    for (int row = field->first_row; row < field->end_row - 1; row++) {
        const int16_t *in = sdtv_held_row(field, row);
        const SdtvLevelRange found = field->extremes[row];
        if (exceeds(legal.samples, found.low, found.high) ||
            exceeds(legal.means, found.low - MEAN_ROUNDING, found.high))
            damage[row] = find_in_row(in, stride, legal);
        n_rows += damage[row] != 0;
    }
    /* So many are the signal's own levels, and there would be nothing sound to mend them with. */
    if (n_rows > (field->end_row - field->first_row) / 3)
        memset(damage, 0, SDTV_FIELD_MAX_ROWS * sizeof *damage);
}

static void add_listed(const SdtvHeldField *field, int source_width,
                       SdtvDamage damage[SDTV_FIELD_MAX_ROWS])
{
    const int width = field->raster->pixels_per_line, first = field->raster->first_pixel;
    for (int i = 0; i < field->info.n_dropouts; i++) {
        const SdtvDropout *listed = &field->info.dropouts[i];
        if (listed->row >= field->first_row && listed->row < field->end_row &&
            listed->start < listed->end)
            damage[listed->row] |= damage_of(listed->start * width / source_width - first - 2,
                                             listed->end * width / source_width - first + 3);
    }
}

/* The carrier's error, in cycles, if pixel `x` of `row` were taken from `other`. */
static double phase_error(const SdtvHeldField *field, int row, int other, int x)
{
    const SdtvLineInfo *a = &field->info.lines[row], *b = &field->info.lines[other];
    const double along = (double)(field->raster->first_pixel + x) / field->raster->pixels_per_line;
    const double error =
        a->carrier_phase - b->carrier_phase + (a->carrier_cycles - b->carrier_cycles) * along;
    if (!field->has_colour)
        return 0;
    if ((row - other) % field->system->rows_per_colour)
        return 0.5;
    return (a->flags ^ b->flags) & SDTV_LINE_V_INVERTED ? 0.5 : fabs(error - floor(error + 0.5));
}

typedef struct {
    int row; /* -1 if there is none */
    double cost;
} Donor;

static Donor find_donor(const SdtvHeldField *field, const SdtvDamage *damage, int row, int block,
                        int direction, bool any_phase)
{
    Donor best = {-1, INFINITY};
    for (int distance = 1; distance <= SEARCH_ROWS; distance++) {
        const int other = row + direction * distance;
        if (other <= field->first_row || other >= field->end_row - 1 || damage[other] >> block & 1)
            continue;
        const double error = any_phase ? 0 : phase_error(field, row, other, block * BLOCK);
        const double cost = (error < SAME_PHASE_CYCLES ? 0 : error) + COST_OF_ROW * distance;
        if (cost < best.cost)
            best = (Donor){other, cost};
    }
    return best;
}

/* From the rows above and below if they are as good as each other, else from the better. */
static void patch_block(const SdtvHeldField *field, int16_t *plane, const SdtvDamage *damage,
                        int row, int block)
{
    const bool any_phase = field->has_chroma_plane && plane == field->samples;
    Donor above = find_donor(field, damage, row, block, -1, any_phase);
    Donor below = find_donor(field, damage, row, block, 1, any_phase);
    if (above.cost > below.cost + COST_OF_ROW / 2)
        above = below;
    else if (below.cost > above.cost + COST_OF_ROW / 2)
        below = above;
    if (above.row < 0)
        return;
    const int16_t *a = sdtv_own_row(plane, above.row);
    const int16_t *b = sdtv_own_row(plane, below.row);
    int16_t *out = sdtv_own_row(plane, row);
    for (int x = block * BLOCK; x < (block + 1) * BLOCK; x++)
        out[x] = (int16_t)((a[x] + b[x]) / 2);
}

void sdtv_held_field_mend(SdtvHeldField *field, int source_width, bool conceal)
{
    SdtvDamage *damage = memset(field->damage, 0, sizeof field->damage);
    field->n_dropouts = 0;
    if (field->info.flags & SDTV_FIELD_NO_SIGNAL)
        return;
    find(field, damage);
    add_listed(field, source_width, damage);
    for (int row = field->first_row; row < field->end_row; row++) {
        field->n_dropouts += __builtin_popcountll(damage[row] & ~(damage[row] << 1));
        for (SdtvDamage left = conceal ? damage[row] : 0; left; left &= left - 1) {
            sdtv_held_field_own(field);
            patch_block(field, field->samples, damage, row, __builtin_ctzll(left));
            if (field->has_chroma_plane)
                patch_block(field, field->chroma, damage, row, __builtin_ctzll(left));
        }
    }
    if (!conceal)
        memset(damage, 0, sizeof field->damage);
}
