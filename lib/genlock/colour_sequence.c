/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "genlock/colour_sequence.h"

/* A phase that is further than this from the last field's has jumped or drifts: 10 ns of NTSC. */
#define MAX_SURPRISE_CYCLES 0.04

/* An SC-H phase half way between two places in the sequence would otherwise flicker between them.
 */
#define CONTINUITY_CYCLES 0.15

/* PAL-M counts its lines from the first broad pulse. */
#define PAL_M_LINE_OFFSET 3

/* The place whose SC-H phase and V sign fit best. */
static int identify(const SdtvSequenceField *field, const SdtvCarrierModel *model, double phase,
                    int previous)
{
    const SdtvStandardInfo *standard = field->standard;
    const SdtvRaster *raster = standard->raster;
    const double cycles_per_line = sdtv_ratio_value(standard->cycles_per_line);
    const double phase_at_0h = phase - cycles_per_line * model->gate_centre;
    const bool second = field->flags & SDTV_FIELD_SECOND;
    int best = 0;
    double least = INFINITY;
    for (int place = second; place < standard->colour_fields; place += 2) {
        const int line = place / 2 * raster->lines + (second ? raster->field_rows : 0) -
                         (standard->standard == SDTV_STANDARD_PAL_M ? PAL_M_LINE_OFFSET : 0);
        double error = fabs(sdtv_wrap(phase_at_0h - line * cycles_per_line));
        if (previous > 0 && place == previous % standard->colour_fields)
            error -= CONTINUITY_CYCLES;
        const bool has_sign =
            !model->alternates || sdtv_carrier_model_is_inverted(model, 0) == (line % 2 != 0);
        if (has_sign && error < least) {
            least = error;
            best = place + 1;
        }
    }
    return best;
}

SdtvColourSequence sdtv_colour_sequence_follow(const SdtvColourSequence *before,
                                               const SdtvSequenceField *field,
                                               const SdtvCarrierModel *model, double *phase)
{
    const int kept = MIN(before->steady_fields, SDTV_RECENT_FIELDS - 1);
    double surprises = 0;
    for (int i = 0; i < kept; i++)
        surprises += sdtv_wrap(*phase - before->expected_phases[i]);
    const bool continues = fabs(surprises) < kept * MAX_SURPRISE_CYCLES;
    SdtvColourSequence now = {.steady_fields = continues ? kept + 1 : 1};
    for (int i = 0; i < now.steady_fields; i++)
        now.expected_phases[i] = sdtv_wrap((i > 0 ? before->expected_phases[i - 1] : *phase) +
                                           model->advance * field->n_lines);
    if (continues)
        *phase -= surprises / now.steady_fields;
    if (!(field->flags & SDTV_FIELD_PROGRESSIVE))
        now.colour_field = identify(field, model, *phase, continues ? before->colour_field : 0);
    return now;
}
