/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "timeline_plot.h"

#include "canvas.h"
#include "report.h"

#include <math.h>

#define WIDTH 1280
#define STRIP_HEIGHT 96
#define LANE_HEIGHT 18
#define LEFT 88
#define MOST_TICKS 12

typedef struct {
    const char *title, *keys[2];
    double scale;     /* from the report's unit to the title's */
    double low, high; /* the least that the strip shows */
} Strip;

static const Strip strips[] = {
    {"Signal to noise, dB", {"snr-db"}, 1, 20, 50},
    {"Black and white, % of white", {"black-level", "white-level"}, 100, 0, 100},
    {"Samples clipped, %", {"clipped"}, 100, 0, 0.2},
    {"Colour burst, %", {"burst-level"}, 100, 0, 100},
    {"Timing error, ns rms", {"timing-error-ns"}, 1, 0, 20},
    {"Speed error, %", {"speed-error"}, 100, -0.1, 0.1},
    {"Dropouts in each step", {"dropouts"}, 1, 0, 10},
    {"SDI fields with errors", {"sdi-errors"}, 1, 0, 2},
};

static const char *const lanes[] = {"damaged", "sdi-errors", "unlocked", "noisy",
                                    "clipped", "dropouts",   "no-colour"};

typedef struct {
    cairo_t *cairo;
    JsonArray *steps;
    double start_s, end_s;
} Plot;

static double x_of(const Plot *plot, double seconds)
{
    return (seconds - plot->start_s) / (plot->end_s - plot->start_s) * WIDTH;
}

static double figure_at(const Plot *plot, guint step, const Strip *strip, int trace)
{
    return strip->keys[trace]
               ? strip->scale * report_figure(json_array_get_object_element(plot->steps, step),
                                              strip->keys[trace])
               : NAN;
}

/* Widens the strip's range to hold its figures. False if it has none. */
static bool find_range(const Plot *plot, Strip *strip)
{
    bool has_figure = false;
    for (guint i = 0; i < 2 * json_array_get_length(plot->steps); i++) {
        const double figure = figure_at(plot, i / 2, strip, (int)(i % 2));
        has_figure |= !isnan(figure);
        strip->low = fmin(strip->low, figure);
        strip->high = fmax(strip->high, figure);
    }
    return has_figure;
}

/* In steps that suit seconds, minutes and hours. */
static void rule_times(const Plot *plot, double height)
{
    const double least_s = (plot->end_s - plot->start_s) / MOST_TICKS;
    const double unit_s = least_s > 1200 ? 3600 : least_s > 20 ? 60 : 1;
    const double tick_s = unit_s * canvas_round_up(fmax(least_s / unit_s, unit_s > 1 ? 0.5 : 0.01));
    for (int tick = (int)ceil(plot->start_s / tick_s); tick * tick_s <= plot->end_s; tick++) {
        const double x = floor(x_of(plot, tick * tick_s)) + 0.5;
        cairo_move_to(plot->cairo, x, 0);
        cairo_rel_line_to(plot->cairo, 0, height);
        canvas_stroke_graticule(plot->cairo);
        canvas_label(plot->cairo, x - 32, height + 15, "%s",
                     time_text((GstClockTime)llround(tick * tick_s * GST_SECOND)).text);
    }
}

static void draw_strip(const Plot *plot, const Strip *strip, double top)
{
    cairo_t *cairo = plot->cairo;
    const double tick = canvas_round_up((strip->high - strip->low) / 4);
    const int first = (int)floor(strip->low / tick), last = (int)ceil(strip->high / tick);
    const double y_scale = STRIP_HEIGHT / ((last - first) * tick);
    canvas_begin_panel(cairo, LEFT, top, WIDTH, STRIP_HEIGHT, strip->title);
    rule_times(plot, STRIP_HEIGHT);
    for (int i = first; i <= last; i++)
        canvas_rule_across(cairo, (last - i) * tick * y_scale, WIDTH, i * tick);
    for (int trace = 0; trace < 2; trace++) {
        for (guint i = 0; i < json_array_get_length(plot->steps); i++) {
            JsonObject *step = json_array_get_object_element(plot->steps, i);
            const double y = (last * tick - figure_at(plot, i, strip, trace)) * y_scale;
            if (isnan(y)) {
                cairo_new_sub_path(cairo);
                continue;
            }
            cairo_line_to(cairo, x_of(plot, report_number(step, "start")), y);
            cairo_line_to(cairo, x_of(plot, report_number(step, "end")), y);
        }
        canvas_stroke_trace(cairo);
    }
}

static void draw_passages(const Plot *plot, JsonObject *report)
{
    cairo_t *cairo = plot->cairo;
    const int height = G_N_ELEMENTS(lanes) * LANE_HEIGHT;
    JsonArray *passages = json_object_get_array_member(report, "passages");
    g_autofree char *title = g_strdup_printf("Passages of %s", report_text(report, "input"));
    canvas_begin_panel(cairo, LEFT, CANVAS_MARGIN, WIDTH, height, title);
    rule_times(plot, height);
    for (int lane = 0; lane < (int)G_N_ELEMENTS(lanes); lane++) {
        canvas_label(cairo, 6 - LEFT, (lane + 1) * LANE_HEIGHT - 5, "%s", lanes[lane]);
        for (guint i = 0; i < json_array_get_length(passages); i++) {
            JsonObject *passage = json_array_get_object_element(passages, i);
            const double x = x_of(plot, report_number(passage, "start"));
            if (g_strcmp0(report_text(passage, "reason"), lanes[lane]) == 0)
                cairo_rectangle(cairo, x, lane * LANE_HEIGHT + 2,
                                fmax(x_of(plot, report_number(passage, "end")) - x, 3),
                                LANE_HEIGHT - 4);
        }
        cairo_set_source_rgb(cairo, 1, 0.3, 0.3);
        cairo_fill(cairo);
    }
}

GByteArray *timeline_plot_draw(JsonObject *report, GError **error)
{
    Plot plot = {NULL, json_object_get_array_member(report, "timeline"),
                 report_number(report, "start"), 0};
    plot.end_s = fmax(report_number(report, "end"), plot.start_s + 0.01);
    Strip shown[G_N_ELEMENTS(strips)];
    int n_shown = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(strips); i++) {
        shown[n_shown] = strips[i];
        n_shown += find_range(&plot, &shown[n_shown]);
    }
    const int top = G_N_ELEMENTS(lanes) * LANE_HEIGHT + 2 * CANVAS_MARGIN;
    plot.cairo =
        canvas_new(LEFT + WIDTH + CANVAS_MARGIN, top + n_shown * (STRIP_HEIGHT + CANVAS_MARGIN));
    draw_passages(&plot, report);
    for (int i = 0; i < n_shown; i++)
        draw_strip(&plot, &shown[i], top + i * (STRIP_HEIGHT + CANVAS_MARGIN));
    return canvas_finish(plot.cairo, error);
}
