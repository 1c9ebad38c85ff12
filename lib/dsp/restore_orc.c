/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/dsp.h"

#include "dsp/restore_programs.h"

/* Sums over a block are left out: a call into ORC costs more than so few samples do. */
void sdtv_restore_kernels_orc(SdtvRestoreKernels *kernels)
{
    kernels->narrow_row = sdtv_orc_narrow_row;
    kernels->halve_rows = sdtv_orc_halve_rows;
    kernels->excess_row = sdtv_orc_excess_row;
}
