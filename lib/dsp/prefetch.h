/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A field does not fit the nearer caches, and the CPU does not foresee rows that are read and
 * written a few at a time in several planes. Any address may be given. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define SDTV_CACHE_LINE_BYTES 64

static inline void sdtv_prefetch(const void *base, ptrdiff_t bytes_on)
{
    __builtin_prefetch((const void *)((uintptr_t)base + (uintptr_t)bytes_on));
    /* Without this, GCC deletes a function that only prefetches. */
    __asm__ volatile("");
}

static inline void sdtv_prefetch_run(const void *base, ptrdiff_t bytes_on, int n_bytes)
{
    for (int byte = 0; byte < n_bytes; byte += SDTV_CACHE_LINE_BYTES)
        sdtv_prefetch(base, bytes_on + byte);
}

/* The CPU stalls if it waits for a whole row at once, so one may be fetched in parts between other
 * work. */
#define SDTV_PREFETCH_PARTS 3

static inline void sdtv_prefetch_part(const void *base, ptrdiff_t bytes_on, int n_bytes, int part)
{
    for (int byte = part * SDTV_CACHE_LINE_BYTES; byte < n_bytes;
         byte += SDTV_PREFETCH_PARTS * SDTV_CACHE_LINE_BYTES)
        sdtv_prefetch(base, bytes_on + byte);
}
