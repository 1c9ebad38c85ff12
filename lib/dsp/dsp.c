/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/dsp.h"

#define INIT_C(family, Kernels) sdtv_##family##_kernels_c(&dsp->family);
#define INIT_BASELINE(family, Kernels) sdtv_##family##_kernels_baseline(&dsp->family);
#define INIT_AVX2(family, Kernels) sdtv_##family##_kernels_avx2(&dsp->family);
#define INIT_AVX512(family, Kernels) sdtv_##family##_kernels_avx512(&dsp->family);

const char *sdtv_cpu_level_name(SdtvCpuLevel level)
{
    static const char *const names[SDTV_CPU_N_LEVELS] = {"c", "baseline", "avx2", "avx512"};
    return names[level];
}

bool sdtv_dsp_init(SdtvDsp *dsp, SdtvCpuLevel level)
{
    *dsp = (SdtvDsp){.level = SDTV_CPU_C};
    SDTV_KERNEL_FAMILIES(INIT_C)
#ifdef SDTV_HAVE_BASELINE
    if (level >= SDTV_CPU_BASELINE) {
        SDTV_KERNEL_FAMILIES(INIT_BASELINE)
        dsp->level = SDTV_CPU_BASELINE;
    }
#endif
#ifdef SDTV_HAVE_AVX2
    if (level >= SDTV_CPU_AVX2 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
        __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("pclmul")) {
        SDTV_KERNEL_FAMILIES(INIT_AVX2)
        dsp->level = SDTV_CPU_AVX2;
    }
#endif
#ifdef SDTV_HAVE_AVX512
    if (level >= SDTV_CPU_AVX512 && dsp->level == SDTV_CPU_AVX2 &&
        __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512vbmi") &&
        __builtin_cpu_supports("avx512vbmi2") && __builtin_cpu_supports("avx512vnni") &&
        __builtin_cpu_supports("gfni") && __builtin_cpu_supports("vpclmulqdq")) {
        SDTV_KERNEL_FAMILIES(INIT_AVX512)
        dsp->level = SDTV_CPU_AVX512;
    }
#endif
#ifdef SDTV_HAVE_ORC
    if (level >= SDTV_CPU_BASELINE && dsp->level <= SDTV_CPU_BASELINE) {
        sdtv_rows_kernels_orc(&dsp->rows);
        sdtv_restore_kernels_orc(&dsp->restore);
        dsp->level = SDTV_CPU_BASELINE;
    }
#endif
    return dsp->level == level;
}

static SdtvCpuLevel highest_level_allowed(void)
{
    const char *mask = g_getenv("SDTV_CPU");
    if (!mask || !*mask)
        return SDTV_CPU_N_LEVELS - 1;
    for (SdtvCpuLevel level = 0; level < SDTV_CPU_N_LEVELS; level++)
        if (g_str_equal(mask, sdtv_cpu_level_name(level)))
            return level;
    g_message("SDTV_CPU=%s is ignored: the levels are c, baseline, avx2 and avx512", mask);
    return SDTV_CPU_N_LEVELS - 1;
}

const SdtvDsp *sdtv_dsp(void)
{
    static SdtvDsp dsp;
    static gsize ready;
    if (g_once_init_enter(&ready)) {
        sdtv_dsp_init(&dsp, highest_level_allowed());
        g_once_init_leave(&ready, 1);
    }
    return &dsp;
}
