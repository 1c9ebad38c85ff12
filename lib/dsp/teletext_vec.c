/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/teletext_loops.h"
#include "dsp/vec.h"

void VEC_NAME(sdtv_teletext_kernels)(SdtvTeletextKernels *kernels)
{
    kernels->trellis_step = trellis_step;
}
