/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "dsp/dsp.h"
#include "dsp/prefetch.h"

static void *plane_row(const SdtvPicture *picture, int plane, int row_index)
{
    return picture->planes[plane] + picture->strides[plane] * row_index;
}

void sdtv_picture_write_row(const SdtvPicture *picture, int row_index, const SdtvRow *row)
{
    const SdtvRowKernels *kernels = &sdtv_dsp()->rows;
    if (picture->format == SDTV_PIXEL_UYVY) {
        kernels->pack_uyvy(plane_row(picture, 0, row_index), row, picture->width);
    } else if (picture->format == SDTV_PIXEL_V210) {
        kernels->pack_v210(plane_row(picture, 0, row_index), *row, picture->width);
    } else {
        kernels->pack_10(plane_row(picture, 0, row_index), row->y, picture->width);
        kernels->pack_10(plane_row(picture, 1, row_index), row->cb, picture->width / 2);
        kernels->pack_10(plane_row(picture, 2, row_index), row->cr, picture->width / 2);
    }
}

void sdtv_picture_prefetch_row(const SdtvPicture *picture, int row_index)
{
    for (int part = 0; part < SDTV_PREFETCH_PARTS; part++)
        sdtv_picture_prefetch_part(picture, row_index, part);
}

void sdtv_picture_prefetch_part(const SdtvPicture *picture, int row_index, int part)
{
    const int n_planes = picture->format == SDTV_PIXEL_I422_10 ? 3 : 1;
    const int bytes =
        picture->format == SDTV_PIXEL_V210 ? picture->width / 6 * 16 : 2 * picture->width;
    for (int plane = 0; plane < n_planes; plane++)
        sdtv_prefetch_part(picture->planes[plane], picture->strides[plane] * row_index,
                           plane ? bytes / 2 : bytes, part);
}

void sdtv_picture_read_row(const SdtvPicture *picture, int row_index, const SdtvRow *row)
{
    const SdtvRowKernels *kernels = &sdtv_dsp()->rows;
    if (picture->format == SDTV_PIXEL_UYVY) {
        kernels->unpack_uyvy(*row, plane_row(picture, 0, row_index), picture->width);
    } else if (picture->format == SDTV_PIXEL_V210) {
        kernels->unpack_v210(*row, plane_row(picture, 0, row_index), picture->width);
    } else {
        kernels->unpack_10(row->y, plane_row(picture, 0, row_index), picture->width);
        kernels->unpack_10(row->cb, plane_row(picture, 1, row_index), picture->width / 2);
        kernels->unpack_10(row->cr, plane_row(picture, 2, row_index), picture->width / 2);
    }
}
