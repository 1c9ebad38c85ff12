/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads the samples in a file as if they were a raw capture, called its payload. Bytes are given as
 * they come, so that a pipe serves; a file is also measured, and can be read from any place. */
#pragma once

#include "capture/bytes.h"

#include <sdtv/capture.h>

typedef struct GstSdtvContainer GstSdtvContainer;

typedef struct {
    bool (*sniff)(const guint8 *head, size_t size);
    bool (*open)(GstSdtvContainer *container, const guint8 *head, size_t size, GError **error);
    void (*close)(GstSdtvContainer *container);

    /* The next of the payload from `position` on, or NULL. It may move `position` first. */
    GstBuffer *(*read)(GstSdtvContainer *container);

    /* NULL if the payload is a run of the file's own bytes. Otherwise, a byte of the file from
     * which reading reaches an offset of the payload, and the start of reading at such a byte. */
    guint64 (*locate)(GstSdtvContainer *container, guint64 offset);
    void (*restart)(GstSdtvContainer *container);
} GstSdtvContainerKind;

extern const GstSdtvContainerKind gst_sdtv_flac_kind, gst_sdtv_sound_file_kind, gst_sdtv_csv_kind,
    gst_sdtv_sigmf_archive_kind;

typedef struct {
    guint64 offset;   /* in the payload */
    const char *what; /* static */
} GstSdtvFault;

struct GstSdtvContainer {
    GstSdtvBytes input;
    const GstSdtvFile *file; /* NULL for a pipe */
    bool may_be_text;

    /* Once it is open. */
    const GstSdtvContainerKind *kind;
    const char *key, *name; /* static: for programs, and for people */
    SdtvCapture stored;     /* what the header says */
    guint64 payload_start;  /* in the file, if the payload is a run of its bytes */
    gint64 payload_bytes;   /* as measured, or -1 */
    guint64 position;
    GArray *faults; /* GstSdtvFault, for the owner to take */
    gpointer reader;
};

/* `file` must outlive it. */
GstSdtvContainer *gst_sdtv_container_new(const GstSdtvFile *file);
void gst_sdtv_container_free(GstSdtvContainer *container);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(GstSdtvContainer, gst_sdtv_container_free)

/* Finds the kind, from the file or from the input so far. False with no error if it needs more. */
bool gst_sdtv_container_open(GstSdtvContainer *container, GError **error);
void gst_sdtv_container_open_raw(GstSdtvContainer *container);

/* The rest need it to be open. A buffer's OFFSET is its place in the payload. */
GstBuffer *gst_sdtv_container_read(GstSdtvContainer *container);
guint64 gst_sdtv_container_locate(GstSdtvContainer *container, guint64 offset);
void gst_sdtv_container_restart(GstSdtvContainer *container, guint64 byte);

/* For the kinds. */
void gst_sdtv_container_add_fault(GstSdtvContainer *container, const char *what);
GstBuffer *gst_sdtv_container_read_run(GstSdtvContainer *container);
bool gst_sdtv_container_check_channels(int channels, GError **error);

/* Whether a length is what writers to a pipe put for "unknown". */
bool gst_sdtv_length_is_placeholder(guint64 bytes);
