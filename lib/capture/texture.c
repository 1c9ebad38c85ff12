/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/texture.h"

#include <math.h>

#define N_PIECES 24
#define PIECE_SAMPLES 1440
/* The mean of every other sample of a block holds the syncs, and little noise or colour. */
#define BLOCK_SAMPLES 96

/* The even and odd samples of one signal have the same means; those of two signals, or of noise,
 * differ by as much as they vary. */
#define MAX_DISAGREEMENT 0.3
/* Of bytes that hold wider samples, some change far more than others. So do the samples of a
 * subcarrier that is locked to the clock, but those never leap, and their lanes are no smoother
 * than the whole. */
#define MAX_LANE_IMBALANCE 3
#define SMOOTHER_LANES 0.7
#define MAX_LANES 5

/* So many changes do not all fall between pairs by chance. */
#define LEAST_DOUBLED_CHANGES 40

#define SANE_FLOAT_SAMPLES 512
#define SANE_FLOAT_SHARE 0.98
#define SMALLEST_SANE_FLOAT 1e-12f
#define LARGEST_SANE_FLOAT 1e7f

typedef struct {
    double count, sum, squares;
    double changes[2];                      /* squared, over one sample and over two */
    double steps[MAX_LANES + 1][MAX_LANES]; /* by the number of lanes, and the lane */
    double n_blocks, block_squares, block_differences;
    double largest_step;
    bool pairs_differ;
    int n_pair_changes;
} Sums;

static void add_steps(Sums *sums, const float *x, size_t count)
{
    enum {
        ROW = 60 /* which each number of lanes divides */
    };
    for (size_t lanes = 1; lanes <= MAX_LANES; lanes++) {
        float columns[ROW] = {0};
        for (size_t row = 0; row + ROW + MAX_LANES <= count; row += ROW)
            for (size_t i = 0; i < ROW; i++)
                columns[i] += fabsf(x[row + i + lanes] - x[row + i]);
        for (size_t i = 0; i < ROW; i++)
            sums->steps[lanes][i % lanes] += columns[i];
    }
}

static void add_block(Sums *sums, const float *x, float origin)
{
    double lanes[2] = {0};
    for (size_t i = 0; i < BLOCK_SAMPLES; i++) {
        const double value = x[i] - origin, one = x[i + 1] - x[i], two = x[i + 2] - x[i];
        lanes[i % 2] += value;
        sums->pairs_differ |= i % 2 == 0 && one != 0;
        sums->n_pair_changes += one != 0;
        sums->squares += value * value;
        sums->changes[0] += one * one;
        sums->largest_step = MAX(sums->largest_step, fabs(one));
        sums->changes[1] += two * two;
    }
    sums->count += BLOCK_SAMPLES;
    sums->sum += lanes[0] + lanes[1];
    sums->n_blocks += 2;
    sums->block_squares += lanes[0] * lanes[0] + lanes[1] * lanes[1];
    sums->block_differences += (lanes[0] - lanes[1]) * (lanes[0] - lanes[1]);
}

static bool lanes_are_balanced(const Sums *sums, bool leaps)
{
    for (int lanes = 2; lanes <= MAX_LANES; lanes++) {
        double least = INFINITY, most = 0, total = 0;
        for (int lane = 0; lane < lanes; lane++) {
            least = MIN(least, sums->steps[lanes][lane]);
            most = MAX(most, sums->steps[lanes][lane]);
            total += sums->steps[lanes][lane];
        }
        if (most > MAX_LANE_IMBALANCE * least &&
            (leaps || total < SMOOTHER_LANES * sums->steps[1][0]))
            return false;
    }
    return true;
}

/* What is left by the best prediction from two samples, by Levinson's recursion. */
static double surprise(const Sums *sums, double power)
{
    const double r1 = 1 - sums->changes[0] / (2 * power), r2 = 1 - sums->changes[1] / (2 * power);
    const double first = MAX(1 - r1 * r1, 1e-9), reflection = (r2 - r1 * r1) / first;
    return sqrt(first * MAX(1 - reflection * reflection, 1e-9));
}

/* Unevenly spaced, so that the pieces cannot all fall on one part of a line; and at the same
 * bytes in every reading, so that a small difference between two means something. */
static size_t piece_start(const SdtvReading *reading, size_t piece)
{
    const size_t room = reading->size / N_PIECES, scatter = piece * piece * 7919 % MAX(room / 2, 1);
    const size_t byte = (piece * room + scatter) / SDTV_CAPTURE_ALIGNMENT * SDTV_CAPTURE_ALIGNMENT;
    return byte / sdtv_capture_group_bytes(&reading->capture) *
           sdtv_capture_group_samples(&reading->capture);
}

static size_t count_sane(const float *x, size_t count)
{
    size_t sane = 0;
    for (size_t i = 0; i < count; i++)
        sane +=
            x[i] == 0 || (fabsf(x[i]) > SMALLEST_SANE_FLOAT && fabsf(x[i]) < LARGEST_SANE_FLOAT);
    return sane;
}

SdtvTexture sdtv_texture_measure(const SdtvReading *reading)
{
    Sums sums = {0};
    float x[PIECE_SAMPLES + 8], origin = 0;
    size_t n_read = 0, n_sane = 0;

    for (size_t piece = 0; piece < N_PIECES; piece++) {
        const size_t count =
            sdtv_reading_floats(reading, piece_start(reading, piece), x, G_N_ELEMENTS(x));
        n_read += count;
        n_sane += count_sane(x, count);
        for (size_t i = 0; i < count; i++)
            x[i] = fabsf(x[i]) < LARGEST_SANE_FLOAT ? x[i] : 0;
        origin = piece == 0 && count > 0 ? x[0] : origin;
        add_steps(&sums, x, count);
        for (size_t i = 0; i + BLOCK_SAMPLES + 2 <= count; i += BLOCK_SAMPLES)
            add_block(&sums, x + i, origin);
    }
    const double power = sums.squares - sums.sum * sums.sum / MAX(sums.count, 1);
    if (!(power > 0))
        return (SdtvTexture){.roughness = INFINITY, .surprise = INFINITY};
    const double step = sums.steps[1][0] / sums.count;
    const double block_power = sums.block_squares - sums.sum * sums.sum / sums.n_blocks;
    const bool is_float = sdtv_coding_is_float(reading->capture.coding);
    const double range = sdtv_coding_bytes(reading->capture.coding) == 1 ? UINT8_MAX : UINT16_MAX;
    const double stride = is_float ? 0 : sums.largest_step / range;
    return (SdtvTexture){
        .step = step,
        .roughness = step / sqrt(power / sums.count),
        .surprise = surprise(&sums, power),
        .is_one_signal = sums.block_differences < MAX_DISAGREEMENT * block_power &&
                         lanes_are_balanced(&sums, stride > SDTV_LEAP_STRIDE),
        .is_doubled = !sums.pairs_differ && sums.n_pair_changes > LEAST_DOUBLED_CHANGES,
        .is_sane_throughout = is_float && (double)n_sane > SANE_FLOAT_SHARE * (double)n_read,
        .stride = stride,
        .largest_step = sums.largest_step};
}

bool sdtv_reading_has_sane_floats(const SdtvReading *reading)
{
    float x[SANE_FLOAT_SAMPLES];
    const size_t count = sdtv_reading_floats(reading, 0, x, G_N_ELEMENTS(x));
    return (double)count_sane(x, count) > SANE_FLOAT_SHARE * (double)count;
}
