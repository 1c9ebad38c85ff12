/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Moving pictures whose truth is known, for the restorer, the film finder and the deinterlacer. */
#pragma once

#include <sdtv/restore.h>

#define SCENE_WIDTH 240
#define SCENE_HEIGHT 128

/* Luma in 8-bit codes, at a time in fields. */
typedef double (*SceneFunc)(double x, int y, int field);

/* I422_10, in memory of its own. */
typedef struct {
    uint16_t y[SCENE_HEIGHT][SCENE_WIDTH], cb[SCENE_HEIGHT][SCENE_WIDTH / 2],
        cr[SCENE_HEIGHT][SCENE_WIDTH / 2];
} SceneFrame;

SdtvPicture scene_picture(SceneFrame *frame);
SdtvPictureShape scene_shape(SdtvFieldOrder order);

/* Detail of many sizes that does not repeat, from about 50 to 190. */
double scene_texture(double x, double y);

/* The even rows are drawn at `even_time`, and the odd at `odd_time`. Chroma follows luma. */
void scene_draw(SceneFrame *frame, SceneFunc scene, int even_time, int odd_time);
void scene_draw_interlaced(SceneFrame *frame, SceneFunc scene, int number, SdtvFieldOrder order);

/* Gaussian, in 8-bit codes. */
void scene_add_noise(SceneFrame *frame, double deviation, GRand *random);

/* The rms difference of luma in 8-bit codes: over a rectangle, and over all but the edges. */
double scene_error_in(const SceneFrame *a, const SceneFrame *b, int x, int y, int width, int rows);
double scene_error(const SceneFrame *a, const SceneFrame *b);
