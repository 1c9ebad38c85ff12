/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/dsp.h"

#include "dsp/rows_programs.h"

static void pack_uyvy(uint8_t *out, const SdtvRow *row, int width)
{
    sdtv_orc_pack_uyvy(out, row->y, row->cb, row->cr, width / 2);
}

static void unpack_uyvy(SdtvRow row, const uint8_t *in, int width)
{
    sdtv_orc_unpack_uyvy(row.y, row.cb, row.cr, in, width / 2);
}

void sdtv_rows_kernels_orc(SdtvRowKernels *kernels)
{
    kernels->pack_uyvy = pack_uyvy;
    kernels->unpack_uyvy = unpack_uyvy;
    kernels->pack_10 = sdtv_orc_pack_10;
    kernels->unpack_10 = sdtv_orc_unpack_10;
}
