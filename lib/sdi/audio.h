/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Embedded sound (SMPTE 272M): 48 kHz, locked to the picture, in four groups of four channels.
 * Samples are interleaved, with their 20 or 24 bits at the top of 32. */
#pragma once

#include "sdi/anc.h"

#define SDTV_SDI_AUDIO_RATE_HZ 48000
#define SDTV_SDI_AUDIO_GROUPS 4
#define SDTV_SDI_AUDIO_CHANNELS 16
/* Of each channel in a frame; other senders need not keep to the sequence. */
#define SDTV_SDI_AUDIO_MAX_SAMPLES 2048

/* 525 lines carry 8008 samples in five frames. `number` counts frames from a sequence's first. */
static inline int sdtv_sdi_audio_samples(const SdtvSdiRaster *raster, uint64_t number)
{
    return raster->lines == 625 ? 1920 : 1602 - (int)(number % 5 % 2);
}

typedef enum {
    SDTV_SDI_AUDIO_NONE,
    SDTV_SDI_AUDIO_DATA,
    SDTV_SDI_AUDIO_EXTENDED, /* the low 4 of 24 bits */
    SDTV_SDI_AUDIO_CONTROL,
} SdtvSdiAudioKind;

static inline uint8_t sdtv_sdi_audio_did(SdtvSdiAudioKind kind, int group)
{
    if (kind == SDTV_SDI_AUDIO_CONTROL)
        return (uint8_t)(0xef - group);
    return (uint8_t)(0xff - 2 * group - (kind == SDTV_SDI_AUDIO_EXTENDED));
}

static inline SdtvSdiAudioKind sdtv_sdi_audio_kind(uint8_t did)
{
    if (did >= 0xf8)
        return did % 2 ? SDTV_SDI_AUDIO_DATA : SDTV_SDI_AUDIO_EXTENDED;
    return did >= 0xec && did <= 0xef ? SDTV_SDI_AUDIO_CONTROL : SDTV_SDI_AUDIO_NONE;
}

/* The words of a control packet. */
enum {
    SDTV_SDI_CONTROL_FRAME_1_2,
    SDTV_SDI_CONTROL_FRAME_3_4,
    SDTV_SDI_CONTROL_RATE,
    SDTV_SDI_CONTROL_ACTIVE,
    SDTV_SDI_CONTROL_WORDS = 18,
};

/* One sample's three words; `status` is its bit of AES3's channel status. */
void sdtv_sdi_audio_pack(uint16_t words[3], int32_t sample, int channel, bool block_start,
                         bool status);

typedef struct SdtvSdiEmbedder SdtvSdiEmbedder;

SdtvSdiEmbedder *sdtv_sdi_embedder_new(const SdtvSdiRaster *raster);
void sdtv_sdi_embedder_free(SdtvSdiEmbedder *embedder);

/* Composite's sync tips hold four channels of 20 bits, or two of 24. */
int sdtv_sdi_embedder_max_channels(const SdtvSdiRaster *raster);
int sdtv_sdi_embedder_max_bits(const SdtvSdiRaster *raster, int channels);

/* How many samples of each channel the next frame takes. */
int sdtv_sdi_embedder_samples(const SdtvSdiEmbedder *embedder);

/* Replaces the frame's sound, and keeps its other packets. Its EDH packets are relayed. Returns how
 * many of the samples did not fit, in the group that lost most. */
int sdtv_sdi_embedder_embed(SdtvSdiEmbedder *embedder, uint16_t *frame, const int32_t *samples,
                            int channels, int bits);

typedef struct SdtvSdiExtractor SdtvSdiExtractor;

typedef struct {
    int n_samples;
    int channels;      /* up to the highest that the frame has; 0 without sound */
    unsigned n_errors; /* faulty packets, missing ones, and samples with wrong parity */
} SdtvSdiAudioInfo;

SdtvSdiExtractor *sdtv_sdi_extractor_new(const SdtvSdiRaster *raster);
void sdtv_sdi_extractor_free(SdtvSdiExtractor *extractor);

/* Reads a frame. What it lacks, or lost to errors, is silence in its place. */
SdtvSdiAudioInfo sdtv_sdi_extractor_extract(SdtvSdiExtractor *extractor, const uint16_t *frame);

/* The first `channels` of that frame's samples. */
void sdtv_sdi_extractor_read(const SdtvSdiExtractor *extractor, int32_t *samples, int channels);

/* A quick look at the first lines. */
bool sdtv_sdi_frame_has_audio(const SdtvSdiRaster *raster, const uint16_t *frame);
