/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "capture/cvbsparse_settings.h"

#include "common/element.h"

#include <gst/audio/audio.h>
#include <sdtv/genlock.h>

/* The property's released value for SDTV_CODING_LDS. */
#define FORMAT_LDS 100

enum {
    PROP_FORMAT = 1,
    PROP_SAMPLE_RATE,
    PROP_SIGNAL,
    PROP_MODULATION,
    PROP_EXCERPT,
};

static GST_SDTV_DEFINE_ENUM(format_get_type, "GstSdtvCaptureFormat",
                            {SDTV_CODING_UNKNOWN, "Found from the signal", "auto"},
                            {SDTV_CODING_U8, "Unsigned 8-bit", "u8"},
                            {SDTV_CODING_S8, "Signed 8-bit", "s8"},
                            {SDTV_CODING_U16LE, "Unsigned 16-bit", "u16le"},
                            {SDTV_CODING_S16LE, "Signed 16-bit", "s16le"},
                            {SDTV_CODING_F32LE, "32-bit float", "f32le"},
                            {FORMAT_LDS, "Four 10-bit samples in five bytes", "lds"},
                            {SDTV_CODING_U16BE, "Unsigned 16-bit, big-endian", "u16be"},
                            {SDTV_CODING_S16BE, "Signed 16-bit, big-endian", "s16be"},
                            {SDTV_CODING_S24LE, "Signed 24-bit", "s24le"},
                            {SDTV_CODING_S24BE, "Signed 24-bit, big-endian", "s24be"},
                            {SDTV_CODING_S32LE, "Signed 32-bit", "s32le"},
                            {SDTV_CODING_S32BE, "Signed 32-bit, big-endian", "s32be"},
                            {SDTV_CODING_F32BE, "32-bit float, big-endian", "f32be"},
                            {SDTV_CODING_F64LE, "64-bit float", "f64le"},
                            {SDTV_CODING_F64BE, "64-bit float, big-endian", "f64be"});

static GST_SDTV_DEFINE_ENUM(signal_get_type, "GstSdtvCaptureSignal",
                            {SDTV_SIGNAL_COMPOSITE, "One channel of composite video", "composite"},
                            {SDTV_SIGNAL_YC, "S-video: luma and chroma, interleaved", "yc"});

static GST_SDTV_DEFINE_ENUM(modulation_get_type, "GstSdtvCaptureModulation",
                            {GST_SDTV_MODULATION_AUTO,
                             "Baseband if all else is stated; otherwise found", "auto"},
                            {GST_SDTV_MODULATION_FIND, "Found from the signal", "find"},
                            {SDTV_MODULATION_NONE, "Baseband", "none"},
                            {SDTV_MODULATION_RF, "RF from a tape or disc", "rf"},
                            {SDTV_MODULATION_IQ, "A radio's I and Q, interleaved", "iq"});

void gst_sdtv_parse_settings_init(GstSdtvParseSettings *settings)
{
    *settings = (GstSdtvParseSettings){.format = SDTV_CODING_UNKNOWN,
                                       .modulation = GST_SDTV_MODULATION_AUTO};
}

void gst_sdtv_parse_settings_install(GObjectClass *klass)
{
    GParamSpec *specs[] = {
        [PROP_FORMAT] =
            g_param_spec_enum("format", "Format", "The format of the samples in a raw capture",
                              format_get_type(), SDTV_CODING_UNKNOWN, GST_SDTV_PARAM_READY),
        [PROP_SAMPLE_RATE] =
            g_param_spec_double("sample-rate", "Sample rate", "In Hz; 0 finds it", 0,
                                SDTV_GENLOCK_MAX_RATE_HZ, 0, GST_SDTV_PARAM_READY),
        [PROP_SIGNAL] = g_param_spec_enum(
            "signal", "Signal", "What the channels carry; until it is set, that is found",
            signal_get_type(), SDTV_SIGNAL_COMPOSITE, GST_SDTV_PARAM_READY),
        [PROP_MODULATION] = g_param_spec_enum(
            "modulation", "Modulation", "Whether the samples are baseband or RF",
            modulation_get_type(), GST_SDTV_MODULATION_AUTO, GST_SDTV_PARAM_READY),
        [PROP_EXCERPT] = g_param_spec_uint64("excerpt", "Excerpt",
                                             "Give only this many nanoseconds of a file, from a "
                                             "place that has a signal; 0 gives all",
                                             0, G_MAXINT64, 0, GST_SDTV_PARAM_READY),
        [GST_SDTV_PARSE_PROP_STATS] = gst_sdtv_param_spec_stats(),
    };
    g_object_class_install_properties(klass, G_N_ELEMENTS(specs), specs);
}

void gst_sdtv_parse_settings_set(GstSdtvParseSettings *settings, guint id, const GValue *value)
{
    settings->signal_is_set |= id == PROP_SIGNAL;
    if (id == PROP_FORMAT)
        settings->format = g_value_get_enum(value);
    else if (id == PROP_SAMPLE_RATE)
        settings->sample_rate_hz = g_value_get_double(value);
    else if (id == PROP_SIGNAL)
        settings->signal = g_value_get_enum(value);
    else if (id == PROP_MODULATION)
        settings->modulation = g_value_get_enum(value);
    else
        settings->excerpt = g_value_get_uint64(value);
}

void gst_sdtv_parse_settings_get(const GstSdtvParseSettings *settings, guint id, GValue *value)
{
    if (id == PROP_FORMAT)
        g_value_set_enum(value, settings->format);
    else if (id == PROP_SAMPLE_RATE)
        g_value_set_double(value, settings->sample_rate_hz);
    else if (id == PROP_SIGNAL)
        g_value_set_enum(value, settings->signal);
    else if (id == PROP_MODULATION)
        g_value_set_enum(value, settings->modulation);
    else
        g_value_set_uint64(value, settings->excerpt);
}

const char *gst_sdtv_coding_name(SdtvCoding coding)
{
    return g_enum_get_value(g_type_class_peek(format_get_type()),
                            coding == SDTV_CODING_LDS ? FORMAT_LDS : coding)
        ->value_nick;
}

static bool from_audio_caps(SdtvCapture *capture, const GstCaps *caps, GError **error)
{
    static const GstAudioFormat formats[] = {GST_AUDIO_FORMAT_U8, GST_AUDIO_FORMAT_S8,
                                             GST_AUDIO_FORMAT_U16LE, GST_AUDIO_FORMAT_S16LE,
                                             GST_AUDIO_FORMAT_F32LE};
    g_autoptr(GstCaps) readable = gst_caps_from_string(GST_SDTV_PARSE_AUDIO_CAPS);
    GstAudioInfo audio;
    if (!gst_caps_can_intersect(caps, readable) || !gst_audio_info_from_caps(&audio, caps)) {
        g_set_error(error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
                    "Samples in an audio container must be 8-bit, 16-bit or float, in one channel "
                    "or two; audioconvert can make them so.");
        return false;
    }
    for (capture->coding = 0; formats[capture->coding] != GST_AUDIO_INFO_FORMAT(&audio);)
        capture->coding++;
    capture->channels = audio.channels;
    capture->header_rate_hz = audio.rate;
    /* Caps are a program's word, where a header may be an editor's. */
    if (audio.rate >= SDTV_GENLOCK_MIN_RATE_HZ)
        capture->rate_hz = sdtv_capture_header_rate(audio.rate);
    return true;
}

bool gst_sdtv_capture_from_caps(SdtvCapture *capture, const GstCaps *caps, GError **error)
{
    const GstStructure *structure = gst_caps_get_structure(caps, 0);
    GstSdtvSamplesInfo samples;
    sdtv_capture_init(capture);
    capture->first_byte = 0;
    if (gst_structure_has_name(structure, "audio/x-raw"))
        return from_audio_caps(capture, caps, error);
    if (!gst_structure_has_name(structure, "video/x-cvbs") ||
        !gst_sdtv_samples_info_from_caps(&samples, caps))
        return false;
    if (samples.signal > SDTV_SIGNAL_YC) {
        g_set_error(error, GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT,
                    "Only composite and Y/C samples can be parsed.");
        return false;
    }
    capture->coding = (SdtvCoding)samples.format;
    capture->channels = capture->n_used = sdtv_signal_channels(samples.signal);
    capture->used[1] = 1;
    capture->rate_hz = sdtv_ratio_value(samples.rate_hz);
    capture->rate_is_guessed = samples.rate_is_guessed;
    return true;
}

static void use_channels(SdtvCapture *capture, int count)
{
    capture->channels = capture->channels ? capture->channels : count;
    capture->n_used = MIN(count, capture->channels);
    capture->used[1] = 1;
}

bool gst_sdtv_parse_settings_apply(const GstSdtvParseSettings *settings, SdtvCapture *capture)
{
    if (capture->coding == SDTV_CODING_UNKNOWN)
        capture->coding = settings->format == FORMAT_LDS ? SDTV_CODING_LDS : settings->format;
    if (settings->sample_rate_hz > 0) {
        capture->rate_hz = settings->sample_rate_hz;
        capture->rate_is_guessed = false;
    }
    if (settings->modulation >= SDTV_MODULATION_NONE)
        capture->modulation = settings->modulation;
    if (capture->modulation == SDTV_MODULATION_IQ)
        use_channels(capture, 2);
    else if (settings->signal_is_set && capture->n_used == 0)
        use_channels(capture, sdtv_signal_channels((SdtvSignal)settings->signal));

    if (capture->coding == SDTV_CODING_UNKNOWN || capture->rate_hz == 0 ||
        settings->modulation == GST_SDTV_MODULATION_FIND ||
        (capture->channels > 1 && capture->n_used == 0))
        return false;
    if (capture->n_used == 0)
        use_channels(capture, 1);
    capture->first_byte = 0;
    capture->modulation = MAX(capture->modulation, SDTV_MODULATION_NONE);
    return true;
}
