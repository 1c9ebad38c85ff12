/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs a fuzz target as an ordinary test, or on the files named. */
#include "fuzz/fuzz.h"

#define MUTANTS_PER_SEED 8

static void run_mutant(GBytes *seed, GRand *random)
{
    size_t size = g_bytes_get_size(seed);
    if (size > 1 && g_rand_int_range(random, 0, 4) == 0)
        size = (size_t)g_rand_int_range(random, 1, (gint32)size);
    g_autofree uint8_t *data = g_memdup2(g_bytes_get_data(seed, NULL), size);
    for (int n = 1 << g_rand_int_range(random, 0, 8); n > 0 && size > 0; n--)
        data[g_rand_int_range(random, 0, (gint32)size)] = (uint8_t)g_rand_int(random);
    LLVMFuzzerTestOneInput(data, size);
}

static void replay_seeds(void)
{
    g_autoptr(GPtrArray) seeds = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    fuzz_make_seeds(seeds);
    g_assert_cmpuint(seeds->len, >, 0);
    for (guint i = 0; i < seeds->len; i++) {
        GBytes *seed = seeds->pdata[i];
        LLVMFuzzerTestOneInput(g_bytes_get_data(seed, NULL), g_bytes_get_size(seed));
        for (int n = 0; n < MUTANTS_PER_SEED; n++)
            run_mutant(seed, random);
    }
}

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        g_autofree char *data = NULL;
        size_t size = 0;
        if (!g_file_get_contents(argv[i], &data, &size, NULL))
            g_error("cannot read %s", argv[i]);
        LLVMFuzzerTestOneInput((const uint8_t *)data, size);
    }
    if (argc > 1)
        return 0;
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/fuzz/seeds", replay_seeds);
    return g_test_run();
}
