/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The part of the front that is particular to a radio's IQ. Its filters are moved to the carrier,
 * so the samples never are. */
#pragma once

#include "demod/front.h"

/* How much video the capture holds beside the carrier. */
double sdtv_radio_video_hz(const SdtvRecording *recording);
bool sdtv_radio_holds_colour(const SdtvRecording *recording);

/* Where AM's sound carrier lies in the capture. */
double sdtv_radio_sound_hz(const SdtvRecording *recording);

/* How far its filters reach, in seconds. */
double sdtv_radio_reach_s(void);

/* Once the front's rates and stride are known. */
void sdtv_radio_front_design(SdtvRfFront *front);

/* Fills planes of I and Q at the working rate, or a multiple of it. */
void sdtv_radio_front_deal(const SdtvRfFront *front, float *planes, float *spare,
                           const uint8_t *in);

/* A block of AM's video. `work` is four planes. */
void sdtv_radio_front_detect(const SdtvRfFront *front, const float *planes, float *work,
                             float *video);
