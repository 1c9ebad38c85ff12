/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The CLC021's pins, applied to the serializer and the test patterns. */
#pragma once

#include <sdtv/sdi.h>

G_BEGIN_DECLS

/* Each is true when its function is on, whatever the pin's level is for that. */
typedef enum {
    SDTV_CLC021_RESET,
    SDTV_CLC021_NRZI,
    SDTV_CLC021_SMPTE,
    SDTV_CLC021_SYNC_DETECT,
    SDTV_CLC021_EDH,
    SDTV_CLC021_EDH_FORCE,
    SDTV_CLC021_TPG,
    SDTV_CLC021_SWITCHES,
} SdtvClc021Switch;

typedef struct {
    bool on[SDTV_CLC021_SWITCHES];
    unsigned code;   /* on D3 to D0, for the pattern generator */
    unsigned resets; /* counted, so that a pulse between two writes is not missed */
    unsigned tpg_starts;
    uint32_t reserved[4];
} SdtvClc021Inputs;

/* All zero is a chip without a clock. */
typedef struct {
    bool lock_detect, test_out, pal, h, v, f, nsp, anc;
    uint64_t n_sync_positions, n_ancillary_flags;
    uint64_t reserved[4];
} SdtvClc021Outputs;

typedef struct SdtvClc021 SdtvClc021;

SDTV_API SdtvClc021 *sdtv_clc021_new(void);
SDTV_API void sdtv_clc021_free(SdtvClc021 *chip);

/* The room that `out` needs for `in_bytes` of input; for draining, 0. */
SDTV_API size_t sdtv_clc021_max_output(const SdtvClc021 *chip, size_t in_bytes);

/* Takes little-endian words, cut anywhere, and returns the bytes of line levels written. The words
 * are the clock too: the pattern generator replaces them one for one. */
SDTV_API size_t sdtv_clc021_write(SdtvClc021 *chip, const SdtvClc021Inputs *inputs, uint8_t *out,
                                  const uint8_t *in, size_t in_bytes);

/* Ends the stream. More may be written afterwards, as after a reset. */
SDTV_API size_t sdtv_clc021_drain(SdtvClc021 *chip, uint8_t *out);

/* The complementary output, for line levels that the two calls above wrote. */
SDTV_API void sdtv_clc021_complement(uint8_t *out, const uint8_t *levels, size_t size);

/* As of the last word. The model has no clock, so it is the caller who knows when words stop. */
SDTV_API SdtvClc021Outputs sdtv_clc021_outputs(const SdtvClc021 *chip);

G_END_DECLS
