/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/checkasm.h"

static void compare(const SdtvDsp *twin, const SdtvDsp *tuned)
{
    float levels[SDTV_TRELLIS_PATTERNS], penalties[SDTV_TRELLIS_PATTERNS];
    float costs[SDTV_TRELLIS_STATES], next[2][SDTV_TRELLIS_STATES];
    uint8_t choices[2][SDTV_TRELLIS_STATES];
    for (int i = 0; i < SDTV_TRELLIS_PATTERNS; i++) {
        levels[i] = (float)g_test_rand_double_range(-1, 1);
        penalties[i] = g_test_rand_bit() ? 1e9f : 0;
        costs[i / 2] = (float)g_test_rand_double();
    }
    twin->teletext.trellis_step(next[0], choices[0], costs, levels, penalties, 0.3f);
    tuned->teletext.trellis_step(next[1], choices[1], costs, levels, penalties, 0.3f);
    g_assert_cmpmem(next[0], sizeof next[0], next[1], sizeof next[1]);
    g_assert_cmpmem(choices[0], sizeof choices[0], choices[1], sizeof choices[1]);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    checkasm_add("trellis", compare);
    return g_test_run();
}
