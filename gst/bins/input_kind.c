/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/input_kind.h"

#include "bins/pcap_parse.h"
#include "bins/sdp_file.h"
#include "capture/sniff.h"
#include "capture/survey.h"
#include "tbc/tbc_files.h"

#include <fcntl.h>
#include <sdtv/capture.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#define TEXT_LOOK_BYTES 65536

static const struct {
    const char *key, *text;
} kinds[] = {
    [GST_SDTV_INPUT_CAPTURE] = {"raw", "raw samples"},
    [GST_SDTV_INPUT_TBC] = {"tbc", "time-base corrected fields"},
    [GST_SDTV_INPUT_SDI] = {"sdi", "an SDI stream"},
    [GST_SDTV_INPUT_PCAP] = {"pcap", "ST 2022-6 in a network capture"},
    [GST_SDTV_INPUT_SDP] = {"sdp", "ST 2022-6 from the network"},
    [GST_SDTV_INPUT_VIDEO] = {"video", "a video file"},
    [GST_SDTV_INPUT_PICTURE] = {"picture", "a still picture"},
    [GST_SDTV_INPUT_SOUND] = {"sound", "a sound file"},
    [GST_SDTV_INPUT_CAPTURE_CARD] = {"capture-card", "a capture card"},
    [GST_SDTV_INPUT_GRABBER] = {"grabber", "a V4L2 grabber"},
    [GST_SDTV_INPUT_SDI_CARD] = {"sdi-card", "an SDI card"},
};

const char *gst_sdtv_input_kind_key(GstSdtvInputKind kind)
{
    return kinds[kind].key;
}

const char *gst_sdtv_input_kind_text(GstSdtvInputKind kind)
{
    return kinds[kind].text;
}

/* The kernel's name for the device's class survives any link or renaming of its node. */
GstSdtvInputKind gst_sdtv_device_kind(const char *path)
{
    struct stat status;
    if (!path || g_str_equal(path, "-") || stat(path, &status) != 0)
        return GST_SDTV_INPUT_UNKNOWN;
    if (!S_ISCHR(status.st_mode))
        return gst_sdtv_is_sdp_file(path) ? GST_SDTV_INPUT_SDP : GST_SDTV_INPUT_UNKNOWN;
    g_autofree char *link = g_strdup_printf("/sys/dev/char/%u:%u/subsystem", major(status.st_rdev),
                                            minor(status.st_rdev));
    g_autofree char *class = g_file_read_link(link, NULL);
    if (class && g_str_has_suffix(class, "/video4linux"))
        return GST_SDTV_INPUT_GRABBER;
    return class && g_str_has_suffix(class, "/sdi") ? GST_SDTV_INPUT_SDI_CARD
                                                    : GST_SDTV_INPUT_CAPTURE_CARD;
}

static GstBuffer *read_bytes(gpointer glimpse, guint64 offset, guint size)
{
    guint8 *data = g_malloc(size);
    const size_t count = gst_sdtv_glimpse_read(glimpse, (gint64)offset, data, size);
    if (count > 0)
        return gst_buffer_new_wrapped(data, count);
    g_free(data);
    return NULL;
}

/* Looks in the middle of a file, or in the head of a pipe. */
static bool finds_capture(const GstSdtvGlimpse *glimpse, SdtvCapture *capture)
{
    const GstSdtvFile file = {read_bytes, (gpointer)glimpse,
                              glimpse->size < 0 ? glimpse->head_size : (guint64)glimpse->size};
    g_autoptr(GstSdtvContainer) container = gst_sdtv_container_new(&file);
    if (!gst_sdtv_container_open(container, NULL))
        return false;
    guint64 offset = 0;
    *capture = container->stored;
    return gst_sdtv_survey(container, 1, capture, &offset) == SDTV_CAPTURE_FOUND;
}

/* Only baseband counts, since the repeating bytes of a compressed file can pass for a carrier. */
static bool finds_signal(const GstSdtvGlimpse *glimpse)
{
    SdtvCapture capture;
    return finds_capture(glimpse, &capture) && capture.modulation == SDTV_MODULATION_NONE;
}

typedef struct {
    const GstSdtvGlimpse *glimpse;
    guint probability;
    const char *type; /* interned */
} Guess;

static const guint8 *guess_peek(gpointer data, gint64 offset, guint size)
{
    const GstSdtvGlimpse *glimpse = ((Guess *)data)->glimpse;
    return offset >= 0 && (guint64)offset + size <= glimpse->head_size ? glimpse->head + offset
                                                                       : NULL;
}

/* The finders of text formats go by a character or two, which samples can begin with by chance. */
static bool is_false_text(const GstSdtvGlimpse *glimpse, const char *type)
{
    const bool is_text_format = g_str_has_prefix(type, "text/") || strstr(type, "subtitle") ||
                                g_str_has_suffix(type, "xml");
    return is_text_format && !g_utf8_validate_len((const char *)glimpse->head,
                                                  MIN(glimpse->head_size, TEXT_LOOK_BYTES), NULL);
}

static void guess_suggest(gpointer data, guint probability, GstCaps *caps)
{
    Guess *guess = data;
    const char *type = gst_structure_get_name(gst_caps_get_structure(caps, 0));
    if (probability > guess->probability && !is_false_text(guess->glimpse, type)) {
        guess->probability = probability;
        guess->type = g_intern_string(type);
    }
}

/* gst-libav's finders take longer to load than a probe takes. Our own for captures would only do
 * cvbsparse's work twice. */
static bool is_worth_asking(GstPluginFeature *finder)
{
    return g_strcmp0(gst_plugin_feature_get_plugin_name(finder), "libav") != 0 &&
           !g_str_has_prefix(GST_OBJECT_NAME(finder), "application/x-sdtv");
}

static Guess guess_type(const GstSdtvGlimpse *glimpse)
{
    Guess guess = {glimpse, GST_TYPE_FIND_LIKELY - 1, ""};
    GstTypeFind find = {.peek = guess_peek, .suggest = guess_suggest, .data = &guess};
    GList *finders = gst_type_find_factory_get_list();
    for (GList *each = finders; each && guess.probability < GST_TYPE_FIND_MAXIMUM;
         each = each->next)
        if (is_worth_asking(each->data))
            gst_type_find_factory_call_function(each->data, &find);
    gst_plugin_feature_list_free(finders);
    return guess;
}

/* Playlists are left out on purpose: they would have decodebin open other files and the network. */
static bool is_video(const char *type)
{
    static const char *const containers[] = {"application/ogg",
                                             "application/mxf",
                                             "application/x-3gp",
                                             "application/x-yuv4mpeg",
                                             "application/vnd.rn-realmedia",
                                             "image/gif",
                                             NULL};
    return g_str_has_prefix(type, "video/") || g_strv_contains(containers, type);
}

/* Such a type has no signature, and a flat stretch of samples can pass for it. */
static bool is_guess(const char *type)
{
    return g_str_has_prefix(type, "video/mpeg") || g_str_has_prefix(type, "video/x-h26") ||
           g_str_equal(type, "video/x-dv");
}

/* An oscilloscope's export is mostly digits, and cvbsparse can say more about what it lacks. */
static bool is_prose(const GstSdtvGlimpse *glimpse)
{
    const size_t size = MIN(glimpse->head_size, TEXT_LOOK_BYTES);
    size_t n_digits = 0;
    for (size_t i = 0; i < size; i++)
        n_digits += g_ascii_isdigit(glimpse->head[i]);
    return n_digits < size / 8 && gst_sdtv_is_text(glimpse->head, size);
}

/* What GStreamer has no finder for, but is often given by mistake: a .tbc's sidecars, and notes. */
static const char *type_of_document(const GstSdtvGlimpse *glimpse)
{
    if (gst_sdtv_glimpse_has(glimpse, 0, "SQLite format 3"))
        return "application/vnd.sqlite3";
    if (gst_sdtv_glimpse_has(glimpse, 0, "{\"") || gst_sdtv_glimpse_has(glimpse, 0, "{\n"))
        return "application/json";
    return is_prose(glimpse) ? "text/plain" : NULL;
}

GstSdtvInputKind gst_sdtv_stream_kind(const GstSdtvGlimpse *glimpse, const char *path,
                                      const char **foreign)
{
    *foreign = NULL;
    if (glimpse->caps)
        return gst_structure_has_name(gst_caps_get_structure(glimpse->caps, 0), "video/x-sdi")
                   ? GST_SDTV_INPUT_SDI
                   : GST_SDTV_INPUT_CAPTURE;
    if (gst_sdtv_is_pcap(glimpse->head, glimpse->head_size))
        return GST_SDTV_INPUT_PCAP;
    const Guess guess = guess_type(glimpse);
    if (g_str_equal(guess.type, "video/x-sdi"))
        return GST_SDTV_INPUT_SDI;
    if (is_video(guess.type) && !(is_guess(guess.type) && finds_signal(glimpse)))
        return GST_SDTV_INPUT_VIDEO;
    if (gst_sdtv_is_capture_container(glimpse->head, glimpse->head_size))
        return GST_SDTV_INPUT_CAPTURE;
    if (path && gst_sdtv_tbc_is_input(path))
        return GST_SDTV_INPUT_TBC;
    if (!*guess.type || g_str_equal(guess.type, "text/plain") ||
        g_str_has_prefix(guess.type, "text/utf-")) {
        *foreign = type_of_document(glimpse);
        return GST_SDTV_INPUT_CAPTURE;
    }
    if (finds_signal(glimpse))
        return GST_SDTV_INPUT_CAPTURE;
    *foreign = guess.type;
    if (g_str_has_prefix(guess.type, "image/"))
        return GST_SDTV_INPUT_PICTURE;
    /* The capture may be snow where we looked. */
    if (guess.probability < GST_TYPE_FIND_NEARLY_CERTAIN || g_str_has_prefix(guess.type, "audio/"))
        return GST_SDTV_INPUT_CAPTURE;
    return GST_SDTV_INPUT_UNKNOWN;
}

/* A steady tone looks like a carrier, but no converter for RF runs at a sound card's rates. */
static bool is_labelled_as_sound(const SdtvCapture *capture)
{
    const guint rate_hz = (guint)MIN(capture->header_rate_hz, G_MAXINT);
    return rate_hz > 0 && (rate_hz % 11025 == 0 || rate_hz % 48000 == 0);
}

GstSdtvInputKind gst_sdtv_sound_kind(const GstSdtvGlimpse *glimpse)
{
    if (glimpse->caps)
        return GST_SDTV_INPUT_SOUND;
    const Guess guess = guess_type(glimpse);
    if (g_str_equal(guess.type, "video/x-sdi"))
        return GST_SDTV_INPUT_SDI;
    SdtvCapture capture;
    const bool may_be_samples =
        !*guess.type || gst_sdtv_is_capture_container(glimpse->head, glimpse->head_size);
    return may_be_samples && finds_capture(glimpse, &capture) &&
                   capture.modulation != SDTV_MODULATION_NONE && !is_labelled_as_sound(&capture)
               ? GST_SDTV_INPUT_CAPTURE
               : GST_SDTV_INPUT_SOUND;
}
