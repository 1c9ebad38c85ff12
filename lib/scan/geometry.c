/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "scan/geometry.h"

#include "base/base.h"

#include <math.h>

#define SCREEN_WIDTH 704
#define FIRST_SCREEN_LINE 23
#define MAX_OUTPUT_PIXELS SDTV_SCALER_MAX_SIZE
#define MAX_SHRINK 64
/* Containers round a pixel aspect: Matroska makes 81:89 of 10:11. */
#define ASPECT_TOLERANCE 0.01

/* One axis of a rectangle. */
typedef struct {
    double start, size;
} Span;

SdtvRect sdtv_screen(int width, const SdtvLayout *layout)
{
    const double columns = (double)SCREEN_WIDTH * width / SDTV_PICTURE_WIDTH;
    const int field_rows = layout->lines == 525 ? 240 : 288;
    return (SdtvRect){(width - columns) / 2, sdtv_layout_row(layout, FIRST_SCREEN_LINE), columns,
                      layout->order == SDTV_FIELD_ORDER_PROGRESSIVE ? field_rows : 2 * field_rows};
}

static double pixel_aspect(int width, const SdtvLayout *layout, bool wide)
{
    return sdtv_ratio_value(layout->pixel_aspect[wide]) * SDTV_PICTURE_WIDTH / width;
}

/* Whether the source is a television picture itself, by its size and pixel aspect. */
static bool is_television(const SdtvScalerSource *source, bool *wide)
{
    const SdtvLayout *layout = sdtv_layout(source->height);
    *wide = false;
    if (!sdtv_is_television_size(source->width, source->height))
        return false;
    const double aspect = sdtv_ratio_value(source->pixel_aspect);
    *wide = fabs(aspect / pixel_aspect(source->width, layout, true) - 1) < ASPECT_TOLERANCE;
    /* On an interlaced picture, square pixels are an aspect that nobody stated. */
    return *wide ||
           fabs(aspect / pixel_aspect(source->width, layout, false) - 1) < ASPECT_TOLERANCE ||
           (aspect == 1 && source->field_order != SDTV_FIELD_ORDER_PROGRESSIVE);
}

static bool check_ranges(const SdtvScalerParams *params, GError **error)
{
    const SdtvScalerSource *source = &params->source;
    const SdtvScalerControls *controls = &params->controls;
    const SdtvRect *window = &controls->window, *output = &controls->output;
    const struct {
        const char *name;
        double value, lowest, highest;
    } ranges[] = {
        {"the source's format", source->format, 0, SDTV_PIXEL_RGB16},
        {"the source's width", source->width, SDTV_SCALER_MIN_SIZE, SDTV_SCALER_MAX_SIZE},
        {"the source's height", source->height, SDTV_SCALER_MIN_SIZE, SDTV_SCALER_MAX_SIZE},
        {"the source's field order", source->field_order, 0, SDTV_FIELD_ORDER_BOTTOM_FIRST},
        {"the source's pixel aspect", sdtv_ratio_value(source->pixel_aspect), 0.01, 100},
        {"the source's kr", source->kr, 0.15, 0.35},
        {"the source's kb", source->kb, 0.04, 0.15},
        {"window-x", window->x, 0, source->width - 1},
        {"window-y", window->y, 0, source->height - 1},
        {"window-width", window->width, window->width != 0, source->width - window->x + 1e-6},
        {"window-height", window->height, window->height != 0, source->height - window->y + 1e-6},
        {"output-x", output->x, -MAX_OUTPUT_PIXELS, MAX_OUTPUT_PIXELS},
        {"output-y", output->y, -MAX_OUTPUT_PIXELS, MAX_OUTPUT_PIXELS},
        {"output-width", output->width, output->width != 0, MAX_OUTPUT_PIXELS},
        {"output-height", output->height, output->height != 0, MAX_OUTPUT_PIXELS},
        {"overscan", controls->overscan, 0, SDTV_SCALER_MAX_OVERSCAN},
        {"zoom", controls->zoom, SDTV_SCALER_MIN_ZOOM, SDTV_SCALER_MAX_ZOOM},
        {"pan-x", controls->pan_x, -1, 1},
        {"pan-y", controls->pan_y, -1, 1},
        {"gain", controls->gain, 0, SDTV_SCALER_MAX_GAIN},
        {"flicker-filter", controls->flicker_filter, -1, 1},
        {"fit", controls->fit, 0, SDTV_FIT_STRETCH},
        {"chroma-site", controls->chroma_site, 0, SDTV_CHROMA_ALTERNATING},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(ranges); i++) {
        if (!(ranges[i].value >= ranges[i].lowest && ranges[i].value <= ranges[i].highest)) {
            g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER,
                        "%s is %g, but must be from %g to %g (the source is %dx%d)", ranges[i].name,
                        ranges[i].value, ranges[i].lowest, ranges[i].highest, source->width,
                        source->height);
            return false;
        }
    }
    if (!sdtv_is_television_size(params->width, params->height)) {
        g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER,
                    "width and height are %dx%d, which no television picture has", params->width,
                    params->height);
        return false;
    }
    return true;
}

static bool has_window(const SdtvScalerControls *controls)
{
    const SdtvRect *window = &controls->window;
    return window->x > 0 || window->y > 0 || window->width > 0 || window->height > 0;
}

static SdtvRect window_of(const SdtvScalerParams *params)
{
    SdtvRect window = params->controls.window;
    if (window.width == 0)
        window.width = params->source.width - window.x;
    if (window.height == 0)
        window.height = params->source.height - window.y;
    return window;
}

static SdtvRect screen_of(const SdtvScalerParams *params)
{
    const SdtvRect *output = &params->controls.output;
    const double margin = params->controls.overscan;
    const SdtvRect standard = sdtv_screen(params->width, sdtv_layout(params->height));
    const double width = output->width > 0 ? output->width : standard.width;
    const double height = output->height > 0 ? output->height : standard.height;
    return (SdtvRect){standard.x + output->x + margin * width,
                      standard.y + output->y + margin * height, width * (1 - 2 * margin),
                      height * (1 - 2 * margin)};
}

/* `shape` is the ratio of the two scales that keeps circles round. */
static void choose_scales(SdtvGeometry *geometry, const SdtvScalerParams *params, SdtvRect window,
                          SdtvRect screen, double shape)
{
    const SdtvFit fit = params->controls.fit;
    const double fill_x = screen.width / window.width, fill_y = screen.height / window.height;
    const bool row_for_row = fill_y >= 1 &&
                             params->source.field_order == SDTV_FIELD_ORDER_PROGRESSIVE &&
                             sdtv_layout(params->height)->order == SDTV_FIELD_ORDER_PROGRESSIVE;
    double y = fill_y;
    if (row_for_row)
        y = 1;
    else if (fit != SDTV_FIT_STRETCH)
        y = fit == SDTV_FIT_CROP ? fmax(fill_x / shape, fill_y) : fmin(fill_x / shape, fill_y);
    double x = fill_x;
    if (fit != SDTV_FIT_STRETCH)
        x = fit == SDTV_FIT_CROP ? fmax(y * shape, fill_x) : fmin(y * shape, fill_x);
    geometry->x.scale = x * params->controls.zoom;
    geometry->y.scale = y * params->controls.zoom;
}

/* A scale that is within half a pixel of 1 becomes 1, on whole steps, so that nothing is blurred.
 */
static void position(SdtvAxis *axis, Span window, Span screen, double pan, int step)
{
    if (fabs(axis->scale - 1) * window.size < 0.5 && fabs(axis->scale - 1) < 0.01)
        axis->scale = 1;
    axis->offset = screen.start + (screen.size - axis->scale * window.size) * (1 + pan) / 2 -
                   axis->scale * window.start;
    if (axis->scale == 1)
        axis->offset = step * floor(axis->offset / step + 0.499);
}

static int nearest_step(double at, int step, int size)
{
    return step * (int)lround(CLAMP(at, 0, size) / step);
}

static void bound(SdtvAxis *axis, Span window, Span screen, int source_size, int size, int step)
{
    const double start = axis->offset + axis->scale * window.start;
    const double end = fmin(start + axis->scale * window.size, screen.start + screen.size);
    axis->begin = nearest_step(fmax(start, screen.start), step, size);
    axis->end = MAX(nearest_step(end, step, size), axis->begin);
    axis->source_begin = (int)window.start;
    axis->source_end = MIN((int)ceil(window.start + window.size), source_size);
}

/* A television picture that is not scaled keeps what it has around its screen. */
static void bound_television(SdtvAxis *axis, Span window, Span screen, int source_size, int size,
                             int step)
{
    if (axis->scale == 1 && window.size <= screen.size + 0.5)
        bound(axis, (Span){0, source_size}, (Span){0, size}, source_size, size, step);
}

/* Moving by a row changes the field order with no interpolation. */
static void align_fields(SdtvAxis *y, SdtvFieldOrder from, SdtvFieldOrder to)
{
    if (y->scale == 1 && from != SDTV_FIELD_ORDER_PROGRESSIVE &&
        to != SDTV_FIELD_ORDER_PROGRESSIVE && (fmod(y->offset, 2) != 0) == (from == to))
        y->offset += 1;
}

static bool check_shrink(const SdtvAxis *axis, const char *size_name, GError **error)
{
    if (axis->scale * MAX_SHRINK >= 1)
        return true;
    g_set_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER,
                "zoom and %s make the picture %.0f times smaller, and the limit is %d", size_name,
                1 / axis->scale, MAX_SHRINK);
    return false;
}

bool sdtv_geometry_init(SdtvGeometry *geometry, const SdtvScalerParams *params, GError **error)
{
    if (!check_ranges(params, error))
        return false;
    const SdtvScalerSource *source = &params->source;
    const SdtvLayout *layout = sdtv_layout(params->height), *own = sdtv_layout(source->height);
    bool wide;
    const bool television = is_television(source, &wide);
    const bool own_screen = television && !has_window(&params->controls);
    const double aspect = television ? pixel_aspect(source->width, own, wide)
                                     : sdtv_ratio_value(source->pixel_aspect);
    const SdtvRect window = own_screen ? sdtv_screen(source->width, own) : window_of(params);
    const SdtvRect screen = screen_of(params);
    choose_scales(geometry, params, window, screen,
                  aspect / pixel_aspect(params->width, layout, params->wide));

    SdtvAxis *x = &geometry->x, *y = &geometry->y;
    const Span window_x = {window.x, window.width}, window_y = {window.y, window.height};
    const Span screen_x = {screen.x, screen.width}, screen_y = {screen.y, screen.height};
    position(x, window_x, screen_x, params->controls.pan_x, 2);
    position(y, window_y, screen_y, params->controls.pan_y, 1);
    align_fields(y, source->field_order, layout->order);
    bound(x, window_x, screen_x, source->width, params->width, 2);
    bound(y, window_y, screen_y, source->height, params->height, 1);
    if (own_screen) {
        bound_television(x, window_x, screen_x, source->width, params->width, 2);
        bound_television(y, window_y, screen_y, source->height, params->height, 1);
    }
    return check_shrink(x, "output-width", error) && check_shrink(y, "output-height", error);
}
