/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The outputs that are television signals. */
#include "formats.h"

#define SDI_CHANNELS 16

void add_composite(Chain *chain, const Encoding *encoding)
{
    const char *signal = encoding->options->signal;
    GstCaps *caps = gst_caps_new_simple("video/x-cvbs", "format", G_TYPE_STRING,
                                        encoding->format->sample_format, NULL);
    if (encoding->sample_rate_hz > 0) {
        int samples, seconds;
        gst_util_double_to_fraction(encoding->sample_rate_hz, &samples, &seconds);
        gst_caps_set_simple(caps, "sample-rate", GST_TYPE_FRACTION, samples, seconds, NULL);
    }
    if (signal && !g_str_equal(signal, "composite"))
        gst_caps_set_simple(caps, "signal", G_TYPE_STRING, signal, NULL);
    chain_add(chain, "cvbsenc", "standard", encoding->standard, NULL);
    chain_filter(chain, caps);
    add_picture_mark(chain);
}

static void add_raster(Chain *chain, const Encoding *encoding)
{
    chain_add(chain, "sdienc", NULL);
    if (encoding->sounds->len > 0) /* which is sure to come */
        chain_add(chain, "sdiembed", "name", "muxer", "timeout", "3600000000000", NULL);
}

void add_sdi(Chain *chain, const Encoding *encoding)
{
    add_raster(chain, encoding);
    chain_add(chain, "sdiserialize", NULL);
    add_picture_mark(chain);
}

void add_rtp(Chain *chain, const Encoding *encoding)
{
    g_autoptr(GUri) uri = g_uri_parse(encoding->path, G_URI_FLAGS_NONE, NULL);
    if (!uri || g_uri_get_port(uri) <= 0 || !*g_uri_get_host(uri)) {
        set_first_error(&chain->error, STATUS_USAGE, "%s is not of the form rtp://HOST:PORT",
                        encoding->path);
        return;
    }
    add_raster(chain, encoding);
    chain_add(chain, "rtpsdipay", NULL);
    chain_add(chain, "udpsink", "host", g_uri_get_host(uri), "port",
              number_text(g_uri_get_port(uri)).text, NULL);
}

void add_embedded_sound(Chain *chain, const Encoding *encoding, const Sound *sound)
{
    if (sound->info.channels > SDI_CHANNELS)
        set_first_error(&chain->error, STATUS_FAILED, "%s has %d channels, and %s can hold %d",
                        sound->source->name, sound->info.channels, encoding->path, SDI_CHANNELS);
    chain_add(chain, "audioconvert", "dithering", "none", NULL);
    chain_add(chain, "audioresample", NULL);
    chain_end_at_muxer(chain, "audio");
}
