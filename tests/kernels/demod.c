/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/checkasm.h"

#include <math.h>
#include <string.h>

#define ROOM 1024

typedef struct {
    float in[2][2 * ROOM];
    float twin[2][ROOM], tuned[2][ROOM];
} Planes;

static void fill(Planes *planes)
{
    for (int part = 0; part < 2; part++) {
        for (int i = 0; i < 2 * ROOM; i++)
            planes->in[part][i] = (float)g_test_rand_double_range(-1, 1);
        memcpy(planes->twin[part], planes->in[part] + ROOM, sizeof planes->twin[part]);
    }
    memcpy(planes->tuned, planes->twin, sizeof planes->tuned);
}

static void assert_close(const Planes *planes, float tolerance)
{
    for (int part = 0; part < 2; part++)
        checkasm_assert_close_f32(planes->twin[part], planes->tuned[part], ROOM, tolerance);
}

#define BOTH(kernel, tolerance, ...)                                                               \
    do {                                                                                           \
        fill(&p);                                                                                  \
        float(*out)[ROOM] = p.twin;                                                                \
        twin->demod.kernel(__VA_ARGS__);                                                           \
        out = p.tuned;                                                                             \
        tuned->demod.kernel(__VA_ARGS__);                                                          \
        assert_close(&p, tolerance);                                                               \
    } while (0)

static void compare_filters(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    static Planes p;
    int32_t offsets[48];
    for (int count = 1; count < 200; count += 1 + count / 4) {
        /* Anywhere, or as a filter of one or two planes has them. */
        for (int k = 0, planes = count % 3; k < G_N_ELEMENTS(offsets); k++)
            offsets[k] = planes ? k % planes * 500 + k / planes : g_test_rand_int_range(0, ROOM);
        const SdtvSparseFir fir = {1 + count % 48, offsets, {p.in[1], p.in[1] + 100}};
        const SdtvDecimator decimator = {
            16 * (1 + count % 5), 1 + count % 7, {p.in[1], p.in[1] + 100}};
        BOTH(fir, 1e-4f, out[0], count, p.in[0], &fir, 0.5f);
        BOTH(fir_pair, 1e-4f, out[0], out[1], count, p.in[0], &fir);
        BOTH(decimate, 1e-4f, out[0], out[1], count, p.in[0], &decimator);
        BOTH(mean_of_fours, 0, out[0], p.in[0], count);
        BOTH(deal, 0, out[0], 200, p.in[0], 1 + count % 5, count);
    }
}

static void compare_arithmetic(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    static Planes p;
    for (int count = 0; count < 600; count += 1 + count / 4) {
        BOTH(rotate, 1e-4f, out[0], out[1], count, 2, 0.3, count * 0.0137);
        BOTH(detect, 1e-5f, out[0], p.in[0], 400, count, 2, 0.5f);
        BOTH(soften, 1e-6f, out[0], p.in[0], count, 0.8f, 0.2f);
        BOTH(to_float, 0, out[0], p.in[0], count, (SdtvSampleFormat)(count % 5));
        fill(&p);
        twin->demod.discriminate(p.twin[0], p.twin[1], p.in[0], p.in[1], count, 0.31);
        tuned->demod.discriminate(p.tuned[0], p.tuned[1], p.in[0], p.in[1], count, 0.31);
        for (int i = 0; i < ROOM; i++) /* half a cycle either way is one angle */
            p.tuned[0][i] -= roundf(p.tuned[0][i] - p.twin[0][i]);
        assert_close(&p, 1e-5f);
        g_assert_cmpint(twin->demod.find_outside(p.in[0], count, -0.99f, 0.995f), ==,
                        tuned->demod.find_outside(p.in[0], count, -0.99f, 0.995f));
    }
}

static void compare_packing(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    static Planes p;
    for (int count = 0; count < 500; count += 1 + count / 4) {
        int16_t expected[ROOM] = {0}, got[ROOM] = {0};
        fill(&p);
        twin->demod.pack(expected, p.in[0], count, 40000, 100);
        tuned->demod.pack(got, p.in[0], count, 40000, 100);
        checkasm_assert_close_i16(expected, got, ROOM, 1);
        for (int i = 0; i < ROOM; i++)
            p.in[1][i] *= 40000;
        twin->demod.pack_yc(expected, p.in[0], p.in[1], 200, count / 4 * 4, 40000, 100);
        tuned->demod.pack_yc(got, p.in[0], p.in[1], 200, count / 4 * 4, 40000, 100);
        checkasm_assert_close_i16(expected, got, ROOM, 1);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    checkasm_add("filters", compare_filters);
    checkasm_add("arithmetic", compare_arithmetic);
    checkasm_add("packing", compare_packing);
    return g_test_run();
}
