/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Scales 1024x768 RGB frames to 720x576 UYVY television pictures, through the flicker filter.
 *
 *     cc scale.c $(pkg-config --cflags --libs sdtv)
 *     ./a.out <in.rgb >out.uyvy */
#include <sdtv/sdtv.h>
#include <stdio.h>
#include <stdlib.h>

#define IN_WIDTH 1024
#define IN_HEIGHT 768
#define ROWS 576

int main(void)
{
    SdtvScalerParams params;
    sdtv_scaler_params_init(&params);
    params.source.format = SDTV_PIXEL_RGB;
    params.source.width = IN_WIDTH;
    params.source.height = IN_HEIGHT;
    params.source.full_range = true;
    params.height = ROWS;
    GError *error = NULL;
    SdtvScaler *scaler = sdtv_scaler_new(&params, &error);
    if (!scaler) {
        fprintf(stderr, "%s\n", error->message);
        return EXIT_FAILURE;
    }

    static uint8_t rgb[IN_HEIGHT][3 * IN_WIDTH], uyvy[ROWS][2 * SDTV_PICTURE_WIDTH];
    const SdtvPicture in = {SDTV_PIXEL_RGB, IN_WIDTH, IN_HEIGHT, {rgb[0]}, {sizeof rgb[0]}};
    const SdtvPicture out = {
        SDTV_PIXEL_UYVY, SDTV_PICTURE_WIDTH, ROWS, {uyvy[0]}, {sizeof uyvy[0]}};
    while (fread(rgb, sizeof rgb, 1, stdin) == 1) {
        sdtv_scaler_convert(scaler, &in, &out);
        fwrite(uyvy, sizeof uyvy, 1, stdout);
    }
    sdtv_scaler_free(scaler);
    return fflush(stdout) == 0 && !ferror(stdout) && !ferror(stdin) ? EXIT_SUCCESS : EXIT_FAILURE;
}
