/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/dsp.h"
#include "dsp/sdi_loops.h"

void sdtv_sdi_kernels_c(SdtvSdiKernels *kernels)
{
    use_loops(kernels);
    kernels->from_uyvy = from_uyvy_c;
    kernels->from_words = from_words_c;
    kernels->count_plain = count_plain_c;
    kernels->fold = fold_c;
    kernels->pack = pack_c;
    kernels->scramble = sdtv_sdi_scramble_bytes;
    kernels->deserialize = deserialize_c;
}
