/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "restore/streaks.h"

#include <stdlib.h>

#define CODE (4 << SDTV_ROW_SHIFT) /* of 8 bits */
#define MAX_WIDTH 2048

/* A streak stands out by this much, over at least this many samples in a row. */
#define MIN_CONTRAST (16 * CODE)
#define MIN_CONTRAST_DEVIATIONS 4
#define MIN_LENGTH 8
/* A shorter run may be detail at the edge of a moving thing, so the rows around must match well. */
#define SURE_LENGTH 24
/* It runs on across gaps, where the picture under it happens to be as bright as it is. */
#define MAX_GAP 8
/* Its ends are soft, and a tape's colour smears further than its luma. */
#define LUMA_FRINGE 3
#define CHROMA_FRINGE 6
/* A rule is looked for this many frames either side, scrolling by up to so many rows a frame. */
#define RULE_FRAMES 2
#define MAX_RULE_SPEED 16

typedef struct {
    const SdtvHistory *history;
    int64_t number;
    const SdtvHeldField *field;
    const SdtvPlanes *const *others;
    int threshold;
} Search;

typedef struct {
    int row, start, end;
    int sign;         /* 1 for a bright one */
    int above, below; /* the nearest sound rows */
} Streak;

static int beyond_both(int value, int a, int b)
{
    return value - CLAMP(value, MIN(a, b), MAX(a, b));
}

/* The mean of how far a run stands out from two other rows, in the streak's direction. */
static int ridge_height(const SdtvPlane *luma, const Streak *streak, int row, int above, int below)
{
    const int16_t *own = sdtv_plane_row(luma, row);
    const int16_t *upper = sdtv_plane_row(luma, above), *lower = sdtv_plane_row(luma, below);
    int sum = 0;
    for (int x = streak->start; x < streak->end; x++)
        sum += beyond_both(own[x], upper[x], lower[x]);
    return streak->sign * sum / (streak->end - streak->start);
}

/* The mean of how far a run is from the nearer of the other frames. */
static int novelty(const Search *search, const Streak *streak, int row)
{
    const SdtvPlane *luma = &search->field->samples.planes[0];
    if (row < 0 || row >= sdtv_history_rows(search->history, search->field))
        return INT_MAX;
    const int16_t *own = sdtv_plane_row(luma, row);
    const int16_t *a = sdtv_plane_row(&search->others[0]->planes[0], row);
    const int16_t *b = sdtv_plane_row(&search->others[1]->planes[0], row);
    int sum = 0;
    for (int x = streak->start; x < streak->end; x++)
        sum += MIN(abs(own[x] - a[x]), abs(own[x] - b[x]));
    return sum / (streak->end - streak->start);
}

/* A flash, or something whose motion was lost, is new in the rows around it too. */
static bool find_sound_rows(const Search *search, Streak *streak)
{
    const int own = novelty(search, streak, streak->row);
    const bool is_short = streak->end - streak->start < SURE_LENGTH;
    const int limit = (is_short ? MIN(own, search->threshold) : own) / 3;
    streak->above = streak->row - 1;
    streak->below = streak->row + 1;
    if (novelty(search, streak, streak->above) > limit)
        streak->above--;
    else if (novelty(search, streak, streak->below) > limit)
        streak->below++;
    return novelty(search, streak, streak->above) <= limit &&
           novelty(search, streak, streak->below) <= limit;
}

/* Whether the field `distance` away has such a line within a row of the frame's `frame_row`. */
static bool has_line(const Search *search, const Streak *streak, int distance, int frame_row,
                     int height)
{
    const SdtvHeldField *other = sdtv_history_field(search->history, search->number + distance);
    const int step = search->history->fields_per_frame;
    for (int at = frame_row - (step - 1); other && at <= frame_row + (step - 1); at++) {
        if (at < 0 || at >= search->history->shape.height || at % step != other->first_row)
            continue;
        const int row = at / step;
        const SdtvPlane *luma = &other->samples.planes[0];
        if (ridge_height(luma, streak, row, row + streak->above - streak->row,
                         row + streak->below - streak->row) > height / 2)
            return true;
    }
    return false;
}

/* A rule may scroll over a picture that moves another way, where block motion misses it. It shows
 * in two more fields, at a steady speed; streaks fall at random. */
static bool is_rule(const Search *search, const Streak *streak, int height)
{
    const int step = search->history->fields_per_frame, reach = RULE_FRAMES * step;
    const int frame_row = search->field->first_row + streak->row * step;
    for (int travel = -MAX_RULE_SPEED * RULE_FRAMES; travel <= MAX_RULE_SPEED * RULE_FRAMES;
         travel++) {
        int sightings = 0;
        for (int distance = -reach; distance <= reach; distance++)
            sightings += distance && has_line(search, streak, distance,
                                              frame_row + travel * distance / reach, height);
        if (sightings >= 2)
            return true;
    }
    return false;
}

/* The median of the two other frames and the rows around. */
static void mend(const Search *search, const Streak *streak)
{
    for (int i = 0; i < 3; i++) {
        const SdtvPlane *plane = &search->field->samples.planes[i];
        const int start = i ? streak->start / 2 - CHROMA_FRINGE : streak->start - LUMA_FRINGE;
        const int end = i ? streak->end / 2 + CHROMA_FRINGE : streak->end + LUMA_FRINGE;
        int16_t *own = sdtv_plane_row(plane, streak->row);
        const int16_t *upper = sdtv_plane_row(plane, streak->above);
        const int16_t *lower = sdtv_plane_row(plane, streak->below);
        const int16_t *a = sdtv_plane_row(&search->others[0]->planes[i], streak->row);
        const int16_t *b = sdtv_plane_row(&search->others[1]->planes[i], streak->row);
        for (int x = MAX(start, 0); x < MIN(end, plane->width); x++) {
            const int between = (upper[x] + lower[x]) / 2;
            own[x] = (int16_t)CLAMP(between - beyond_both(between, a[x], b[x]), 0,
                                    1023 << SDTV_ROW_SHIFT);
        }
    }
}

/* From `x`, in the direction `way`: the last sample that still belongs to the streak. */
static int run_on(const int16_t *excess, int width, int x, int way, int sign, int threshold)
{
    int last = x;
    for (; x >= 0 && x < width && abs(x - last) <= MAX_GAP; x += way)
        if (sign * excess[x] > threshold)
            last = x;
    return last;
}

/* A streak may draw the motion search to something like itself, and so hide in part. */
static void lengthen(const Search *search, Streak *streak, int height)
{
    const SdtvPlane *luma = &search->field->samples.planes[0];
    const int width = search->history->shape.width;
    int16_t ridge[MAX_WIDTH];
    sdtv_dsp()->restore.excess_row(ridge, sdtv_plane_row(luma, streak->row),
                                   sdtv_plane_row(luma, streak->above),
                                   sdtv_plane_row(luma, streak->below), width);
    streak->start = run_on(ridge, width, streak->start, -1, streak->sign, height / 2);
    streak->end = run_on(ridge, width, streak->end - 1, 1, streak->sign, height / 2) + 1;
}

static bool stands_out(const int16_t *excess, int sign, int threshold)
{
    for (int x = 0; x < MIN_LENGTH; x++)
        if (sign * excess[x] <= threshold)
            return false;
    return true;
}

static int clean_row(const Search *search, int row)
{
    const SdtvPlane *luma = &search->field->samples.planes[0];
    const int width = search->history->shape.width;
    int16_t excess[MAX_WIDTH];
    sdtv_dsp()->restore.excess_row(excess, sdtv_plane_row(luma, row),
                                   sdtv_plane_row(&search->others[0]->planes[0], row),
                                   sdtv_plane_row(&search->others[1]->planes[0], row), width);
    int count = 0;
    for (int x = 0; x + MIN_LENGTH <= width; x += 2) {
        if (abs(excess[x]) <= search->threshold)
            continue;
        Streak streak = {.row = row, .sign = excess[x] > 0 ? 1 : -1};
        if (!stands_out(excess + x, streak.sign, search->threshold))
            continue;
        streak.start = run_on(excess, width, x, -1, streak.sign, search->threshold / 2);
        streak.end = run_on(excess, width, x, 1, streak.sign, search->threshold / 2) + 1;
        x = streak.end;
        if (!find_sound_rows(search, &streak))
            continue;
        /* An edge that moves by half a row is new in one row too, but it is no ridge. */
        const int height = ridge_height(luma, &streak, row, streak.above, streak.below);
        if (height > search->threshold / 2 && !is_rule(search, &streak, height)) {
            lengthen(search, &streak, height);
            mend(search, &streak);
            x = streak.end;
            count++;
        }
    }
    return count;
}

int sdtv_streaks_remove(const SdtvHistory *history, int64_t number,
                        const SdtvPlanes *const others[2], float noise)
{
    const Search search = {history, number, sdtv_history_field(history, number), others,
                           MAX(MIN_CONTRAST, (int)(MIN_CONTRAST_DEVIATIONS * noise))};
    int count = 0;
    /* The first and last rows have nothing to stand out from, and often hold captions. */
    for (int row = 1; row < sdtv_history_rows(history, search.field) - 1; row++)
        count += clean_row(&search, row);
    return count;
}
