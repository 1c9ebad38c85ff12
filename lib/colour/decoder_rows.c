/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "colour/decoder_rows.h"

#include "base/base.h"
#include "colour/colour_system.h"
#include "colour/decoder_bands.h"
#include "colour/qam_decode.h"
#include "dsp/dsp.h"
#include "dsp/prefetch.h"

#include <string.h>

#define WIDTH SDTV_PICTURE_WIDTH
#define BAND SDTV_BAND_ROWS

struct SdtvRowWorker {
    SdtvPackedBand in[2]; /* the 2D comb's, by the band's parity */
    SdtvBand *out[2];     /* likewise; each has a band for every field shown */
    SdtvCombScratch *scratch;
    _Alignas(64) int16_t chroma[SDTV_DECODE_READ_BEFORE + WIDTH + SDTV_DECODE_READ_AFTER];
    _Alignas(64) int16_t undotted[SDTV_DECODE_ROW_ROOM];
    SdtvHardEdges edges;
};

typedef struct {
    SdtvRowWorker *worker;
    const SdtvRowJob *job;
    const SdtvDecodeKernels *kernels;
    SdtvShare *share;
    int next_piece;
    int first, end; /* of the rows of the pieces claimed so far */
} Run;

static const int16_t no_chroma[SDTV_DECODE_ROW_ROOM];

SdtvRowWorker *sdtv_row_worker_new(int n_sources)
{
    SdtvRowWorker *worker = sdtv_alloc(1, sizeof *worker);
    for (int i = 0; i < 2; i++)
        worker->out[i] = sdtv_alloc((size_t)MIN(n_sources, 2), sizeof(SdtvBand));
    worker->scratch = sdtv_alloc(1, sizeof(SdtvCombScratch));
    return worker;
}

void sdtv_row_worker_free(SdtvRowWorker *worker)
{
    if (!worker)
        return;
    for (int i = 0; i < 2; i++)
        sdtv_free(worker->out[i]);
    sdtv_free(worker->scratch);
    sdtv_free(worker);
}

static void write_luma(const Run *run, const SdtvFieldPlan *plan, int row, const int16_t *chroma)
{
    run->kernels->luma(sdtv_plane_row(plan->planes, SDTV_PLANE_Y, row),
                       sdtv_held_row(plan->field, row), chroma, plan->luma_gain, plan->luma_offset);
}

int sdtv_row_job_pieces(const SdtvRaster *raster)
{
    return (raster->field_rows - SDTV_BAND_ORIGIN) / BAND;
}

/* A piece starts a band, but for the outer ones, which reach to the picture's edges. */
static int piece_start(const SdtvRowJob *job, int piece)
{
    const SdtvPlanes *first = job->plans->planes, *last = job->plans[job->n_plans - 1].planes;
    if (piece == 0)
        return MIN(first->first_row, last->first_row);
    return piece < sdtv_row_job_pieces(job->plans->field->raster)
               ? SDTV_BAND_ORIGIN + piece * BAND
               : MAX(first->end_row, last->end_row);
}

/* Claims the rows before `wanted`, unless another slice has. Returns where decoding must stop. */
static int claim_rows(Run *run, int wanted)
{
    while (run->end < wanted && sdtv_share_claim(run->share) >= 0)
        run->end = piece_start(run->job, ++run->next_piece);
    return run->end;
}

static void decode_by_lines(Run *run)
{
    const SdtvFieldPlan *plan = run->job->plans;
    const SdtvHeldField *field = plan->field;
    int16_t *trapped = run->worker->chroma + SDTV_DECODE_READ_BEFORE;
    for (int row = run->first; row < claim_rows(run, row + 1); row++) {
        if (plan->trap)
            run->kernels->band_pass(trapped - SDTV_TILE_HOP,
                                    sdtv_held_row(field, row) - SDTV_TILE_HOP, plan->trap);
        write_luma(run, plan, row, plan->trap ? trapped : no_chroma);
        if (plan->has_colour)
            field->system->demodulate(plan, row,
                                      plan->trap ? trapped : sdtv_held_chroma_row(field, row));
        sdtv_finish_early(run->job->finishes, run->first, row);
    }
}

/* One band of each source: a 3D comb's are ready, and a 2D comb's is made here. */
static void take_band(const Run *run, const SdtvPackedBand **bands, int band)
{
    const SdtvRowJob *job = run->job;
    if (job->n_sources == 1) {
        SdtvPackedBand *room = &run->worker->in[band & 1];
        sdtv_analyse_band(room, job->sources[0], band, job->plans->basis);
        bands[0] = room;
        return;
    }
    for (int source = 0; source < job->n_sources; source++)
        bands[source] = &job->sources[source]->bands[band - SDTV_FIRST_BAND];
}

static SdtvStillRows still_rows(const SdtvRowJob *job, int shown, int row)
{
    const int16_t *frames[4];
    for (int i = 0; i < 4; i++) {
        const SdtvHeldField *field = job->sources[2 * i + !shown];
        frames[i] = sdtv_held_row(field, row);
    }
    return (SdtvStillRows){frames[1 + shown], frames[shown], frames[2 + shown],
                           frames[shown ? 0 : 3], job->plans->table->luma_turn != 0};
}

static void undot_hard_edges(const Run *run, int shown, int row, int16_t *chroma)
{
    const SdtvFieldPlan *plan = &run->job->plans[shown];
    const SdtvHeldField *field = plan->field;
    const int reach = 2 * plan->undot_down_rows;
    SdtvHardEdges *edges = &run->worker->edges;
    /* A frame comb is exact, and so gains a little far from the edges too. */
    const bool is_3d = run->job->n_sources > 1;
    if (!run->kernels->find_hard_edges(edges, sdtv_plane_row(plan->planes, SDTV_PLANE_CB, row),
                                       sdtv_plane_row(plan->planes, SDTV_PLANE_CR, row),
                                       plan->hard_step, is_3d))
        return;
    if (is_3d) {
        const SdtvStillRows rows = still_rows(run->job, shown, row);
        run->kernels->undot_still(chroma, &rows, edges);
    } else if (plan->undot_down_tap && sdtv_held_row_is_picture(field, row - reach) &&
               sdtv_held_row_is_picture(field, row + reach)) {
        run->kernels->undot_down(chroma, sdtv_held_row(field, row),
                                 plan->undot_down_rows * field->stride, plan->undot_down_tap,
                                 edges);
    }
}

/* The picture and the luma plane were last used a frame ago or more, and may have left every cache.
 */
static void prefetch_outputs(const SdtvFinishJob *finish, int row, int picture_row, int part)
{
    sdtv_picture_prefetch_part(finish->picture, picture_row, part);
    sdtv_prefetch_part(sdtv_plane_row(finish->plan->planes, SDTV_PLANE_Y, row),
                       2 * SDTV_DECODE_ROW_ROOM * sizeof(int16_t), WIDTH * sizeof(int16_t), part);
}

static void finish_row(const Run *run, int shown, int row, const SdtvBinRow *bins)
{
    SdtvFinishJob *finish = &run->job->finishes[shown];
    const SdtvFieldPlan *plan = finish->plan;
    const int picture_row = sdtv_plan_picture_row(plan, finish->layout, row);
    int16_t *chroma = run->worker->chroma + SDTV_DECODE_READ_BEFORE;
    prefetch_outputs(finish, row, picture_row, 0);
    sdtv_qam_write_chroma(plan, row, bins, chroma);
    prefetch_outputs(finish, row, picture_row, 1);
    if (plan->undot_reach) {
        run->kernels->undot(run->worker->undotted, chroma, sdtv_held_row(plan->field, row),
                            plan->undot_tap, plan->undot_reach);
        chroma = run->worker->undotted;
    }
    prefetch_outputs(finish, row, picture_row, 2);
    undot_hard_edges(run, shown, row, chroma);
    write_luma(run, plan, row, chroma);
    sdtv_finish_early(finish, run->first, row);
}

static void finish_band(const Run *run, const SdtvCombInput *in, int band, int end)
{
    const SdtvRowJob *job = run->job;
    SdtvBand *out = run->worker->out[band & 1];
    const int top = SDTV_BAND_ORIGIN + band * BAND;
    for (int row = MAX(run->first, top); row < MIN(end, top + BAND); row++) {
        if (job->n_sources > 1)
            run->kernels->hold_still(out, in, row - top, job->plans->table);
        for (int shown = 0; shown < job->n_plans; shown++)
            if (sdtv_held_row_is_picture(job->plans[shown].field, row))
                finish_row(run, shown, row, &out[shown].rows[row - top]);
    }
}

static void decode_by_tiles(Run *run)
{
    SdtvRowWorker *worker = run->worker;
    const SdtvRowJob *job = run->job;
    const SdtvFieldPlan *plan = job->plans;
    SdtvCombInput in = {0};
    take_band(run, in.lower, sdtv_band_of_row(run->first) - 1);
    for (int band = sdtv_band_of_row(run->first) - 1;; band++) {
        const int end = claim_rows(run, SDTV_BAND_ORIGIN + (band + 1) * BAND);
        if (band > sdtv_band_of_row(end - 1))
            return;
        const int upper = band & 1, lower = !upper;
        memcpy(in.upper, in.lower, sizeof in.upper);
        take_band(run, in.lower, band + 1);
        run->kernels->comb((SdtvBandPair){worker->out[upper], worker->out[lower]}, &in, plan->table,
                           worker->scratch);
        finish_band(run, &in, band, end);
    }
}

static void draw_from(SdtvRowWorker *worker, const SdtvRowJob *job, SdtvShare *share, int piece)
{
    Run run = {.worker = worker,
               .job = job,
               .kernels = &sdtv_dsp()->decode,
               .share = share,
               .next_piece = piece + 1,
               .first = piece_start(job, piece),
               .end = piece_start(job, piece + 1)};
    if (job->plans->table)
        decode_by_tiles(&run);
    else
        decode_by_lines(&run);
}

void sdtv_row_worker_run(SdtvRowWorker *worker, const SdtvRowJob *jobs, SdtvShare *share)
{
    const int n_pieces = sdtv_row_job_pieces(jobs->plans->field->raster);
    for (int piece; (piece = sdtv_share_claim(share)) >= 0;)
        draw_from(worker, &jobs[piece / n_pieces], share, piece % n_pieces);
}
