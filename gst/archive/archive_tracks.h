/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A track of the archive file, kept as the bytes of its TrackEntry so that it can be copied and
 * compared whole. */
#pragma once

#include "archive/ebml.h"

#include <gst/audio/audio.h>
#include <gst/video/video.h>

/* A track's number follows from its pad's, so it is the same in every part of a job. */
#define ARCHIVE_MAX_TRACKS_OF_A_KIND 32
#define ARCHIVE_VIDEO_TRACK 1
#define ARCHIVE_FIRST_SOUND_TRACK 2
#define ARCHIVE_FIRST_TEXT_TRACK (ARCHIVE_FIRST_SOUND_TRACK + ARCHIVE_MAX_TRACKS_OF_A_KIND)
#define ARCHIVE_N_TRACKS (ARCHIVE_FIRST_TEXT_TRACK + ARCHIVE_MAX_TRACKS_OF_A_KIND)

#define ARCHIVE_MAX_RATE_HZ 768000
#define ARCHIVE_MAX_CHANNELS 64

typedef struct {
    GBytes *entry; /* NULL where there is no track */
    guint number, type;
    bool is_ffv1;
    GstClockTime frame_duration; /* 0 if it is not stated */
    guint rate_hz, sample_bytes; /* of all channels; 0 unless the track is PCM */
    guint8 silence;
} ArchiveTrack;

/* `caps` are FFV1's. False if they lack something. */
bool archive_track_init_video(ArchiveTrack *track, const GstCaps *caps);

/* `name` and `language` may be NULL. */
void archive_track_init_sound(ArchiveTrack *track, guint number, const GstAudioInfo *info,
                              const char *name, const char *language);
void archive_track_init_text(ArchiveTrack *track, guint number, const char *name,
                             const char *language);

void archive_track_init_from_entry(ArchiveTrack *track, EbmlSpan entry);
void archive_track_copy(ArchiveTrack *track, const ArchiveTrack *source);
void archive_track_clear(ArchiveTrack *track);

bool archive_track_equal(const ArchiveTrack *track, const ArchiveTrack *other);

/* Whether `language` has the form of a BCP 47 tag, as ISO 639's codes do. */
bool archive_is_language(const char *language);
