/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "restore/denoiser.h"

#include "base/base.h"

#include <string.h>

/* A ring of a tile's height for each neighbour, for the plane itself and for the sums. */
#define OWN_RING SDTV_MAX_NEIGHBOURS
#define SUM_RING (OWN_RING + 1)
#define N_RINGS (SUM_RING + 1)

/* No frequency is taken to have less than this share of the mean noise, nor less than the rounding
 * to 10 bits gives. Otherwise the least flaw there would condemn a good neighbour. */
#define NOISE_FLOOR_SHARE 0.1f
#define ROUNDING_VARIANCE ((1 << 2 * SDTV_ROW_SHIFT) / 12.0f)

/* The first tile starts half outside the plane, so that every sample lies in four. */
static int tiles_across(int width)
{
    return (width / SDTV_TILE_STEP + SDTV_TILE_GROUP) / SDTV_TILE_GROUP * SDTV_TILE_GROUP;
}

static ptrdiff_t pitch_for(int width)
{
    return tiles_across(width) + SDTV_TILE_GROUP;
}

void sdtv_denoiser_init(SdtvDenoiser *denoiser, int width)
{
    denoiser->rows =
        sdtv_alloc((size_t)pitch_for(width) * SDTV_TILE_STEP * SDTV_TILE * N_RINGS, sizeof(float));
}

void sdtv_denoiser_clear(SdtvDenoiser *denoiser)
{
    sdtv_free(denoiser->rows);
}

void sdtv_denoise_task_set_noise(SdtvDenoiseTask *task, const float variance[SDTV_TILE_AREA],
                                 float strength)
{
    float mean = 0;
    for (int k = 0; k < SDTV_TILE_AREA; k++)
        mean += variance[k] / SDTV_TILE_AREA;
    for (int k = 0; k < SDTV_TILE_AREA; k++) {
        const float noise = MAX(variance[k], NOISE_FLOOR_SHARE * mean) * strength * strength;
        task->inverse_noise[k] = 1 / MAX(noise, ROUNDING_VARIANCE);
    }
}

static float *ring_row(const SdtvDenoiser *denoiser, ptrdiff_t pitch, int ring, int row)
{
    return denoiser->rows + (ring * SDTV_TILE + (row & (SDTV_TILE - 1))) * SDTV_TILE_STEP * pitch;
}

static void take_in_row(const SdtvDenoiser *denoiser, const SdtvDenoiseTask *task,
                        const SdtvTileRow *tiles, int row)
{
    const int inside = CLAMP(row, 0, task->own->rows - 1);
    for (int i = 0; i <= task->n_neighbours; i++) {
        const bool is_own = i == task->n_neighbours;
        const SdtvPlane *plane = is_own ? task->own : task->neighbours[i];
        sdtv_dsp()->restore.split_row(ring_row(denoiser, tiles->pitch, is_own ? OWN_RING : i, row),
                                      tiles->pitch, sdtv_plane_row(plane, inside) - SDTV_TILE_STEP,
                                      tiles->n_tiles + 1);
    }
    memset(ring_row(denoiser, tiles->pitch, SUM_RING, row), 0,
           (size_t)tiles->pitch * SDTV_TILE_STEP * sizeof(float));
}

void sdtv_denoiser_run(const SdtvDenoiser *denoiser, const SdtvDenoiseTask *task, int band,
                       int n_bands)
{
    const SdtvRestoreKernels *kernels = &sdtv_dsp()->restore;
    const int width = task->own->width, n_steps = task->own->rows / SDTV_TILE_STEP;
    const int first = n_steps * band / n_bands * SDTV_TILE_STEP;
    const int end = n_steps * (band + 1) / n_bands * SDTV_TILE_STEP;
    SdtvTileRow tiles = {.inverse_noise = task->inverse_noise,
                         .n_neighbours = task->n_neighbours,
                         .n_tiles = tiles_across(width),
                         .pitch = pitch_for(width)};
    for (int top = first - SDTV_TILE_STEP; top < end; top += SDTV_TILE_STEP) {
        for (int y = 0; y < SDTV_TILE; y++) {
            if (top < first || y >= SDTV_TILE_STEP)
                take_in_row(denoiser, task, &tiles, top + y);
            for (int i = 0; i < task->n_neighbours; i++)
                tiles.neighbours[i][y] = ring_row(denoiser, tiles.pitch, i, top + y);
            tiles.own[y] = ring_row(denoiser, tiles.pitch, OWN_RING, top + y);
            tiles.sums[y] = ring_row(denoiser, tiles.pitch, SUM_RING, top + y);
        }
        kernels->denoise_tiles(&tiles);
        for (int y = 0; top >= first && y < SDTV_TILE_STEP; y++)
            kernels->join_row(sdtv_plane_row(task->out, top + y), tiles.sums[y] + 1, tiles.pitch,
                              width / SDTV_TILE_STEP);
    }
}
