/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The table of standards against ITU-R BT.470-6, BT.601, BT.1700 and SMPTE 170M. The signal
 * generator reads that table, so only figures that are written out again can catch a wrong one. */
#include <sdtv/standard.h>

typedef struct {
    SdtvStandard standard;
    const char *name;
    int lines;
    double subcarrier_hz;
    bool alternates;
    int colour_fields;
    double sync_mv, black_mv, white_mv, burst_peak_to_peak_mv, burst_start_us;
    int burst_cycles;
} Row;

// clang-format off
static const Row rows[] = {
    {SDTV_STANDARD_NTSC,     "ntsc",     525, 3579545.45, false, 4, -285.7, 53.6, 714.3, 285.7, 5.308,  9},
    {SDTV_STANDARD_NTSC_J,   "ntsc-j",   525, 3579545.45, false, 4, -285.7,  0,   714.3, 285.7, 5.308,  9},
    {SDTV_STANDARD_NTSC_443, "ntsc-443", 525, 4433618.75, false, 0, -285.7, 53.6, 714.3, 285.7, 5.308,  9},
    {SDTV_STANDARD_PAL,      "pal",      625, 4433618.75, true,  8, -300,    0,   700,   300,   5.6,   10},
    {SDTV_STANDARD_PAL_M,    "pal-m",    525, 3575611.89, true,  8, -285.7, 53.6, 714.3, 306,   5.3,    9},
    {SDTV_STANDARD_PAL_N,    "pal-n",    625, 3582056.25, true,  8, -300,    0,   700,   300,   5.6,    9},
    {SDTV_STANDARD_PAL_60,   "pal-60",   525, 4433618.75, true,  0, -300,    0,   700,   300,   5.6,   10},
    {SDTV_STANDARD_SECAM,    "secam",    625, 4286000,    false, 0, -300,    0,   700,   161,   5.6,    0},
};
// clang-format on

static void standard_is_right(gconstpointer data)
{
    const Row *row = data;
    const SdtvStandardInfo *standard = sdtv_standard_info(row->standard);
    g_assert_cmpstr(standard->name, ==, row->name);
    g_assert_true(standard->raster == sdtv_raster(row->lines));
    g_assert_cmpfloat_with_epsilon(sdtv_subcarrier_hz(standard), row->subcarrier_hz, 0.005);
    g_assert_cmpint(standard->alternates, ==, row->alternates);
    g_assert_cmpint(standard->frequency_modulated, ==, row->standard == SDTV_STANDARD_SECAM);
    g_assert_cmpint(standard->colour_fields, ==, row->colour_fields);
    g_assert_cmpfloat_with_epsilon(1e3 * standard->sync_volts, row->sync_mv, 0.05);
    g_assert_cmpfloat_with_epsilon(1e3 * standard->black_volts, row->black_mv, 0.05);
    g_assert_cmpfloat_with_epsilon(1e3 * standard->white_volts, row->white_mv, 0.05);
    g_assert_cmpfloat_with_epsilon(2e3 * standard->burst_volts, row->burst_peak_to_peak_mv, 0.05);
    g_assert_cmpfloat_with_epsilon(standard->burst_start_us, row->burst_start_us, 0.0005);
    g_assert_cmpint(standard->burst_cycles, ==, row->burst_cycles);
}

static void raster_is_right(gconstpointer data)
{
    const SdtvRaster *wanted = data, *raster = sdtv_raster(wanted->lines);
    g_assert_cmpint(raster->lines, ==, wanted->lines);
    g_assert_cmpint(raster->field_rows, ==, wanted->field_rows);
    g_assert_cmpint(raster->frame_rate.num * wanted->frame_rate.den, ==,
                    wanted->frame_rate.num * raster->frame_rate.den);
    g_assert_cmpint(raster->line_rate.num * wanted->line_rate.den, ==,
                    wanted->line_rate.num * raster->line_rate.den);
    g_assert_cmpint(raster->pixels_per_line, ==, wanted->pixels_per_line);
    g_assert_cmpint(raster->first_pixel, ==, wanted->first_pixel);
    g_assert_cmpint(raster->samples_4fsc, ==, wanted->samples_4fsc);
    g_assert_cmpint(raster->broad_pulses, ==, wanted->broad_pulses);
    g_assert_cmpint(raster->first_broad_line, ==, wanted->first_broad_line);
    g_assert_cmpfloat(raster->sync_us, ==, wanted->sync_us);
    g_assert_cmpfloat(raster->equalising_us, ==, wanted->equalising_us);
    g_assert_cmpfloat(raster->front_porch_us, ==, wanted->front_porch_us);
    g_assert_cmpfloat(raster->picture_start_us, ==, wanted->picture_start_us);
    g_assert_cmpfloat(raster->sync_rise_us, ==, wanted->sync_rise_us);
}

int main(int argc, char **argv)
{
    static const SdtvRaster rasters[] = {
        {525, 263, {30000, 1001}, {4500000, 286}, 858, 122, 910, 6, 4, 4.7, 2.3, 1.5, 9.2, 0.14},
        {625, 313, {25, 1}, {15625, 1}, 864, 132, 1135, 5, 1, 4.7, 2.35, 1.5, 10.5, 0.2},
    };
    g_test_init(&argc, &argv, NULL);
    g_test_add_data_func("/standards/525-lines", &rasters[0], raster_is_right);
    g_test_add_data_func("/standards/625-lines", &rasters[1], raster_is_right);
    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++) {
        g_autofree char *path = g_strconcat("/standards/", rows[i].name, NULL);
        g_test_add_data_func(path, &rows[i], standard_is_right);
    }
    return g_test_run();
}
