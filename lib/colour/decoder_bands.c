/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "colour/decoder_bands.h"

#include "base/base.h"
#include "colour/qam_decode.h"
#include "dsp/dsp.h"

/* After this many rows every standard's carrier and V sign are much the same again. */
#define PHASE_PERIOD 4

/* Past its top and bottom the picture is continued with rows of the same phase; but not with
 * the outermost, which may be half lines or hold data. */
static int row_standing_for(const SdtvHeldField *field, int row)
{
    if (sdtv_held_row_is_picture(field, row))
        return row;
    while (row <= field->first_row || row >= field->end_row - 1)
        row += row <= field->first_row ? PHASE_PERIOD : -PHASE_PERIOD;
    return row;
}

void sdtv_analyse_band(SdtvPackedBand *out, const SdtvHeldField *field, int band,
                       const SdtvTileBasis *basis)
{
    const SdtvDecodeKernels *kernels = &sdtv_dsp()->decode;
    for (int i = 0; i < SDTV_BAND_ROWS; i++) {
        const int row = row_standing_for(field, SDTV_BAND_ORIGIN + band * SDTV_BAND_ROWS + i);
        kernels->analyse_packed(out, i, sdtv_held_row(field, row), basis,
                                sdtv_qam_carrier(field, row));
    }
}

int sdtv_count_bands(const SdtvRaster *raster)
{
    return sdtv_band_of_row(raster->field_rows - 1) + 2 - SDTV_FIRST_BAND;
}

typedef struct {
    const SdtvHeldField *field;
    const SdtvTileBasis *basis;
    int n_slices;
} Job;

static void analyse_slice(void *data, int slice)
{
    const Job *job = data;
    const int count = sdtv_count_bands(job->field->raster);
    for (int i = count * slice / job->n_slices; i < count * (slice + 1) / job->n_slices; i++)
        sdtv_analyse_band(&job->field->bands[i], job->field, SDTV_FIRST_BAND + i, job->basis);
}

void sdtv_analyse_field(SdtvHeldField *field, const SdtvTileBasis *basis, const SdtvRunner *runner)
{
    Job job = {field, basis, sdtv_runner_slices(runner)};
    if (!field->has_bands)
        sdtv_runner_run(runner, analyse_slice, &job, job.n_slices);
    field->has_bands = true;
}
