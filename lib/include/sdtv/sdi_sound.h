/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sound in SDI frames (SMPTE 272M): four groups of four channels. Samples are interleaved, with
 * their 20 or 24 bits at the top of 32. */
#pragma once

#include <sdtv/sdi.h>

G_BEGIN_DECLS

#define SDTV_SDI_AUDIO_RATE_HZ 48000
#define SDTV_SDI_AUDIO_CHANNELS 16
/* Of each channel in a frame; other senders need not keep to the sequence. */
#define SDTV_SDI_AUDIO_MAX_SAMPLES 2048

/* Embedder: 48 kHz, locked to the picture. */
typedef struct SdtvSdiEmbedder SdtvSdiEmbedder;

SDTV_API SdtvSdiEmbedder *sdtv_sdi_embedder_new(const SdtvSdiRaster *raster);
SDTV_API void sdtv_sdi_embedder_free(SdtvSdiEmbedder *embedder);

/* Composite's sync tips hold four channels of 20 bits, or two of 24. */
SDTV_API int sdtv_sdi_embedder_max_channels(const SdtvSdiRaster *raster);
SDTV_API int sdtv_sdi_embedder_max_bits(const SdtvSdiRaster *raster, int channels);

/* How many samples of each channel the next frame takes. */
SDTV_API int sdtv_sdi_embedder_samples(const SdtvSdiEmbedder *embedder);

/* Replaces the frame's sound, and keeps its other packets. Its EDH packets are relayed. Returns how
 * many of the samples did not fit, in the group that lost most. */
SDTV_API int sdtv_sdi_embedder_embed(SdtvSdiEmbedder *embedder, uint16_t *frame,
                                     const int32_t *samples, int channels, int bits);

/* Extractor: 48, 44.1 or 32 kHz. Give it the frames in order. */
typedef struct SdtvSdiExtractor SdtvSdiExtractor;

typedef struct {
    int n_samples;
    int channels;      /* up to the highest that the frame has; 0 without sound */
    unsigned n_errors; /* faulty packets, missing ones, and samples with wrong parity */
    int rate_hz;       /* as the control packet of the first pair states it; without one, 48 kHz */
    uint32_t off_rate; /* a bit for each channel that has another rate, and so is left silent */
    uint32_t groups;   /* a bit for each group that the frame has */
    uint32_t reserved[8];
} SdtvSdiAudioInfo;

SDTV_API SdtvSdiExtractor *sdtv_sdi_extractor_new(const SdtvSdiRaster *raster);
SDTV_API void sdtv_sdi_extractor_free(SdtvSdiExtractor *extractor);

/* Reads a frame. What it lacks, or lost to errors, is silence in its place. */
SDTV_API SdtvSdiAudioInfo sdtv_sdi_extractor_extract(SdtvSdiExtractor *extractor,
                                                     const uint16_t *frame);

/* The first `channels` of that frame's samples. */
SDTV_API void sdtv_sdi_extractor_read(const SdtvSdiExtractor *extractor, int32_t *samples,
                                      int channels);

/* A quick look at the first lines. */
SDTV_API bool sdtv_sdi_frame_has_audio(const SdtvSdiRaster *raster, const uint16_t *frame);

/* Whether a packet with that DID belongs to the sound. */
SDTV_API bool sdtv_sdi_did_is_audio(uint8_t did);

G_END_DECLS
