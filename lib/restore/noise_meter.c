/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "restore/noise_meter.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define TILES_PER_FIELD 128
/* A prime, so that the tiles that are looked at wander over the whole picture. */
#define TILE_STRIDE 7919u
/* What is left of a count after a field. A new recording is followed in a quarter of a second. */
#define MEMORY 0.9f
/* Noise is read from this quantile, so motion may be lost in half the picture. Gaussian noise has
 * this share of its sizes below so many deviations. */
#define QUANTILE 0.4f
#define QUANTILE_DEVIATIONS 0.5244f
/* Noise differs from line to line, while what motion leaves behind is smooth. So the lowest
 * vertical frequencies are held to this many times the noise of a middle one. */
#define MIDDLE_FREQUENCY 3
#define MAX_VERTICAL_TILT 2.5f

#define BIN_SHIFT 20
#define BITS_OF_ONE 0x3f800000

/* A float's exponent and first three bits are nearly its logarithm. */
static int bin_of(float value)
{
    const float size = fabsf(value) + 1;
    int32_t bits;
    memcpy(&bits, &size, sizeof bits);
    return MIN((bits - BITS_OF_ONE) >> BIN_SHIFT, SDTV_NOISE_BINS - 1);
}

static float bin_floor(int bin)
{
    const int32_t bits = BITS_OF_ONE + (bin << BIN_SHIFT);
    float size;
    memcpy(&size, &bits, sizeof size);
    return size - 1;
}

static float variance_from(const float counts[SDTV_NOISE_BINS], float total)
{
    float wanted = QUANTILE * total;
    for (int bin = 0; bin < SDTV_NOISE_BINS; bin++) {
        if (counts[bin] > wanted) {
            const float low = bin_floor(bin), high = bin_floor(bin + 1);
            const float deviation =
                (low + (high - low) * wanted / counts[bin]) / QUANTILE_DEVIATIONS;
            return deviation * deviation;
        }
        wanted -= counts[bin];
    }
    return 0;
}

static ptrdiff_t tile_offset(const SdtvPlane *plane, unsigned number)
{
    const unsigned across = (unsigned)plane->width / SDTV_TILE;
    const unsigned index = number * TILE_STRIDE % (across * (unsigned)plane->rows / SDTV_TILE);
    return SDTV_TILE * (index / across * plane->stride + index % across);
}

static int tile_distance(const SdtvPlane *a, const SdtvPlane *b, ptrdiff_t offset)
{
    int sum = 0;
    for (int y = 0; y < SDTV_TILE; y++)
        for (int x = 0; x < SDTV_TILE; x++)
            sum += abs(sdtv_plane_row(a, y)[offset + x] - sdtv_plane_row(b, y)[offset + x]);
    return sum;
}

/* The one on this side of a cut; but not a copy of the field, which has the same noise. */
static const SdtvPlane *nearest(const SdtvNoiseMeter *meter, const SdtvPlane *own,
                                const SdtvPlane *const *others, int n_others)
{
    const SdtvPlane *best = others[0];
    int least = INT_MAX;
    for (int i = 0; i < n_others; i++) {
        int distance = 0;
        for (unsigned tile = 0; tile < TILES_PER_FIELD; tile++)
            distance += tile_distance(own, others[i], tile_offset(own, meter->next_tile + tile));
        if (distance && distance < least) {
            least = distance;
            best = others[i];
        }
    }
    return best;
}

static void count_tile(SdtvNoiseMeter *meter, const SdtvPlane *own, const SdtvPlane *other,
                       ptrdiff_t offset)
{
    float content[SDTV_TILE_AREA], change[SDTV_TILE_AREA];
    bool is_blank = true;
    for (int y = 0; y < SDTV_TILE; y++) {
        const int16_t *a = sdtv_plane_row(own, y) + offset, *b = sdtv_plane_row(other, y) + offset;
        for (int x = 0; x < SDTV_TILE; x++) {
            content[y * SDTV_TILE + x] = a[x];
            change[y * SDTV_TILE + x] = (float)(a[x] - b[x]) * (float)M_SQRT1_2;
            is_blank &= a[x] == own->origin[offset];
        }
    }
    if (is_blank) /* a border that was added later, or clipped white, hides the noise */
        return;
    sdtv_dsp()->restore.transform_tile(content);
    sdtv_dsp()->restore.transform_tile(change);
    for (int k = 0; k < SDTV_TILE_AREA; k++) {
        meter->contents[k][bin_of(content[k])]++;
        meter->changes[k][bin_of(change[k])]++;
    }
}

static void fade(float counts[SDTV_TILE_AREA][SDTV_NOISE_BINS])
{
    /* Adding and taking away 1 clears counts before they become denormal, and slow. */
    for (int k = 0; k < SDTV_TILE_AREA; k++)
        for (int bin = 0; bin < SDTV_NOISE_BINS; bin++)
            counts[k][bin] = counts[k][bin] * MEMORY + 1 - 1;
}

void sdtv_noise_meter_add(SdtvNoiseMeter *meter, const SdtvPlane *own,
                          const SdtvPlane *const *others, int n_others)
{
    if (!n_others)
        return;
    fade(meter->changes);
    fade(meter->contents);
    const SdtvPlane *other = nearest(meter, own, others, n_others);
    for (int tile = 0; tile < TILES_PER_FIELD; tile++)
        count_tile(meter, own, other, tile_offset(own, meter->next_tile++));

    float total = 0;
    for (int bin = 0; bin < SDTV_NOISE_BINS; bin++)
        total += meter->changes[0][bin];
    /* There cannot be more noise than picture, however badly motion was followed. */
    for (int k = 0; k < SDTV_TILE_AREA; k++)
        meter->variance[k] = total < 1 ? 0
                                       : fminf(variance_from(meter->changes[k], total),
                                               variance_from(meter->contents[k], total));
    for (int k = 0; k < MIDDLE_FREQUENCY * SDTV_TILE; k++)
        meter->variance[k] = fminf(
            meter->variance[k],
            MAX_VERTICAL_TILT * meter->variance[MIDDLE_FREQUENCY * SDTV_TILE + k % SDTV_TILE]);
}

float sdtv_noise_meter_variance(const SdtvNoiseMeter *meter)
{
    float sum = 0;
    for (int k = 0; k < SDTV_TILE_AREA; k++)
        sum += meter->variance[k];
    return sum / SDTV_TILE_AREA;
}
