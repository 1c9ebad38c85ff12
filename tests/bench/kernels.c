/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Times each hot kernel alone, on data that is in the cache, at every CPU level. */
#include "base/base.h"
#include "colour/comb_design.h"
#include "dsp/dsp.h"

#include <stdio.h>
#include <time.h>

#define ROUNDS 400
#define CALLS 16

#define SAMPLES 8192
#define LINE_SAMPLES 864
#define LINE_WORDS 1728
#define STAGE_BYTES 5120
#define HD_WIDTH 1920
#define SCALED_WIDTH 704
#define SOURCE_BYTES (1024 * 4)
#define ROW_PAIRS 2

typedef struct {
    _Alignas(64) int16_t in[4 * SAMPLES], out[SAMPLES], taps[256 * 48], weights[16 * SCALED_WIDTH];
    int16_t places[SDTV_PLACES_AN_OUTPUT * SCALED_WIDTH];
    int32_t starts[SCALED_WIDTH];
    _Alignas(64) int32_t carry[3 * (SOURCE_BYTES / 4 + SDTV_SCAN_SLACK)];
    SdtvTileBasis basis;
    SdtvCombTable tables[2];
    SdtvPackedBand bands[2 * SDTV_COMB_FIELDS];
    SdtvCombInput input;
    SdtvBand combed[4];
    SdtvCombScratch scratch;
    SdtvDsp dsp;
} Bench;

static const SdtvTileCarrier carrier = {0.1f, 0.24f, 0.265f};

static void resample(Bench *b)
{
    const SdtvResampleSpan span = {.step = (uint64_t)(1820.0 / 858 * 0x1p32), .gain = 1};
    b->dsp.genlock.resample(b->out, LINE_SAMPLES, b->in, &(SdtvFilterBank){b->taps, 32, 8}, &span);
}

static void resample_pairs(Bench *b)
{
    const SdtvResampleSpan span = {.step = (uint64_t)(1820.0 / 858 * 0x1p32), .gain = 1};
    b->dsp.genlock.resample_pairs(b->out, LINE_SAMPLES, b->in, &(SdtvFilterBank){b->taps, 24, 8},
                                  &span);
}

static void analyse(Bench *b)
{
    b->dsp.decode.analyse_packed(b->bands, 0, b->in + SDTV_DECODE_READ_BEFORE, &b->basis, carrier);
}

static void comb_with(Bench *b, const SdtvCombTable *table)
{
    b->dsp.decode.comb((SdtvBandPair){b->combed, b->combed + 2}, &b->input, table, &b->scratch);
}

static void comb_2d(Bench *b)
{
    comb_with(b, &b->tables[0]);
}

static void comb_3d(Bench *b)
{
    comb_with(b, &b->tables[1]);
}

static void synthesise(Bench *b)
{
    const SdtvChromaRows out = {b->out, b->out + SAMPLES / 4, b->out + SAMPLES / 2};
    b->dsp.decode.synthesise(&out, b->combed[2].rows, &b->basis, &(SdtvChromaMatrix){0}, carrier);
}

static void scale_down(Bench *b)
{
    SdtvRowPair pairs[ROW_PAIRS];
    for (int k = 0; k < ROW_PAIRS; k++)
        pairs[k] = (SdtvRowPair){(const uint8_t *)b->in + 2 * k * SOURCE_BYTES,
                                 (const uint8_t *)b->in + (2 * k + 1) * SOURCE_BYTES};
    const SdtvRow out = {b->out, b->out + SAMPLES / 4, b->out + SAMPLES / 2};
    b->dsp.scan.sum_rgb(&out, &(SdtvPairedTaps){pairs, 2 * ROW_PAIRS, b->carry, true, true},
                        &(SdtvRgbMatrix){0}, SOURCE_BYTES / 4);
}

static void scale_across(Bench *b)
{
    int16_t *out[SDTV_ROWS_AT_ONCE], *in[SDTV_ROWS_AT_ONCE];
    for (int i = 0; i < SDTV_ROWS_AT_ONCE; i++) {
        out[i] = b->out + i * (SCALED_WIDTH + SDTV_SCAN_SLACK);
        in[i] = b->in + i * (HD_WIDTH + SDTV_SCAN_SLACK);
    }
    b->dsp.scan.resample(out, in,
                         &(SdtvRowTaps){b->starts, b->weights, b->places, 16, SCALED_WIDTH});
}

static void double_rate(Bench *b)
{
    const SdtvSymmetricFilter filter = {SDTV_ENCODE_MAX_PAIRS, {SDTV_ENCODE_UNITY}};
    b->dsp.encode.double_rate(b->out, b->in + 32, &filter, SCALED_WIDTH);
}

static void fold(Bench *b)
{
    uint16_t *quotient = (uint16_t *)b->out + SAMPLES / 2;
    const SdtvSdiFoldTaps earlier = {quotient - SDTV_SDI_FOLD_NEAR, quotient - SDTV_SDI_FOLD_MIDDLE,
                                     quotient - SDTV_SDI_FOLD_FAR};
    b->dsp.sdi.fold(quotient, &earlier, (const uint16_t *)b->in, LINE_WORDS);
}

static void scramble(Bench *b)
{
    b->dsp.sdi.scramble((uint8_t *)b->out, STAGE_BYTES, 0);
}

/* A 64-bit multiplication takes three cycles on the x86 cores of the last fifteen years. */
static void three_thousand_cycles(Bench *b)
{
    uint64_t value = (uintptr_t)b;
    for (int i = 0; i < 1000; i++) {
        value *= value;
        __asm__ volatile("" : "+r"(value));
    }
}

static double now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return 1e9 * (double)now.tv_sec + (double)now.tv_nsec;
}

static double best_ns(void (*run)(Bench *), Bench *bench)
{
    double best = G_MAXDOUBLE;
    for (int round = 0; round < ROUNDS; round++) {
        const double began = now_ns();
        for (int call = 0; call < CALLS; call++)
            run(bench);
        const double took = (now_ns() - began) / CALLS;
        best = MIN(best, took);
    }
    return best;
}

static void prepare(Bench *b)
{
    for (size_t i = 0; i < G_N_ELEMENTS(b->in); i++)
        b->in[i] = (int16_t)g_random_int_range(0, 1024);
    for (int x = 0; x < SCALED_WIDTH; x++)
        b->starts[x] = x * HD_WIDTH / SCALED_WIDTH;
    for (size_t i = 0; i < sizeof b->bands / (sizeof(int16_t)); i++)
        ((int16_t *)b->bands)[i] =
            (int16_t)g_random_int_range(-SDTV_FIELD_WHITE / 4, SDTV_FIELD_WHITE / 4);
    for (int field = 0; field < SDTV_COMB_FIELDS; field++) {
        b->input.upper[field] = &b->bands[2 * field];
        b->input.lower[field] = &b->bands[2 * field + 1];
    }
    sdtv_tile_basis_design(&b->basis, 227.5 / 858, false);
    sdtv_comb_design(&b->tables[0], &(SdtvCombSpec){1, false, 227.5, 525});
    sdtv_comb_design(&b->tables[1], &(SdtvCombSpec){SDTV_COMB_FIELDS, false, 227.5, 525});
}

int main(void)
{
    static const struct {
        const char *name;
        void (*run)(Bench *);
    } kernels[] = {{"genlock resample", resample},      {"genlock pairs", resample_pairs},
                   {"decode analyse", analyse},         {"decode comb, 2D", comb_2d},
                   {"decode comb, 3D", comb_3d},        {"decode synthesise", synthesise},
                   {"scan sum_rgb", scale_down},        {"scan resample", scale_across},
                   {"encode double_rate", double_rate}, {"sdi fold", fold},
                   {"sdi scramble", scramble}};
    Bench *bench = sdtv_alloc(1, sizeof *bench);
    prepare(bench);
    const double cycles_per_ns = 3000 / best_ns(three_thousand_cycles, bench);
    printf("Cycles a call, at %.2f GHz\n", cycles_per_ns);
    for (size_t i = 0; i < G_N_ELEMENTS(kernels); i++) {
        printf("%-20s", kernels[i].name);
        for (SdtvCpuLevel level = SDTV_CPU_BASELINE; level < SDTV_CPU_N_LEVELS; level++)
            if (sdtv_dsp_init(&bench->dsp, level))
                printf("  %s %7.0f", sdtv_cpu_level_name(level),
                       best_ns(kernels[i].run, bench) * cycles_per_ns);
        printf("\n");
    }
    sdtv_free(bench);
    return 0;
}
