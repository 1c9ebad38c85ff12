/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/dsp.h"

void sdtv_sdi_kernels_c(SdtvSdiKernels *kernels)
{
    (void)kernels;
}
