/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/checkasm.h"

#include <string.h>

#define MAX_COUNT 416
#define GUARD 32

typedef struct {
    int16_t first[MAX_COUNT + 2 * GUARD], second[MAX_COUNT + 2 * GUARD];
    int16_t out[2 * MAX_COUNT + GUARD];
    SdtvSymmetricFilter filter;
    SdtvMix mix;
} Work;

typedef void (*Operation)(const SdtvEncodeKernels *kernels, Work *work, int count);

static void shrink(int16_t *values, size_t count, int bits)
{
    for (size_t i = 0; i < count; i++)
        values[i] = (int16_t)(values[i] >> bits);
}

static void mix(const SdtvEncodeKernels *kernels, Work *work, int count)
{
    for (int i = 0; i < count; i++) {
        work->first[i] &= 0x3fff;
        work->second[i] &= 0x3fff;
    }
    const SdtvMix weights = {work->mix.first, work->mix.second / 2, work->mix.offset / 8};
    kernels->mix(work->out, work->first, work->second, weights, count);
}

static void filters(const SdtvEncodeKernels *kernels, Work *work, int count)
{
    shrink(work->first, G_N_ELEMENTS(work->first), 1);
    shrink(work->filter.taps, SDTV_ENCODE_MAX_PAIRS, 4);
    work->filter.pairs = count / 32 % SDTV_ENCODE_MAX_PAIRS + 1;
    kernels->filter(work->second, work->first + GUARD, &work->filter, count);
    kernels->double_rate(work->out, work->first + GUARD, &work->filter, count);
}

static void modulate(const SdtvEncodeKernels *kernels, Work *work, int count)
{
    shrink(work->first, count, 1);
    kernels->modulate(work->out, work->first, work->second, count);
}

static void compare(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    const Operation operations[] = {mix, filters, modulate};
    Work expected, got;
    for (size_t k = 0; k < G_N_ELEMENTS(operations); k++) {
        for (int count = 32; count <= MAX_COUNT; count += 32) {
            checkasm_randomise(&expected, sizeof expected);
            memcpy(&got, &expected, sizeof got);
            operations[k](&twin->encode, &expected, count);
            operations[k](&tuned->encode, &got, count);
            g_assert_cmpmem(&expected, sizeof expected, &got, sizeof got);
        }
    }
}

static void compare_store(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    Work expected, got;
    for (SdtvSampleFormat format = SDTV_SAMPLE_U8; format <= SDTV_SAMPLE_F32LE; format++) {
        for (int count = 32; count <= MAX_COUNT; count += 7) {
            checkasm_randomise(&expected, sizeof expected);
            memcpy(&got, &expected, sizeof got);
            twin->encode.store(expected.out, expected.first, format, count);
            tuned->encode.store(got.out, got.first, format, count);
            g_assert_cmpmem(&expected, sizeof expected, &got, sizeof got);
        }
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    checkasm_add("encode", compare);
    checkasm_add("store", compare_store);
    return g_test_run();
}
