/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/scenes.h"

#include <math.h>

SdtvPicture scene_picture(SceneFrame *frame)
{
    return (SdtvPicture){SDTV_PIXEL_I422_10,
                         SCENE_WIDTH,
                         SCENE_HEIGHT,
                         {(uint8_t *)frame->y, (uint8_t *)frame->cb, (uint8_t *)frame->cr},
                         {sizeof frame->y[0], sizeof frame->cb[0], sizeof frame->cr[0]}};
}

SdtvPictureShape scene_shape(SdtvFieldOrder order)
{
    return (SdtvPictureShape){SCENE_WIDTH, SCENE_HEIGHT, order};
}

static double corner(int x, int y)
{
    uint32_t hash = (uint32_t)x * 0x9e3779b1u ^ (uint32_t)y * 0x85ebca6bu;
    hash = (hash ^ hash >> 15) * 0xc2b2ae35u;
    return (hash >> 8) / (double)(1 << 23) - 1;
}

static double blotches(double x, double y)
{
    const int left = (int)floor(x), top = (int)floor(y);
    double u = x - left, v = y - top;
    u *= u * (3 - 2 * u);
    v *= v * (3 - 2 * v);
    return (corner(left, top) * (1 - u) + corner(left + 1, top) * u) * (1 - v) +
           (corner(left, top + 1) * (1 - u) + corner(left + 1, top + 1) * u) * v;
}

double scene_texture(double x, double y)
{
    return 120 + 35 * blotches(x / 23, y / 19) + 22 * blotches(x / 7, y / 6) +
           14 * blotches(x / 3, y / 2);
}

static uint16_t code(double value)
{
    return (uint16_t)CLAMP(lrint(value), 4, 1019);
}

void scene_draw(SceneFrame *frame, SceneFunc scene, int even_time, int odd_time)
{
    for (int y = 0; y < SCENE_HEIGHT; y++) {
        for (int x = 0; x < SCENE_WIDTH; x++)
            frame->y[y][x] = code(4 * scene(x, y, y % 2 ? odd_time : even_time));
        for (int x = 0; x < SCENE_WIDTH / 2; x++) {
            frame->cb[y][x] = code(400 + frame->y[y][2 * x] / 4.0);
            frame->cr[y][x] = code(600 - frame->y[y][2 * x] / 4.0);
        }
    }
}

void scene_draw_interlaced(SceneFrame *frame, SceneFunc scene, int number, SdtvFieldOrder order)
{
    scene_draw(frame, scene, 2 * number + (order == SDTV_FIELD_ORDER_BOTTOM_FIRST),
               2 * number + (order == SDTV_FIELD_ORDER_TOP_FIRST));
}

static double gaussian(GRand *random)
{
    return sqrt(-2 * log(1 - g_rand_double(random))) * cos(2 * M_PI * g_rand_double(random));
}

void scene_add_noise(SceneFrame *frame, double deviation, GRand *random)
{
    for (int y = 0; y < SCENE_HEIGHT; y++) {
        for (int x = 0; x < SCENE_WIDTH; x++) {
            uint16_t *chroma = &(x % 2 ? frame->cr : frame->cb)[y][x / 2];
            frame->y[y][x] = code(frame->y[y][x] + 4 * deviation * gaussian(random));
            *chroma = code(*chroma + 4 * deviation * gaussian(random));
        }
    }
}

double scene_error_in(const SceneFrame *a, const SceneFrame *b, int x, int y, int width, int rows)
{
    double sum = 0;
    for (int row = y; row < y + rows; row++)
        for (int column = x; column < x + width; column++)
            sum += pow(a->y[row][column] - b->y[row][column], 2);
    return sqrt(sum / (width * rows)) / 4;
}

double scene_error(const SceneFrame *a, const SceneFrame *b)
{
    return scene_error_in(a, b, 32, 16, SCENE_WIDTH - 64, SCENE_HEIGHT - 32);
}
