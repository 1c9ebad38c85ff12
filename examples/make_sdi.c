/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Makes the serial bits of 625-line SDI, with colour bars, a tone and EDH.
 *
 *     cc make_sdi.c $(pkg-config --cflags --libs sdtv) -lm
 *     ./a.out >bars.sdi */
#include <math.h>
#include <sdtv/sdtv.h>
#include <stdio.h>
#include <stdlib.h>

#define ROWS 576
#define N_FRAMES 4
#define CHANNELS 2
#define BITS 24
#define TONE_HZ 1000

static void add_tone(SdtvSdiEmbedder *embedder, uint16_t *frame, int64_t *position)
{
    static int32_t samples[SDTV_SDI_AUDIO_MAX_SAMPLES][CHANNELS];
    for (int i = 0; i < sdtv_sdi_embedder_samples(embedder); i++, ++*position) {
        const double cycles = (double)*position * TONE_HZ / SDTV_SDI_AUDIO_RATE_HZ;
        samples[i][0] = samples[i][1] = (int32_t)(0.1 * INT32_MAX * sin(2 * G_PI * cycles));
    }
    sdtv_sdi_embedder_embed(embedder, frame, samples[0], CHANNELS, BITS);
}

int main(void)
{
    static uint8_t pixels[ROWS][2 * SDTV_PICTURE_WIDTH];
    const SdtvPicture picture = {
        SDTV_PIXEL_UYVY, SDTV_PICTURE_WIDTH, ROWS, {pixels[0]}, {sizeof pixels[0]}};
    sdtv_picture_fill(&picture, true);

    const SdtvSdiRaster *raster = sdtv_sdi_raster(SDTV_SDI_625);
    SdtvSdiEncoderParams encoding;
    sdtv_sdi_encoder_params_init(&encoding);
    encoding.format = raster->format;
    SdtvSdiEncoder *encoder = sdtv_sdi_encoder_new(&encoding, NULL);
    SdtvSdiEmbedder *embedder = sdtv_sdi_embedder_new(raster);
    SdtvSdiSerializerParams serializing;
    sdtv_sdi_serializer_params_init(&serializing);
    serializing.starts_at_line_1 = true;
    SdtvSdiSerializer *serializer = sdtv_sdi_serializer_new(&serializing, NULL);

    static uint16_t frame[SDTV_SDI_MAX_FRAME_WORDS];
    const size_t frame_bytes = (size_t)raster->frame_words * sizeof frame[0];
    uint8_t *bits = g_malloc(sdtv_sdi_serializer_max_output(serializer, frame_bytes));
    int64_t position = 0;
    for (int n = 0; n < N_FRAMES; n++) {
        sdtv_sdi_encoder_encode(encoder, frame, &picture, sdtv_layout(ROWS)->order, NULL, 0);
        add_tone(embedder, frame, &position);
        fwrite(bits, 1,
               sdtv_sdi_serializer_write(serializer, bits, (const uint8_t *)frame, frame_bytes),
               stdout);
    }
    fwrite(bits, 1, sdtv_sdi_serializer_drain(serializer, bits), stdout);

    g_free(bits);
    sdtv_sdi_serializer_free(serializer);
    sdtv_sdi_embedder_free(embedder);
    sdtv_sdi_encoder_free(encoder);
    return fflush(stdout) == 0 && !ferror(stdout) ? EXIT_SUCCESS : EXIT_FAILURE;
}
