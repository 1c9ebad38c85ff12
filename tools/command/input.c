/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "input.h"

#include "capture/detect.h"
#include "mediatype.h"
#include "tbc/tbc.h"
#include "writing/target.h"

#include <sdtv/genlock.h>
#include <string.h>
#include <sys/sysmacros.h>

/* A header holds the rate in whole kilohertz at worst. */
#define HEADER_ROUNDING_HZ 1000

/* Two frames at the highest rate. */
#define LOOK_BYTES (32 << 20)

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
    g_auto(GStrv) paths = sdtv_tbc_paths(path);
    return is_sidecar(paths[SDTV_TBC_JSON]) || is_sidecar(paths[SDTV_TBC_DATABASE]) ||
           has_extension(path, ".tbc");
}

/* Looks for composite video in the middle of a file, or in the head of a pipe. */
static bool finds_signal(Input *input, SdtvCaptureFormat *format)
{
    size_t size;
    if (input_size(input) < 0)
        return !input->samples && sdtv_detect(input->file->head, input->file->head_size, true,
                                              format, &size) == SDTV_DETECT_FOUND;
    gint64 offset = MAX(input_size(input) - LOOK_BYTES, 0) / 2;
    offset -= offset % SDTV_DETECT_ALIGNMENT;
    g_autofree guint8 *data = g_malloc(LOOK_BYTES);
    size_t have = 0, wanted = FILE_HEAD_BYTES;
    SdtvDetectResult result = SDTV_DETECT_NEED_MORE;
    for (; result == SDTV_DETECT_NEED_MORE; wanted = MIN(size, LOOK_BYTES)) {
        have += input_read(input, offset + (gint64)have, data + have, wanted - have);
        result = sdtv_detect(data, have, have < wanted || have == LOOK_BYTES, format, &size);
    }
    /* Damage here may lie outside the range that is asked for. */
    g_clear_error(&input->file->damage);
    return result == SDTV_DETECT_FOUND;
}

static InputKind typefind(Input *input)
{
    const char *type = media_type_of(input->file);
    if (strcmp(type, "video/x-sdi") == 0)
        return INPUT_SDI;
    if (media_type_is_guess(type) && finds_signal(input, &(SdtvCaptureFormat){0}))
        return INPUT_RAW;
    return media_type_is_video(type) ? INPUT_VIDEO : INPUT_RAW;
}

static InputKind file_kind(Input *input, const Options *options)
{
    if (flac_is_native(input->file))
        return INPUT_FLAC;
    if (flac_is_ogg(input->file))
        return INPUT_OGG_FLAC;
    if (wav_is_wav(input->file))
        return INPUT_WAV;
    if (options->sample_format)
        return INPUT_RAW;
    const InputKind kind = typefind(input);
    if (kind != INPUT_RAW || !is_tbc(input->path))
        return kind;
    g_auto(GStrv) parts = sdtv_tbc_paths(input->path);
    for (char **part = parts; *part; part++)
        target_protect(*part);
    return INPUT_TBC;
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
    const SdtvSignal signal =
        input->samples->channels == 2 ? SDTV_SIGNAL_YC : SDTV_SIGNAL_COMPOSITE;
    if (!finds_signal(input, &(SdtvCaptureFormat){.signal = signal, .rate_hz = rate_hz}) &&
        finds_signal(input, &(SdtvCaptureFormat){.signal = signal}))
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
    if (input->kind != INPUT_VIDEO)
        return true;
    input->is_cut_short = media_is_cut_short(input->file);
    return media_check_depth(input->file, error);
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
