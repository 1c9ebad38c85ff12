/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A fuzz target defines these two functions. With -Dfuzzers=true it is linked with libFuzzer;
 * otherwise it is a test that runs its seeds and a few seeded mutations of each. */
#pragma once

#include <glib.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Adds valid inputs to `seeds`, as GBytes. */
void fuzz_make_seeds(GPtrArray *seeds);
