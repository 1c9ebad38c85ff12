/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Random pictures, sound and packets through every raster, packing and mode. `--seed` repeats a
 * run. */
#include "sdi/audio.h"
#include "sdi/composite.h"
#include "support/sdi_link.h"

#include <string.h>

#define N_FRAMES 3
#define N_PACKETS 6
#define MAX_VALUES (SDTV_SDI_AUDIO_MAX_SAMPLES * SDTV_SDI_AUDIO_CHANNELS)
#define PLANE_WORDS (960 * 625)

typedef struct {
    const SdtvSdiRaster *raster;
    int height, channels, bits;
    uint16_t planes[N_FRAMES][2 * PLANE_WORDS];
    int32_t sound[N_FRAMES][MAX_VALUES];
    SdtvSdiPacket packets[N_FRAMES][N_PACKETS];
    int frame, n_heard;
} Programme;

static SdtvPicture picture_in(const Programme *programme, uint16_t *planes)
{
    const int width = programme->raster->active_words / 2;
    return (SdtvPicture){SDTV_PIXEL_I422_10,
                         width,
                         programme->height,
                         {(uint8_t *)planes, (uint8_t *)(planes + PLANE_WORDS),
                          (uint8_t *)(planes + PLANE_WORDS * 3 / 2)},
                         {2 * width, width, width}};
}

static void randomise(uint16_t *words, size_t count)
{
    uint64_t state = g_test_rand_int();
    for (size_t i = 0; i < count; i++) {
        state = state * 6364136223846793005U + 1;
        words[i] = 4 + ((state >> 32) * 1016 >> 32);
    }
}

/* In order of their lines. Composite has room for them only in its broad pulses. */
static void invent_packets(const SdtvSdiRaster *raster, SdtvSdiPacket *packets)
{
    for (int i = 0; i < N_PACKETS; i++) {
        const bool vertical = raster->composite || i < N_PACKETS / 2;
        packets[i] = (SdtvSdiPacket){
            .line = vertical ? sdtv_raster(raster->lines)->first_broad_line + i / 3 : 80 * i,
            .vertical = vertical,
            .did = g_test_rand_int_range(0x40, 0x80),
            .sdid = g_test_rand_int(),
            .n_words = g_test_rand_int_range(0, vertical ? 110 : 30)};
        randomise(packets[i].words, packets[i].n_words);
    }
}

static GArray *make_frames(Programme *programme)
{
    const SdtvSdiRaster *raster = programme->raster;
    GArray *words = g_array_set_size(g_array_new(FALSE, FALSE, 2), N_FRAMES * raster->frame_words);
    SdtvSdiEncoder *encoder = sdtv_sdi_encoder_new(&(SdtvSdiEncoderParams){raster->format}, NULL);
    SdtvSdiEmbedder *embedder = sdtv_sdi_embedder_new(raster);
    for (int n = 0; n < N_FRAMES; n++) {
        uint16_t *frame = model_words(words) + n * raster->frame_words;
        const SdtvPicture picture = picture_in(programme, programme->planes[n]);
        const SdtvSdiPacket *packets = programme->packets[n];
        randomise(programme->planes[n], 2 * PLANE_WORDS);
        invent_packets(raster, programme->packets[n]);
        for (int i = 0; i < MAX_VALUES; i++)
            programme->sound[n][i] =
                (int32_t)((uint32_t)g_test_rand_int() << (32 - programme->bits));
        if (raster->composite)
            memcpy(frame, programme->planes[n], 2 * (size_t)raster->frame_words);
        g_assert_false(
            raster->composite
                ? sdtv_sdi_composite_finish(encoder, frame, n, packets, N_PACKETS)
                : sdtv_sdi_encoder_encode(encoder, frame, &picture, 0, packets, N_PACKETS));
        g_assert_false(sdtv_sdi_embedder_embed(embedder, frame, programme->sound[n],
                                               programme->channels, programme->bits));
    }
    sdtv_sdi_embedder_free(embedder);
    sdtv_sdi_encoder_free(encoder);
    return words;
}

static void hear_packet(void *user_data, const SdtvSdiPacket *packet)
{
    Programme *programme = user_data;
    if (sdtv_sdi_audio_kind(packet->did))
        return;
    const SdtvSdiPacket *sent = &programme->packets[programme->frame][programme->n_heard++];
    g_assert_true(packet->line == sent->line && packet->vertical == sent->vertical);
    g_assert_true(packet->did == sent->did && packet->sdid == sent->sdid);
    g_assert_cmpmem(packet->words, 2 * packet->n_words, sent->words, 2 * sent->n_words);
}

static void assert_programme(Programme *programme, const GArray *words)
{
    static uint16_t planes[2 * PLANE_WORDS];
    static int32_t sound[MAX_VALUES];
    const SdtvSdiRaster *raster = programme->raster;
    const SdtvPicture picture = picture_in(programme, planes);
    const size_t luma = (size_t)picture.width * picture.height;
    SdtvSdiDecoder *decoder =
        sdtv_sdi_decoder_new(&(SdtvSdiDecoderParams){raster->format, hear_packet, programme}, NULL);
    SdtvSdiExtractor *extractor = sdtv_sdi_extractor_new(raster);
    g_assert_cmpuint(words->len, ==, N_FRAMES * raster->frame_words);
    for (int n = 0; n < N_FRAMES; n++) {
        const uint16_t *frame = model_words(words) + n * raster->frame_words,
                       *sent = programme->planes[n];
        SdtvSdiFieldReport reports[2];
        programme->frame = n;
        programme->n_heard = 0;
        sdtv_sdi_decoder_decode(decoder, frame, raster->composite ? NULL : &picture, reports);
        g_assert_cmpint(programme->n_heard, ==, N_PACKETS);
        g_assert_true(reports[1].has_edh && reports[1].edh.ff_valid);
        for (int line = 24; raster->composite && line < 260; line++) {
            const int at = line * raster->line_words - raster->active_words;
            model_assert_same(frame + at, sent + at, raster->active_words);
        }
        for (int plane = 0; !raster->composite && plane < 3; plane++) {
            const ptrdiff_t at = (uint16_t *)picture.planes[plane] - planes;
            model_assert_same(planes + at, sent + at, plane ? luma / 2 : luma);
        }
        const SdtvSdiAudioInfo info = sdtv_sdi_extractor_extract(extractor, frame);
        g_assert_cmpint(info.n_samples, ==, raster->lines == 625 ? 1920 : 1602 - n % 2);
        g_assert_cmpint(info.channels, ==, programme->channels);
        sdtv_sdi_extractor_read(extractor, sound, info.channels);
        g_assert_cmpint(memcmp(sound, programme->sound[n], 4 * info.n_samples * info.channels), ==,
                        0);
    }
    sdtv_sdi_extractor_free(extractor);
    sdtv_sdi_decoder_free(decoder);
    link_assert_no_errors(words, raster->format);
}

/* One wrong level in the picture or the blanking of some fields, well inside both. */
static void assert_errors_are_placed(const SdtvSdiRaster *raster, GByteArray *levels)
{
    int places[2 * N_FRAMES] = {0};
    for (int field = 1; field < 2 * N_FRAMES; field++) {
        places[field] = g_test_rand_int_range(0, 3);
        const int line = g_test_rand_int_range(30, 250) + (field % 2 ? 0 : raster->lines / 2 + 1);
        const int active = sdtv_sdi_active_offset(raster, line);
        const int word = places[field] == 1 ? active + g_test_rand_int_range(0, 700) : active - 7;
        const size_t bit = 10 * (size_t)((field - 1) / 2 * raster->frame_words +
                                         sdtv_sdi_line_start(raster, line) + word) +
                           g_test_rand_int_range(0, 10);
        levels->data[bit / 8] ^= (places[field] > 0) << bit % 8;
    }
    g_auto(LinkFrames) got = link_receive(levels->data, levels->len);
    g_autoptr(GArray) reports = link_check(got.words, raster->format);
    for (int field = 0; field < 2 * N_FRAMES; field++) {
        const SdtvSdiFieldReport *report = &g_array_index(reports, SdtvSdiFieldReport, field);
        g_assert_cmpuint(report->ap_crc_errors, ==, places[field] == 1);
        g_assert_cmpuint(report->ff_crc_errors, ==, places[field] > 0);
    }
}

static void everything_comes_back(gconstpointer data)
{
    static Programme programme;
    const SdtvSdiRaster *raster = programme.raster = data;
    programme.height = raster->lines == 625 ? 576 : g_test_rand_bit() ? 480 : 486;
    programme.channels = 1 + g_test_rand_int_range(0, sdtv_sdi_embedder_max_channels(raster));
    programme.bits =
        g_test_rand_bit() ? 20 : sdtv_sdi_embedder_max_bits(raster, programme.channels);
    g_autoptr(GArray) words = make_frames(&programme);

    for (int mode = 0; mode < 7; mode++) {
        SdtvSdiSerializerParams params;
        sdtv_sdi_serializer_params_init(&params);
        params.edh = mode % 4;
        params.smpte = mode != 1;
        params.nrzi = mode != 2;
        params.sync_detect = mode != 4;
        if (mode >= 5)
            params.output = mode == 5 ? SDTV_SDI_PACKING_WORDS : SDTV_SDI_PACKING_LINSYS;
        g_autoptr(GByteArray) bytes = link_send(&params, words->data, 2 * (size_t)words->len, NULL);
        g_auto(LinkFrames) got = link_receive(bytes->data, bytes->len);
        assert_programme(&programme, got.words);
        if (mode == 3)
            assert_errors_are_placed(raster, bytes);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    const SdtvSdiRaster *raster;
    for (SdtvSdiFormat format = 0; (raster = sdtv_sdi_raster(format)); format++) {
        g_autofree char *path = g_strconcat("/property/", raster->name, NULL);
        g_test_add_data_func(path, raster, everything_comes_back);
    }
    return g_test_run();
}
