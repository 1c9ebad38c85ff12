/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Captions as text, from byte pairs as .scc files spell them. */
#include <sdtv/captions.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name;
    int channel;
    const char *pairs, *text;
} Example;

static const Example examples[] = {
    {"hidden-until-its-end", 1, "9420 9470 c8e9", ""},
    {"pop-on", 1, "9420 9420 9470 9470 c8e9 942f 942f", "Hi"},
    {"two-rows", 1, "9420 9470 c280 94d0 c180 942f", "A\nB"},
    {"erased", 1, "9420 9470 c8e9 942f 942c", ""},
    {"shown-again", 1, "9420 9470 c180 942f 942f 942f 942f 8080 942f", "A"},
    {"accents", 1, "9420 9470 fe2a 9137 c180 9220 942f", "ñá♪Á"},
    {"backspace", 1, "9420 9470 c1c2 94a1 94a1 4380 942f", "AC"},
    {"wrong-parity", 1, "9420 9470 c142 142c 942f", "A█"},
    {"a-colour-is-a-space", 1, "9420 9470 c180 91a8 c280 942f", "A B"},
    {"roll-up", 1, "9425 9470 c180 94ad c280 94ad 4380 94ad", "B\nC"},
    {"roll-up-moved", 1, "9426 9470 c180 94ad 1370 c280 94ad", "A\nB"},
    {"paint-on", 1, "9429 9470 c8e9 8080 8080 8080 8080 8080 8080", "Hi"},
    {"the-other-channel", 1, "9420 9470 c180 1c20 c280 942f", "A"},
    {"channel-2", 2, "9420 9470 c180 1c20 1c70 c280 1c2f", "B"},
    {"the-text-service", 1, "9420 9470 c180 942a c280 942f", "A"},
};

static SdtvCaptionDecoder *decode(int channel, const char *pairs)
{
    SdtvCaptionDecoderParams params;
    sdtv_caption_decoder_params_init(&params);
    params.channel = channel;
    SdtvCaptionDecoder *decoder = sdtv_caption_decoder_new(&params, NULL);
    for (char *rest = (char *)pairs; *rest;) {
        const unsigned long pair = strtoul(rest, &rest, 16);
        sdtv_caption_decoder_send(decoder, (const uint8_t[]){(uint8_t)(pair >> 8), (uint8_t)pair});
    }
    return decoder;
}

static void test_example(gconstpointer data)
{
    const Example *example = data;
    SdtvCaptionDecoder *decoder = decode(example->channel, example->pairs);
    g_assert_cmpstr(sdtv_caption_decoder_receive(decoder), ==, example->text);
    sdtv_caption_decoder_free(decoder);
}

static void test_a_lost_signal_clears(void)
{
    SdtvCaptionDecoder *decoder = decode(1, "9420 9470 c8e9 942f");
    for (int frame = 1; frame <= 60; frame++) {
        sdtv_caption_decoder_send(decoder, NULL);
        if (frame % 30 == 0)
            g_assert_cmpstr(sdtv_caption_decoder_receive(decoder), ==, frame == 30 ? "Hi" : "");
    }
    sdtv_caption_decoder_free(decoder);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    for (size_t i = 0; i < G_N_ELEMENTS(examples); i++) {
        g_autofree char *path = g_strconcat("/caption-text/", examples[i].name, NULL);
        g_test_add_data_func(path, &examples[i], test_example);
    }
    g_test_add_func("/caption-text/a-lost-signal-clears", test_a_lost_signal_clears);
    return g_test_run();
}
