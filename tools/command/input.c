/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "input.h"

#include "genlock/detect.h"

#include <gst/base/gsttypefindhelper.h>
#include <math.h>
#include <sdtv/genlock.h>
#include <string.h>
#include <sys/sysmacros.h>

/* A header holds the rate in whole kilohertz at worst. */
#define HEADER_ROUNDING_HZ 1000
/* No tape runs this far off speed. */
#define MAX_RATE_DISAGREEMENT 0.05
/* Little enough that a pipe can be read again from its start. */
#define RATE_CHECK_BYTES (FILE_HEAD_BYTES / 2 - 1024)

static const struct {
    const char *key, *text;
} kinds[] = {
    [INPUT_RAW] = {"raw", "raw samples"},
    [INPUT_FLAC] = {"flac", "samples in FLAC"},
    [INPUT_OGG_FLAC] = {"ogg-flac", "samples in Ogg FLAC"},
    [INPUT_WAV] = {"wav", "samples in WAV"},
    [INPUT_TBC] = {"tbc", "time-base corrected fields"},
    [INPUT_SDI] = {"sdi", "an SDI stream"},
    [INPUT_VIDEO] = {"video", "a video file"},
    [INPUT_CAPTURE_CARD] = {"capture-card", "a capture card"},
    [INPUT_GRABBER] = {"grabber", "a V4L2 grabber"},
    [INPUT_SDI_CARD] = {"sdi-card", "an SDI card"},
};

/* The kernel's name for the device's class survives any link or renaming of its node. */
static InputKind device_kind(const struct stat *status)
{
    g_autofree char *link = g_strdup_printf("/sys/dev/char/%u:%u/subsystem", major(status->st_rdev),
                                            minor(status->st_rdev));
    g_autofree char *class = g_file_read_link(link, NULL);
    if (class && g_str_has_suffix(class, "/video4linux"))
        return INPUT_GRABBER;
    return class && g_str_has_suffix(class, "/sdi") ? INPUT_SDI_CARD : INPUT_CAPTURE_CARD;
}

GStrv tbc_paths(const char *path)
{
    g_autofree char *stem = g_strndup(path, strlen(path) - (has_extension(path, ".tbc") ? 4 : 0));
    GStrv paths = g_new0(char *, 5);
    paths[0] = g_strdup(path);
    paths[1] = g_strconcat(path, ".json", NULL);
    paths[2] = g_strconcat(path, ".db", NULL);
    paths[3] = g_strconcat(stem, "_chroma.tbc", NULL);
    return paths;
}

static bool is_sidecar(const char *path)
{
    if (!g_file_test(path, G_FILE_TEST_IS_REGULAR))
        return false;
    g_autoptr(File) file = file_open(path, NULL);
    const char *const marks[] = {"\"isFirstField\"", "field_record"};
    for (size_t i = 0; file && i < G_N_ELEMENTS(marks); i++)
        if (memmem(file->head, file->head_size, marks[i], strlen(marks[i])))
            return true;
    return false;
}

/* A .tbc has no header, so it is known by its sidecar. The name alone counts too, so that a missing
 * sidecar is reported as such. */
static bool is_tbc(const char *path)
{
    g_auto(GStrv) paths = tbc_paths(path);
    return is_sidecar(paths[1]) || is_sidecar(paths[2]) || has_extension(path, ".tbc");
}

/* Playlists are left out on purpose: they would have decodebin open other files and the network. */
static bool is_video_type(const char *type)
{
    static const char *const containers[] = {"application/ogg",
                                             "application/mxf",
                                             "application/x-3gp",
                                             "application/x-yuv4mpeg",
                                             "application/vnd.rn-realmedia",
                                             NULL};
    return g_str_has_prefix(type, "video/") || g_strv_contains(containers, type);
}

/* These have no signature, and a flat stretch of samples can pass for one. */
static bool is_guessed_type(const char *type)
{
    return g_str_has_prefix(type, "video/mpeg") || g_str_has_prefix(type, "video/x-h26") ||
           strcmp(type, "video/x-dv") == 0;
}

static bool finds_signal(const guint8 *data, size_t size, SdtvCaptureFormat *format)
{
    size_t count;
    return sdtv_detect(data, size, true, format, &count) == SDTV_DETECT_FOUND;
}

static InputKind typefind(const File *file)
{
    GstTypeFindProbability probability;
    g_autoptr(GstCaps) caps =
        gst_type_find_helper_for_data(NULL, file->head, file->head_size, &probability);
    if (!caps || probability < GST_TYPE_FIND_LIKELY)
        return INPUT_RAW;
    const char *type = gst_structure_get_name(gst_caps_get_structure(caps, 0));
    if (strcmp(type, "video/x-sdi") == 0)
        return INPUT_SDI;
    if (is_guessed_type(type) && finds_signal(file->head, file->head_size, &(SdtvCaptureFormat){0}))
        return INPUT_RAW;
    return is_video_type(type) ? INPUT_VIDEO : INPUT_RAW;
}

static InputKind file_kind(const Input *input, const Options *options)
{
    if (flac_is_native(input->file))
        return INPUT_FLAC;
    if (flac_is_ogg(input->file))
        return INPUT_OGG_FLAC;
    if (wav_is_wav(input->file))
        return INPUT_WAV;
    if (options->sample_format)
        return INPUT_RAW;
    const InputKind kind = typefind(input->file);
    return kind == INPUT_RAW && is_tbc(input->path) ? INPUT_TBC : kind;
}

/* The rate that the signal in the middle of the samples suggests, or 0. */
static double guess_rate(Input *input)
{
    g_autofree guint8 *data = g_malloc(RATE_CHECK_BYTES);
    const gint64 middle = MAX(input_size(input) - RATE_CHECK_BYTES, 0) / 2;
    const size_t size =
        input_read(input, middle - middle % SDTV_DETECT_ALIGNMENT, data, RATE_CHECK_BYTES);
    if (input_size(input) >= 0) /* the damage may lie outside what is asked for */
        g_clear_error(&input->file->damage);
    SdtvCaptureFormat format = {.signal = input->samples->channels == 2 ? SDTV_SIGNAL_YC
                                                                        : SDTV_SIGNAL_COMPOSITE};
    return finds_signal(data, size, &format) ? format.rate_hz : 0;
}

/* Audio formats often hold a thousandth of the rate, and sometimes whatever a sound editor wrote.
 * 0 if the header is not to be believed. */
static double header_rate(Input *input)
{
    double rate_hz = input->samples->header_rate_hz;
    if (rate_hz < SDTV_GENLOCK_MIN_RATE_HZ)
        rate_hz *= 1000;
    if (rate_hz < SDTV_GENLOCK_MIN_RATE_HZ || rate_hz > SDTV_GENLOCK_MAX_RATE_HZ)
        return 0;
    const double guess_hz = guess_rate(input);
    if (guess_hz > 0 && fabs(guess_hz / rate_hz - 1) > MAX_RATE_DISAGREEMENT)
        return 0;
    return sdtv_snap_rate(rate_hz, HEADER_ROUNDING_HZ / rate_hz);
}

static bool open_container(Input *input, GError **error)
{
    input->samples = (input->kind == INPUT_WAV ? wav_open : flac_open)(input->file, error);
    if (!input->samples)
        return false;
    if (!input->sample_format)
        input->sample_format = input->samples->format;
    if (input->sample_rate_hz == 0)
        input->sample_rate_hz = header_rate(input);
    return true;
}

static bool open_file(Input *input, const Options *options, GError **error)
{
    if (!(input->file = file_open(input->path, error)))
        return false;
    input->name = input->file->name;
    input->kind = file_kind(input, options);
    if (input->kind == INPUT_FLAC || input->kind == INPUT_OGG_FLAC || input->kind == INPUT_WAV)
        return open_container(input, error);
    return true;
}

Input *input_open(const char *path, const Options *options, GError **error)
{
    g_autoptr(Input) input = g_new0(Input, 1);
    input->path = input->name = path;
    input->sample_format = options->sample_format;
    input->sample_rate_hz = options->sample_rate_hz;
    struct stat status;
    if (strcmp(path, "-") != 0 && stat(path, &status) == 0 && S_ISCHR(status.st_mode))
        input->kind = device_kind(&status);
    else if (!open_file(input, options, error))
        return NULL;
    return g_steal_pointer(&input);
}

void input_free(Input *input)
{
    if (input->samples)
        input->samples->free(input->samples);
    g_clear_pointer(&input->file, file_free);
    g_free(input);
}

const char *input_kind_key(const Input *input)
{
    return kinds[input->kind].key;
}

const char *input_kind_text(const Input *input)
{
    return kinds[input->kind].text;
}

bool input_is_capture(const Input *input)
{
    return input->kind == INPUT_RAW || input->kind == INPUT_CAPTURE_CARD || input->samples;
}

gint64 input_size(const Input *input)
{
    return input->samples ? input->samples->size : input->file ? input->file->size : -1;
}

size_t input_read(Input *input, gint64 offset, void *data, size_t size)
{
    return input->samples ? input->samples->read(input->samples, offset, data, size)
                          : file_read(input->file, offset, data, size);
}
