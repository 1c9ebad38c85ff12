/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "bins/sdp_file.h"

#include <glib/gstdio.h>
#include <gst/sdp/sdp.h>
#include <string.h>

#define MAX_SDP_BYTES 65536
#define UTF8_MARK "\xef\xbb\xbf"

static char *read_text(const char *path)
{
    GStatBuf status;
    char *text = NULL;
    if (g_stat(path, &status) != 0 || !S_ISREG(status.st_mode) || status.st_size > MAX_SDP_BYTES ||
        !g_file_get_contents(path, &text, NULL, NULL))
        return NULL;
    if (g_str_has_prefix(text, UTF8_MARK))
        memset(text, ' ', strlen(UTF8_MARK));
    return g_strchug(text);
}

bool gst_sdtv_is_sdp_file(const char *path)
{
    g_autofree char *text = read_text(path);
    return text && g_str_has_prefix(text, "v=0") && strstr(text, "\nm=");
}

static bool is_st2022(const GstSDPMedia *media)
{
    const char *map;
    for (guint i = 0; (map = gst_sdp_media_get_attribute_val_n(media, "rtpmap", i)); i++) {
        g_autofree char *upper = g_ascii_strup(map, -1);
        if (strstr(upper, "SMPTE2022-6/"))
            return true;
    }
    return false;
}

char *gst_sdtv_sdp_file_find_stream(const char *path, int *port)
{
    g_autofree char *text = read_text(path);
    g_autoptr(GstSDPMessage) session = NULL;
    if (!text || !*text || gst_sdp_message_new_from_text(text, &session) != GST_SDP_OK)
        return NULL;
    for (guint i = 0; i < gst_sdp_message_medias_len(session); i++) {
        const GstSDPMedia *media = gst_sdp_message_get_media(session, i);
        const GstSDPConnection *connection = gst_sdp_media_connections_len(media) > 0
                                                 ? gst_sdp_media_get_connection(media, 0)
                                                 : gst_sdp_message_get_connection(session);
        *port = (int)MIN(gst_sdp_media_get_port(media), G_MAXINT);
        if (is_st2022(media) && *port > 0 && *port <= G_MAXUINT16 && connection->address &&
            g_hostname_is_ip_address(connection->address))
            return g_strdup(connection->address);
    }
    return NULL;
}
