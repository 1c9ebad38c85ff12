/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/checkasm.h"

#include <math.h>
#include <string.h>

#define INPUT_SAMPLES 4096
#define OUTPUT_SAMPLES 320

static SdtvResampleSpan random_span(void)
{
    return (SdtvResampleSpan){
        (uint64_t)g_test_rand_double_range(0, 0x1p36),
        (uint64_t)g_test_rand_double_range(0x1p30, 0x1p35), (float)g_test_rand_double_range(-9, 9),
        (float)g_test_rand_double_range(-2e4, 2e4), (float)g_test_rand_double_range(-9, 9)};
}

/* With a random bank of one shape. Pairs have two rows of taps a phase, and an even count. */
static void compare_bank(const SdtvDsp *twin, const SdtvDsp *tuned, int taps, int phase_bits,
                         bool in_pairs)
{
    int16_t in[INPUT_SAMPLES], out[2][OUTPUT_SAMPLES];
    const int n_coefficients = (in_pairs ? 2 * taps : taps) << phase_bits;
    g_autofree int16_t *coefficients = g_new(int16_t, n_coefficients);
    for (int i = 0; i < n_coefficients; i++)
        coefficients[i] = (int16_t)g_test_rand_int_range(-800, 800);
    const SdtvFilterBank bank = {coefficients, taps, phase_bits};
    for (int count = 16; count < 300; count += in_pairs ? count / 16 * 2 : 1 + count / 8) {
        const SdtvResampleSpan span = random_span();
        checkasm_randomise(in, sizeof in);
        checkasm_randomise(out[0], sizeof out[0]);
        memcpy(out[1], out[0], sizeof out[0]);
        for (int i = 0; i < 2; i++) {
            const SdtvGenlockKernels *kernels = i ? &tuned->genlock : &twin->genlock;
            (in_pairs ? kernels->resample_pairs : kernels->resample)(out[i], count, in, &bank,
                                                                     &span);
        }
        checkasm_assert_close_i16(out[0], out[1], OUTPUT_SAMPLES, 1);
    }
}

static void compare_resample(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    for (int taps = 16; taps <= 80; taps += 16)
        for (int phase_bits = 5; phase_bits <= 9; phase_bits++)
            compare_bank(twin, tuned, taps, phase_bits, false);
}

static void compare_pairs(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    for (int window = 16; window <= SDTV_PAIR_MAX_WINDOW; window += SDTV_PAIR_GROUP)
        for (int phase_bits = 8; phase_bits <= 10; phase_bits++)
            compare_bank(twin, tuned, window, phase_bits, true);
}

static void compare_few(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    int16_t in[INPUT_SAMPLES], coefficients[80 << 5], expected[16], got[16];
    for (size_t i = 0; i < G_N_ELEMENTS(coefficients); i++)
        coefficients[i] = (int16_t)g_test_rand_int_range(-800, 800);
    for (int round = 0; round < 100; round++) {
        const SdtvFilterBank bank = {coefficients, 16 * (1 + round % 5), 5};
        const SdtvResampleSpan span = random_span();
        checkasm_randomise(in, sizeof in);
        checkasm_randomise(expected, sizeof expected);
        memcpy(got, expected, sizeof got);
        twin->genlock.resample_few(expected, in, &bank, &span);
        tuned->genlock.resample_few(got, in, &bank, &span);
        checkasm_assert_close_i16(expected, got, G_N_ELEMENTS(got), 1);
    }
}

static void compare_halve(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    int16_t in[INPUT_SAMPLES], expected[OUTPUT_SAMPLES], got[OUTPUT_SAMPLES];
    for (int count = 32; count < 300; count++) {
        int16_t taps[SDTV_HALVER_TAPS];
        for (int k = 0; k < SDTV_HALVER_TAPS; k++)
            taps[k] = (int16_t)g_test_rand_int_range(0, SDTV_RESAMPLE_UNITY / SDTV_HALVER_TAPS);
        const SdtvHalverLevels levels = {(int16_t)g_test_rand_int(), count % 9};
        checkasm_randomise(in, sizeof in);
        checkasm_randomise(expected, sizeof expected);
        memcpy(got, expected, sizeof got);
        twin->genlock.halve(expected, count, in + count % 5, taps, levels);
        tuned->genlock.halve(got, count, in + count % 5, taps, levels);
        g_assert_cmpmem(expected, sizeof expected, got, sizeof got);
    }
}

static void compare_conversions(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    for (size_t count = 0; count < 300; count++) {
        int16_t expected[OUTPUT_SAMPLES], got[OUTPUT_SAMPLES];
        float in[600];
        checkasm_randomise(in, sizeof in);
        checkasm_randomise(expected, sizeof expected);
        memcpy(got, expected, sizeof got);
        const size_t offset = count % 19;
        twin->genlock.widen(expected + offset, (uint8_t *)in, count, count % 2 * 128);
        tuned->genlock.widen(got + offset, (uint8_t *)in, count, count % 2 * 128);
        g_assert_cmpmem(expected, sizeof expected, got, sizeof got);
        twin->genlock.copy(expected + offset, (uint8_t *)in + count % 3, count, count % 2 << 15);
        tuned->genlock.copy(got + offset, (uint8_t *)in + count % 3, count, count % 2 << 15);
        g_assert_cmpmem(expected, sizeof expected, got, sizeof got);

        for (size_t i = 0; i < G_N_ELEMENTS(in); i++)
            in[i] = i % 17 == 3   ? NAN
                    : i % 17 == 9 ? INFINITY
                                  : (float)g_test_rand_double_range(-5, 5);
        twin->genlock.from_float(expected, in, count, 1 + count % 2, 0.3f, 8192);
        tuned->genlock.from_float(got, in, count, 1 + count % 2, 0.3f, 8192);
        g_assert_cmpmem(expected, sizeof expected, got, sizeof got);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    checkasm_add("resample", compare_resample);
    checkasm_add("pairs", compare_pairs);
    checkasm_add("few", compare_few);
    checkasm_add("halve", compare_halve);
    checkasm_add("conversions", compare_conversions);
    return g_test_run();
}
