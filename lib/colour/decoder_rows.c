/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "colour/decoder_rows.h"

#include "base/base.h"
#include "dsp/dsp.h"

#include <math.h>

#define WIDTH SDTV_PICTURE_WIDTH
#define BAND SDTV_BAND_ROWS
/* Bands count from line 23, where most pictures start. */
#define BAND_ORIGIN 22
/* PAL's average reaches this many rows each way. */
#define REACH 2
#define RECENT_ROWS 8
/* After this many rows every standard's carrier and V sign are much the same again. */
#define PHASE_PERIOD 4
/* The 8-bit ranges of BT.601, in a planar row. */
#define LUMA_RANGE (219 << (2 + SDTV_ROW_SHIFT))
/* The half line that ends a field's picture: from here on it is blanking and a pulse. */
#define HALF_LINE_END 288

typedef struct {
    _Alignas(64) int16_t y[SDTV_DECODE_ROW_ROOM], cb[SDTV_DECODE_ROW_ROOM / 2],
        cr[SDTV_DECODE_ROW_ROOM / 2];
} Row;

struct SdtvRowWorker {
    SdtvBand *in[2], *out[2]; /* by the band's parity; each has one band for every field */
    SdtvCombScratch *scratch;
    SdtvBinRow bins;
    Row recent[2][RECENT_ROWS];
    Row finished, no_colour;
    _Alignas(64) int16_t chroma[SDTV_DECODE_READ_BEFORE + WIDTH + SDTV_DECODE_READ_AFTER];
    _Alignas(64) int16_t undotted[SDTV_DECODE_ROW_ROOM];
};

typedef struct {
    SdtvRowWorker *worker;
    const SdtvRowJob *job;
    const SdtvDecodeKernels *kernels;
    const SdtvLayout *layout;
    SdtvShare *share;
    int next_piece;
    int first, end; /* the rows to write, of the pieces claimed so far */
    int reach;      /* the rows beyond them that they need */
} Run;

static const int16_t no_chroma[SDTV_DECODE_ROW_ROOM];

SdtvRowWorker *sdtv_row_worker_new(int n_sources)
{
    SdtvRowWorker *worker = sdtv_alloc(1, sizeof *worker);
    for (int i = 0; i < 2; i++) {
        worker->in[i] = sdtv_alloc((size_t)n_sources, sizeof(SdtvBand));
        worker->out[i] = sdtv_alloc((size_t)MIN(n_sources, 2), sizeof(SdtvBand));
    }
    worker->scratch = sdtv_alloc(1, sizeof(SdtvCombScratch));
    for (int x = 0; x < WIDTH / 2; x++)
        worker->no_colour.cb[x] = worker->no_colour.cr[x] = SDTV_ROW_NO_CHROMA;
    return worker;
}

void sdtv_row_worker_free(SdtvRowWorker *worker)
{
    if (!worker)
        return;
    for (int i = 0; i < 2; i++) {
        sdtv_free(worker->in[i]);
        sdtv_free(worker->out[i]);
    }
    sdtv_free(worker->scratch);
    sdtv_free(worker);
}

static SdtvTileCarrier carrier_of(const SdtvHeldField *field, int row)
{
    const SdtvLineInfo *line = &field->info.lines[row];
    const double per_pixel = (double)line->carrier_cycles / field->raster->pixels_per_line;
    const double phase = line->carrier_phase - 0.25 + per_pixel * field->raster->first_pixel;
    const double step = per_pixel * SDTV_TILE_HOP;
    return (SdtvTileCarrier){(float)(phase - floor(phase)), (float)(step - floor(step))};
}

static bool is_picture(const SdtvHeldField *field, int row)
{
    return row >= field->first_row && row < field->end_row;
}

static int picture_row(const Run *run, const SdtvFieldPlan *plan, int row)
{
    const int line = plan->first_line + row;
    return line <= run->layout->lines ? sdtv_layout_row(run->layout, line) : -1;
}

static bool is_half_line(const SdtvHeldField *field, int row)
{
    const bool is_second = field->info.flags & SDTV_FIELD_SECOND;
    return row == field->end_row - 1 && is_second == (field->raster->lines == 625) &&
           !(field->info.flags & SDTV_FIELD_PROGRESSIVE);
}

/* An error in phase gives PAL's rows opposite errors in hue, which the average cancels. */
static void average_phase_errors(const Run *run, int shown, int row)
{
    const SdtvHeldField *field = run->job->plans[shown].field;
    const int16_t *cb[2 * REACH + 1], *cr[2 * REACH + 1];
    for (int i = -REACH; i <= REACH; i++) {
        const Row *other =
            &run->worker
                 ->recent[shown][(is_picture(field, row + i) ? row + i : row - i) % RECENT_ROWS];
        cb[REACH + i] = other->cb;
        cr[REACH + i] = other->cr;
    }
    run->kernels->average_rows(run->worker->finished.cb, cb);
    run->kernels->average_rows(run->worker->finished.cr, cr);
}

static void write_row(const Run *run, int shown, int row)
{
    const SdtvFieldPlan *plan = &run->job->plans[shown];
    const int index = row >= run->first && row < run->end ? picture_row(run, plan, row) : -1;
    if (index < 0 || !is_picture(plan->field, row))
        return;
    Row *decoded = &run->worker->recent[shown][row % RECENT_ROWS];
    Row *colour = plan->basis ? decoded : &run->worker->no_colour;
    if (plan->basis && plan->field->standard->alternates) {
        average_phase_errors(run, shown, row);
        colour = &run->worker->finished;
    }
    for (int x = HALF_LINE_END; is_half_line(plan->field, row) && x < WIDTH; x++) {
        decoded->y[x] = SDTV_ROW_BLACK;
        colour->cb[x / 2] = colour->cr[x / 2] = SDTV_ROW_NO_CHROMA;
    }
    sdtv_picture_write_row(run->job->picture, index, (SdtvRow){decoded->y, colour->cb, colour->cr});
}

/* Takes a row's chroma, modulated and as bins, and writes the rows that waited for it. */
static void finish_row(const Run *run, int shown, int row, const int16_t *chroma,
                       const SdtvBinRow *bins)
{
    const SdtvFieldPlan *plan = &run->job->plans[shown];
    const SdtvHeldField *field = plan->field;
    Row *out = &run->worker->recent[shown][row % RECENT_ROWS];
    run->kernels->luma(out->y, sdtv_held_row(field, field->samples, row), chroma, plan->luma_gain,
                       plan->luma_offset);
    if (!plan->basis || !field->standard->alternates) {
        if (plan->basis)
            run->kernels->colour(out->cb, out->cr, bins, plan->basis, plan->matrix);
        write_row(run, shown, row);
        return;
    }
    const float sign = field->info.lines[row].flags & SDTV_LINE_V_INVERTED ? -1 : 1;
    const float matrix[2][2] = {{plan->matrix[0][0], plan->matrix[0][1] * sign},
                                {plan->matrix[1][0], plan->matrix[1][1] * sign}};
    run->kernels->colour(out->cb, out->cr, bins, plan->basis, matrix);
    for (int ready = row - REACH; ready <= (row == field->end_row - 1 ? row : row - REACH); ready++)
        write_row(run, shown, ready);
}

int sdtv_row_job_pieces(const SdtvRaster *raster)
{
    return (raster->field_rows - BAND_ORIGIN) / BAND;
}

/* The first row that a piece needs starts a band. The outer pieces reach to the picture's edges. */
static int piece_start(const Run *run, int piece)
{
    const SdtvRowJob *job = run->job;
    const SdtvRaster *raster = job->plans->field->raster;
    if (piece > 0 && piece < sdtv_row_job_pieces(raster))
        return BAND_ORIGIN + piece * BAND + run->reach;
    int row = piece ? raster->field_rows : 0;
    while (!piece && picture_row(run, &job->plans[job->n_plans - 1], row) < 0)
        row++;
    while (piece && picture_row(run, job->plans, row - 1) < 0)
        row--;
    return row;
}

/* Claims the rows before `wanted`, unless another slice has. Returns where decoding must stop. */
static int claim_rows(Run *run, int wanted)
{
    while (run->end < wanted && sdtv_share_claim(run->share) >= 0)
        run->end = piece_start(run, ++run->next_piece);
    return MIN(run->end + run->reach, run->job->plans->field->end_row);
}

static void decode_by_lines(Run *run, int first)
{
    const SdtvFieldPlan *plan = run->job->plans;
    const SdtvHeldField *field = plan->field;
    int16_t *trapped = run->worker->chroma + SDTV_DECODE_READ_BEFORE;
    for (int row = first; row < claim_rows(run, row + 1); row++) {
        if (plan->trap)
            run->kernels->band_pass(trapped - SDTV_TILE_HOP,
                                    sdtv_held_row(field, field->samples, row) - SDTV_TILE_HOP,
                                    plan->trap);
        if (plan->basis)
            run->kernels->analyse(&run->worker->bins,
                                  plan->trap ? trapped : sdtv_held_row(field, field->chroma, row),
                                  plan->basis, carrier_of(field, row));
        finish_row(run, 0, row, plan->trap ? trapped : no_chroma, &run->worker->bins);
    }
}

static int band_of(int row)
{
    return (row - BAND_ORIGIN + 4 * BAND) / BAND - 4;
}

/* Past its top and bottom the picture is continued with rows of the same phase; but not with
 * the outermost, which may be half lines or hold data. */
static void analyse_band(const Run *run, int band)
{
    for (int source = 0; source < run->job->n_sources; source++) {
        const SdtvHeldField *field = run->job->sources[source];
        for (int i = 0; i < BAND; i++) {
            int row = BAND_ORIGIN + band * BAND + i;
            const bool is_beyond = !is_picture(field, row);
            while (is_beyond && (row <= field->first_row || row >= field->end_row - 1))
                row += row <= field->first_row ? PHASE_PERIOD : -PHASE_PERIOD;
            run->kernels->analyse(&run->worker->in[band & 1][source].rows[i],
                                  sdtv_held_row(field, field->samples, row), run->job->plans->basis,
                                  carrier_of(field, row));
        }
    }
}

static void finish_band(const Run *run, int band, int first, int end)
{
    SdtvRowWorker *worker = run->worker;
    SdtvBand *out = worker->out[band & 1];
    int16_t *chroma = worker->chroma + SDTV_DECODE_READ_BEFORE;
    const int top = BAND_ORIGIN + band * BAND;
    for (int row = MAX(first, top); row < MIN(end, top + BAND); row++) {
        if (run->job->n_sources > 1)
            run->kernels->hold_still(out, worker->in[band & 1], row - top, run->job->plans->table);
        for (int shown = 0; shown < run->job->n_plans; shown++) {
            const SdtvFieldPlan *plan = &run->job->plans[shown];
            const SdtvBinRow *bins = &out[shown].rows[row - top];
            if (!is_picture(plan->field, row))
                continue;
            run->kernels->modulate(chroma, bins, plan->basis, carrier_of(plan->field, row));
            if (plan->undot_tap)
                run->kernels->undot(worker->undotted, chroma,
                                    sdtv_held_row(plan->field, plan->field->samples, row),
                                    plan->undot_tap);
            finish_row(run, shown, row, plan->undot_tap ? worker->undotted : chroma, bins);
        }
    }
}

static void decode_by_tiles(Run *run, int first)
{
    SdtvRowWorker *worker = run->worker;
    const SdtvRowJob *job = run->job;
    analyse_band(run, band_of(first) - 1);
    for (int band = band_of(first) - 1;; band++) {
        const int end = claim_rows(run, BAND_ORIGIN + (band + 1) * BAND);
        if (band > band_of(end - 1))
            return;
        const int upper = band & 1, lower = !upper;
        analyse_band(run, band + 1);
        run->kernels->comb((SdtvBandPair){worker->out[upper], worker->out[lower]},
                           (SdtvBandPair){worker->in[upper], worker->in[lower]}, job->plans->table,
                           worker->scratch);
        finish_band(run, band, first, end);
    }
}

/* Rows outside the picture carry data, which no control or setup may change. */
static void copy_blanking_rows(const Run *run, const SdtvFieldPlan *plan)
{
    Row *out = &run->worker->finished, *grey = &run->worker->no_colour;
    for (int row = run->first; row < run->end; row++) {
        const int index = is_picture(plan->field, row) ? -1 : picture_row(run, plan, row);
        if (index < 0)
            continue;
        run->kernels->luma(out->y, sdtv_held_row(plan->field, plan->field->samples, row), no_chroma,
                           (float)LUMA_RANGE / SDTV_FIELD_WHITE, SDTV_ROW_BLACK);
        sdtv_picture_write_row(run->job->picture, index, (SdtvRow){out->y, grey->cb, grey->cr});
    }
}

static void draw_from(SdtvRowWorker *worker, const SdtvRowJob *job, SdtvShare *share, int piece)
{
    const SdtvFieldPlan *plan = job->plans;
    Run run = {.worker = worker,
               .job = job,
               .kernels = &sdtv_dsp()->decode,
               .layout = sdtv_layout(job->picture->height),
               .share = share,
               .next_piece = piece + 1,
               .reach = plan->basis && plan->field->standard->alternates ? REACH : 0};
    run.first = piece_start(&run, piece);
    run.end = piece_start(&run, piece + 1);

    const int first = MAX(run.first - run.reach, job->plans[job->n_plans - 1].field->first_row);
    if (plan->table)
        decode_by_tiles(&run, first);
    else
        decode_by_lines(&run, first);
    for (int shown = 0; shown < job->n_plans; shown++)
        copy_blanking_rows(&run, &job->plans[shown]);
}

void sdtv_row_worker_run(SdtvRowWorker *worker, const SdtvRowJob *jobs, SdtvShare *share)
{
    const int n_pieces = sdtv_row_job_pieces(jobs->plans->field->raster);
    for (int piece; (piece = sdtv_share_claim(share)) >= 0;)
        draw_from(worker, &jobs[piece / n_pieces], share, piece % n_pieces);
}
