/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The typefinders. A capture has no magic number of its own, so a file is claimed only if video can
 * be locked to in it. */
#include "capture/elements.h"
#include "capture/sniff.h"
#include "capture/survey.h"

#define SNIFF_BYTES 4096
/* Less than a field at the lowest rate, even as FLAC. */
#define LEAST_BYTES 16384
#define PLACES 4

static GstBuffer *peek(gpointer find, guint64 offset, guint size)
{
    const guint64 length = gst_type_find_get_length(find);
    size = (guint)MIN(size, length - MIN(offset, length));
    const guint8 *data = size ? gst_type_find_peek(find, (gint64)offset, size) : NULL;
    return data ? gst_buffer_new_memdup(data, size) : NULL;
}

/* Every song that a player opens comes by here, so those get one look. */
static bool is_labelled_as_music(const GstSdtvContainer *container)
{
    const guint rate_hz = (guint)MIN(container->stored.header_rate_hz, G_MAXINT);
    return rate_hz > 0 && (rate_hz % 11025 == 0 || rate_hz % 48000 == 0);
}

/* The container's key, or NULL. */
static const char *find_capture(GstTypeFind *find)
{
    const GstSdtvFile file = {peek, find, gst_type_find_get_length(find)};
    if (file.size < LEAST_BYTES)
        return NULL;
    g_autoptr(GstSdtvContainer) container = gst_sdtv_container_new(&file);
    if (!gst_sdtv_container_open(container, NULL))
        return NULL;
    SdtvCapture capture = container->stored;
    guint64 offset = 0;
    if (gst_sdtv_survey(container, is_labelled_as_music(container) ? 1 : PLACES, &capture,
                        &offset) != SDTV_CAPTURE_FOUND)
        return NULL;
    /* The slices of a flat MPEG picture repeat as lines on a carrier do, and have no fields to
     * tell them by. */
    const bool is_doubtful =
        capture.modulation == SDTV_MODULATION_IQ && g_str_equal(container->key, "raw");
    return is_doubtful ? NULL : container->key;
}

static void suggest(GstTypeFind *find, gpointer in_container)
{
    const guint8 *head = gst_type_find_peek(find, 0, SNIFF_BYTES);
    if (!head || gst_sdtv_is_capture_container(head, SNIFF_BYTES) != (in_container != NULL))
        return;
    const char *key = find_capture(find);
    if (key)
        gst_type_find_suggest_simple(find, GST_TYPE_FIND_MAXIMUM, GST_SDTV_CAPTURE_TYPE,
                                     "container", G_TYPE_STRING, key, NULL);
}

/* The first finder that is certain wins. So that of containers comes before those of sound files,
 * and that of raw samples after every one that knows a magic number. Those that list the extension
 * of the file are moved to the front. */
static gboolean register_finders(GstPlugin *plugin)
{
    g_autoptr(GstCaps) caps = gst_caps_new_empty_simple(GST_SDTV_CAPTURE_TYPE);
    return gst_type_find_register(plugin, GST_SDTV_CAPTURE_TYPE, GST_RANK_PRIMARY + 200, suggest,
                                  "flac,ldf,oga,ogg,wav,rf64,w64,aif,aiff,aifc,caf,au,snd,sigmf",
                                  caps, GINT_TO_POINTER(TRUE), NULL) &&
           gst_type_find_register(plugin, GST_SDTV_CAPTURE_TYPE "-raw", GST_RANK_NONE + 1, suggest,
                                  "u8,s8,u16,s16,r8,r16,lds,raw,rf", caps, NULL, NULL);
}

GST_TYPE_FIND_REGISTER_DEFINE_CUSTOM(capture, register_finders)
