/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each step takes one octave of detail, across or down the field, and measures it in blocks. Most
 * of a picture's chroma is smooth, so the quieter blocks show the noise in that octave, whatever
 * its spectrum. Detail of that size is removed and larger detail is kept: an octave that holds only
 * noise, as all above a tape's 0.5 MHz does, goes entirely. No other field is looked at. */
#include "colour/chroma_filter.h"

#include "dsp/dsp.h"

#include <math.h>
#include <string.h>

/* Blocks at these ranks stand for the noise, and for the picture's own texture. */
#define NOISE_RANK 0.35
#define TEXTURE_RANK 0.7
/* The ratio of the two when there is nothing but noise. */
#define NOISE_SPREAD 1.3
/* Chroma may be this much noisier than the sync tips; any more is taken for picture. */
#define MOST_NOISE_OVER_SYNC 4
/* In 8-bit codes at the sync tips. Chroma that came with its luma has noise like the luma's, which
 * cannot be seen below the first (45 dB), and is wholly filtered from the second. */
#define UNSEEN_NOISE_CODES 1.2
#define PLAIN_NOISE_CODES 1.6
#define CODE (4 << SDTV_ROW_SHIFT)
/* A quarter of an 8-bit code, which is not worth a pass. */
#define LEAST_THRESHOLD (CODE >> 2)

#define BLOCK_SITES 16
#define FIRST_SITE 12
#define BLOCKS_ACROSS 21
#define BLOCK_SPACING_ROWS 16
#define MARGIN_ROWS 8
/* Of the histogram: each octave of roughness has 16 bins. */
#define BIN_SHIFT 19
#define N_BINS (21 << (23 - BIN_SHIFT))

typedef struct {
    int sites, rows;     /* to the neighbours that a sample is compared with */
    double strengths[2]; /* the threshold over the noise, by whether it is colour-under */
} Step;

/* A tape's chroma also wavers in strength and hue over several lines, hence the last step. */
static const Step steps[] = {
    {0, 1, {3.5, 4}}, {1, 0, {4, 4}}, {2, 0, {2.5, 2.5}}, {0, 2, {2, 2.5}}, {0, 4, {0, 2.5}},
};

typedef union {
    float value;
    int32_t bits;
} FloatBits;

/* A float's bits rise as its logarithm does. */
static int bin_of(int sum)
{
    return ((FloatBits){(float)(sum + 1)}.bits - (FloatBits){1}.bits) >> BIN_SHIFT;
}

static double roughness_at(const uint16_t *counts, int n_blocks, double rank)
{
    int bin = 0;
    for (int below = counts[0]; below < rank * n_blocks; below += counts[bin])
        bin++;
    const FloatBits sum = {.bits = (FloatBits){1}.bits + ((2 * bin + 1) << (BIN_SHIFT - 1))};
    return sum.value / (BLOCK_SITES * SDTV_BAND_ROWS);
}

static int threshold_for(const SdtvPlanes *planes, const int16_t *in, int distance, double strength,
                         double most_noise)
{
    uint16_t counts[N_BINS] = {0};
    int n_blocks = 0;
    for (int row = planes->first_row + MARGIN_ROWS;
         row + SDTV_BAND_ROWS + MARGIN_ROWS <= planes->end_row; row += BLOCK_SPACING_ROWS) {
        int16_t columns[SDTV_SITE_ROOM];
        sdtv_dsp()->decode.roughness(columns, in + row * SDTV_SITE_STRIDE, distance);
        for (int block = 0; block < BLOCKS_ACROSS; block++, n_blocks++) {
            int sum = 0;
            for (int x = 0; x < BLOCK_SITES; x++)
                sum += columns[FIRST_SITE + block * BLOCK_SITES + x];
            counts[bin_of(sum)]++;
        }
    }
    const double noise = roughness_at(counts, n_blocks, NOISE_RANK);
    const double purity = NOISE_SPREAD * noise / roughness_at(counts, n_blocks, TEXTURE_RANK);
    return (int)fmin(strength * fmin(noise, most_noise) * pow(purity, 1.5), SDTV_MAX_THRESHOLD);
}

static void take_step(const SdtvPlanes *planes, int16_t *out, const int16_t *in, const Step *step,
                      int threshold)
{
    const SdtvDecodeKernels *kernels = &sdtv_dsp()->decode;
    for (int row = planes->first_row; row < planes->end_row; row++) {
        const int above = sdtv_planes_mirror(planes, row - step->rows);
        const int below = sdtv_planes_mirror(planes, row + step->rows);
        const int16_t *const rows[] = {in + above * SDTV_SITE_STRIDE - step->sites,
                                       in + row * SDTV_SITE_STRIDE,
                                       in + below * SDTV_SITE_STRIDE + step->sites};
        kernels->core(out + row * SDTV_SITE_STRIDE, rows, (int16_t)threshold);
        sdtv_extend_sites(out + row * SDTV_SITE_STRIDE);
    }
}

static double strength_of(const Step *step, SdtvChromaSource source)
{
    const double seen =
        (source.noise_level / CODE - UNSEEN_NOISE_CODES) / (PLAIN_NOISE_CODES - UNSEEN_NOISE_CODES);
    const double need = source.is_colour_under ? 1 : CLAMP(seen, 0, 1);
    return need * step->strengths[source.is_colour_under];
}

static bool is_worth_trying(const Step *step, SdtvChromaSource source)
{
    return strength_of(step, source) * (MOST_NOISE_OVER_SYNC * source.noise_level) >=
           LEAST_THRESHOLD;
}

bool sdtv_chroma_needs_filter(SdtvChromaSource source)
{
    for (const Step *step = steps; step < steps + G_N_ELEMENTS(steps); step++)
        if (is_worth_trying(step, source))
            return true;
    return false;
}

const int16_t *sdtv_chroma_filter(const SdtvPlanes *planes, const int16_t *in,
                                  int16_t *const spare[2], SdtvChromaSource source)
{
    for (const Step *step = steps; step < steps + G_N_ELEMENTS(steps); step++) {
        if (!is_worth_trying(step, source))
            continue;
        const int threshold =
            threshold_for(planes, in, step->sites + step->rows * SDTV_SITE_STRIDE,
                          strength_of(step, source), MOST_NOISE_OVER_SYNC * source.noise_level);
        if (threshold < LEAST_THRESHOLD)
            continue;
        int16_t *out = spare[in == spare[0]];
        take_step(planes, out, in, step, threshold);
        in = out;
    }
    return in;
}
