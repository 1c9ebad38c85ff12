/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/dsp.h"
#include "dsp/vec.h"

void VEC_NAME(sdtv_ffv1_kernels)(G_GNUC_UNUSED SdtvFfv1Kernels *kernels)
{
}
