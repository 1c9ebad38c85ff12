/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sdi/audio.h"
#include "support/sdi_link.h"

#include <string.h>

#define MAX_VALUES (SDTV_SDI_AUDIO_MAX_SAMPLES * SDTV_SDI_AUDIO_CHANNELS)

static const uint16_t data_dids[] = {0x2ff, 0x1fd, 0x1fb, 0x2f9};
static const uint16_t extended_dids[] = {0x1fe, 0x2fc, 0x2fa, 0x1f8};
static const uint16_t control_dids[] = {0x1ef, 0x2ee, 0x2ed, 0x1ec};

static int32_t sample_at(int index, int channel)
{
    return (int32_t)((uint32_t)(index * 16 + channel + 1) * 2654435761U & 0xffffff00);
}

/* From MLT's generator. */
static void known_words(void)
{
    uint16_t words[3];
    sdtv_sdi_audio_pack(words, 0, 0, true, false);
    model_assert_same(words, (uint16_t[]){0x201, 0x200, 0x100}, 3);
    sdtv_sdi_audio_pack(words, 0x12340000, 1, true, true);
    model_assert_same(words, (uint16_t[]){0x203, 0x28d, 0x282}, 3);
    sdtv_sdi_audio_pack(words, INT32_MIN, 3, false, false);
    model_assert_same(words, (uint16_t[]){0x206, 0x200, 0x110}, 3);
}

static void embed(GArray *words, SdtvSdiFormat format, int channels, int bits)
{
    static int32_t samples[MAX_VALUES];
    SdtvSdiEmbedder *embedder = sdtv_sdi_embedder_new(sdtv_sdi_raster(format));
    for (size_t at = 0, index = 0; at < words->len; at += model_frame_words(format)) {
        const int count = sdtv_sdi_embedder_samples(embedder);
        for (int i = 0; i < count * channels; i++)
            samples[i] = sample_at((int)index + i / channels, i % channels);
        index += count;
        g_assert_cmpint(
            sdtv_sdi_embedder_embed(embedder, model_words(words) + at, samples, channels, bits), ==,
            0);
    }
    sdtv_sdi_embedder_free(embedder);
}

/* What a plain reading of SMPTE 272M finds in one group. */
typedef struct {
    int n_samples, n_packets, n_controls;
    uint8_t status[24];
} Heard;

static void hear_data(Heard *heard, int group, const uint16_t *packet, const uint16_t *extended)
{
    const int count = (packet[5] & 0xff) / 3;
    g_assert_cmpint(count, <=, 16);
    g_assert_cmphex(packet[4], ==, model_parity(heard->n_packets++ % 255 + 1));
    g_assert_cmphex(extended[3], ==, extended_dids[group]);
    for (int i = 0; i < count; i++) {
        const uint16_t *w = packet + 6 + 3 * i;
        const int index = heard->n_samples + i / 4;
        const uint32_t high = (w[0] >> 3 & 63) | (w[1] & 511) << 6 | (w[2] & 31) << 15;
        const uint32_t low = extended[6 + i / 2] >> i % 2 * 4 & 15;
        g_assert_cmphex(high << 12 | low << 8, ==, (uint32_t)sample_at(index, 4 * group + i % 4));
        g_assert_cmpint(w[0] & 7, ==, i % 4 << 1 | (index % 192 == 0));
        g_assert_cmpint(extended[6 + i / 2] >> 8 & 1, ==, i / 2 % 2);
        g_assert_cmpint(__builtin_parity((w[0] ^ w[1] ^ w[2]) & 511), ==, 0);
        heard->status[index % 192 / 8] |= (w[2] >> 7 & 1) << index % 8;
    }
    heard->n_samples += count / 4;
}

static void hear_line(Heard *heard, const uint16_t *packet, int line, int frame)
{
    for (; packet[0] == 0 && packet[3] != 0x1f4; packet += 7 + (packet[5] & 0xff)) {
        g_assert_true(line != 11 && line != 274);
        for (int group = 0; group < 4; group++) {
            if (packet[3] == data_dids[group])
                hear_data(&heard[group], group, packet, packet + 7 + (packet[5] & 0xff));
            if (packet[3] == control_dids[group]) {
                g_assert_true(line == 12 || line == 275);
                model_assert_same(packet + 5, (uint16_t[]){0x212, 0x201 + frame % 5}, 2);
                heard[group].n_controls++;
            }
        }
    }
}

static void sixteen_channels_of_24_bits_in_525_lines(void)
{
    const int totals[] = {1602, 3203, 4805, 6406, 8008, 9610};
    g_autoptr(GArray) words = model_frames(SDTV_SDI_525, 6, 0);
    model_insert_edh(words, SDTV_SDI_525);
    embed(words, SDTV_SDI_525, 16, 24);
    Heard heard[4] = {0};
    for (int frame = 0; frame < 6; frame++) {
        for (int line = 1; line <= 525; line++)
            hear_line(heard, model_line(words, SDTV_SDI_525, 525 * frame + line) + 4, line, frame);
        for (int group = 0; group < 4; group++) {
            g_assert_cmpint(heard[group].n_samples, ==, totals[frame]);
            g_assert_cmpint(heard[group].n_controls, ==, 2 * frame + 2);
        }
    }
    g_assert_cmpmem(heard[3].status, 24, ((uint8_t[24]){0x85, 0, 0x2c, [23] = 0x2b}), 24);

    g_autoptr(GArray) expected = g_array_copy(words);
    model_insert_edh(expected, SDTV_SDI_525);
    model_set_edh_flags(model_edh(expected, SDTV_SDI_525, 9), 0, SDTV_SDI_FLAG_UES,
                        SDTV_SDI_FLAG_UES);
    model_assert_same(model_words(words), model_words(expected), words->len);
}

static void other_packets_stay_and_old_sound_goes(void)
{
    g_autoptr(GArray) words = model_frames(SDTV_SDI_625, 1, 0);
    uint16_t other[20];
    const int length = model_packet(other, 0x50, 1, (uint16_t[]){0x155, 0x2aa}, 2);
    memcpy(model_line(words, SDTV_SDI_625, 50) + 4, other, 2 * length);
    g_autoptr(GArray) twice = g_array_copy(words);
    embed(words, SDTV_SDI_625, 2, 20);
    const uint16_t *packet = model_line(words, SDTV_SDI_625, 50) + 4;
    g_assert_cmphex(packet[3], ==, 0x2ff);
    model_assert_same(packet + 7 + (packet[5] & 0xff), other, length);
    embed(twice, SDTV_SDI_625, 16, 24);
    embed(twice, SDTV_SDI_625, 2, 20);
    model_assert_same(model_words(twice), model_words(words), words->len);
}

/* One pair in group 2, with no control packets or block numbers, and any count on any line. */
static void sound_from_another_sender(void)
{
    g_autoptr(GArray) words = model_frames(SDTV_SDI_625, 1, 0);
    int count = 0;
    for (int line = 1; line <= 625; line++) {
        uint16_t user[42];
        for (int i = 0; i < line % 7; i++, count++)
            memcpy(user + 6 * i, (uint16_t[]){0x201, 0x200, 0x100, 0x203, 0x28d, 0x282}, 12);
        model_packet(model_line(words, SDTV_SDI_625, line) + 4, 0xfd, 0, user, 6 * (line % 7));
    }
    static int32_t samples[MAX_VALUES];
    SdtvSdiExtractor *extractor = sdtv_sdi_extractor_new(sdtv_sdi_raster(SDTV_SDI_625));
    const SdtvSdiAudioInfo info = sdtv_sdi_extractor_extract(extractor, model_words(words));
    g_assert_true(info.n_samples == count && info.channels == 6 && info.n_errors == 0);
    sdtv_sdi_extractor_read(extractor, samples, 8);
    for (int i = 0; i < 8 * count; i++)
        g_assert_cmphex(samples[i], ==, i % 8 == 5 ? 0x12340000 : 0);
    sdtv_sdi_extractor_free(extractor);
}

static void a_faulty_packet_costs_its_own_samples(void)
{
    g_autoptr(GArray) words = model_frames(SDTV_SDI_525, 3, 0);
    embed(words, SDTV_SDI_525, 7, 24);
    model_line(words, SDTV_SDI_525, 525 + 100)[4 + 9] ^= 8;
    static int32_t samples[MAX_VALUES];
    SdtvSdiExtractor *extractor = sdtv_sdi_extractor_new(sdtv_sdi_raster(SDTV_SDI_525));
    int index = 0, n_silent = 0;
    for (int frame = 0; frame < 3; frame++) {
        const SdtvSdiAudioInfo info =
            sdtv_sdi_extractor_extract(extractor, model_line(words, SDTV_SDI_525, 525 * frame + 1));
        g_assert_true(info.channels == 7 && (info.n_errors > 0) == (frame == 1));
        sdtv_sdi_extractor_read(extractor, samples, 7);
        for (int i = 0; i < 7 * info.n_samples; i++) {
            n_silent += samples[i] == 0;
            g_assert_true(samples[i] == sample_at(index + i / 7, i % 7) ||
                          (samples[i] == 0 && i % 7 < 4));
        }
        index += info.n_samples;
    }
    g_assert_cmpint(index, ==, 4805);
    g_assert_true(n_silent == 12 || n_silent == 16);
    sdtv_sdi_extractor_free(extractor);
}

/* Runs of lines lose their packets: across a frame's end, over more than the block numbers count,
 * and a frame's last line alone. */
static void lost_lines_shift_nothing(void)
{
    static const int runs[][2] = {{430, 200}, {520, 30}, {600, 300},
                                  {700, 257}, {525, 1},  {300, 900}};
    static int32_t samples[MAX_VALUES];
    for (size_t run = 0; run < G_N_ELEMENTS(runs); run++) {
        g_autoptr(GArray) words = model_frames(SDTV_SDI_525, 3, 0),
                          black = model_frames(SDTV_SDI_525, 3, 0);
        embed(words, SDTV_SDI_525, 2, 24);
        memcpy(model_line(words, SDTV_SDI_525, runs[run][0]),
               model_line(black, SDTV_SDI_525, runs[run][0]),
               runs[run][1] * 1716 * sizeof(uint16_t));
        SdtvSdiExtractor *extractor = sdtv_sdi_extractor_new(sdtv_sdi_raster(SDTV_SDI_525));
        int index = 0, n_silent = 0;
        for (int frame = 0; frame < 3; frame++) {
            const SdtvSdiAudioInfo info = sdtv_sdi_extractor_extract(
                extractor, model_line(words, SDTV_SDI_525, 525 * frame + 1));
            sdtv_sdi_extractor_read(extractor, samples, 1);
            for (int i = 0; i < info.n_samples; i++, index++) {
                n_silent += samples[i] == 0;
                g_assert_true(samples[i] == 0 || samples[i] == sample_at(index, 0));
            }
        }
        g_assert_cmpint(index, ==, 1602 + 1601 + 1602);
        g_assert_cmpfloat_with_epsilon(n_silent, runs[run][1] * 1601.6 / 525, 8);
        sdtv_sdi_extractor_free(extractor);
    }
}

static void the_control_packet_states_the_rate(void)
{
    static const struct {
        unsigned word;
        int n_samples, rate_hz;
    } cases[] = {{0x22, 1764, 44100},
                 {0x44, 1280, 32000},
                 {0x33, 1763, 44100},
                 {0xff, 1281, 32000},
                 {0, 1920, 48000}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GArray) words = model_frames(SDTV_SDI_625, 1, 0);
        for (int line = 1; line <= 625; line++) {
            uint16_t user[24], *at = model_line(words, SDTV_SDI_625, line) + 4;
            const int count =
                line * cases[i].n_samples / 625 - (line - 1) * cases[i].n_samples / 625;
            for (int k = 0; k < count; k++)
                memcpy(user + 6 * k, (uint16_t[]){0x201, 0x200, 0x100, 0x203, 0x28d, 0x282}, 12);
            if (line == 8) {
                uint16_t control[18] = {0x201, 0x201, 0x200 | cases[i].word, 0x203};
                for (int k = 4; k < 18; k++)
                    control[k] = 0x200;
                at += model_packet(at, 0xef, 0, control, 18);
            }
            model_packet(at, 0xff, 0, user, 6 * count);
        }
        SdtvSdiExtractor *extractor = sdtv_sdi_extractor_new(sdtv_sdi_raster(SDTV_SDI_625));
        const SdtvSdiAudioInfo info = sdtv_sdi_extractor_extract(extractor, model_words(words));
        g_assert_cmpint(info.rate_hz, ==, cases[i].rate_hz);
        g_assert_true(info.n_samples == cases[i].n_samples && info.n_errors == 0 && !info.off_rate);
        sdtv_sdi_extractor_free(extractor);
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/audio/known-words", known_words);
    g_test_add_func("/audio/sixteen-channels", sixteen_channels_of_24_bits_in_525_lines);
    g_test_add_func("/audio/other-packets", other_packets_stay_and_old_sound_goes);
    g_test_add_func("/audio/another-sender", sound_from_another_sender);
    g_test_add_func("/audio/faulty-packet", a_faulty_packet_costs_its_own_samples);
    g_test_add_func("/audio/lost-lines", lost_lines_shift_nothing);
    g_test_add_func("/audio/rate", the_control_packet_states_the_rate);
    return g_test_run();
}
