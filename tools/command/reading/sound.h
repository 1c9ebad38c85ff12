/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sound, cut to the pictures' times. Its samples are never resampled: the pictures carry the times
 * at which they were captured, and so stay in step whatever the tape's speed. */
#pragma once

#include "input.h"

#include <gst/audio/audio.h>

typedef struct Sound Sound;

/* The file that --audio names, or else the input's own sound. Gives NULL without an error if the
 * input has none, and with one if it has some that cannot be read. */
Sound *sound_open(const Input *input, const Options *options, GError **error);
void sound_free(Sound *sound);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Sound, sound_free)

/* An input's own sound is read by opening it again, which a pipe or a card does not allow. */
bool sound_is_out_of_reach(const Input *input);

const GstAudioInfo *sound_info(const Sound *sound);

/* Times are those of the capture. This one becomes 0 in the stamps of what is read. */
void sound_start_at(Sound *sound, GstClockTime time);

/* The next piece before `end`, silent where the recording has nothing; NULL once there. */
GstBuffer *sound_read(Sound *sound, GstClockTime end);

/* The fault that ended the recording early, or NULL. */
const GError *sound_damage(const Sound *sound);
