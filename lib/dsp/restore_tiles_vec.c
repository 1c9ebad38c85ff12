/* SPDX-License-Identifier: LGPL-2.1-or-later */
#define VEC_WIDE
#include "dsp/vec.h"

typedef vf32 Lanes;
#define N_LANES VEC_LANES_32
#define LANES_INLINE VEC_INLINE
#define lanes_load vf32_load
#define lanes_store vf32_store
#define lanes_splat vf32_splat
#define lanes_max vf32_max
#define lanes_madd vf32_madd
#include "dsp/restore_tiles.h"

void VEC_NAME(sdtv_restore_tile_kernels)(SdtvRestoreKernels *kernels);
void VEC_NAME(sdtv_restore_tile_kernels)(SdtvRestoreKernels *kernels)
{
    kernels->denoise_tiles = denoise_tiles;
}
