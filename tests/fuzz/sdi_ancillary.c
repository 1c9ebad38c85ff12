/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Ancillary packets, sound and the metas made from them. The input is a byte of settings and then
 * packets, which get their checksums here; each may be repeated on the lines that follow. */
#include "fuzz/fuzz.h"
#include "sdi/ancillary.h"
#include "sdi/audio.h"

#include <string.h>

enum {
    LINE,
    REPEATS,
    FLAGS,
    DID,
    SDID,
    COUNT,
    HEADER_BYTES
};

static size_t add_packet(const SdtvSdiRaster *raster, uint16_t *frame, const uint8_t *data,
                         size_t size)
{
    SdtvSdiPacket packet = {0, data[FLAGS] & 1, data[DID], data[SDID],
                            MIN(data[COUNT], size - HEADER_BYTES)};
    for (int i = 0; i < packet.n_words; i++)
        packet.words[i] =
            sdtv_sdi_with_parity(data[HEADER_BYTES + i]) ^ (data[FLAGS] & 2 ? 0x300 : 0);
    for (int i = 0; i <= 3 * data[REPEATS]; i++) {
        packet.line = (3 * data[LINE] + i) % raster->lines + 1;
        packet.sdid += data[FLAGS] >> 2 & 3;
        uint16_t *line = frame + sdtv_sdi_line_start(raster, packet.line);
        sdtv_sdi_packet_append(raster, line, &packet);
        if (data[FLAGS] & 0x80)
            line[sdtv_sdi_after_trs(raster) + data[SDID]] = data[FLAGS] & 0x40 ? 0x3ff : data[DID];
    }
    return HEADER_BYTES + packet.n_words;
}

static void keep_packet(void *packets, const SdtvSdiPacket *packet)
{
    if (gst_sdtv_sdi_packet_is_for_picture(packet))
        g_array_append_vals(packets, packet, 1);
}

static void through_metas(const SdtvSdiRaster *raster, const uint16_t *frame)
{
    g_autoptr(GArray) packets = g_array_new(FALSE, FALSE, sizeof(SdtvSdiPacket));
    for (int line = 1; line <= 40; line++)
        sdtv_sdi_packets_scan(raster, frame + sdtv_sdi_line_start(raster, line), line, keep_packet,
                              packets);
    g_autoptr(GstBuffer) picture = gst_buffer_new();
    gst_sdtv_sdi_packets_to_metas(packets, raster, picture);
    gst_sdtv_sdi_packets_from_metas(&(GstSdtvSdiPacketList){packets}, raster, picture);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static int32_t samples[SDTV_SDI_AUDIO_MAX_SAMPLES * SDTV_SDI_AUDIO_CHANNELS];
    if (size < 1)
        return 0;
    g_setenv("GST_REGISTRY_DISABLE", "yes", TRUE);
    gst_init(NULL, NULL);
    gst_sdtv_sdi_register_ancillary_meta();
    const SdtvSdiRaster *raster = sdtv_sdi_raster(data[0] % 8 % SDTV_SDI_N_FORMATS);
    g_autofree uint16_t *frame = g_new(uint16_t, raster->frame_words);
    sdtv_sdi_blank(raster, frame, raster->frame_words);
    for (size_t at = 1; at + HEADER_BYTES <= size;)
        at += add_packet(raster, frame, data + at, size - at);
    through_metas(raster, frame);

    SdtvSdiExtractor *extractor = sdtv_sdi_extractor_new(raster);
    SdtvSdiEmbedder *embedder = sdtv_sdi_embedder_new(raster);
    const int channels = data[0] / 16 % sdtv_sdi_embedder_max_channels(raster) + 1;
    for (int n = 0; n < 3; n++) {
        if (n == 2)
            sdtv_sdi_embedder_embed(embedder, frame, samples, channels,
                                    data[0] & 8 ? 20
                                                : sdtv_sdi_embedder_max_bits(raster, channels));
        g_assert_cmpint(sdtv_sdi_extractor_extract(extractor, frame).n_samples, <=,
                        SDTV_SDI_AUDIO_MAX_SAMPLES);
        sdtv_sdi_extractor_read(extractor, samples, SDTV_SDI_AUDIO_CHANNELS);
    }
    sdtv_sdi_embedder_free(embedder);
    sdtv_sdi_extractor_free(extractor);
    return 0;
}

void fuzz_make_seeds(GPtrArray *seeds)
{
    // clang-format off
    uint8_t script[] = {
        0,
        0, 170, 4, 0xff, 0, 12, 1, 2, 3, 3, 5, 6, 0, 8, 9, 2, 9, 9,
        0, 170, 4, 0xfe, 0, 2, 0x21, 0x43,
        3, 0, 0, 0xef, 0, 4, 1, 1, 0, 3,
        1, 0, 1, 0x61, 0x02, 3, 0x8c, 0x94, 0x2c,
        1, 0, 1, 0x61, 0x01, 2, 0x96, 0x69,
        1, 0, 1, 0x60, 0x60, 16, 0x10, 0, 0x40, 0, 0x20, 0, 0x30, 0, 0, 0, 0, 0, 0x10, 0, 0x20, 0,
        9, 2, 0x80, 0x50, 0x04, 1, 7};
    // clang-format on
    for (script[0] = 0; script[0] < 0xf0; script[0] += 0x29)
        g_ptr_array_add(seeds, g_bytes_new(script, sizeof script));
}
