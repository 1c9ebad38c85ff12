/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A go or no-go test of the whole link, after the CLC021's. */
#include "base/base.h"
#include "sdi/decoder.h"

#include <string.h>

#define N_PATTERNS 5
#define FAULT_LINE 100
#define STUCK_BIT 0x020

/* Field 1's AP and FF CRC, by format and pattern, from a model that shares no code with this. */
static const uint16_t signatures[SDTV_SDI_NTSC_4FSC][N_PATTERNS][2] = {
    {{0x348a, 0x7f93}, {0x2e81, 0x8641}, {0xbdc9, 0x8330}, {0x0f65, 0xd69c}, {0x8456, 0x560c}},
    {{0x7ac2, 0x6455}, {0x1236, 0x4be9}, {0x1b2d, 0x6925}, {0xd14b, 0x1081}, {0x2a1f, 0x501d}},
    {{0x282e, 0x0cce}, {0x76d3, 0x2578}, {0xc9b2, 0xd1b9}, {0x8fe9, 0x3aad}, {0x7ca2, 0x448e}},
    {{0xb4b7, 0x63b0}, {0xf1a8, 0xbcc6}, {0x897c, 0x03ba}, {0x4ad0, 0x47bf}, {0x5aee, 0x34c2}},
};

static void render(const SdtvSdiRaster *raster, uint16_t *frame, SdtvSdiPattern pattern,
                   SdtvSdiFault fault)
{
    SdtvSdiEncoder *encoder =
        sdtv_sdi_encoder_new(&(SdtvSdiEncoderParams){.format = raster->format}, NULL);
    sdtv_sdi_pattern_render(encoder, frame, pattern);
    sdtv_sdi_encoder_free(encoder);
    if (fault == SDTV_SDI_FAULT_PATTERN)
        frame[sdtv_sdi_line_start(raster, FAULT_LINE) - 1] ^= 1;
    for (int i = 0; fault == SDTV_SDI_FAULT_STUCK_BIT && i < raster->frame_words; i++)
        frame[i] |= STUCK_BIT;
}

/* The serializer makes the check words anew, so they tell of its input and of its own work. */
static uint8_t *send(const SdtvSdiRaster *raster, const uint16_t *frame, size_t *size)
{
    SdtvSdiSerializerParams params;
    sdtv_sdi_serializer_params_init(&params);
    params.edh = SDTV_SDI_EDH_FORCE;
    SdtvSdiSerializer *serializer = sdtv_sdi_serializer_new(&params, NULL);
    const size_t frame_bytes = (size_t)raster->frame_words * sizeof *frame;
    uint8_t *levels = g_malloc(sdtv_sdi_serializer_max_output(serializer, frame_bytes));
    *size = sdtv_sdi_serializer_write(serializer, levels, (const uint8_t *)frame, frame_bytes);
    sdtv_sdi_serializer_free(serializer);
    return levels;
}

static bool receive(const SdtvSdiRaster *raster, uint16_t *frame, const uint8_t *levels,
                    size_t size)
{
    SdtvSdiReceiver *receiver =
        sdtv_sdi_receiver_new(&(SdtvSdiReceiverParams){.packing = SDTV_SDI_PACKING_SERIAL}, NULL);
    SdtvSdiFrameInfo info = {0};
    bool whole = false;
    for (size_t at = 0; at < size && !whole;) {
        at += sdtv_sdi_receiver_push(receiver, levels + at, size - at);
        whole = sdtv_sdi_receiver_pull(receiver, frame, &info);
    }
    sdtv_sdi_receiver_free(receiver);
    return whole && info.raster == raster && !info.damaged;
}

static bool is_intact(const SdtvSdiRaster *raster, const uint16_t *frame, const uint16_t *signature)
{
    SdtvSdiDecoder *decoder =
        sdtv_sdi_decoder_new(&(SdtvSdiDecoderParams){.format = raster->format}, NULL);
    SdtvSdiFieldReport reports[3];
    sdtv_sdi_decoder_decode(decoder, frame, NULL, reports);
    sdtv_sdi_decoder_drain(decoder, &reports[2]);
    sdtv_sdi_decoder_free(decoder);
    for (size_t i = 0; i < G_N_ELEMENTS(reports); i++)
        if (sdtv_sdi_report_has_errors(&reports[i]))
            return false;
    return reports[1].edh.ap_crc == signature[0] && reports[1].edh.ff_crc == signature[1];
}

bool sdtv_sdi_self_test(SdtvSdiFormat format, SdtvSdiPattern pattern, SdtvSdiFault fault)
{
    const SdtvSdiRaster *raster = sdtv_sdi_raster(format);
    g_return_val_if_fail(raster && !raster->composite && (unsigned)pattern < N_PATTERNS, false);
    g_autofree uint16_t *sent = g_new(uint16_t, SDTV_SDI_MAX_FRAME_WORDS);
    g_autofree uint16_t *received = g_new(uint16_t, SDTV_SDI_MAX_FRAME_WORDS);
    size_t size = 0;
    render(raster, sent, pattern, fault);
    g_autofree uint8_t *levels = send(raster, sent, &size);
    if (fault == SDTV_SDI_FAULT_LINE_BIT)
        levels[size / 4] ^= 1;
    /* Field 2's check words are not in this frame, so its words are compared instead. */
    const size_t second = (size_t)sdtv_sdi_line_start(raster, raster->lines / 2);
    return receive(raster, received, levels, size) &&
           is_intact(raster, received, signatures[format][pattern]) &&
           memcmp(sent + second, received + second,
                  ((size_t)raster->frame_words - second) * sizeof *sent) == 0;
}
