/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the plots share: their look, and the making of a PNG. */
#pragma once

#include "common.h"

#include <cairo.h>

#define CANVAS_MARGIN 44

cairo_t *canvas_new(int width, int height);

/* Destroys the canvas. */
GByteArray *canvas_finish(cairo_t *cairo, GError **error);

/* Paints a panel black, gives it a title, and moves the origin to its corner. */
void canvas_begin_panel(cairo_t *cairo, double x, double y, double width, double height,
                        const char *title);

void canvas_label(cairo_t *cairo, double x, double y, const char *format, ...) G_GNUC_PRINTF(4, 5);

/* These stroke the path. */
void canvas_stroke_graticule(cairo_t *cairo);
void canvas_stroke_trace(cairo_t *cairo);

/* A line of the graticule across a panel, with its value in the margin. */
void canvas_rule_across(cairo_t *cairo, double y, double width, double value);

/* The least of 1, 2, 5, 10 and so on, or of their tenths, that is at least `value`. */
double canvas_round_up(double value);
