/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Rows of television pictures, to and from the planar form that the stages compute in. */
#pragma once

#include <sdtv/picture.h>

/* A planar row holds 10-bit codes with this many bits of fraction. */
#define SDTV_ROW_SHIFT 4
#define SDTV_ROW_BLACK (64 << SDTV_ROW_SHIFT)
#define SDTV_ROW_NO_CHROMA (512 << SDTV_ROW_SHIFT)

typedef struct {
    int16_t *y, *cb, *cr;
} SdtvRow;

/* `width` is a multiple of 48, and nothing is touched beyond it. Packing rounds, and keeps clear
 * of the codes that BT.601 reserves. */
typedef struct {
    void (*pack_uyvy)(uint8_t *out, const SdtvRow *row, int width);
    void (*pack_v210)(uint8_t *out, SdtvRow row, int width);
    void (*unpack_uyvy)(SdtvRow row, const uint8_t *in, int width);
    void (*unpack_v210)(SdtvRow row, const uint8_t *in, int width);
    /* One plane; `count` is at least 16. */
    void (*pack_10)(uint16_t *out, const int16_t *in, int count);
    void (*unpack_10)(int16_t *out, const uint16_t *in, int count);
} SdtvRowKernels;

/* For pictures in UYVY, v210 or I422_10. */
void sdtv_picture_write_row(const SdtvPicture *picture, int row_index, const SdtvRow *row);
void sdtv_picture_prefetch_row(const SdtvPicture *picture, int row_index); /* any index */
void sdtv_picture_prefetch_part(const SdtvPicture *picture, int row_index, int part);
void sdtv_picture_read_row(const SdtvPicture *picture, int row_index, const SdtvRow *row);
