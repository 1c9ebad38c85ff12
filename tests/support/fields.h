/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Perfectly locked fields of a scene that is given as a formula. */
#pragma once

#include <sdtv/signal.h>

typedef struct {
    double y, cb, cr;
} SceneColour;

/* `x` counts the 720 pixels; `y` counts a frame's rows, from 0 at line 23. */
typedef SceneColour (*SceneFunc)(double x, double y, int field);

/* All zeros, but for the standard and the scene, is a perfect signal at 13.5 MHz. */
typedef struct {
    SdtvStandard standard;
    SceneFunc scene;
    int samples_per_line;
    double cycles_per_line;
    int progressive_lines;
    bool separate_chroma;
    bool no_setup;
    double chroma_loss;        /* 0.5 halves both the chroma and the burst */
    double phase_error_cycles; /* of the chroma against the burst */
    double phase_jitter;       /* rms cycles, new on each line and known to the decoder */
    double noise;              /* rms */
} FieldParams;

/* Field 0 is a first field. */
SdtvField *field_new(const FieldParams *params, int index);
void field_free(SdtvField *field);

G_DEFINE_AUTOPTR_CLEANUP_FUNC(SdtvField, field_free)
