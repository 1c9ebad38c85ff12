/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/base.h"

#include <math.h>
#include <string.h>

#define CACHE_LINE_BYTES 64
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
void *sdtv_alloc(size_t count, size_t size)
{
    const size_t before = sizeof(void *) + SDTV_ALLOC_SLACK_BYTES;
    size_t bytes = 0;
    if (!g_size_checked_mul(&bytes, count, size) ||
        !g_size_checked_add(&bytes, bytes, before + CACHE_LINE_BYTES + SDTV_ALLOC_SLACK_BYTES)) {
        g_error("cannot allocate %zu items of %zu bytes", count, size);
        return NULL;
    }
    uint8_t *block = g_malloc0(bytes);
    uint8_t *memory = block + before + -(uintptr_t)(block + before) % CACHE_LINE_BYTES;
    memcpy(memory - before, &block, sizeof block);
    return memory;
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
