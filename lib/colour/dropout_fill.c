/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each source of a fill is tried where the truth is known, around the dropout, and is weighed by
 * how well it does there. So a still picture is filled from the last frame, and a moving one from
 * the nearest lines. */
#include "colour/dropout_fill.h"

#include "colour/colour_system.h"

#include <math.h>

#define SEARCH_ROWS 8
#define NEAREST_FIELDS 2
/* Half an 8-bit code: errors below it are all as good. */
#define ERROR_FLOOR (2 << SDTV_ROW_SHIFT)

/* One plane of one run of damaged blocks. */
typedef struct {
    const SdtvPlanes *planes;
    int plane, row, row_step;
    int first_block, end_block;
    int width; /* of a block */
} Hole;

/* A row's samples, as a mix of two rows. */
typedef struct {
    const int16_t *upper, *lower;
    float lower_share;
} Guess;

static bool is_sound(const Hole *hole, const SdtvPlanes *planes, int row, int block)
{
    return row >= planes->first_row && row < planes->end_row && block >= 0 &&
           block < SDTV_DAMAGE_BLOCKS &&
           !(planes->damage[hole->plane != SDTV_PLANE_Y][row] >> block & 1);
}

static float guess_at(Guess guess, int x)
{
    return (float)guess.upper[x] + guess.lower_share * (float)(guess.lower[x] - guess.upper[x]);
}

static float mean_error(const Hole *hole, Guess guess, int row, int block)
{
    const int16_t *truth = sdtv_plane_row(hole->planes, hole->plane, row);
    float sum = 0;
    for (int x = block * hole->width; x < (block + 1) * hole->width; x++)
        sum += fabsf(guess_at(guess, x) - (float)truth[x]);
    return sum / (float)hole->width;
}

/* -1 if there is none. The outermost rows may be half lines or hold data. */
static int sound_row(const Hole *hole, int block, int direction)
{
    for (int distance = hole->row_step; distance <= SEARCH_ROWS; distance += hole->row_step) {
        const int row = hole->row + direction * distance;
        if (row > hole->planes->first_row && row < hole->planes->end_row - 1 &&
            is_sound(hole, hole->planes, row, block))
            return row;
    }
    return -1;
}

static Guess between(const Hole *hole, int above, int below)
{
    return (Guess){sdtv_plane_row(hole->planes, hole->plane, above),
                   sdtv_plane_row(hole->planes, hole->plane, below),
                   above == below ? 0 : (float)(hole->row - above) / (float)(below - above)};
}

/* What another field shows at the height of `row`; it has no rows if that is damaged too. */
static Guess guess_from(const Hole *hole, const SdtvPlanes *other, int row, int block)
{
    const uint32_t flags = hole->planes->flags;
    const bool interlaces =
        !(flags & SDTV_FIELD_PROGRESSIVE) && ((flags ^ other->flags) & SDTV_FIELD_SECOND);
    const int upper = row - (interlaces && !(flags & SDTV_FIELD_SECOND));
    const int lower = upper + interlaces;
    if (!is_sound(hole, other, upper, block) || !is_sound(hole, other, lower, block))
        return (Guess){0};
    return (Guess){sdtv_plane_row(other, hole->plane, upper),
                   sdtv_plane_row(other, hole->plane, lower), 0.5f};
}

typedef struct {
    float sum;
    int count;
} Trial;

static void add_error(Trial *trial, float error)
{
    trial->sum += error;
    trial->count++;
}

static float weight_of(Trial trial)
{
    const float error = trial.sum / (float)trial.count / ERROR_FLOOR + 1;
    return 1 / (error * error * error * error);
}

/* Only the dropout's own row, at either end, can show a line that is one row thick. */
static Trial try_at_ends(const Hole *hole, Guess guess)
{
    const int ends[] = {hole->first_block - 1, hole->end_block};
    Trial trial = {0};
    for (int i = 0; i < 2; i++)
        if (is_sound(hole, hole->planes, hole->row, ends[i]))
            add_error(&trial, mean_error(hole, guess, hole->row, ends[i]));
    return trial;
}

static float weigh_own(const Hole *hole, Guess guess, const int rows[2], int block)
{
    Trial trial = try_at_ends(hole, guess);
    for (int i = 0; i < 2; i++)
        add_error(&trial, mean_error(hole, guess, rows[i], block));
    return weight_of(trial);
}

/* 0 unless it can be tried above and below the block. */
static float weigh_other(const Hole *hole, Guess guess, const SdtvPlanes *other, const int rows[2],
                         int block)
{
    Trial trial = try_at_ends(hole, guess);
    for (int i = 0; i < 2; i++) {
        const Guess beside = guess_from(hole, other, rows[i], block);
        if (!beside.upper)
            return 0;
        add_error(&trial, mean_error(hole, beside, rows[i], block));
    }
    return weight_of(trial);
}

static bool can_lend(const Hole *hole, const SdtvPlanes *other)
{
    return other != hole->planes && other->index >= 0 &&
           ABS(other->index - hole->planes->index) <= NEAREST_FIELDS &&
           !(other->flags & SDTV_FIELD_NO_SIGNAL) && hole->row_step == 1 &&
           (hole->plane == SDTV_PLANE_Y || other->has_colour);
}

typedef struct {
    float sums[SDTV_DAMAGE_BLOCK], total_weight;
} Fill;

static void add_guess(Fill *fill, const Hole *hole, Guess guess, int block, float weight)
{
    for (int x = 0; x < hole->width; x++)
        fill->sums[x] += weight * guess_at(guess, block * hole->width + x);
    fill->total_weight += weight;
}

static void fill_block(const Hole *hole, int block, const SdtvPlanes *others, int n_others)
{
    const int above = sound_row(hole, block, -1), below = sound_row(hole, block, 1);
    if (above < 0 && below < 0)
        return;
    const int rows[] = {above < 0 ? below : above, below < 0 ? above : below};
    Fill fill = {0};
    const Guess own = between(hole, rows[0], rows[1]);
    add_guess(&fill, hole, own, block, weigh_own(hole, own, rows, block));
    for (const SdtvPlanes *other = others; other < others + n_others; other++) {
        const Guess guess =
            can_lend(hole, other) ? guess_from(hole, other, hole->row, block) : (Guess){0};
        if (guess.upper)
            add_guess(&fill, hole, guess, block, weigh_other(hole, guess, other, rows, block));
    }
    int16_t *out = sdtv_plane_row(hole->planes, hole->plane, hole->row) + block * hole->width;
    for (int x = 0; x < hole->width; x++)
        out[x] = (int16_t)lrintf(fill.sums[x] / fill.total_weight);
}

static void fill_row(Hole hole, const SdtvPlanes *others, int n_others)
{
    for (SdtvDamage left = hole.planes->damage[hole.plane != SDTV_PLANE_Y][hole.row]; left;
         left = left >> hole.end_block << hole.end_block) {
        hole.first_block = __builtin_ctzll(left);
        hole.end_block = hole.first_block + __builtin_ctzll(~(left >> hole.first_block));
        for (int block = hole.first_block; block < hole.end_block; block++)
            fill_block(&hole, block, others, n_others);
    }
}

void sdtv_mark_dropouts(SdtvPlanes *planes, const SdtvHeldField *field)
{
    const SdtvDamage whole_row = (UINT64_C(1) << SDTV_DAMAGE_BLOCKS) - 1;
    for (int row = 0; row < field->raster->field_rows; row++) {
        SdtvDamage damage = planes->damage[0][row] = field->damage[row];
        /* A filter that rings also starts early. */
        if (field->system->ringing_pixels)
            damage |= damage >> 1;
        for (int x = 0; damage && x < field->system->ringing_pixels; x += SDTV_DAMAGE_BLOCK)
            damage |= damage << 1;
        planes->damage[1][row] = damage & whole_row;
    }
}

void sdtv_fill_dropouts(const SdtvPlanes *planes, const SdtvPlanes *others, int n_others,
                        int chroma_row_step)
{
    for (int row = planes->first_row; row < planes->end_row; row++) {
        if (!planes->damage[0][row])
            continue;
        fill_row((Hole){planes, SDTV_PLANE_Y, row, 1, .width = SDTV_DAMAGE_BLOCK}, others,
                 n_others);
        for (int plane = SDTV_PLANE_CB; planes->has_colour && plane < SDTV_N_PLANES; plane++) {
            fill_row((Hole){planes, plane, row, chroma_row_step, .width = SDTV_DAMAGE_BLOCK / 2},
                     others, n_others);
            sdtv_extend_sites(sdtv_plane_row(planes, plane, row));
        }
    }
}
