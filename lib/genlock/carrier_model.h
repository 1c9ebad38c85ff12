/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The subcarrier through one field: a steady advance from row to row, and what is left over. */
#pragma once

#include "genlock/carrier.h"
#include "genlock/timebase.h"

/* The carrier at row i's gate is base[i] + advance * i + residual.value[i], in cycles. */
typedef struct {
    int rows;
    double gate_centre;                    /* as a share of the line */
    float complex bursts[SDTV_SERIES_MAX]; /* as measured */
    float complex turned[SDTV_SERIES_MAX]; /* with the model taken out */
    double base[SDTV_SERIES_MAX], base_cycles[SDTV_SERIES_MAX];
    double advance;
    bool alternates;
    int inverted_parity; /* of the rows that carry -V */
    SdtvSeries residual;
    float amplitude, noise_cycles;
} SdtvCarrierModel;

/* Makes the base nothing, for a carrier that keeps step with the lines. */
void sdtv_carrier_model_base_on_lines(SdtvCarrierModel *model);

/* Makes the base a carrier that is steady in time, as a colour-under deck puts out, and takes only
 * that out of the bursts. */
void sdtv_carrier_model_base_on_time(SdtvCarrierModel *model, const SdtvTimebase *timebase,
                                     double hertz);

/* Of the advances that the fit allows, takes the nearest to `expected`, as a receiver's crystal
 * does. */
void sdtv_carrier_model_set_advance(SdtvCarrierModel *model, const SdtvCarrierFit *fit,
                                    double expected);

static inline bool sdtv_carrier_model_is_inverted(const SdtvCarrierModel *model, int row)
{
    return model->alternates && row % 2 == model->inverted_parity;
}

/* Takes the modelled carrier and the burst's own angle out of every burst. Returns the mean of what
 * is left, over its size: near 1 if the model is right. */
float complex sdtv_carrier_model_turn(SdtvCarrierModel *model);

/* Sets the amplitude and the noise, given a `rough` amplitude. */
void sdtv_carrier_model_measure(SdtvCarrierModel *model, float rough);

/* The rms of the turned bursts' phases about `mean`, in cycles; 1 if they do not hold together. */
float sdtv_carrier_model_scatter(const SdtvCarrierModel *model, float complex mean);

/* Sets the residual. `steady` says that neighbouring bursts agree. `timebase` may be NULL. */
void sdtv_carrier_model_track(SdtvCarrierModel *model, const SdtvTimebase *timebase, bool steady);

/* Fills in a row's carrier, and adds its burst flags. The residual of a `coherent` carrier moves
 * whole lines; any other's runs on through them. */
void sdtv_carrier_model_describe(const SdtvCarrierModel *model, int row, bool coherent,
                                 SdtvLineInfo *line);
