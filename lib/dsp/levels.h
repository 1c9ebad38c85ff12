/* SPDX-License-Identifier: LGPL-2.1-or-later */
#pragma once

/* Declares the functions that fill a table of `Kernels`, one for each CPU level. */
#define SDTV_DECLARE_LEVELS(name, Kernels)                                                         \
    void sdtv_##name##_kernels_c(Kernels *kernels);                                                \
    void sdtv_##name##_kernels_baseline(Kernels *kernels);                                         \
    void sdtv_##name##_kernels_avx2(Kernels *kernels);                                             \
    void sdtv_##name##_kernels_avx512(Kernels *kernels);
