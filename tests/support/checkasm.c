/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/checkasm.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    CheckasmFunc compare;
    SdtvCpuLevel level;
} Comparison;

static void run(gconstpointer data)
{
    const Comparison *comparison = data;
    SdtvDsp twin, tuned;
    sdtv_dsp_init(&twin, SDTV_CPU_C);
    if (sdtv_dsp_init(&tuned, comparison->level))
        comparison->compare(&twin, &tuned);
    else
        g_test_skip("this CPU or build lacks the level");
}

void checkasm_add(const char *kernel, CheckasmFunc compare)
{
    for (SdtvCpuLevel level = SDTV_CPU_BASELINE; level < SDTV_CPU_N_LEVELS; level++) {
        g_autofree char *path = g_strdup_printf("/%s/%s", kernel, sdtv_cpu_level_name(level));
        const Comparison comparison = {compare, level};
        g_test_add_data_func_full(path, g_memdup2(&comparison, sizeof comparison), run, g_free);
    }
}

void checkasm_randomise(void *memory, size_t bytes)
{
    for (size_t i = 0; i < bytes; i++)
        ((uint8_t *)memory)[i] = (uint8_t)g_test_rand_int();
}

void checkasm_assert_close_i16(const int16_t *twin, const int16_t *tuned, size_t count,
                               int tolerance)
{
    for (size_t i = 0; i < count; i++)
        if (abs(twin[i] - tuned[i]) > tolerance)
            g_error("item %zu of %zu is %d, and the twin's is %d", i, count, tuned[i], twin[i]);
}

void checkasm_assert_close_f32(const float *twin, const float *tuned, size_t count, float tolerance)
{
    for (size_t i = 0; i < count; i++)
        if (!(fabsf(twin[i] - tuned[i]) <= tolerance))
            g_error("item %zu of %zu is %g, and the twin's is %g", i, count, tuned[i], twin[i]);
}
