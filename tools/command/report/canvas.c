/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "canvas.h"

#include <math.h>

#define FONT_SIZE 13

cairo_t *canvas_new(int width, int height)
{
    cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height);
    cairo_t *cairo = cairo_create(surface);
    cairo_surface_destroy(surface);
    cairo_set_source_rgb(cairo, 0.13, 0.13, 0.14);
    cairo_paint(cairo);
    cairo_set_line_width(cairo, 1);
    cairo_set_font_size(cairo, FONT_SIZE);
    return cairo;
}

static cairo_status_t append_bytes(void *png, const unsigned char *data, unsigned size)
{
    g_byte_array_append(png, data, size);
    return CAIRO_STATUS_SUCCESS;
}

GByteArray *canvas_finish(cairo_t *cairo, GError **error)
{
    g_autoptr(GByteArray) png = g_byte_array_new();
    const cairo_status_t status =
        cairo_surface_write_to_png_stream(cairo_get_target(cairo), append_bytes, png);
    cairo_destroy(cairo);
    if (status == CAIRO_STATUS_SUCCESS)
        return g_steal_pointer(&png);
    set_first_error(error, STATUS_FAILED, "cannot draw: %s", cairo_status_to_string(status));
    return NULL;
}

void canvas_begin_panel(cairo_t *cairo, double x, double y, double width, double height,
                        const char *title)
{
    cairo_identity_matrix(cairo);
    cairo_translate(cairo, x, y);
    cairo_set_source_rgb(cairo, 0, 0, 0);
    cairo_rectangle(cairo, 0, 0, width, height);
    cairo_fill(cairo);
    canvas_label(cairo, 0, -7, "%s", title);
}

void canvas_label(cairo_t *cairo, double x, double y, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    cairo_set_source_rgb(cairo, 0.85, 0.85, 0.85);
    cairo_move_to(cairo, x, y);
    cairo_show_text(cairo, text);
    cairo_new_path(cairo);
}

void canvas_stroke_graticule(cairo_t *cairo)
{
    cairo_set_source_rgb(cairo, 0.45, 0.38, 0.25);
    cairo_stroke(cairo);
}

void canvas_stroke_trace(cairo_t *cairo)
{
    cairo_set_source_rgb(cairo, 0.45, 1, 0.55);
    cairo_stroke(cairo);
}

void canvas_rule_across(cairo_t *cairo, double y, double width, double value)
{
    cairo_move_to(cairo, 0, floor(y) + 0.5);
    cairo_rel_line_to(cairo, width, 0);
    canvas_stroke_graticule(cairo);
    canvas_label(cairo, 6 - CANVAS_MARGIN, y + 4, "%4g", value);
}

double canvas_round_up(double value)
{
    const double decade = pow(10, floor(log10(value))), share = value / decade;
    return decade * (share <= 1 ? 1 : share <= 2 ? 2 : share <= 5 ? 5 : 10);
}
