/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The one table of kernels.
 *
 * Each family has a header, plain C twins in `*_c.c`, and a `*_vec.c` that is compiled once for
 * each CPU level and overwrites the entries that it does better. */
#pragma once

#include "dsp/decode.h"
#include "dsp/demod.h"
#include "dsp/encode.h"
#include "dsp/ffv1.h"
#include "dsp/genlock.h"
#include "dsp/overlay.h"
#include "dsp/restore.h"
#include "dsp/rows.h"
#include "dsp/scan.h"
#include "dsp/sdi.h"
#include "dsp/teletext.h"

typedef enum {
    SDTV_CPU_C,
    SDTV_CPU_BASELINE, /* SSE2 or NEON, and ORC */
    SDTV_CPU_AVX2,     /* with FMA, BMI2 and carry-less multiply */
    SDTV_CPU_AVX512,   /* as in Ice Lake and Zen 4: with VBMI, VNNI, GFNI and VPCLMULQDQ */
    SDTV_CPU_N_LEVELS,
} SdtvCpuLevel;

#define SDTV_KERNEL_FAMILIES(X)                                                                    \
    X(rows, SdtvRowKernels)                                                                        \
    X(genlock, SdtvGenlockKernels)                                                                 \
    X(decode, SdtvDecodeKernels)                                                                   \
    X(encode, SdtvEncodeKernels)                                                                   \
    X(demod, SdtvDemodKernels)                                                                     \
    X(restore, SdtvRestoreKernels)                                                                 \
    X(overlay, SdtvOverlayKernels)                                                                 \
    X(teletext, SdtvTeletextKernels)                                                               \
    X(ffv1, SdtvFfv1Kernels)                                                                       \
    X(scan, SdtvScanKernels)                                                                       \
    X(sdi, SdtvSdiKernels)

SDTV_KERNEL_FAMILIES(SDTV_DECLARE_LEVELS)
void sdtv_rows_kernels_orc(SdtvRowKernels *kernels);
void sdtv_restore_kernels_orc(SdtvRestoreKernels *kernels);

#define SDTV_FAMILY_MEMBER(family, Kernels) Kernels family;
typedef struct {
    SdtvCpuLevel level;
    SDTV_KERNEL_FAMILIES(SDTV_FAMILY_MEMBER)
} SdtvDsp;

/* The best table for this CPU, or a lower one if SDTV_CPU names it: c, baseline, avx2 or avx512. */
const SdtvDsp *sdtv_dsp(void);

/* False if this build or this CPU lacks `level`. */
bool sdtv_dsp_init(SdtvDsp *dsp, SdtvCpuLevel level);

const char *sdtv_cpu_level_name(SdtvCpuLevel level);
