/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Encodes colour bars as PAL composite video, in 8-bit samples at 27 MHz.
 *
 *     cc encode.c $(pkg-config --cflags --libs sdtv)
 *     ./a.out >bars.u8 */
#include <sdtv/sdtv.h>
#include <stdio.h>
#include <stdlib.h>

#define ROWS 576
#define N_FRAMES 4

int main(void)
{
    SdtvEncoderParams params;
    sdtv_encoder_params_init(&params);
    params.standard = SDTV_STANDARD_PAL;
    params.format = SDTV_SAMPLE_U8;
    GError *error = NULL;
    SdtvEncoder *encoder = sdtv_encoder_new(&params, &error);
    if (!encoder) {
        fprintf(stderr, "%s\n", error->message);
        return EXIT_FAILURE;
    }

    static uint8_t pixels[ROWS][2 * SDTV_PICTURE_WIDTH];
    SdtvEncoderFrame frame;
    sdtv_encoder_frame_init(&frame);
    frame.picture =
        (SdtvPicture){SDTV_PIXEL_UYVY, SDTV_PICTURE_WIDTH, ROWS, {pixels[0]}, {sizeof pixels[0]}};
    frame.field_order = sdtv_layout(ROWS)->order;
    sdtv_picture_fill(&frame.picture, true);

    uint8_t *samples = g_malloc(sdtv_encoder_max_samples(encoder));
    for (frame.number = 0; frame.number < N_FRAMES; frame.number++)
        fwrite(samples, 1, sdtv_encoder_encode(encoder, &frame, samples), stdout);
    g_free(samples);
    sdtv_encoder_free(encoder);
    return fflush(stdout) == 0 && !ferror(stdout) ? EXIT_SUCCESS : EXIT_FAILURE;
}
