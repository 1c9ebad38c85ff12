/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Claims a file only if three lines in a row have their timing references in place. */
#include "sdi/caps.h"
#include "sdi/elements.h"

/* Enough to get past some damage at the start. */
#define PEEK_BYTES (SDTV_SDI_DETECT_BYTES + 32768)

/* Just short of certain, which leaves rasters inside a container to the container's finder. */
#define PROBABILITY GST_TYPE_FIND_NEARLY_CERTAIN

/* `audio` keeps these caps apart from those of sdiparse's frames with sound. GstDiscoverer would
 * take the two for one stream, and then free the description that it returns. */
static void find_sdi(GstTypeFind *find, G_GNUC_UNUSED gpointer user_data)
{
    for (guint size = SDTV_SDI_DETECT_BYTES; size <= PEEK_BYTES;
         size += PEEK_BYTES - SDTV_SDI_DETECT_BYTES) {
        const guint8 *data = gst_type_find_peek(find, 0, size);
        const SdtvSdiPacking packing =
            data ? sdtv_sdi_find_packing(data, size) : SDTV_SDI_PACKING_AUTO;
        if (packing != SDTV_SDI_PACKING_AUTO) {
            gst_type_find_suggest_simple(find, PROBABILITY, "video/x-sdi", "stream-format",
                                         G_TYPE_STRING, gst_sdtv_sdi_packing_name(packing),
                                         "alignment", G_TYPE_STRING, "none", "audio", G_TYPE_STRING,
                                         "unknown", NULL);
            return;
        }
    }
}

static gboolean register_finder(GstPlugin *plugin)
{
    g_autoptr(GstCaps) caps = gst_caps_new_empty_simple("video/x-sdi");
    return gst_type_find_register(plugin, "video/x-sdi", GST_RANK_SECONDARY, find_sdi, "sdi", caps,
                                  NULL, NULL);
}

GST_TYPE_FIND_REGISTER_DEFINE_CUSTOM(sdi, register_finder)
