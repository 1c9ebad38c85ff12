/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Compares each vector kernel with its plain C twin, at every CPU level. */
#pragma once

#include "dsp/dsp.h"

typedef void (*CheckasmFunc)(const SdtvDsp *twin, const SdtvDsp *tuned);

/* Adds a GLib test for each level. A level that this CPU or build lacks is reported as skipped. */
void checkasm_add(const char *kernel, CheckasmFunc compare);

/* Random bytes from the test's seed. */
void checkasm_randomise(void *memory, size_t bytes);

void checkasm_assert_close_i16(const int16_t *twin, const int16_t *tuned, size_t count,
                               int tolerance);
void checkasm_assert_close_f32(const float *twin, const float *tuned, size_t count,
                               float tolerance);
