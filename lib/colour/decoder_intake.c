/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "colour/decoder_intake.h"

#include "base/base.h"
#include "dsp/dsp.h"
#include "dsp/prefetch.h"

#include <string.h>

#define MAX_REACH 64

typedef struct {
    const SdtvResampler *resampler;
    SdtvHeldField *to;
    const SdtvField *from;
    int n_slices;
} Job;

void sdtv_intake_clear(SdtvIntake *intake)
{
    sdtv_resampler_free(intake->resampler);
    *intake = (SdtvIntake){0};
}

/* Each row is read by itself: what lies beyond its ends reaches only its sync. */
static void resample_row(const SdtvResampler *resampler, int16_t *to, int width,
                         const int16_t *from, int given)
{
    int16_t padded[SDTV_MAX_SAMPLES_PER_LINE + 2 * MAX_REACH];
    memset(padded, 0, MAX_REACH * sizeof *padded);
    memcpy(padded + MAX_REACH, from, (size_t)given * sizeof *from);
    memset(padded + MAX_REACH + given, 0, MAX_REACH * sizeof *padded);
    sdtv_resampler_run(resampler, to, width, padded + MAX_REACH, 0, (double)given / width,
                       SDTV_RESAMPLE_UNCHANGED);
}

static void copy_row(const Job *job, int16_t *to, const int16_t *from, int row)
{
    const SdtvRaster *raster = job->to->raster;
    const int width = raster->pixels_per_line, given = job->from->samples_per_line;
    const int row_bytes = SDTV_HELD_STRIDE * sizeof *to;
    int16_t *line = sdtv_own_row(to, row) - raster->first_pixel;
    sdtv_prefetch_run(line, 2 * row_bytes, row_bytes);
    if (given == width)
        memcpy(line, from + row * given, (size_t)given * sizeof *from);
    else
        resample_row(job->resampler, line, width, from + row * given, given);
}

static void copy_slice(void *data, int slice)
{
    const Job *job = data;
    SdtvHeldField *to = job->to;
    const int rows = to->raster->field_rows, end = rows * (slice + 1) / job->n_slices;
    for (int row = rows * slice / job->n_slices; row < end; row++) {
        copy_row(job, to->samples, job->from->samples, row);
        to->extremes[row] = sdtv_dsp()->decode.extremes(sdtv_held_row(to, row));
        if (job->from->chroma)
            copy_row(job, to->chroma, job->from->chroma, row);
    }
}

void sdtv_intake_copy(SdtvIntake *intake, SdtvHeldField *to, const SdtvField *from,
                      const SdtvRunner *runner)
{
    const int width = to->raster->pixels_per_line;
    const bool resamples = from->samples_per_line != width;
    if (resamples && from->samples_per_line != intake->width) {
        sdtv_intake_clear(intake);
        *intake =
            (SdtvIntake){sdtv_resampler_new(from->samples_per_line, width), from->samples_per_line};
    }
    to->pixels = sdtv_own_row(to->samples, 0);
    to->stride = SDTV_HELD_STRIDE;
    to->has_chroma_plane = from->chroma != NULL;
    if (to->has_chroma_plane && !to->chroma)
        to->chroma = sdtv_alloc(sdtv_own_plane_samples(to->raster), sizeof *to->chroma);

    /* A plain copy is over before another thread could wake. */
    Job job = {intake->resampler, to, from, resamples ? sdtv_runner_slices(runner) : 1};
    sdtv_runner_run(runner, copy_slice, &job, job.n_slices);
}

bool sdtv_intake_refer(SdtvHeldField *to, const SdtvField *from)
{
    if (from->chroma || from->samples_per_line != to->raster->pixels_per_line)
        return false;
    to->pixels = from->samples + to->raster->first_pixel;
    to->stride = from->samples_per_line;
    to->has_chroma_plane = false;
    const int row_bytes = to->stride * (int)sizeof *to->pixels;
    for (int row = 0; row < to->raster->field_rows; row++) {
        sdtv_prefetch_run(sdtv_held_row(to, row), 2 * row_bytes,
                          SDTV_PICTURE_WIDTH * sizeof *to->pixels);
        to->extremes[row] = sdtv_dsp()->decode.extremes(sdtv_held_row(to, row));
    }
    return true;
}
