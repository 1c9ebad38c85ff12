/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Transposing vectors by rounds of interleaving, for lanes of any width. */
#pragma once

#include "dsp/vec.h"

#define ZIP_MOST_VECTORS 8

/* Defines zip(v, count, rounds). Each round interleaves the first half of the vectors with the
 * second, in the order of the file's own ZIP_LOW and ZIP_HIGH. */
#define DEFINE_ZIP(type)                                                                           \
    VEC_INLINE void zip(type v[], int count, int rounds)                                           \
    {                                                                                              \
        UNROLL                                                                                     \
        for (int round = 0; round < rounds; round++) {                                             \
            type zipped[ZIP_MOST_VECTORS];                                                         \
            UNROLL                                                                                 \
            for (int i = 0; i < count / 2; i++) {                                                  \
                zipped[2 * i] = __builtin_shufflevector(v[i], v[count / 2 + i], ZIP_LOW);          \
                zipped[2 * i + 1] = __builtin_shufflevector(v[i], v[count / 2 + i], ZIP_HIGH);     \
            }                                                                                      \
            UNROLL                                                                                 \
            for (int i = 0; i < count; i++)                                                        \
                v[i] = zipped[i];                                                                  \
        }                                                                                          \
    }
