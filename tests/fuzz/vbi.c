/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The input is read twice: as the lines of a vertical interval, and as a caption meta. */
#include "vbi/vbi.h"

#include "colour/encoder_raster.h"
#include "cvbs/vbi_writer.h"
#include "fuzz/fuzz.h"

#define ROWS 23
#define SEED_WIDTH 864

static void read_lines(uint8_t choice, const uint8_t *levels, size_t width)
{
    static SdtvFieldInfo info;
    g_autofree int16_t *samples = g_new(int16_t, ROWS * width);
    for (size_t i = 0; i < ROWS * width; i++)
        samples[i] = (int16_t)((int8_t)levels[i % width] * 256);
    info.flags = choice & 2 ? SDTV_FIELD_SECOND : 0;
    SdtvVbi vbi = {0};
    sdtv_vbi_read(&vbi, sdtv_raster(choice & 1 ? 625 : 525),
                  &(SdtvField){(int)width, samples, NULL, &info});
    g_assert(vbi.hours < 24 && vbi.minutes < 60 && vbi.seconds < 60 && vbi.frames < 30);
}

static void take_captions(uint8_t choice, const uint8_t *data, size_t size)
{
    g_setenv("GST_REGISTRY_DISABLE", "yes", FALSE);
    gst_init(NULL, NULL);
    GstSdtvVbiWriter writer = {0};
    GstVideoInfo info;
    gst_video_info_set_format(&info, GST_VIDEO_FORMAT_UYVY, SDTV_PICTURE_WIDTH, 480);
    g_autoptr(GstBuffer) picture = gst_buffer_new();
    gst_buffer_add_video_caption_meta(picture, GST_VIDEO_CAPTION_TYPE_CEA608_RAW + choice % 4, data,
                                      size);
    gst_sdtv_vbi_writer_take(&writer, picture, &info);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size > 640)
        read_lines(data[0], data + 1, MIN(size - 1, 2048));
    if (size > 1)
        take_captions(data[0], data + 1, size - 1);
    return 0;
}

void fuzz_make_seeds(GPtrArray *seeds)
{
    static const uint8_t cdp[] = {3,    0x96, 0x69, 19,   0x4f, 0x43, 0,    0, 0x72, 0xe2,
                                  0xfc, 0x94, 0x2c, 0xfd, 0x80, 0x80, 0x74, 0, 0,    0};
    g_ptr_array_add(seeds, g_bytes_new(cdp, sizeof cdp));
    const SdtvVbi vbi = {~0u, {{0x94, 0x2c}}, 12, 34, 56, 7, .widescreen = true};
    for (int is_625 = 0; is_625 < 2; is_625++) {
        const SdtvRaster *raster = sdtv_raster(is_625 ? 625 : 525);
        for (int number = 1; number <= ROWS; number++) {
            int16_t line[SDTV_GRID_LINE] = {0};
            uint8_t seed[1 + SEED_WIDTH] = {is_625};
            sdtv_vbi_draw(line, raster, &vbi, number);
            for (int x = 0; x < raster->pixels_per_line; x++)
                seed[1 + x] = (uint8_t)(line[2 * x] >> 7);
            if (sdtv_vbi_service_on_line(raster, number))
                g_ptr_array_add(seeds, g_bytes_new(seed, 1 + raster->pixels_per_line));
        }
    }
}
