/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/teletext_loops.h"

void sdtv_teletext_kernels_c(SdtvTeletextKernels *kernels)
{
    kernels->trellis_step = trellis_step;
}
