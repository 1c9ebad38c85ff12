/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/base.h"
#include "sdi/audio.h"
#include "sdi/decoder.h"

#include <string.h>

#define BLOCK_SAMPLES 192
#define STATUS_BYTES (BLOCK_SAMPLES / 8)
#define MAX_LINE_SAMPLES 4
#define MAX_SPACE_WORDS 380

struct SdtvSdiEmbedder {
    const SdtvSdiRaster *raster;
    int n_carrying_lines;
    uint64_t frame_number;
    int block_position; /* of the frame's first sample */
    uint8_t block_numbers[SDTV_SDI_AUDIO_GROUPS];
    SdtvSdiDecoder *incoming;
    SdtvSdiCheckWords outgoing;
};

/* One frame's work. */
typedef struct {
    SdtvSdiEmbedder *embedder;
    const int32_t *samples;
    int n_samples, channels, bits;
    uint8_t status[STATUS_BYTES];
    int sent[SDTV_SDI_AUDIO_GROUPS];
    int carrying_lines; /* so far */
    /* Of the line in hand. */
    uint16_t kept[MAX_SPACE_WORDS];
    int n_kept;
} Job;

void sdtv_sdi_audio_pack(uint16_t words[3], int32_t sample, int channel, bool block_start,
                         bool status)
{
    uint32_t bits =
        block_start | (uint32_t)channel << 1 | (uint32_t)sample >> 12 << 3 | (uint32_t)status << 25;
    bits |= (uint32_t)__builtin_parity(bits) << 26;
    for (int i = 0; i < 3; i++)
        words[i] = sdtv_sdi_nine_bits(bits >> (9 * i));
}

/* AES3's channel status: professional, PCM, no emphasis, 48 kHz, the word length, and a CRC. */
static void make_status(uint8_t status[STATUS_BYTES], int bits)
{
    status[0] = 0x85;
    status[2] = bits == 24 ? 0x2c : 0x28;
    unsigned crc = 0xff;
    for (int i = 0; i < STATUS_BYTES - 1; i++) {
        crc ^= status[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1 ? 0xb8 : 0);
    }
    status[STATUS_BYTES - 1] = (uint8_t)crc;
}

/* 1 on the line after a switching line, 2 on the next. */
static int lines_after_switching(const SdtvSdiRaster *raster, int line)
{
    const int first = raster->lines == 525 ? 10 : 6, second = raster->lines == 525 ? 273 : 319;
    return line - (line > second ? second : first);
}

/* Sound goes straight after the EAV, or in composite into line syncs, which are the longest. */
static bool carries_sound(const SdtvSdiRaster *raster, int line)
{
    SdtvSdiSpace spaces[2];
    return sdtv_sdi_spaces(raster, line, spaces) > 0 && lines_after_switching(raster, line) != 1 &&
           !spaces[0].vertical &&
           spaces[0].words >= sdtv_sdi_packet_words(raster, MAX_LINE_SAMPLES * 4 * 3);
}

SdtvSdiEmbedder *sdtv_sdi_embedder_new(const SdtvSdiRaster *raster)
{
    SdtvSdiEmbedder *self = sdtv_alloc(1, sizeof *self);
    self->raster = raster;
    self->incoming = sdtv_sdi_decoder_new(&(SdtvSdiDecoderParams){.format = raster->format}, NULL);
    for (int line = 1; line <= raster->lines; line++)
        self->n_carrying_lines += carries_sound(raster, line);
    return self;
}

void sdtv_sdi_embedder_free(SdtvSdiEmbedder *self)
{
    if (self)
        sdtv_sdi_decoder_free(self->incoming);
    sdtv_free(self);
}

int sdtv_sdi_embedder_max_channels(const SdtvSdiRaster *raster)
{
    return raster->composite ? 4 : SDTV_SDI_AUDIO_CHANNELS;
}

int sdtv_sdi_embedder_max_bits(const SdtvSdiRaster *raster, int channels)
{
    return raster->composite && channels > 2 ? 20 : 24;
}

int sdtv_sdi_embedder_samples(const SdtvSdiEmbedder *self)
{
    return sdtv_sdi_audio_samples(self->raster, self->frame_number);
}

static int channels_in(const Job *job, int group)
{
    return CLAMP(job->channels - 4 * group, 0, 4);
}

static int pairs_in(const Job *job, int group)
{
    return (channels_in(job, group) + 1) / 2;
}

static int words_for(const Job *job, int group, int n_samples)
{
    const SdtvSdiRaster *raster = job->embedder->raster;
    const int n_pairs = n_samples * pairs_in(job, group);
    return sdtv_sdi_packet_words(raster, 6 * n_pairs) +
           (job->bits == 24 ? sdtv_sdi_packet_words(raster, n_pairs) : 0);
}

static int write_control(const Job *job, uint16_t *words, int group)
{
    const SdtvSdiEmbedder *self = job->embedder;
    SdtvSdiPacket packet = {.did = sdtv_sdi_audio_did(SDTV_SDI_AUDIO_CONTROL, group),
                            .n_words = SDTV_SDI_CONTROL_WORDS};
    for (int i = 0; i < SDTV_SDI_CONTROL_WORDS; i++)
        packet.words[i] = sdtv_sdi_nine_bits(0);
    const unsigned in_sequence =
        self->raster->lines == 525 ? (unsigned)(self->frame_number % 5) : 0;
    packet.words[SDTV_SDI_CONTROL_FRAME_1_2] = packet.words[SDTV_SDI_CONTROL_FRAME_3_4] =
        sdtv_sdi_nine_bits(in_sequence + 1);
    packet.words[SDTV_SDI_CONTROL_ACTIVE] =
        sdtv_sdi_with_parity((1U << channels_in(job, group)) - 1);
    return sdtv_sdi_packet_write(self->raster, words, &packet);
}

static int write_samples(Job *job, uint16_t *words, int group, int count)
{
    SdtvSdiEmbedder *self = job->embedder;
    SdtvSdiPacket data, extended;
    data.did = sdtv_sdi_audio_did(SDTV_SDI_AUDIO_DATA, group);
    extended.did = sdtv_sdi_audio_did(SDTV_SDI_AUDIO_EXTENDED, group);
    data.sdid = extended.sdid = self->block_numbers[group] =
        (uint8_t)(self->block_numbers[group] % 255 + 1);
    data.n_words = extended.n_words = 0;
    for (; count > 0; count--, job->sent[group]++) {
        const int32_t *samples = job->samples + job->sent[group] * job->channels + 4 * group;
        const int in_block = (self->block_position + job->sent[group]) % BLOCK_SAMPLES;
        const bool status = job->status[in_block / 8] >> in_block % 8 & 1;
        for (int pair = 0; pair < pairs_in(job, group); pair++) {
            unsigned low_bits = (unsigned)pair << 8;
            for (int channel = 2 * pair; channel < 2 * pair + 2; channel++, data.n_words += 3) {
                const int32_t sample = channel < channels_in(job, group) ? samples[channel] : 0;
                sdtv_sdi_audio_pack(data.words + data.n_words, sample, channel, in_block == 0,
                                    status);
                low_bits |= ((uint32_t)sample >> 8 & 0xf) << channel % 2 * 4;
            }
            extended.words[extended.n_words++] = sdtv_sdi_nine_bits(low_bits);
        }
    }
    const int length = sdtv_sdi_packet_write(self->raster, words, &data);
    return length +
           (job->bits == 24 ? sdtv_sdi_packet_write(self->raster, words + length, &extended) : 0);
}

/* The groups take turns at the lines with a fourth sample: four of those at once would not fit. */
static int write_sound(Job *job, uint16_t *words, int room, int line)
{
    const SdtvSdiRaster *raster = job->embedder->raster;
    const int n_groups = (job->channels + 3) / 4, n_lines = job->embedder->n_carrying_lines;
    int used = 0;
    for (int group = 0; group < n_groups && lines_after_switching(raster, line) == 2; group++)
        if (used + sdtv_sdi_packet_words(raster, SDTV_SDI_CONTROL_WORDS) <= room)
            used += write_control(job, words + used, group);
    job->carrying_lines++;
    for (int group = 0; group < n_groups; group++) {
        const int due =
            (job->carrying_lines * job->n_samples + group * n_lines / SDTV_SDI_AUDIO_GROUPS) /
            n_lines;
        int count = MIN(due - job->sent[group], MAX_LINE_SAMPLES);
        while (count > 0 && used + words_for(job, group, count) > room)
            count--;
        if (count > 0)
            used += write_samples(job, words + used, group, count);
    }
    return used;
}

/* Takes the packets out of a space, and keeps those that are not sound. */
static void empty_space(Job *job, uint16_t *line_words, const SdtvSdiSpace *space)
{
    const SdtvSdiRaster *raster = job->embedder->raster;
    const uint16_t *words = line_words + space->offset;
    job->n_kept = 0;
    int end = 0;
    for (int at = 0; at < space->words;) {
        SdtvSdiPacket packet;
        const int length =
            sdtv_sdi_is_reserved(words[at])
                ? sdtv_sdi_packet_read(raster, words + at, space->words - at, &packet)
                : 0;
        if (length && !sdtv_sdi_audio_kind(packet.did)) {
            memcpy(job->kept + job->n_kept, words + at, (size_t)length * sizeof *words);
            job->n_kept += length;
        }
        end = sdtv_sdi_is_reserved(words[at]) ? space->words : end;
        at += MAX(length, 1);
    }
    sdtv_sdi_space_clear(raster, line_words, space->offset, end);
}

static void embed_line(Job *job, uint16_t *line_words, int line)
{
    const SdtvSdiRaster *raster = job->embedder->raster;
    SdtvSdiSpace spaces[2];
    const int n_spaces = sdtv_sdi_spaces(raster, line, spaces);
    for (int i = 0; i < n_spaces; i++) {
        if (spaces[i].vertical)
            continue;
        empty_space(job, line_words, &spaces[i]);
        uint16_t *words = line_words + spaces[i].offset;
        if (i == 0 && carries_sound(raster, line))
            words += write_sound(job, words, spaces[0].words - job->n_kept, line);
        memcpy(words, job->kept, (size_t)job->n_kept * sizeof *words);
    }
}

int sdtv_sdi_embedder_embed(SdtvSdiEmbedder *self, uint16_t *frame, const int32_t *samples,
                            int channels, int bits)
{
    const SdtvSdiRaster *raster = self->raster;
    Job job = {self, samples, sdtv_sdi_embedder_samples(self), channels, .bits = bits};
    make_status(job.status, bits);
    for (int line = 1; line <= raster->lines; line++) {
        uint16_t *words = frame + sdtv_sdi_line_start(raster, line);
        SdtvSdiFieldReport report;
        if (sdtv_sdi_decoder_check_line(self->incoming, words, line, &report)) {
            SdtvSdiEdh edh = sdtv_sdi_check_words_take(&self->outgoing);
            sdtv_sdi_edh_relay_flags(&edh, &report);
            if (report.has_edh)
                sdtv_sdi_edh_write(raster, words + sdtv_sdi_edh_offset(raster), &edh);
        }
        embed_line(&job, words, line);
        sdtv_sdi_check_words_feed(&self->outgoing, raster, line, 0, words,
                                  sdtv_sdi_line_words(raster, line));
    }
    self->frame_number++;
    self->block_position = (self->block_position + job.n_samples) % BLOCK_SAMPLES;
    int lost = 0;
    for (int group = 0; group < (channels + 3) / 4; group++)
        lost = MAX(lost, job.n_samples - job.sent[group]);
    return lost;
}
