/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes the generator's test card to standard output as 8-bit samples. */
#include "support/generator.h"

#include <stdio.h>

int main(int argc, char **argv)
{
    GeneratorParams params = {.rate_hz = 315e6 / 11, .seed = 1};
    int standard = SDTV_STANDARD_NTSC;
    double n_fields = 12, gain = 1;
    const GOptionEntry entries[] = {
        {"standard", 0, 0, G_OPTION_ARG_INT, &standard},
        {"rate", 0, 0, G_OPTION_ARG_DOUBLE, &params.rate_hz},
        {"fields", 0, 0, G_OPTION_ARG_DOUBLE, &n_fields},
        {"first-field", 0, 0, G_OPTION_ARG_DOUBLE, &params.start_fields},
        {"speed-error", 0, 0, G_OPTION_ARG_DOUBLE, &params.speed_error},
        {"snr", 0, 0, G_OPTION_ARG_DOUBLE, &params.snr_db},
        {"dropouts", 0, 0, G_OPTION_ARG_DOUBLE, &params.dropouts},
        {"gain", 0, 0, G_OPTION_ARG_DOUBLE, &gain},
        {0}};
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);
    g_option_context_add_main_entries(context, entries, NULL);
    if (!g_option_context_parse(context, &argc, &argv, NULL))
        return 2;
    params.standard = (SdtvStandard)standard;

    size_t count;
    g_autofree float *volts = generator_make(&params, n_fields, &count);
    g_autoptr(GBytes) codes = generator_quantise(volts, count, SDTV_SAMPLE_U8, gain);
    return fwrite(g_bytes_get_data(codes, NULL), 1, count, stdout) != count;
}
