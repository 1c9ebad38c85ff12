/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/dsp.h"

void sdtv_scan_kernels_c(SdtvScanKernels *kernels)
{
    (void)kernels;
}
