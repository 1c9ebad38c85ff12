/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Serial bits, 64 at a time. */
#pragma once

#include "dsp/vec.h"

typedef uint64_t vu64 __attribute__((vector_size(VEC_BYTES)));

VEC_INLINE vu64 vu64_load(const uint8_t *from)
{
    vu64 v;
    memcpy(&v, from, sizeof v);
    return v;
}

VEC_INLINE void vu64_store(uint8_t *to, vu64 v)
{
    memcpy(to, &v, sizeof v);
}

VEC_INLINE uint64_t load_64(const uint8_t *from)
{
    uint64_t bits;
    memcpy(&bits, from, sizeof bits);
    return bits;
}

VEC_INLINE void store_64(uint8_t *to, uint64_t bits)
{
    memcpy(to, &bits, sizeof bits);
}
