/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* All that differs between the ways of carrying colour: QAM, which NTSC and PAL use, and SECAM's
 * FM. The rest of the decoder and the encoder is the same for both. */
#pragma once

#include "colour/decoder_plan.h"
#include "colour/encoder_chroma.h"

#define SDTV_COMBINE_REACH 2

struct SdtvColourSystem {
    /* Finds whether a field whose samples are in place has colour, and what its carrier allows. */
    void (*judge)(SdtvHeldField *field, bool had_colour);

    /* Chooses the plan's filters, for any comb but SDTV_COMB_MONO. */
    void (*choose_filters)(SdtvFieldPlan *plan, SdtvComb comb, SdtvFilterCache *cache);

    /* Fills a row of the chroma planes from one line. `trapped` is what the plan's trap took from
     * the luma, or the chroma plane of Y/C. */
    void (*demodulate)(const SdtvFieldPlan *plan, int row, const int16_t *trapped);

    /* Makes a row of Cb or Cr from the decoded ones within SDTV_COMBINE_REACH. Returns `out`, or
     * the plane's own row if no others are needed. */
    const int16_t *(*combine_row)(int16_t *out, const SdtvFieldPlan *plan, int plane, int row);

    /* Adds a line's carrier, with its burst or lead-in. */
    void (*modulate)(int16_t *line, const SdtvChromaLine *chroma);

    int rows_per_colour; /* after how many rows the decoded planes hold the same again */
    int ringing_pixels;  /* for how long a break in the carrier spoils the colour that follows */
    bool carrier_stays_on_grey; /* so that luma and carrier must always be kept apart by a trap */
};

const SdtvColourSystem *sdtv_colour_system(const SdtvStandardInfo *standard);

void sdtv_qam_judge(SdtvHeldField *field, bool had_colour);
void sdtv_qam_choose_filters(SdtvFieldPlan *plan, SdtvComb comb, SdtvFilterCache *cache);
void sdtv_qam_demodulate(const SdtvFieldPlan *plan, int row, const int16_t *trapped);
const int16_t *sdtv_qam_combine_row(int16_t *out, const SdtvFieldPlan *plan, int plane, int row);
void sdtv_qam_modulate(int16_t *line, const SdtvChromaLine *chroma);

void sdtv_secam_judge(SdtvHeldField *field, bool had_colour);
void sdtv_secam_choose_filters(SdtvFieldPlan *plan, SdtvComb comb, SdtvFilterCache *cache);
void sdtv_secam_demodulate(const SdtvFieldPlan *plan, int row, const int16_t *trapped);
const int16_t *sdtv_secam_combine_row(int16_t *out, const SdtvFieldPlan *plan, int plane, int row);
void sdtv_secam_modulate(int16_t *line, const SdtvChromaLine *chroma);
