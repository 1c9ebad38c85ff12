/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "colour/encoder_raster.h"

#include "base/layout.h"
#include "dsp/encode.h"

#include <complex.h>
#include <math.h>

/* A raised-cosine edge lasts this many times its rise from 10 to 90 %. */
#define EDGE_PER_RISE 1.694
#define BURST_RISE_US 0.3

static double edge(double after_us, double edge_us)
{
    const double x = after_us / edge_us;
    return fabs(x) >= 0.5 ? x > 0 : 0.5 + 0.5 * sin(G_PI * x);
}

static double pulse_at(SdtvPulseShape shape, int sample)
{
    const double us = sample / SDTV_GRID_PER_US;
    return edge(us - shape.start_us, shape.edge_us) * edge(shape.end_us - us, shape.edge_us);
}

void sdtv_draw_pulse(int16_t *line, SdtvPulseShape shape, double volts)
{
    const int first = (int)ceil((shape.start_us - shape.edge_us / 2) * SDTV_GRID_PER_US);
    const int last = (int)floor((shape.end_us + shape.edge_us / 2) * SDTV_GRID_PER_US);
    for (int i = first; i <= last; i++)
        line[i] = (int16_t)(line[i] + lrint(pulse_at(shape, i) * volts * SDTV_ENCODE_VOLT));
}

static double line_us(const SdtvRaster *raster)
{
    return 1e6 / sdtv_ratio_value(raster->line_rate);
}

static void draw_syncs(int16_t *line, const SdtvRaster *raster, const SdtvPulse pulses[2],
                       double volts)
{
    const double half_us = line_us(raster) / 2, edge_us = raster->sync_rise_us * EDGE_PER_RISE;
    const double widths_us[] = {[SDTV_PULSE_LINE] = raster->sync_us,
                                [SDTV_PULSE_EQUALISING] = raster->equalising_us,
                                [SDTV_PULSE_BROAD] = half_us - raster->sync_us};
    for (int half = 0; half < 2; half++) {
        const double start_us = half * half_us;
        if (pulses[half] != SDTV_PULSE_NONE)
            sdtv_draw_pulse(line,
                            (SdtvPulseShape){start_us, start_us + widths_us[pulses[half]], edge_us},
                            volts);
    }
    /* The next line's sync begins as this one's did. */
    for (int i = -SDTV_GRID_MARGIN; i < SDTV_GRID_MARGIN; i++)
        line[2 * raster->pixels_per_line + i] = line[i];
}

static double carrier_radians(const SdtvStandardInfo *standard, int sample)
{
    return 2 * G_PI * sdtv_subcarrier_hz(standard) / SDTV_GRID_HZ * sample;
}

double sdtv_picture_edge_us(const SdtvRaster *raster)
{
    return (raster->lines == 525 ? 0.14 : 0.3) * EDGE_PER_RISE;
}

static void draw_window(SdtvEnvelopes *envelopes, const SdtvStandardInfo *standard,
                        SdtvWindow window)
{
    const SdtvRaster *raster = standard->raster;
    const double half_us = line_us(raster) / 2;
    const SdtvPulseShape shape = {
        .start_us = raster->picture_start_us + (window == SDTV_WINDOW_SECOND_HALF ? half_us : 0),
        .end_us = half_us * (window == SDTV_WINDOW_FIRST_HALF ? 1 : 2) - raster->front_porch_us,
        .edge_us = sdtv_picture_edge_us(raster)};
    for (int i = 0; i < SDTV_GRID_PICTURE; i++) {
        const int sample = 2 * raster->first_pixel + i;
        const double level = INT16_MAX * pulse_at(shape, sample);
        envelopes->flat[i] = (int16_t)lrint(level);
        envelopes->sine[i] = (int16_t)lrint(level * sin(carrier_radians(standard, sample)));
        envelopes->cosine[i] = (int16_t)lrint(level * cos(carrier_radians(standard, sample)));
    }
}

void sdtv_line_shapes_init(SdtvLineShapes *shapes, const SdtvStandardInfo *standard,
                           double sync_volts)
{
    for (SdtvWindow window = 0; window < SDTV_N_WINDOWS; window++)
        draw_window(&shapes->windows[window], standard, window);
    for (SdtvPulse first = SDTV_PULSE_LINE; first < SDTV_N_PULSES; first++)
        for (SdtvPulse second = 0; second < SDTV_N_PULSES; second++)
            draw_syncs(shapes->syncs[first][second] + SDTV_GRID_MARGIN, standard->raster,
                       (SdtvPulse[]){first, second}, sync_volts);

    const double burst_us = 1e6 * standard->burst_cycles / sdtv_subcarrier_hz(standard);
    const SdtvPulseShape burst = {standard->burst_start_us, standard->burst_start_us + burst_us,
                                  BURST_RISE_US * EDGE_PER_RISE};
    for (int i = 0; i < SDTV_GRID_BURST; i++) {
        const int sample = SDTV_GRID_BURST_START + i;
        const double level = standard->burst_volts * SDTV_ENCODE_VOLT * pulse_at(burst, sample);
        shapes->burst_sine[i] = (float)(level * sin(carrier_radians(standard, sample)));
        shapes->burst_cosine[i] = (float)(level * cos(carrier_radians(standard, sample)));
    }
}

int sdtv_frame_lines(const SdtvRaster *raster, int height)
{
    return sdtv_layout(height)->order == SDTV_FIELD_ORDER_PROGRESSIVE ? raster->lines / 2
                                                                      : raster->lines;
}

/* `half_line` counts from 0H of line 1; a field lasts `field_halves`. */
static SdtvPulse pulse_of(const SdtvRaster *raster, int half_line, int field_halves)
{
    const int group = raster->broad_pulses;
    const int place = (half_line - 2 * (raster->first_broad_line - 1) + group) % field_halves;
    if (place >= 3 * group)
        return half_line % 2 ? SDTV_PULSE_NONE : SDTV_PULSE_LINE;
    /* A progressive field gives up one equalising pulse to keep its last row whole. */
    if (place == 0 && half_line % 2 && field_halves != raster->lines)
        return SDTV_PULSE_NONE;
    return place / group == 1 ? SDTV_PULSE_BROAD : SDTV_PULSE_EQUALISING;
}

/* PAL blanks the burst so that those either side of the gap are both +V. */
static bool is_burst_blanked(const SdtvStandardInfo *standard, int64_t frame_number, int line)
{
    static const struct {
        int until, from, to, after;
    } gaps[2][2] = {{{11, 263, 273, 524}, {10, 262, 272, 525}},
                    {{6, 310, 318, 621}, {5, 311, 319, 622}}};
    if (!standard->alternates || standard->colour_fields == 0)
        return false;
    const int system = standard->raster->lines == 625, odd = frame_number % 2 != 0;
    return line <= gaps[system][odd].until || line > gaps[system][odd].after ||
           (line >= gaps[system][odd].from && line <= gaps[system][odd].to);
}

static int row_of(const SdtvEncoderFrame *frame, int line)
{
    SdtvLayout layout = *sdtv_layout(frame->picture.height);
    const int even = layout.first_line[0], odd = layout.first_line[1];
    if (layout.height != layout.lines && layout.order != SDTV_FIELD_ORDER_PROGRESSIVE &&
        frame->field_order != SDTV_FIELD_ORDER_PROGRESSIVE && frame->field_order != layout.order) {
        /* 480 rows, bottom field first, land on DV's lines. */
        const bool up = layout.order == SDTV_FIELD_ORDER_TOP_FIRST;
        layout.first_line[0] = up ? odd - 1 : odd;
        layout.first_line[1] = up ? even : even + 1;
    }
    return sdtv_layout_row(&layout, line);
}

static void plan_picture(SdtvLinePlan *plan, const SdtvRaster *raster,
                         const SdtvEncoderFrame *frame, int line, bool progressive)
{
    const SdtvLayout *active = sdtv_layout(raster->lines == 525 ? 486 : 576);
    const int active_row = sdtv_layout_row(active, line);
    const bool whole_raster = frame->picture.height == raster->lines;
    if (plan->pulses[0] != SDTV_PULSE_LINE || (active_row < 0 && !whole_raster))
        return;
    plan->row = row_of(frame, line);
    plan->is_picture = active_row >= (whole_raster ? 1 : 0);
    /* Consoles send no setup, so decoders and arcade monitors expect none of progressive video. */
    plan->has_setup = plan->is_picture && !progressive;
    if (plan->pulses[1] != SDTV_PULSE_NONE)
        plan->window = SDTV_WINDOW_FIRST_HALF;
    else if (active_row == 0 && !whole_raster && !progressive)
        plan->window = SDTV_WINDOW_SECOND_HALF;
    else
        plan->window = SDTV_WINDOW_WHOLE;
}

SdtvLinePlan sdtv_line_plan(const SdtvRaster *raster, const SdtvEncoderFrame *frame, int line)
{
    const int lines = sdtv_frame_lines(raster, frame->picture.height);
    const bool progressive = lines != raster->lines;
    SdtvLinePlan plan = {.window = SDTV_WINDOW_NONE, .row = -1};
    for (int half = 0; half < 2; half++)
        plan.pulses[half] =
            pulse_of(raster, 2 * (line - 1) + half, progressive ? 2 * lines : lines);
    plan_picture(&plan, raster, frame, line, progressive);
    return plan;
}

static double complex carrier_after(SdtvRatio cycles, int64_t lines)
{
    return cexp(2 * G_PI * I * (double)(lines * cycles.num % cycles.den) / (double)cycles.den);
}

void sdtv_plan_colour(SdtvLinePlan *plans, int lines, const SdtvStandardInfo *standard,
                      int64_t frame_number)
{
    /* PAL-M counts its phases from its first broad line. */
    const SdtvRaster *raster = standard->raster;
    const int origin = standard->standard == SDTV_STANDARD_PAL_M ? raster->first_broad_line : 1;
    const SdtvRatio cycles = standard->cycles_per_line;
    const int64_t lines_before =
        frame_number % (2 * cycles.den) * lines + 1 - origin + 2 * cycles.den;
    const double complex step = carrier_after(cycles, 1);
    double complex carrier = carrier_after(cycles, lines_before);
    for (int i = 0; i < lines; i++) {
        SdtvLinePlan *plan = &plans[i];
        plan->has_burst =
            plan->pulses[0] == SDTV_PULSE_LINE &&
            (lines != raster->lines || !is_burst_blanked(standard, frame_number, i + 1));
        plan->v_inverted = standard->alternates && (lines_before + i) % 2;
        plan->carrier_sine = (float)cimag(carrier);
        plan->carrier_cosine = (float)creal(carrier);
        carrier *= step;
    }
}
