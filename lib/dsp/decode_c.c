/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/dsp.h"

void sdtv_decode_kernels_c(SdtvDecodeKernels *kernels)
{
    (void)kernels;
}
