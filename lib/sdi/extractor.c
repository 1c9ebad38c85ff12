/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/base.h"
#include "sdi/audio.h"

#include <string.h>

/* Channels that end a frame within this many samples of each other carry the rest over. */
#define MAX_SKEW_SAMPLES 16
#define SAMPLES_A_LINE 4 /* at most, from an even sender */
#define MAX_GAPS 32
/* Block numbers wrap after this many packets, which a sender of one a line spends as many lines on.
 */
#define BLOCK_NUMBERS 255
#define RATE_UNSTATED (-1)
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
    bool has_begun;
    uint8_t block_number;
    int rate_hz[2]; /* of each pair; 0 until a control packet comes */
    int owed;       /* samples that the last frame ended short by */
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
    self->info.rate_hz = SDTV_SDI_AUDIO_RATE_HZ;
    return self;
}

void sdtv_sdi_extractor_free(SdtvSdiExtractor *self)
{
    sdtv_free(self);
}

static void add_gap(SdtvSdiExtractor *self, int index, int n_packets)
{
    Group *group = &self->groups[index];
    const Channel *channels = &self->channels[4 * index];
    if (group->n_gaps < MAX_GAPS)
        group->gaps[group->n_gaps++] = (Gap){MAX(channels[0].count, channels[2].count), n_packets};
}

/* Block numbers tell that packets are missing. Lines tell how many belong to this frame, and count
 * on where the numbers wrap. */
static void note_missing_packets(SdtvSdiExtractor *self, int index, const SdtvSdiPacket *packet)
{
    Group *group = &self->groups[index];
    const int empty_lines = packet->line - group->last_line - 1;
    const bool numbered = packet->sdid && group->block_number;
    const int missing = (packet->sdid - group->block_number + BLOCK_NUMBERS - 1) % BLOCK_NUMBERS;
    if (numbered && (missing || empty_lines >= BLOCK_NUMBERS)) {
        self->info.n_errors++;
        const bool by_lines = group->last_line == 0 || empty_lines >= BLOCK_NUMBERS;
        add_gap(self, index, by_lines ? MAX(empty_lines, 1) : missing);
    } else if (group->last_line == 0) {
        group->owed = 0;
        if (!group->has_begun && empty_lines > 1)
            add_gap(self, index, empty_lines);
    }
    group->block_number = packet->sdid;
    group->has_begun = true;
}

static void take_data(SdtvSdiExtractor *self, int index, const SdtvSdiPacket *packet)
{
    Group *group = &self->groups[index];
    Channel *channels = &self->channels[4 * index];
    note_missing_packets(self, index, packet);
    self->info.groups |= 1U << index;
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

/* Each pair has four bits of the word: whether it is asynchronous, and then its rate. */
static int stated_rate_hz(unsigned word, int pair)
{
    static const int rates_hz[] = {48000, 44100, 32000};
    const unsigned code = word >> (4 * pair + 1) & 7;
    return code < G_N_ELEMENTS(rates_hz) ? rates_hz[code] : RATE_UNSTATED;
}

static void take_control(SdtvSdiExtractor *self, int index, const SdtvSdiPacket *packet)
{
    if (packet->n_words <= SDTV_SDI_CONTROL_ACTIVE)
        return;
    const unsigned in_sequence = packet->words[SDTV_SDI_CONTROL_FRAME_1_2] & 0x1ff;
    if (in_sequence)
        self->frame_number = in_sequence - 1;
    for (int pair = 0; pair < 2; pair++)
        self->groups[index].rate_hz[pair] =
            stated_rate_hz(packet->words[SDTV_SDI_CONTROL_RATE], pair);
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

static int nominal_samples(const SdtvSdiExtractor *self, int rate_hz)
{
    if (rate_hz == SDTV_SDI_AUDIO_RATE_HZ)
        return sdtv_sdi_audio_samples(self->raster, self->frame_number);
    const SdtvRatio frames = self->raster->frame_rate;
    const int64_t number = (int64_t)self->frame_number;
    return (int)(sdtv_scale(number + 1, rate_hz * frames.den, frames.num) -
                 sdtv_scale(number, rate_hz * frames.den, frames.num));
}

/* Sound that is said to run free is taken at the nearest rate to its count. */
static int rate_of(const SdtvSdiExtractor *self, int channel)
{
    const int stated_hz = self->groups[channel / 4].rate_hz[channel % 4 / 2];
    if (stated_hz != RATE_UNSTATED)
        return stated_hz ? stated_hz : SDTV_SDI_AUDIO_RATE_HZ;
    if (self->info.n_errors)
        return self->info.rate_hz;
    const double counted_hz =
        self->channels[channel].count * sdtv_ratio_value(self->raster->frame_rate);
    return counted_hz > 46050 ? 48000 : counted_hz > 38050 ? 44100 : 32000;
}

static void choose_rate(SdtvSdiExtractor *self)
{
    bool chosen = false;
    for (int i = 0; i < SDTV_SDI_AUDIO_CHANNELS; i++) {
        if (!is_present(&self->channels[i]))
            continue;
        if (!chosen)
            self->info.rate_hz = rate_of(self, i);
        chosen = true;
        if (rate_of(self, i) != self->info.rate_hz) {
            self->info.off_rate |= 1U << i;
            self->channels[i].count = self->channels[i].carried = 0;
        }
    }
}

/* Packets lost at a frame's end show in no block number until the next frame. More than a sender's
 * unevenness is made up at once, and less is owed until then. */
static void note_lost_end(SdtvSdiExtractor *self, int index, int nominal)
{
    Group *group = &self->groups[index];
    const Channel *first =
        &self->channels[4 * index + (is_present(&self->channels[4 * index]) ? 0 : 2)];
    const int empty_lines = self->raster->lines - group->last_line;
    if (is_present(first) && empty_lines > MAX_SKEW_SAMPLES / SAMPLES_A_LINE &&
        first->count < nominal - MAX_SKEW_SAMPLES) {
        self->info.n_errors++;
        add_gap(self, index, empty_lines);
    }
}

/* A frame with errors is taken to have had the samples that the sequence gives it. */
static int count_samples(SdtvSdiExtractor *self)
{
    const int nominal = nominal_samples(self, self->info.rate_hz);
    for (int i = 0; i < SDTV_SDI_AUDIO_GROUPS; i++)
        note_lost_end(self, i, nominal);
    int least = SDTV_SDI_AUDIO_MAX_SAMPLES, most = 0;
    for (int i = 0; i < SDTV_SDI_AUDIO_CHANNELS; i++) {
        Channel *channel = &self->channels[i];
        const Group *group = &self->groups[i / 4];
        if (!is_present(channel))
            continue;
        fill_gaps(channel, group,
                  MIN(nominal + channel->carried + group->owed, SDTV_SDI_AUDIO_MAX_SAMPLES));
        if (self->info.n_errors && channel->count < nominal)
            insert_silence(channel, channel->count, nominal - channel->count);
        least = MIN(least, channel->count);
        most = MAX(most, channel->count);
        if (!group->has_control || group->active >> i % 4 & 1)
            self->info.channels = i + 1;
    }
    const int count = most == 0 ? nominal : most - least <= MAX_SKEW_SAMPLES ? least : most;
    for (int i = 0; i < SDTV_SDI_AUDIO_GROUPS; i++)
        self->groups[i].owed = CLAMP(nominal - count, 0, MAX_SKEW_SAMPLES);
    return count;
}

static void drop_last_frame(SdtvSdiExtractor *self)
{
    for (int i = 0; i < SDTV_SDI_AUDIO_CHANNELS; i++) {
        Channel *channel = &self->channels[i];
        channel->count = channel->carried = MAX(channel->count - self->info.n_samples, 0);
        memmove(channel->samples, channel->samples + self->info.n_samples,
                (size_t)channel->count * sizeof channel->samples[0]);
    }
    for (Group *group = self->groups; group < self->groups + SDTV_SDI_AUDIO_GROUPS; group++) {
        group->n_gaps = group->last_line = 0;
        group->has_control = false;
    }
    self->info = (SdtvSdiAudioInfo){.rate_hz = self->info.rate_hz};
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
    choose_rate(self);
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

bool sdtv_sdi_did_is_audio(uint8_t did)
{
    return sdtv_sdi_audio_kind(did) != SDTV_SDI_AUDIO_NONE;
}
