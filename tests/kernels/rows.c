/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/checkasm.h"

#include <string.h>

#define MAX_WIDTH 960
#define GUARD 32

typedef struct {
    int16_t y[MAX_WIDTH + GUARD], cb[MAX_WIDTH / 2 + GUARD], cr[MAX_WIDTH / 2 + GUARD];
    _Alignas(4) uint8_t uyvy[2 * MAX_WIDTH + GUARD], v210[3 * MAX_WIDTH];
    uint16_t plane[MAX_WIDTH + GUARD];
} Rows;

typedef void (*Operation)(const SdtvRowKernels *kernels, Rows *rows, int width);

static SdtvRow planar(Rows *rows)
{
    return (SdtvRow){rows->y, rows->cb, rows->cr};
}

static void pack(const SdtvRowKernels *kernels, Rows *rows, int width)
{
    const SdtvRow row = planar(rows);
    kernels->pack_uyvy(rows->uyvy, &row, width);
    kernels->pack_v210(rows->v210, row, width);
    kernels->pack_10(rows->plane, rows->cb, width / 2);
}

static void unpack_uyvy(const SdtvRowKernels *kernels, Rows *rows, int width)
{
    kernels->unpack_uyvy(planar(rows), rows->uyvy, width);
}

static void unpack_v210(const SdtvRowKernels *kernels, Rows *rows, int width)
{
    kernels->unpack_v210(planar(rows), rows->v210, width);
}

static void unpack_10(const SdtvRowKernels *kernels, Rows *rows, int width)
{
    kernels->unpack_10(rows->cb, rows->plane, width / 2);
}

static void compare(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    const Operation operations[] = {pack, unpack_uyvy, unpack_v210, unpack_10};
    for (size_t k = 0; k < G_N_ELEMENTS(operations); k++) {
        for (int width = 48; width <= MAX_WIDTH; width += 48) {
            Rows expected, got;
            checkasm_randomise(&expected, sizeof expected);
            memcpy(&got, &expected, sizeof got);
            operations[k](&twin->rows, &expected, width);
            operations[k](&tuned->rows, &got, width);
            g_assert_cmpmem(&expected, sizeof expected, &got, sizeof got);
        }
    }
}

static void known_answers(void)
{
    Rows rows = {.y = {940 << 4, -5}, .cb = {512 << 4}, .cr = {32767}};
    pack(&sdtv_dsp()->rows, &rows, 48);
    g_assert_cmpmem(rows.uyvy, 4, "\x80\xeb\xfe\x01", 4);
    const uint32_t word = 512 | 940 << 10 | 1019 << 20;
    g_assert_cmpmem(rows.v210, 4, &word, 4);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    checkasm_add("rows", compare);
    g_test_add_func("/rows/known-answers", known_answers);
    return g_test_run();
}
