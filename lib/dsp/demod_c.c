/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/dsp.h"

void sdtv_demod_kernels_c(G_GNUC_UNUSED SdtvDemodKernels *kernels)
{
}
