/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The ways in which a look's bytes might be read, the likeliest first. */
#pragma once

#include "capture/texture.h"

#define SDTV_MAX_CANDIDATES 128

typedef struct {
    SdtvReading reading; /* with one channel in use */
    SdtvTexture texture;
    double cost;
    bool is_worse_sign; /* for baseband */
    bool is_copied;     /* its two channels are the same */
    bool has_twin;      /* signed and unsigned read alike, as the signal never crosses mid-scale */
} SdtvCandidate;

typedef struct {
    SdtvCandidate items[SDTV_MAX_CANDIDATES];
    int count;
} SdtvCandidates;

/* All that agree with what `stated` says. */
void sdtv_candidates_list(SdtvCandidates *all, const SdtvReading *stated);

/* The few of `all` that are worth a try as video of that modulation. */
void sdtv_candidates_choose(SdtvCandidates *chosen, const SdtvCandidates *all,
                            SdtvModulation modulation);
