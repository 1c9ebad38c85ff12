/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/base.h"

#include <math.h>
#include <string.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

#define CACHE_LINE_BYTES 64
#define HUGE_PAGE_BYTES ((size_t)2 << 20)
#define MAX_SLICES 64

const char *sdtv_version(void)
{
    return SDTV_VERSION;
}

GQuark sdtv_error_quark(void)
{
    return g_quark_from_static_string("sdtv-error-quark");
}

int64_t sdtv_scale(int64_t value, int64_t num, int64_t den)
{
    __extension__ const __int128 product = (__int128)value * num;
    return (int64_t)(product / den - (product % den < 0));
}

size_t sdtv_sample_bytes(SdtvSampleFormat format)
{
    if (format == SDTV_SAMPLE_F32LE)
        return 4;
    return format == SDTV_SAMPLE_U8 || format == SDTV_SAMPLE_S8 ? 1 : 2;
}

int sdtv_signal_channels(SdtvSignal signal)
{
    static const int channels[] = {[SDTV_SIGNAL_COMPOSITE] = 1,
                                   [SDTV_SIGNAL_YC] = 2,
                                   [SDTV_SIGNAL_RGBS] = 4,
                                   [SDTV_SIGNAL_YPBPR] = 3};
    return channels[signal];
}

int sdtv_runner_slices(const SdtvRunner *runner)
{
    return runner->run ? CLAMP(runner->n_threads, 1, MAX_SLICES) : 1;
}

void sdtv_runner_run(const SdtvRunner *runner, SdtvSliceFunc func, void *job, int n_slices)
{
    if (runner->run && n_slices > 1) {
        runner->run(runner->user_data, func, job, n_slices);
        return;
    }
    for (int slice = 0; slice < n_slices; slice++)
        func(job, slice);
}

/* Room that is kept for the worst case costs nothing until it is used, as calloc() leaves large
 * blocks untouched. The block's own address is kept before the slack. */
/* Before `memory` lie its slack and a pointer to the block that holds it. */
static void *allocate_aligned(size_t bytes, size_t alignment)
{
    const size_t before = sizeof(void *) + SDTV_ALLOC_SLACK_BYTES;
    uint8_t *block = g_malloc0(before + alignment + bytes + SDTV_ALLOC_SLACK_BYTES);
    uint8_t *memory = block + before + -(uintptr_t)(block + before) % alignment;
    memcpy(memory - before, &block, sizeof block);
    return memory;
}

/* A block of several fields is read all over for each frame. Small pages would not fit the CPU's
 * table of them, and each costs a fault. A system that refuses loses only speed. */
static void *allocate_huge_pages(size_t bytes)
{
    const size_t whole_pages = (bytes + HUGE_PAGE_BYTES / 2) / HUGE_PAGE_BYTES * HUGE_PAGE_BYTES;
    void *memory = allocate_aligned(MAX(bytes, whole_pages), HUGE_PAGE_BYTES);
#ifdef MADV_HUGEPAGE
    madvise(memory, whole_pages, MADV_HUGEPAGE);
#endif
    return memory;
}

void *sdtv_alloc(size_t count, size_t size)
{
    size_t bytes = 0;
    if (!g_size_checked_mul(&bytes, count, size) || bytes > G_MAXSIZE / 2) {
        g_error("cannot allocate %zu items of %zu bytes", count, size);
        return NULL;
    }
    return bytes < HUGE_PAGE_BYTES ? allocate_aligned(bytes, CACHE_LINE_BYTES)
                                   : allocate_huge_pages(bytes);
}

void sdtv_free(void *memory)
{
    void *block = NULL;
    if (memory)
        memcpy(&block, (uint8_t *)memory - SDTV_ALLOC_SLACK_BYTES - sizeof block, sizeof block);
    g_free(block);
}

SdtvRatio sdtv_ratio_from_hz(double rate_hz)
{
    SdtvRatio best = {llround(rate_hz), 1};
    for (int64_t den = 2; den <= 1001 && rate_hz * (double)den < G_MAXINT; den++) {
        const double error_hz = fabs(sdtv_ratio_value(best) - rate_hz);
        const SdtvRatio next = {llround(rate_hz * (double)den), den};
        if (error_hz > 0.001 && fabs(sdtv_ratio_value(next) - rate_hz) < error_hz)
            best = next;
    }
    return best;
}
