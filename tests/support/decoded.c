/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/decoded.h"

#include <math.h>
#include <string.h>

static void run_backwards(void *user_data, SdtvSliceFunc func, void *job, int n_slices)
{
    while (n_slices--)
        func(job, n_slices);
}

void decoded_take_frames(SdtvDecoder *decoder, int height, GPtrArray *frames)
{
    SdtvDecodedFrame frame;
    while (sdtv_decoder_next(decoder, height, &frame)) {
        Decoded *out = g_new0(Decoded, 1);
        out->frame = frame;
        out->height = height;
        const SdtvPicture picture = {SDTV_PIXEL_I422_10,
                                     720,
                                     height,
                                     {(uint8_t *)out->y, (uint8_t *)out->cb, (uint8_t *)out->cr},
                                     {sizeof out->y[0], sizeof out->cb[0], sizeof out->cr[0]}};
        sdtv_decoder_draw(decoder, &picture);
        sdtv_decoder_get_status(decoder, &out->status);
        g_ptr_array_add(frames, out);
    }
}

/* Returns the padded copy that the decoder reads, which it must not change. */
static GBytes *push_in_place(SdtvDecoder *decoder, SdtvField field, int rows)
{
    const size_t size = (size_t)field.samples_per_line * rows * sizeof *field.samples;
    const int16_t *given = field.samples;
    field.samples = memcpy(g_malloc0(size + SDTV_DECODER_PADDING_BYTES), given, size);
    sdtv_decoder_push_in_place(decoder, &field);
    g_assert_cmpmem(field.samples, size, given, size);
    return g_bytes_new_take(field.samples, size);
}

GPtrArray *decode_all(const DecodeParams *params)
{
    SdtvDecoderParams setup;
    sdtv_decoder_params_init(&setup, sdtv_standard_info(params->fields.standard)->raster->lines);
    setup.comb = params->comb;
    setup.runner = (SdtvRunner){run_backwards, NULL, params->n_slices};
    SdtvDecoder *decoder = sdtv_decoder_new(&setup, NULL);
    if (params->controls)
        sdtv_decoder_set_controls(decoder, params->controls);

    const int height = params->height ? params->height : setup.lines == 525 ? 480 : 576;
    GPtrArray *frames = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GPtrArray) in_use = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
    for (int index = 0; index < MAX(params->n_fields, 2); index++) {
        g_autoptr(SdtvField) field = field_new(&params->fields, index);
        if (params->spoil)
            params->spoil(field, index);
        if (params->in_place)
            g_ptr_array_add(in_use,
                            push_in_place(decoder, *field, sdtv_raster(setup.lines)->field_rows));
        else
            sdtv_decoder_push(decoder, field);
        const guint n_drawn = frames->len;
        decoded_take_frames(decoder, height, frames);
        if (frames->len > n_drawn)
            g_ptr_array_set_size(in_use, 0);
    }
    sdtv_decoder_drain(decoder);
    decoded_take_frames(decoder, height, frames);
    sdtv_decoder_free(decoder);
    return frames;
}

Decoded *decode_middle(const DecodeParams *params)
{
    g_autoptr(GPtrArray) frames = decode_all(params);
    g_assert_cmpuint(frames->len, >, 0);
    return g_ptr_array_steal_index(frames, frames->len / 2);
}

DecodeError decoded_error(const Decoded *decoded, SceneFunc scene)
{
    DecodeError error = {0};
    int count = 0;
    for (int y = 16; y < decoded->height - 16; y++) {
        for (int x = 24; x < 696; x++, count++) {
            const SceneColour truth = scene(x, y, (int)decoded->frame.first_field + y % 2);
            const double luma = decoded->y[y][x] / 4.0 - 16 - 219 * truth.y;
            const int site = x / 2;
            const double chroma = x % 2 ? 0
                                        : hypot(decoded->cb[y][site] / 4.0 - 128 - 224 * truth.cb,
                                                decoded->cr[y][site] / 4.0 - 128 - 224 * truth.cr);
            error =
                (DecodeError){error.luma_rms + luma * luma, error.chroma_rms + chroma * chroma,
                              fmax(error.luma_peak, fabs(luma)), fmax(error.chroma_peak, chroma)};
        }
    }
    error.luma_rms = sqrt(error.luma_rms / count);
    error.chroma_rms = sqrt(error.chroma_rms / count);
    g_test_message("luma %.2f rms, %.2f peak; chroma %.2f rms, %.2f peak", error.luma_rms,
                   error.luma_peak, error.chroma_rms, error.chroma_peak);
    return error;
}

void assert_same_picture(const Decoded *a, const Decoded *b)
{
    g_assert_cmpmem(a->y, sizeof a->y, b->y, sizeof b->y);
    g_assert_cmpmem(a->cb, sizeof a->cb, b->cb, sizeof b->cb);
    g_assert_cmpmem(a->cr, sizeof a->cr, b->cr, sizeof b->cr);
}
