/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "demod/carrier_watch.h"

#include <math.h>
#include <string.h>

/* Of the carrier's usual size: a dropout falls below the first, and lasts while below the second.
 */
#define LOST 0.22
#define BACK 0.4
#define LEAD_US 0.3
/* De-emphasis draws an error out over so many of its time constants. */
#define TAIL 1.5
/* An equalising line is flat between these times, and has no burst or pilot there. */
#define QUIET_FROM_US 12
#define QUIET_TO_US 28

static void add_dropout(SdtvCarrierWatch *watch, int64_t first, int64_t end)
{
    SdtvDemodDropout *last = watch->n_dropouts ? &watch->dropouts[watch->n_dropouts - 1] : NULL;
    if (first >= end)
        return;
    if (last &&
        (first <= last->first + last->count || watch->n_dropouts == SDTV_MOST_BATCH_DROPOUTS))
        last->count = end - last->first;
    else
        watch->dropouts[watch->n_dropouts++] = (SdtvDemodDropout){first, end - first};
}

static void find_dropouts(SdtvCarrierWatch *watch, const SdtvRfScanner *scanner)
{
    const SdtvRfBands *bands = &scanner->bands;
    const SdtvDemodKernels *kernels = scanner->front.kernels;
    const int64_t first = sdtv_rf_scanner_cut(scanner, scanner->first_ready);
    const int64_t end = sdtv_rf_scanner_cut(scanner, scanner->end_ready);
    const int64_t lead = (int64_t)(LEAD_US * scanner->lines.us);
    const int64_t tail =
        lead + (int64_t)(TAIL * scanner->front.recording.format->luma->de_emphasis[0].pole_s *
                         scanner->front.rate_hz);
    const int count = bands->count / SDTV_RF_COARSE;
    const float usual = sdtv_rf_quantile(bands->power, count, 0.6);
    const float lost = (float)(LOST * LOST) * usual, back = (float)(BACK * BACK) * usual;
    /* From a line earlier to one later, for those whose edges reach into these lines. */
    const int last =
        (int)MIN(((double)(end - bands->origin) + scanner->lines.nominal) / SDTV_RF_COARSE, count);
    for (int i = (int)MAX(
             ((double)(first - bands->origin) - scanner->lines.nominal) / SDTV_RF_COARSE, 0);
         i < last; i++) {
        int start = i += kernels->find_outside(bands->power + i, last - i, lost, INFINITY);
        if (i == last)
            break;
        while (start > 0 && bands->power[start - 1] < back)
            start--;
        i += kernels->find_outside(bands->power + i, last - i, -INFINITY, back);
        const int64_t from = bands->origin + start * SDTV_RF_COARSE - lead;
        const size_t before = watch->n_dropouts;
        add_dropout(watch, MAX(from, first), MIN(bands->origin + i * SDTV_RF_COARSE + tail, end));
        watch->total += from >= first && watch->n_dropouts > before;
    }
}

/* Without a carrier the luma is noise, in which the genlock would find false syncs. As in a deck,
 * the line before stands in; but never for a whole line, which would make up a signal. */
static void cover_dropouts(const SdtvCarrierWatch *watch, const SdtvRfScanner *scanner)
{
    const int line = (int)lround(scanner->lines.lines[scanner->first_ready].length);
    for (size_t i = 0; i < watch->n_dropouts; i++) {
        float *luma = scanner->bands.luma + (watch->dropouts[i].first - scanner->bands.origin);
        if (watch->dropouts[i].count < line)
            memcpy(luma, luma - line, (size_t)watch->dropouts[i].count * sizeof *luma);
    }
}

/* Noise in phase with the carrier, which is half of it, shows in the envelope. */
static void measure_noise(SdtvCarrierWatch *watch, const SdtvRfScanner *scanner,
                          const SdtvRfLine *line)
{
    const double us = scanner->lines.us / SDTV_RF_COARSE;
    const double start = (line->start - (double)scanner->bands.origin) / SDTV_RF_COARSE;
    const float *power = scanner->bands.power + (int)(start + QUIET_FROM_US * us);
    const int count = (int)((QUIET_TO_US - QUIET_FROM_US) * us);
    double sum = 0, squares = 0;
    for (int i = 0; i < count; i++) {
        sum += power[i];
        squares += (power[i + 1] - power[i]) * (double)(power[i + 1] - power[i]) / 2;
    }
    const double *band = scanner->front.recording.format->luma->rf.hz;
    const double unheard = (band[2] + band[3] - band[0] - band[1]) / 2 / (us * 1e6);
    if (sum > 0 && squares > 0) {
        watch->noise += log(squares * count / (sum * sum) / 2 * unheard);
        watch->n_noise++;
    }
}

void sdtv_carrier_watch_run(SdtvCarrierWatch *watch, const SdtvRfScanner *scanner)
{
    watch->n_dropouts = 0;
    find_dropouts(watch, scanner);
    cover_dropouts(watch, scanner);
    for (int n = scanner->first_ready; n < scanner->end_ready; n++)
        if (scanner->lines.lines[n].pulse == SDTV_PULSE_EQUALISING)
            measure_noise(watch, scanner, &scanner->lines.lines[n]);
}

double sdtv_carrier_watch_ratio_db(const SdtvCarrierWatch *watch)
{
    return watch->n_noise > 0 ? -10 / G_LN10 * watch->noise / watch->n_noise : NAN;
}
