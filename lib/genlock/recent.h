/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The mean of the last few fields' measurements. Unlike a running average it forgets wholly, so a
 * run that starts part way through a capture soon gives the very same fields. */
#pragma once

#include <string.h>

/* The burst's figures rest on the gain, so it is twice this before all is forgotten. */
#define SDTV_RECENT_FIELDS 8

/* All zeros is empty. */
typedef struct {
    int count;
    double value[SDTV_RECENT_FIELDS], weight[SDTV_RECENT_FIELDS]; /* the newest first */
} SdtvRecent;

/* Returns the new mean. `weight` is positive. */
static inline double sdtv_recent_add(SdtvRecent *recent, double value, double weight)
{
    memmove(recent->value + 1, recent->value, sizeof recent->value - sizeof value);
    memmove(recent->weight + 1, recent->weight, sizeof recent->weight - sizeof weight);
    recent->value[0] = value;
    recent->weight[0] = weight;
    recent->count += recent->count < SDTV_RECENT_FIELDS;
    double sum = 0, total = 0;
    for (int i = 0; i < recent->count; i++) {
        sum += recent->value[i] * recent->weight[i];
        total += recent->weight[i];
    }
    return sum / total;
}
