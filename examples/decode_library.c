/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Decodes a capture of 8-bit samples to UYVY frames with the library alone.
 *
 *     cc decode_library.c $(pkg-config --cflags --libs sdtv)
 *     ./a.out capture.u8 28636363 out.uyvy */
#include <sdtv/decoder.h>
#include <sdtv/genlock.h>
#include <stdio.h>
#include <stdlib.h>

#define WIDTH 720

static SdtvDecoder *decoder;
static int lines; /* of the decoder's raster */

static void write_frames(FILE *out)
{
    static uint8_t pixels[576][2 * WIDTH];
    const SdtvPicture picture = {
        SDTV_PIXEL_UYVY, WIDTH, lines == 525 ? 486 : 576, {pixels[0]}, {sizeof pixels[0]}};
    SdtvDecodedFrame frame;
    while (sdtv_decoder_next(decoder, picture.height, &frame)) {
        sdtv_decoder_draw(decoder, &picture);
        fwrite(pixels, sizeof pixels[0], (size_t)picture.height, out);
    }
}

static void finish_decoder(FILE *out)
{
    if (!decoder)
        return;
    sdtv_decoder_drain(decoder);
    write_frames(out);
    sdtv_decoder_free(decoder);
}

static void decode_fields(SdtvGenlock *genlock, FILE *out)
{
    static int16_t samples[SDTV_FIELD_MAX_ROWS * SDTV_MAX_SAMPLES_PER_LINE];
    static SdtvFieldInfo info;
    for (const SdtvRaster *raster; (raster = sdtv_genlock_peek(genlock));) {
        if (raster->lines != lines) {
            finish_decoder(out);
            SdtvDecoderParams params;
            sdtv_decoder_params_init(&params, lines = raster->lines);
            decoder = sdtv_decoder_new(&params, NULL);
        }
        const SdtvField field = {raster->pixels_per_line, samples, NULL, &info};
        sdtv_genlock_receive(genlock, &field);
        sdtv_decoder_push(decoder, &field);
        write_frames(out);
    }
}

static void decode(SdtvGenlock *genlock, FILE *in, FILE *out)
{
    uint8_t data[65536];
    for (size_t size; (size = fread(data, 1, sizeof data, in)) > 0;) {
        for (size_t done = 0; done < size; decode_fields(genlock, out))
            done += sdtv_genlock_send(genlock, data + done, size - done);
    }
    sdtv_genlock_end(genlock);
    decode_fields(genlock, out);
    finish_decoder(out);
}

static int fail(const char *reason)
{
    fprintf(stderr, "%s\n", reason);
    return EXIT_FAILURE;
}

int main(int argc, char **argv)
{
    if (argc != 4)
        return fail("Give a capture, its rate in Hz, and a name for the frames.");
    SdtvGenlockParams params;
    sdtv_genlock_params_init(&params);
    params.format = SDTV_SAMPLE_U8;
    params.sample_rate_hz = (SdtvRatio){strtol(argv[2], NULL, 10), 1};
    GError *error = NULL;
    SdtvGenlock *genlock = sdtv_genlock_new(&params, &error);
    if (!genlock)
        return fail(error->message);

    FILE *in = fopen(argv[1], "rb"), *out = in ? fopen(argv[3], "wbx") : NULL;
    if (!out)
        return fail("The capture cannot be read, or the output exists or cannot be made.");
    decode(genlock, in, out);
    sdtv_genlock_free(genlock);
    if (ferror(in) || ferror(out) || fclose(out) != 0)
        return fail("Reading or writing failed.");
    return lines ? EXIT_SUCCESS : fail("No video signal was found.");
}
