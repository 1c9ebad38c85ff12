/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Samples that are put in the genlock's own memory, by borrowers good and bad. */
#include "support/locked.h"

#include <string.h>

#define RATE_HZ 13.5e6
#define WIDTH 864
#define LINE_BYTES (2 * WIDTH)
#define N_FIELDS 13

typedef enum {
    PROMPT,
    ODD_SIZES,
    SENDS_OTHER_BYTES,
    KEEPS_ONE,
    N_MANNERS
} Manner;

static GBytes *capture(SdtvSampleFormat format)
{
    return generator_capture(&(GeneratorParams){SDTV_STANDARD_PAL, RATE_HZ, .start_fields = 0.3,
                                                .wow_s = 1e-6, .snr_db = 40},
                             N_FIELDS, format);
}

static SdtvGenlock *new_genlock(SdtvSampleFormat format)
{
    const SdtvGenlockParams params = locked_params(RATE_HZ, format);
    return sdtv_genlock_new(&params, NULL);
}

static void assert_same_fields(GPtrArray *expected, GPtrArray *got)
{
    g_assert_cmpuint(got->len, ==, expected->len);
    for (guint i = 0; i < got->len; i++)
        g_assert_cmpmem(((LockedField *)got->pdata[i])->field.samples, 313 * LINE_BYTES,
                        ((LockedField *)expected->pdata[i])->field.samples, 313 * LINE_BYTES);
}

/* Returns how many loans were made. The last, if it is kept, outlives the genlock. */
static int run_with_loans(GBytes *bytes, Manner manner, GPtrArray *fields)
{
    SdtvGenlock *genlock = new_genlock(SDTV_SAMPLE_S16LE);
    const uint8_t *data = g_bytes_get_data(bytes, NULL), *end = data + g_bytes_get_size(bytes);
    const uint8_t *kept_place = NULL, *kept_source = NULL;
    SdtvLoan *kept = NULL;
    size_t kept_size = 0;
    int n_loans = 0;
    for (size_t size; data < end; data += size) {
        size = (size_t)g_test_rand_int_range(2, 60 * LINE_BYTES);
        size = MIN(manner == ODD_SIZES ? size : size & ~(size_t)1, (size_t)(end - data));
        SdtvLoan *loan = NULL;
        uint8_t *place = sdtv_genlock_lend(genlock, size, &loan);
        if (!place) {
            g_assert_null(loan);
            locked_send(genlock, data, size, WIDTH, fields);
            continue;
        }
        const bool is_unused = ++n_loans == 5 && manner == SENDS_OTHER_BYTES;
        const uint8_t *source = is_unused ? data - size - 2 : data;
        memcpy(place, source, size);
        locked_send(genlock, is_unused ? data : place, size, WIDTH, fields);
        g_assert_cmpmem(place, size, source, size);
        if (n_loans == 5 && manner == KEEPS_ONE)
            kept = loan, kept_place = place, kept_source = source, kept_size = size;
        else
            sdtv_loan_end(loan);
    }
    locked_end(genlock, WIDTH, fields);
    sdtv_genlock_free(genlock);
    g_assert_cmpmem(kept_place, kept_size, kept_source, kept_size);
    sdtv_loan_end(kept);
    return n_loans;
}

static void fields_are_those_of_a_plain_run(void)
{
    const SdtvGenlockParams params = locked_params(RATE_HZ, SDTV_SAMPLE_S16LE);
    g_autoptr(GBytes) bytes = capture(SDTV_SAMPLE_S16LE);
    g_autoptr(GPtrArray) expected = locked_run(&params, g_bytes_ref(bytes), WIDTH);
    g_assert_cmpuint(expected->len, >=, N_FIELDS - 3);
    for (Manner manner = 0; manner < N_MANNERS; manner++) {
        g_autoptr(GPtrArray) got = locked_array_new();
        const int n_loans = run_with_loans(bytes, manner, got);
        assert_same_fields(expected, got);
        if (manner == PROMPT || manner == ODD_SIZES)
            g_assert_cmpint(n_loans, >, 20);
        else
            g_assert_cmpint(n_loans, ==, 5);
    }
}

static SdtvGenlock *locked_genlock(SdtvSampleFormat format)
{
    SdtvGenlock *genlock = new_genlock(format);
    g_autoptr(GBytes) bytes = capture(format);
    g_autoptr(GPtrArray) fields = locked_array_new();
    locked_send(genlock, g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes), WIDTH, fields);
    return genlock;
}

static void a_loan_outlasts_the_end_a_reset_and_the_genlock(void)
{
    g_autoptr(GBytes) bytes = capture(SDTV_SAMPLE_S16LE);
    uint8_t pattern[LINE_BYTES];
    memset(pattern, 0x5a, sizeof pattern);
    for (int event = 0; event < 3; event++) {
        SdtvGenlock *genlock = locked_genlock(SDTV_SAMPLE_S16LE);
        g_autoptr(GPtrArray) fields = locked_array_new();
        SdtvLoan *loan = NULL;
        void *place = sdtv_genlock_lend(genlock, sizeof pattern, &loan);
        g_assert_nonnull(place);
        memcpy(place, pattern, sizeof pattern);
        if (event == 0) {
            locked_end(genlock, WIDTH, fields);
        } else if (event == 1) {
            sdtv_genlock_reset(genlock, 7);
            locked_send(genlock, g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes), WIDTH,
                        fields);
        }
        sdtv_genlock_free(genlock);
        g_assert_cmpmem(place, sizeof pattern, pattern, sizeof pattern);
        sdtv_loan_end(loan);
    }
}

static void refusals(void)
{
    SdtvLoan *loan = NULL, *second = NULL;
    SdtvGenlock *searching = new_genlock(SDTV_SAMPLE_S16LE);
    SdtvGenlock *converting = locked_genlock(SDTV_SAMPLE_U16LE);
    SdtvGenlock *willing = locked_genlock(SDTV_SAMPLE_S16LE);
    g_assert_null(sdtv_genlock_lend(searching, LINE_BYTES, &loan));
    g_assert_null(sdtv_genlock_lend(converting, LINE_BYTES, &loan));
    g_assert_null(sdtv_genlock_lend(willing, SIZE_MAX, &loan));
    g_assert_nonnull(sdtv_genlock_lend(willing, LINE_BYTES, &loan));
    g_assert_null(sdtv_genlock_lend(willing, LINE_BYTES, &second));
    sdtv_loan_end(loan);
    sdtv_genlock_free(searching);
    sdtv_genlock_free(converting);
    sdtv_genlock_free(willing);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/genlock/loans/same-fields", fields_are_those_of_a_plain_run);
    g_test_add_func("/genlock/loans/outlast", a_loan_outlasts_the_end_a_reset_and_the_genlock);
    g_test_add_func("/genlock/loans/refusals", refusals);
    return g_test_run();
}
