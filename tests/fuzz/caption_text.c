/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The input is the byte pairs of line 21. */
#include "fuzz/fuzz.h"

#include <sdtv/captions.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    SdtvCaptionDecoderParams params;
    sdtv_caption_decoder_params_init(&params);
    SdtvCaptionDecoder *decoder = sdtv_caption_decoder_new(&params, NULL);
    for (size_t at = 0; at + 2 <= size; at += 2) {
        sdtv_caption_decoder_send(decoder, data + at);
        g_assert(g_utf8_validate(sdtv_caption_decoder_receive(decoder), -1, NULL));
    }
    sdtv_caption_decoder_free(decoder);
    return 0;
}

void fuzz_make_seeds(GPtrArray *seeds)
{
    static const char pop_on[] = "\x94\x20\x94\x70\xc8\xe9\x91\x37\x92\x20\x97\x23\x94\xa4\x94\x2f";
    static const char roll_up[] =
        "\x94\xa7\x91\x40\xc1\xc2\x94\xad\x94\xa1\x94\x70\x94\xad\x94\x29";
    g_ptr_array_add(seeds, g_bytes_new(pop_on, sizeof pop_on - 1));
    g_ptr_array_add(seeds, g_bytes_new(roll_up, sizeof roll_up - 1));
}
