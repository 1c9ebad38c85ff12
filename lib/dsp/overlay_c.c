/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/overlay_loops.h"

static void key(float *samples, const SdtvKeyRun *run)
{
    const SdtvKeyLevels *levels = &run->levels;
    const double turn[2] = {cos(2 * M_PI * run->phase_step), sin(2 * M_PI * run->phase_step)};
    double cosine = cos(2 * M_PI * run->phase), sine = sin(2 * M_PI * run->phase);
    for (int i = 0; i < run->count; i++) {
        const float pixel = run->pixel + (float)i * run->pixel_step;
        const int left = (int)(pixel + 2) - 2;
        float at[4];
        for (int k = 0; k < 4; k++) {
            const float *row = run->rows[k] + left;
            at[k] = row[0] + (row[1] - row[0]) * (pixel - (float)left);
        }
        samples[i] += at[0] * (levels->black - samples[i]) + at[1] * levels->luma +
                      at[2] * levels->u * (float)sine + at[3] * levels->v * (float)cosine;
        const double next = cosine * turn[0] - sine * turn[1];
        sine = sine * turn[0] + cosine * turn[1];
        cosine = next;
    }
}

void sdtv_overlay_kernels_c(SdtvOverlayKernels *kernels)
{
    *kernels = overlay_kernels_with(key);
}
