/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Time stamps do not drift. SDTV_TEST_SHORT cuts the hour short, for sanitizers and emulators, and
 * `-m thorough` makes it a day. */
#include "support/locked.h"

#include <stdlib.h>

/* Plays a loop of off-speed tape for `seconds`, beginning `start_s` into the capture, and mutes a
 * loop now and then. Every locked field must be stamped where the samples put it. */
static void assert_no_drift(double start_s, double seconds)
{
    enum {
        LOOP_FIELDS = 8,
        LOOP_SAMPLES = 799001,
        RATE = 5000000
    };
    const GeneratorParams tape = {SDTV_STANDARD_PAL, RATE,
                                  .speed_error = 800000.0 / LOOP_SAMPLES - 1, .no_burst = true,
                                  .snr_db = 40};
    g_autoptr(GBytes) loop = generator_capture(&tape, LOOP_FIELDS, SDTV_SAMPLE_S8);
    g_autofree uint8_t *silence = g_malloc0(LOOP_SAMPLES);
    g_assert_cmpuint(g_bytes_get_size(loop), ==, LOOP_SAMPLES);

    const SdtvGenlockParams params = locked_params(RATE, SDTV_SAMPLE_S8);
    SdtvGenlock *genlock = sdtv_genlock_new(&params, NULL);
    const int64_t first_loop = (int64_t)(start_s * RATE / LOOP_SAMPLES),
                  n_loops = (int64_t)(seconds * RATE / LOOP_SAMPLES);
    sdtv_genlock_reset(genlock, first_loop * LOOP_SAMPLES);
    g_autofree int16_t *samples = g_new(int16_t, SDTV_MIN_SAMPLES_PER_LINE * SDTV_FIELD_MAX_ROWS);
    g_autofree SdtvFieldInfo *info = g_new(SdtvFieldInfo, 1);
    int64_t n_fields = 0, n_checked = 0;
    for (int64_t played = 0; played < n_loops; played++) {
        const uint8_t *data = played % 50 == 7 ? silence : g_bytes_get_data(loop, NULL);
        for (size_t done = 0; done < LOOP_SAMPLES;) {
            done += sdtv_genlock_send(genlock, data + done, LOOP_SAMPLES - done);
            for (; sdtv_genlock_receive(
                     genlock, &(SdtvField){SDTV_MIN_SAMPLES_PER_LINE, samples, NULL, info});
                 n_fields++) {
                if (info->flags & (SDTV_FIELD_NO_SIGNAL | SDTV_FIELD_DISCONT | SDTV_FIELD_SECOND))
                    continue;
                const int64_t frame = first_loop * LOOP_FIELDS / 2 + n_fields / 2;
                g_assert_cmpint(llabs(info->start_ns - frame * LOOP_SAMPLES * 50), <, 200);
                n_checked++;
            }
        }
    }
    sdtv_genlock_free(genlock);
    g_assert_cmpint(n_checked, >, n_loops * LOOP_FIELDS / 2 * 9 / 10);
}

static void an_hour_of_tape(void)
{
    assert_no_drift(0, g_getenv("SDTV_TEST_SHORT") ? 20 : g_test_thorough() ? 86400 : 3600);
}

static void after_a_day_and_a_year(void)
{
    assert_no_drift(86400, 3);
    assert_no_drift(365 * 86400, 3);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/genlock/time/after-a-day-and-a-year", after_a_day_and_a_year);
    g_test_add_func("/genlock/time/an-hour-of-tape", an_hour_of_tape);
    return g_test_run();
}
