/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/base.h"
#include "sdi/audio.h"

#include <string.h>

/* Channels that end a frame within this many samples of each other carry the rest over. */
#define MAX_SKEW_SAMPLES 16
#define MAX_GAPS 32
#define LINES_TO_GLANCE_AT 32

typedef struct {
    int count, carried; /* samples: all, and those from the frame before */
    int32_t samples[SDTV_SDI_AUDIO_MAX_SAMPLES];
} Channel;

/* Where packets went missing, by their block numbers. */
typedef struct {
    int position, n_packets;
} Gap;

typedef struct {
    uint8_t block_number;
    int n_gaps;
    Gap gaps[MAX_GAPS];
    bool has_control;
    unsigned active; /* a bit a channel, as its control packet says */
    /* The last data packet, for the extended one that may follow it. */
    int last_line, last_start[4];
} Group;

struct SdtvSdiExtractor {
    const SdtvSdiRaster *raster;
    uint64_t frame_number;
    SdtvSdiAudioInfo info;
    Group groups[SDTV_SDI_AUDIO_GROUPS];
    Channel channels[SDTV_SDI_AUDIO_CHANNELS];
};

SdtvSdiExtractor *sdtv_sdi_extractor_new(const SdtvSdiRaster *raster)
{
    SdtvSdiExtractor *self = sdtv_alloc(1, sizeof *self);
    self->raster = raster;
    return self;
}

void sdtv_sdi_extractor_free(SdtvSdiExtractor *self)
{
    sdtv_free(self);
}

static void note_block_number(SdtvSdiExtractor *self, int index, uint8_t number)
{
    Group *group = &self->groups[index];
    const int missing = (number - group->block_number + 254) % 255;
    if (number && group->block_number && missing) {
        const Channel *channels = &self->channels[4 * index];
        self->info.n_errors++;
        if (group->n_gaps < MAX_GAPS)
            group->gaps[group->n_gaps++] =
                (Gap){MAX(channels[0].count, channels[2].count), missing};
    }
    group->block_number = number;
}

static void take_data(SdtvSdiExtractor *self, int index, const SdtvSdiPacket *packet)
{
    Group *group = &self->groups[index];
    Channel *channels = &self->channels[4 * index];
    note_block_number(self, index, packet->sdid);
    group->last_line = packet->line;
    for (int i = 0; i < 4; i++)
        group->last_start[i] = channels[i].count;
    for (const uint16_t *words = packet->words; words + 3 <= packet->words + packet->n_words;
         words += 3) {
        const uint32_t bits =
            (words[0] & 0x1ffU) | (words[1] & 0x1ffU) << 9 | (words[2] & 0x1ffU) << 18;
        Channel *channel = &channels[bits >> 1 & 3];
        self->info.n_errors += (unsigned)__builtin_parity(bits);
        if (channel->count < SDTV_SDI_AUDIO_MAX_SAMPLES)
            channel->samples[channel->count++] = (int32_t)(bits >> 3 << 12);
    }
}

static void take_extended(SdtvSdiExtractor *self, int index, const SdtvSdiPacket *packet)
{
    Group *group = &self->groups[index];
    for (int i = 0; i < packet->n_words && group->last_line == packet->line; i++) {
        for (int side = 0; side < 2; side++) {
            const int in_group = (packet->words[i] >> 7 & 2) + side;
            Channel *channel = &self->channels[4 * index + in_group];
            if (group->last_start[in_group] < channel->count)
                channel->samples[group->last_start[in_group]++] |=
                    (packet->words[i] >> 4 * side & 0xf) << 8;
        }
    }
}

static void take_control(SdtvSdiExtractor *self, int index, const SdtvSdiPacket *packet)
{
    if (packet->n_words <= SDTV_SDI_CONTROL_ACTIVE)
        return;
    const unsigned in_sequence = packet->words[SDTV_SDI_CONTROL_FRAME_1_2] & 0x1ff;
    if (in_sequence)
        self->frame_number = in_sequence - 1;
    self->groups[index].has_control = true;
    self->groups[index].active = packet->words[SDTV_SDI_CONTROL_ACTIVE] & 0xf;
}

static void take_packet(void *user_data, const SdtvSdiPacket *packet)
{
    const SdtvSdiAudioKind kind = sdtv_sdi_audio_kind(packet->did);
    if (kind == SDTV_SDI_AUDIO_DATA)
        take_data(user_data, (0xff - packet->did) / 2, packet);
    else if (kind == SDTV_SDI_AUDIO_EXTENDED)
        take_extended(user_data, (0xff - packet->did) / 2, packet);
    else if (kind == SDTV_SDI_AUDIO_CONTROL)
        take_control(user_data, 0xef - packet->did, packet);
}

static bool is_present(const Channel *channel)
{
    return channel->count > channel->carried;
}

static void insert_silence(Channel *channel, int position, int count)
{
    int32_t *at = channel->samples + MIN(position, channel->count);
    memmove(at + count, at, (size_t)(channel->samples + channel->count - at) * sizeof *at);
    memset(at, 0, (size_t)count * sizeof *at);
    channel->count += count;
}

/* Shares out what a channel lacks among its gaps, the last first so that the others stay put. */
static void fill_gaps(Channel *channel, const Group *group, int wanted)
{
    int n_packets = 0;
    for (int i = 0; i < group->n_gaps; i++)
        n_packets += group->gaps[i].n_packets;
    for (int i = group->n_gaps - 1; i >= 0 && n_packets > 0 && channel->count < wanted; i--) {
        insert_silence(channel, group->gaps[i].position,
                       (wanted - channel->count) * group->gaps[i].n_packets / n_packets);
        n_packets -= group->gaps[i].n_packets;
    }
}

/* A frame with errors is taken to have had the samples that the sequence gives it. */
static int count_samples(SdtvSdiExtractor *self)
{
    const int nominal = sdtv_sdi_audio_samples(self->raster, self->frame_number);
    int least = SDTV_SDI_AUDIO_MAX_SAMPLES, most = 0;
    for (int i = 0; i < SDTV_SDI_AUDIO_CHANNELS; i++) {
        Channel *channel = &self->channels[i];
        const Group *group = &self->groups[i / 4];
        if (!is_present(channel))
            continue;
        fill_gaps(channel, group, nominal + channel->carried);
        if (self->info.n_errors && channel->count < nominal)
            insert_silence(channel, channel->count, nominal - channel->count);
        least = MIN(least, channel->count);
        most = MAX(most, channel->count);
        if (!group->has_control || group->active >> i % 4 & 1)
            self->info.channels = i + 1;
    }
    if (most == 0)
        return nominal;
    return most - least <= MAX_SKEW_SAMPLES ? least : most;
}

static void drop_last_frame(SdtvSdiExtractor *self)
{
    for (int i = 0; i < SDTV_SDI_AUDIO_CHANNELS; i++) {
        Channel *channel = &self->channels[i];
        channel->count = channel->carried = MAX(channel->count - self->info.n_samples, 0);
        memmove(channel->samples, channel->samples + self->info.n_samples,
                (size_t)channel->count * sizeof channel->samples[0]);
    }
    for (int i = 0; i < SDTV_SDI_AUDIO_GROUPS; i++)
        self->groups[i] = (Group){.block_number = self->groups[i].block_number};
    self->info = (SdtvSdiAudioInfo){0};
}

SdtvSdiAudioInfo sdtv_sdi_extractor_extract(SdtvSdiExtractor *self, const uint16_t *frame)
{
    const SdtvSdiRaster *raster = self->raster;
    drop_last_frame(self);
    for (int line = 1; line <= raster->lines; line++) {
        const unsigned n_faulty = sdtv_sdi_packets_scan(
            raster, frame + sdtv_sdi_line_start(raster, line), line, take_packet, self);
        self->info.n_errors += n_faulty;
    }
    self->info.n_samples = count_samples(self);
    self->frame_number++;
    return self->info;
}

void sdtv_sdi_extractor_read(const SdtvSdiExtractor *self, int32_t *samples, int channels)
{
    for (int i = 0; i < self->info.n_samples; i++)
        for (const Channel *channel = self->channels; channel < self->channels + channels;
             channel++)
            *samples++ = i < channel->count ? channel->samples[i] : 0;
}

static void note_audio(void *found, const SdtvSdiPacket *packet)
{
    *(bool *)found |= sdtv_sdi_audio_kind(packet->did) == SDTV_SDI_AUDIO_DATA;
}

bool sdtv_sdi_frame_has_audio(const SdtvSdiRaster *raster, const uint16_t *frame)
{
    bool found = false;
    for (int line = 1; line <= LINES_TO_GLANCE_AT && !found; line++)
        sdtv_sdi_packets_scan(raster, frame + sdtv_sdi_line_start(raster, line), line, note_audio,
                              &found);
    return found;
}
