/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "scan/geometry.h"

#include <math.h>
#include <string.h>

typedef struct {
    SdtvPicture picture;
    uint8_t *memory[3];
} Image;

/* Each plane has just the bytes that it needs, so that a sanitizer sees any read past them. */
static Image image_new(SdtvPixelFormat format, int width, int height)
{
    const int half = (width + 1) / 2, half_rows = (height + 1) / 2;
    const int layouts[][4] = {
        /* Bytes of a first row, bytes and rows of each further plane, and their number. */
        [SDTV_PIXEL_UYVY] = {4 * half},
        [SDTV_PIXEL_V210] = {(width + 5) / 6 * 16},
        [SDTV_PIXEL_I422_10] = {2 * width, 2 * half, height, 2},
        [SDTV_PIXEL_YUY2] = {4 * half},
        [SDTV_PIXEL_I420] = {width, half, half_rows, 2},
        [SDTV_PIXEL_NV12] = {width, 2 * half, half_rows, 1},
        [SDTV_PIXEL_Y42B] = {width, half, height, 2},
        [SDTV_PIXEL_Y444] = {width, width, height, 2},
        [SDTV_PIXEL_I420_10] = {2 * width, 2 * half, half_rows, 2},
        [SDTV_PIXEL_Y444_10] = {2 * width, 2 * width, height, 2},
        [SDTV_PIXEL_RGB] = {3 * width},
        [SDTV_PIXEL_BGR] = {3 * width},
        [SDTV_PIXEL_RGBX] = {4 * width},
        [SDTV_PIXEL_BGRX] = {4 * width},
        [SDTV_PIXEL_XRGB] = {4 * width},
        [SDTV_PIXEL_XBGR] = {4 * width},
        [SDTV_PIXEL_RGB16] = {2 * width},
    };
    const int *layout = layouts[format];
    Image image = {{format, width, height}};
    for (int plane = 0; plane <= layout[3]; plane++) {
        image.picture.strides[plane] = layout[plane > 0];
        image.picture.planes[plane] = image.memory[plane] =
            g_malloc0_n(layout[plane > 0], plane ? layout[2] : height);
    }
    return image;
}

static void image_clear(Image *image)
{
    for (int plane = 0; plane < 3; plane++)
        g_free(image->memory[plane]);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Image, image_clear)

static uint16_t *sample(const Image *image, int plane, int x, int y)
{
    return (uint16_t *)(image->picture.planes[plane] + y * image->picture.strides[plane]) + x;
}

static SdtvScalerParams params_for(const Image *source, int height)
{
    SdtvScalerParams params;
    sdtv_scaler_params_init(&params);
    params.source.format = source->picture.format;
    params.source.width = source->picture.width;
    params.source.height = source->picture.height;
    params.source.full_range = source->picture.format >= SDTV_PIXEL_RGB;
    params.height = height;
    return params;
}

static Image convert(const Image *source, const SdtvScalerParams *params)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(SdtvScaler) scaler = sdtv_scaler_new(params, &error);
    g_assert_no_error(error);
    const Image out = image_new(SDTV_PIXEL_I422_10, params->width, params->height);
    sdtv_scaler_convert(scaler, &source->picture, &out.picture);
    return out;
}

static void assert_colour(const Image *out, int y, int cb, int cr, int tolerance)
{
    g_assert_cmpint(ABS(*sample(out, 0, 360, 240) - y), <=, tolerance);
    g_assert_cmpint(ABS(*sample(out, 1, 180, 240) - cb), <=, tolerance);
    g_assert_cmpint(ABS(*sample(out, 2, 180, 240) - cr), <=, tolerance);
}

/* BT.601's own table, through filters of many lengths. */
static void rgb_gives_the_standards_codes(void)
{
    static const int colours[][6] = {
        {255, 255, 255, 940, 512, 512}, {0, 0, 0, 64, 512, 512},    {255, 0, 0, 326, 361, 960},
        {0, 255, 0, 578, 215, 137},     {0, 0, 255, 164, 960, 439}, {128, 128, 128, 504, 512, 512}};
    for (int rows = 192; rows < 3000; rows = rows * 3 / 2) {
        g_auto(Image) source = image_new(SDTV_PIXEL_RGB, 64, rows);
        for (size_t i = 0; i < G_N_ELEMENTS(colours); i++) {
            for (int at = 0; at < 3 * 64 * rows; at++)
                source.memory[0][at] = (uint8_t)colours[i][at % 3];
            const SdtvScalerParams params = params_for(&source, 480);
            g_auto(Image) out = convert(&source, &params);
            assert_colour(&out, colours[i][3], colours[i][4], colours[i][5], i < 2 ? 0 : 1);
        }
    }
}

static Image flat_ycc(int y, int cb, int cr)
{
    const Image image = image_new(SDTV_PIXEL_Y444, 64, 48);
    memset(image.memory[0], y, 64 * 48);
    memset(image.memory[1], cb, 64 * 48);
    memset(image.memory[2], cr, 64 * 48);
    return image;
}

static void matrix_and_range_are_converted(void)
{
    g_auto(Image) red_709 = flat_ycc(63, 102, 240), red_jpeg = flat_ycc(76, 85, 255);
    SdtvScalerParams params = params_for(&red_709, 480);
    params.source.kr = 0.2126;
    params.source.kb = 0.0722;
    g_auto(Image) from_709 = convert(&red_709, &params);
    assert_colour(&from_709, 326, 361, 960, 2);
    params = params_for(&red_jpeg, 480);
    params.source.full_range = true;
    g_auto(Image) from_jpeg = convert(&red_jpeg, &params);
    assert_colour(&from_jpeg, 326, 361, 960, 2);
}

/* Of a sine wave in one plane of a 1920x1080 picture, in cycles for each output sample. */
static double response(int plane, bool vertical, double cycles, double flicker)
{
    g_auto(Image) source = image_new(SDTV_PIXEL_Y444_10, 1920, vertical ? 1080 : 8);
    const double scale = vertical ? 360 / 1080.0 : 704 / 1920.0 / (plane ? 2 : 1);
    for (int y = 0; y < source.picture.height; y++)
        for (int x = 0; x < 1920; x++)
            *sample(&source, plane, x, y) =
                vertical && x ? *sample(&source, plane, 0, y)
                              : 512.5 + 400 * sin(2 * G_PI * cycles * scale * (vertical ? y : x));
    SdtvScalerParams params = params_for(&source, 480);
    params.controls.flicker_filter = flicker;
    g_auto(Image) out = convert(&source, &params);
    double power = 0;
    for (int at = 100; at < 300; at++)
        power += pow(*sample(&out, plane, vertical ? 100 : at, vertical ? at : 240) - 512, 2);
    return sqrt(power / 100) / 400;
}

static void detail_passes_and_aliases_do_not(void)
{
    for (int i = 0; i < 4; i++) {
        g_assert_cmpfloat_with_epsilon(response(i / 2, i % 2, 0.25, 0), 1, 0.03);
        g_assert_cmpfloat(response(i / 2, i % 2, 0.75, 0), <, 0.03);
    }
    g_assert_cmpfloat_with_epsilon(response(0, true, 0.25, 1), 0.5, 0.01);
    g_assert_cmpfloat(response(0, true, 0.5, 1), <, 0.005);
    g_assert_cmpfloat(response(0, true, 0.75, 1), <, 0.03);
}

static void a_thin_line_lights_both_fields_alike(void)
{
    for (int rows = 192; rows < 2200; rows = rows * 5 / 4) {
        g_auto(Image) source = image_new(SDTV_PIXEL_RGBX, 16, rows);
        memset(source.memory[0] + 64 * (rows / 3), 255, 64);
        const SdtvScalerParams params = params_for(&source, 576);
        g_auto(Image) out = convert(&source, &params);
        double light[2] = {0};
        for (int y = 0; y < 576; y++)
            light[y % 2] += *sample(&out, 0, 360, y) - 64;
        g_assert_cmpfloat_with_epsilon(light[0] / light[1], 1, 0.03);
    }
}

static Image noise(int height)
{
    const Image image = image_new(SDTV_PIXEL_I422_10, 720, height);
    for (int plane = 0; plane < 3; plane++)
        for (int at = 0; at < (plane ? 360 : 720) * height; at++)
            *sample(&image, plane, at, 0) = (uint16_t)g_test_rand_int_range(4, 1020);
    return image;
}

static void assert_rows_equal(const Image *a, int a_row, const Image *b, int b_row, int n_rows)
{
    for (int plane = 0; plane < 3; plane++) {
        const size_t bytes = n_rows * a->picture.strides[plane];
        g_assert_cmpmem(sample(a, plane, 0, a_row), bytes, sample(b, plane, 0, b_row), bytes);
    }
}

static void television_pictures_keep_their_lines(void)
{
    /* Source rows and order, output rows, and the first row of each that is the same. */
    static const int cases[][5] = {{576, SDTV_FIELD_ORDER_TOP_FIRST, 576, 0, 0},
                                   {486, SDTV_FIELD_ORDER_BOTTOM_FIRST, 486, 0, 0},
                                   {486, SDTV_FIELD_ORDER_BOTTOM_FIRST, 480, 5, 0},
                                   {480, SDTV_FIELD_ORDER_TOP_FIRST, 486, 0, 5},
                                   {480, SDTV_FIELD_ORDER_BOTTOM_FIRST, 480, 0, 1},
                                   {625, SDTV_FIELD_ORDER_TOP_FIRST, 576, 44, 0}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        const int *row = cases[i];
        g_auto(Image) source = noise(row[0]);
        SdtvScalerParams params = params_for(&source, row[2]);
        params.source.field_order = row[1];
        params.source.pixel_aspect = sdtv_layout(row[0])->pixel_aspect[0];
        g_auto(Image) out = convert(&source, &params);
        assert_rows_equal(&source, row[3], &out, row[4], MIN(row[0] - row[3], row[2] - row[4]));
    }
}

static void fields_are_scaled_apart(void)
{
    g_auto(Image) source = image_new(SDTV_PIXEL_I420, 1440, 1080);
    for (int y = 0; y < 1080; y++) {
        memset(source.memory[0] + 1440 * y, y % 2 ? 200 : 50, 1440);
        memset(source.memory[1] + 720 * (y / 2), y / 2 % 2 ? 180 : 90, 720);
    }
    SdtvScalerParams params = params_for(&source, 576);
    params.source.field_order = SDTV_FIELD_ORDER_BOTTOM_FIRST;
    params.source.chroma_centred_y = true;
    g_auto(Image) out = convert(&source, &params);
    for (int y = 0; y < 576; y++) {
        g_assert_cmpint(*sample(&out, 0, 360, y), ==, y % 2 ? 200 : 800);
        g_assert_cmpint(*sample(&out, 1, 180, y), ==, y % 2 ? 360 : 720);
    }
}

static void run_backwards(void *user_data, SdtvSliceFunc func, void *job, int n_slices)
{
    while (n_slices-- > 0)
        func(job, n_slices);
}

static double between(double lowest, double highest)
{
    return g_test_rand_double_range(lowest, highest);
}

static SdtvScalerParams any_params(const Image *source)
{
    static const int heights[] = {480, 486, 525, 240, 576, 625, 288};
    SdtvScalerParams params = params_for(source, heights[g_test_rand_int_range(0, 7)]);
    const int width = source->picture.width, height = source->picture.height;
    const double x = between(0, width - 1), y = between(0, height - 1);
    params.width = g_test_rand_bit() ? 720 : 960;
    params.source.field_order = g_test_rand_int_range(0, 3);
    params.controls = (SdtvScalerControls){.overscan = between(0, 0.25),
                                           .zoom = exp(between(-1.3, 2.7)),
                                           .pan_x = between(-1, 1),
                                           .pan_y = between(-1, 1),
                                           .gain = between(0, 2),
                                           .flicker_filter = between(-1, 1),
                                           .fit = g_test_rand_int_range(0, 3),
                                           .chroma_site = g_test_rand_int_range(0, 3),
                                           .replicate = g_test_rand_bit()};
    if (g_test_rand_bit())
        params.controls.window = (SdtvRect){x, y, between(1, width - x), between(1, height - y)};
    if (g_test_rand_bit())
        params.controls.output = (SdtvRect){between(-300, 800), between(-300, 600),
                                            exp(between(0, 7)), exp(between(0, 7))};
    return params;
}

/* One scaler that is configured again and again, in slices, against a new one each time. */
static void any_settings_give_one_result(void)
{
    g_autoptr(SdtvScaler) reused = NULL;
    for (int round = 0; round < (g_test_thorough() ? 20000 : 200); round++) {
        g_auto(Image) source = image_new(round % (SDTV_PIXEL_RGB16 + 1), (int)exp(between(1.4, 7)),
                                         (int)exp(between(1.4, 6.5)));
        for (int at = 0; at < source.picture.strides[0] * source.picture.height; at++)
            source.memory[0][at] = (uint8_t)(at * 2654435761U >> 13);
        SdtvScalerParams params = any_params(&source);
        SdtvGeometry geometry;
        if (!sdtv_geometry_init(&geometry, &params, NULL))
            continue;
        g_auto(Image) expected = convert(&source, &params);
        g_auto(Image) got = image_new(SDTV_PIXEL_I422_10, params.width, params.height);
        params.runner = (SdtvRunner){run_backwards, NULL, 1 + round / 20 % 7};
        reused = reused ? reused : sdtv_scaler_new(&params, NULL);
        g_assert_true(sdtv_scaler_configure(reused, &params, NULL));
        sdtv_scaler_convert(reused, &source.picture, &got.picture);
        assert_rows_equal(&expected, 0, &got, 0, params.height);
    }
}

static void assert_refused(const SdtvScalerParams *params, const char *name)
{
    g_autoptr(GError) error = NULL;
    g_assert_null(sdtv_scaler_new(params, &error));
    g_assert_error(error, SDTV_ERROR, SDTV_ERROR_PARAMETER);
    g_assert_nonnull(strstr(error->message, name));
}

#define ASSERT_REFUSED(member, value, name)                                                        \
    G_STMT_START                                                                                   \
    {                                                                                              \
        SdtvScalerParams params = params_for(&source, 480);                                        \
        params.member = value;                                                                     \
        assert_refused(&params, name);                                                             \
    }                                                                                              \
    G_STMT_END

static void impossible_requests_are_named(void)
{
    const Image source = {{SDTV_PIXEL_RGB, 640, 480}};
    ASSERT_REFUSED(controls.window.x, 640, "window-x");
    ASSERT_REFUSED(controls.window.height, 481, "window-height");
    ASSERT_REFUSED(controls.output.width, 2, "output-width");
    ASSERT_REFUSED(controls.zoom, NAN, "zoom");
    ASSERT_REFUSED(source.width, 8193, "width");
    ASSERT_REFUSED(source.pixel_aspect.den, 0, "pixel aspect");
    ASSERT_REFUSED(height, 500, "height");
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/scaler/rgb-codes", rgb_gives_the_standards_codes);
    g_test_add_func("/scaler/matrix-and-range", matrix_and_range_are_converted);
    g_test_add_func("/scaler/response", detail_passes_and_aliases_do_not);
    g_test_add_func("/scaler/thin-line", a_thin_line_lights_both_fields_alike);
    g_test_add_func("/scaler/television", television_pictures_keep_their_lines);
    g_test_add_func("/scaler/fields", fields_are_scaled_apart);
    g_test_add_func("/scaler/any-settings", any_settings_give_one_result);
    g_test_add_func("/scaler/refusals", impossible_requests_are_named);
    return g_test_run();
}
