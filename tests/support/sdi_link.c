/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/sdi_link.h"

#include "sdi/decoder.h"

/* From one byte to many lines. */
static size_t random_piece(GRand *random, size_t left)
{
    const size_t size = g_rand_int_range(random, 1, 2 << g_rand_int_range(random, 0, 14));
    return MIN(size, left);
}

GByteArray *link_send(const SdtvSdiSerializerParams *params, const void *in, size_t size,
                      SdtvSdiSerializerStatus *status)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(size);
    SdtvSdiSerializer *serializer = sdtv_sdi_serializer_new(params, NULL);
    GByteArray *out = g_byte_array_new();
    for (size_t at = 0, piece = 1; piece > 0; at += piece) {
        piece = random_piece(random, size - at);
        const size_t room = sdtv_sdi_serializer_max_output(serializer, piece);
        g_autofree uint8_t *bytes = g_malloc(room);
        const size_t count =
            piece ? sdtv_sdi_serializer_write(serializer, bytes, (const uint8_t *)in + at, piece)
                  : sdtv_sdi_serializer_drain(serializer, bytes);
        g_assert_cmpuint(count, <=, room);
        g_byte_array_append(out, bytes, count);
    }
    if (status)
        sdtv_sdi_serializer_get_status(serializer, status);
    sdtv_sdi_serializer_free(serializer);
    return out;
}

LinkFrames link_receive(const void *in, size_t size)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(size);
    LinkFrames frames = {g_array_new(FALSE, FALSE, sizeof(uint16_t)),
                         g_array_new(FALSE, FALSE, sizeof(SdtvSdiFrameInfo))};
    SdtvSdiReceiverParams params;
    sdtv_sdi_receiver_params_init(&params);
    SdtvSdiReceiver *receiver = sdtv_sdi_receiver_new(&params, NULL);
    g_autofree uint16_t *frame = g_new(uint16_t, SDTV_SDI_MAX_FRAME_WORDS);
    for (size_t at = 0; at < size;) {
        const size_t taken = sdtv_sdi_receiver_push(receiver, (const uint8_t *)in + at,
                                                    random_piece(random, size - at));
        g_assert_cmpuint(taken, >, 0);
        at += taken;
        for (SdtvSdiFrameInfo info; sdtv_sdi_receiver_pull(receiver, frame, &info);) {
            g_array_append_vals(frames.words, frame, info.raster->frame_words);
            g_array_append_val(frames.infos, info);
        }
    }
    sdtv_sdi_receiver_get_status(receiver, &frames.status);
    sdtv_sdi_receiver_free(receiver);
    return frames;
}

void link_frames_clear(LinkFrames *frames)
{
    g_array_unref(frames->words);
    g_array_unref(frames->infos);
}

GArray *link_check(const GArray *words, SdtvSdiFormat format)
{
    SdtvSdiDecoderParams params;
    sdtv_sdi_decoder_params_init(&params);
    params.format = format;
    SdtvSdiDecoder *decoder = sdtv_sdi_decoder_new(&params, NULL);
    GArray *all = g_array_new(FALSE, FALSE, sizeof(SdtvSdiFieldReport));
    SdtvSdiFieldReport reports[2];
    for (size_t at = 0; at < words->len; at += sdtv_sdi_raster(format)->frame_words) {
        sdtv_sdi_decoder_decode(decoder, model_words(words) + at, NULL, reports);
        g_array_append_vals(all, reports, 2);
    }
    sdtv_sdi_decoder_drain(decoder, reports);
    sdtv_sdi_decoder_free(decoder);
    return g_array_append_vals(all, reports, 1);
}

void link_assert_no_errors(const GArray *words, SdtvSdiFormat format)
{
    g_autoptr(GArray) reports = link_check(words, format);
    for (guint i = 0; i < reports->len; i++)
        g_assert_false(sdtv_sdi_report_has_errors(&g_array_index(reports, SdtvSdiFieldReport, i)));
}
