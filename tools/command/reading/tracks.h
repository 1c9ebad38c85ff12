/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sound tracks of a reading pipeline: those of each --audio file, or else the input's own. */
#pragma once

#include "decoder.h"
#include "sound.h"

/* Of SoundSource. The input's own is the first. */
GPtrArray *sound_sources_add(Chain *chain, GstElement *decoder, const Options *options,
                             bool is_wanted);

/* The source that holds an element, or NULL. */
SoundSource *sound_source_of(const GPtrArray *sources, gpointer element);
