/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Kernels of the teletext reader. */
#pragma once

#include <stdint.h>

/* A sample depends on this many bits. A pattern holds them with the latest highest. */
#define SDTV_TRELLIS_BITS 9
#define SDTV_TRELLIS_PATTERNS (1 << SDTV_TRELLIS_BITS)
#define SDTV_TRELLIS_STATES (1 << (SDTV_TRELLIS_BITS - 1))

typedef struct {
    /* One step of Viterbi's method. Pattern p leads from state p % STATES to state p / 2, and costs
     * its level's squared distance from `sample`, and its penalty. `choices` gets p % 2. */
    void (*trellis_step)(float *next_costs, uint8_t *choices, const float *costs,
                         const float *levels, const float *penalties, float sample);
} SdtvTeletextKernels;
