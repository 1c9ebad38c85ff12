/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The packets of embedded sound (SMPTE 272M). */
#pragma once

#include "sdi/anc.h"

#include <sdtv/sdi_sound.h>

#define SDTV_SDI_AUDIO_GROUPS 4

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
