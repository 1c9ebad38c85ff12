/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/dsp.h"

void sdtv_encode_kernels_c(SdtvEncodeKernels *kernels)
{
    (void)kernels;
}
