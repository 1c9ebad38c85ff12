/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "device/v4l2.h"

#include <errno.h>
#include <linux/videodev2.h>
#include <unistd.h>

/* A decoder needs some fields to lock after its input was switched. */
#define DETECT_TRIES 5
#define DETECT_PAUSE_US 100000

/* Detection often names a family; the earlier member is the commoner. */
static const struct {
    SdtvStandard ours;
    v4l2_std_id theirs;
} standards[] = {
    {SDTV_STANDARD_NTSC, V4L2_STD_NTSC_M},       {SDTV_STANDARD_PAL, V4L2_STD_PAL},
    {SDTV_STANDARD_NTSC_J, V4L2_STD_NTSC_M_JP},  {SDTV_STANDARD_PAL_M, V4L2_STD_PAL_M},
    {SDTV_STANDARD_PAL_N, V4L2_STD_PAL_Nc},      {SDTV_STANDARD_PAL_60, V4L2_STD_PAL_60},
    {SDTV_STANDARD_NTSC_443, V4L2_STD_NTSC_443}, {SDTV_STANDARD_SECAM, V4L2_STD_SECAM},
};

static SdtvStandard our_standard(v4l2_std_id set)
{
    for (size_t i = 0; i < G_N_ELEMENTS(standards); i++)
        if (set & standards[i].theirs)
            return standards[i].ours;
    return SDTV_STANDARD_AUTO;
}

static v4l2_std_id their_standard(SdtvStandard standard)
{
    for (size_t i = 0; i < G_N_ELEMENTS(standards); i++)
        if (standard == standards[i].ours)
            return standards[i].theirs;
    return V4L2_STD_UNKNOWN;
}

static bool ask(const GstSdtvV4l2 *v4l2, unsigned long request, void *argument)
{
    return gst_sdtv_node_ioctl(v4l2->fd, request, argument) == 0;
}

static const char *connector_noun(const GstSdtvV4l2 *v4l2)
{
    return v4l2->is_output ? "output" : "input";
}

/* False past the last connector. `offered` is 0 for one that is not analogue. */
static bool connector_standards(const GstSdtvV4l2 *v4l2, guint32 index, v4l2_std_id *offered)
{
    struct v4l2_input input = {.index = index};
    struct v4l2_output output = {.index = index};
    const bool exists = v4l2->is_output ? ask(v4l2, VIDIOC_ENUMOUTPUT, &output)
                                        : ask(v4l2, VIDIOC_ENUMINPUT, &input);
    *offered = (v4l2->is_output ? output.std : input.std) & V4L2_STD_ALL;
    return exists;
}

static int first_analogue_connector(const GstSdtvV4l2 *v4l2)
{
    v4l2_std_id offered;
    for (guint32 index = 0; index <= G_MAXUINT8 && connector_standards(v4l2, index, &offered);
         index++)
        if (offered)
            return (int)index;
    return -1;
}

/* V4L2's rule is bottom first for 525 lines and top first for 625. These drivers ignore it. */
SdtvFieldOrder gst_sdtv_v4l2_driver_order(const char *driver)
{
    if (g_str_equal(driver, "em28xx") || g_str_equal(driver, "stk1160"))
        return SDTV_FIELD_ORDER_TOP_FIRST;
    return g_str_equal(driver, "usbtv") ? SDTV_FIELD_ORDER_BOTTOM_FIRST
                                        : SDTV_FIELD_ORDER_PROGRESSIVE;
}

static bool identify(GstSdtvV4l2 *v4l2, GError **error)
{
    struct v4l2_capability capability = {0};
    if (!ask(v4l2, VIDIOC_QUERYCAP, &capability))
        return errno == ENOTTY ? gst_sdtv_node_refuse(error, v4l2->path, "it carries no pictures")
                               : gst_sdtv_node_fail(error, "query", v4l2->path, errno);
    const guint32 abilities = capability.capabilities & V4L2_CAP_DEVICE_CAPS
                                  ? capability.device_caps
                                  : capability.capabilities;
    const guint32 wanted = v4l2->is_output ? V4L2_CAP_VIDEO_OUTPUT | V4L2_CAP_VIDEO_OUTPUT_MPLANE
                                           : V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_VIDEO_CAPTURE_MPLANE;
    if (!(abilities & wanted) || first_analogue_connector(v4l2) < 0)
        return gst_sdtv_node_refuse(error, v4l2->path, "it has no analogue video %s",
                                    connector_noun(v4l2));
    g_autofree char *driver = g_strndup((const char *)capability.driver, sizeof capability.driver);
    v4l2->driver_order = gst_sdtv_v4l2_driver_order(driver);
    const char *card = (const char *)capability.card;
    v4l2->name = g_utf8_make_valid(card, (gssize)strnlen(card, sizeof capability.card));
    return true;
}

GstSdtvV4l2 *gst_sdtv_v4l2_open(const char *path, bool is_output, GError **error)
{
    const int fd = gst_sdtv_node_open(path, "video4linux", "a V4L2 node", error);
    if (fd < 0)
        return NULL;
    GstSdtvV4l2 *v4l2 = g_new(GstSdtvV4l2, 1);
    *v4l2 = (GstSdtvV4l2){.path = g_strdup(path), .fd = fd, .is_output = is_output};
    if (identify(v4l2, error))
        return v4l2;
    gst_sdtv_v4l2_close(v4l2);
    return NULL;
}

void gst_sdtv_v4l2_close(GstSdtvV4l2 *v4l2)
{
    close(v4l2->fd);
    g_free(v4l2->path);
    g_free(v4l2->name);
    g_free(v4l2);
}

bool gst_sdtv_v4l2_select(GstSdtvV4l2 *v4l2, int connector, GError **error)
{
    int present = -1;
    v4l2_std_id offered = 0;
    if (!ask(v4l2, v4l2->is_output ? VIDIOC_G_OUTPUT : VIDIOC_G_INPUT, &present))
        return gst_sdtv_node_fail(error, "query", v4l2->path, errno);
    if (connector < 0)
        connector = connector_standards(v4l2, (guint32)present, &offered) && offered
                        ? present
                        : first_analogue_connector(v4l2);
    if (!connector_standards(v4l2, (guint32)connector, &offered) || !offered)
        return gst_sdtv_node_refuse(error, v4l2->path, "it has no analogue %s %d",
                                    connector_noun(v4l2), connector);
    v4l2->connector = (guint32)connector;
    return connector == present ||
           ask(v4l2, v4l2->is_output ? VIDIOC_S_OUTPUT : VIDIOC_S_INPUT, &connector) ||
           gst_sdtv_node_fail(error, "choose a connector of", v4l2->path, errno);
}

static v4l2_std_id detect(const GstSdtvV4l2 *v4l2)
{
    v4l2_std_id detected = V4L2_STD_UNKNOWN;
    for (int i = 0; i < DETECT_TRIES && !detected; i++) {
        if (i > 0)
            g_usleep(DETECT_PAUSE_US);
        if (!ask(v4l2, VIDIOC_QUERYSTD, &detected))
            return V4L2_STD_UNKNOWN;
    }
    return detected;
}

static v4l2_std_id automatic_standard(const GstSdtvV4l2 *v4l2, v4l2_std_id offered)
{
    const v4l2_std_id detected = v4l2->is_output ? V4L2_STD_UNKNOWN : detect(v4l2);
    const v4l2_std_id possible = detected & offered ? detected & offered : offered;
    const v4l2_std_id present = v4l2->standard;
    if (present & possible && !(present & V4L2_STD_525_60 && present & V4L2_STD_625_50))
        return present;
    const v4l2_std_id known = their_standard(our_standard(possible));
    return known ? known & possible : possible;
}

bool gst_sdtv_v4l2_set_standard(GstSdtvV4l2 *v4l2, SdtvStandard standard, GError **error)
{
    v4l2_std_id offered = 0, present = 0;
    if (!connector_standards(v4l2, v4l2->connector, &offered) || !ask(v4l2, VIDIOC_G_STD, &present))
        return gst_sdtv_node_fail(error, "query", v4l2->path, errno);
    v4l2->standard = present;
    v4l2_std_id wanted = standard == SDTV_STANDARD_AUTO ? automatic_standard(v4l2, offered)
                                                        : their_standard(standard) & offered;
    if (!wanted)
        return gst_sdtv_node_refuse(error, v4l2->path, "%s %u does not offer %s",
                                    connector_noun(v4l2), v4l2->connector,
                                    sdtv_standard_info(standard)->name);
    /* The present one may be narrower, as PAL-I is, and a tuner's sound depends on that. */
    if (present && !(present & ~wanted))
        return true;
    if (!ask(v4l2, VIDIOC_S_STD, &wanted))
        return gst_sdtv_node_fail(error, "set the standard of", v4l2->path, errno);
    v4l2->standard = wanted;
    return true;
}

int gst_sdtv_v4l2_lines(const GstSdtvV4l2 *v4l2)
{
    return v4l2->standard & V4L2_STD_525_60 ? 525 : 625;
}

const char *gst_sdtv_v4l2_standard_name(const GstSdtvV4l2 *v4l2)
{
    const SdtvStandardInfo *info = sdtv_standard_info(our_standard(v4l2->standard));
    if (info)
        return info->name;
    return gst_sdtv_v4l2_lines(v4l2) == 525 ? "ntsc" : "pal";
}

static bool has_format(const GstSdtvV4l2 *v4l2, guint32 fourcc)
{
    const guint32 types[2][2] = {{V4L2_BUF_TYPE_VIDEO_CAPTURE, V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE},
                                 {V4L2_BUF_TYPE_VIDEO_OUTPUT, V4L2_BUF_TYPE_VIDEO_OUTPUT_MPLANE}};
    for (int multiplanar = 0; multiplanar < 2; multiplanar++) {
        struct v4l2_fmtdesc format = {.type = types[v4l2->is_output][multiplanar]};
        for (; format.index <= G_MAXUINT8 && ask(v4l2, VIDIOC_ENUM_FMT, &format); format.index++)
            if (format.pixelformat == fourcc)
                return true;
    }
    return false;
}

bool gst_sdtv_v4l2_pick_format(GstSdtvV4l2 *v4l2, GstVideoFormat *format, GError **error)
{
    *format = has_format(v4l2, V4L2_PIX_FMT_UYVY) ? GST_VIDEO_FORMAT_UYVY : GST_VIDEO_FORMAT_YUY2;
    return *format == GST_VIDEO_FORMAT_UYVY || has_format(v4l2, V4L2_PIX_FMT_YUYV) ||
           gst_sdtv_node_refuse(error, v4l2->path, "it offers neither UYVY nor YUYV");
}

GstSdtvV4l2Status gst_sdtv_v4l2_status(const GstSdtvV4l2 *v4l2)
{
    struct v4l2_input input = {.index = v4l2->connector};
    GstSdtvV4l2Status status;
    status.signal = ask(v4l2, VIDIOC_ENUMINPUT, &input) &&
                    !(input.status & (V4L2_IN_ST_NO_POWER | V4L2_IN_ST_NO_SIGNAL));
    status.line_lock =
        status.signal &&
        !(input.status & (V4L2_IN_ST_NO_H_LOCK | V4L2_IN_ST_NO_V_LOCK | V4L2_IN_ST_NO_STD_LOCK));
    status.colour =
        status.line_lock && !(input.status & (V4L2_IN_ST_NO_COLOR | V4L2_IN_ST_COLOR_KILL));
    return status;
}

bool gst_sdtv_v4l2_check(const GstSdtvV4l2 *v4l2, GError **error)
{
    struct v4l2_capability capability = {0};
    return ask(v4l2, VIDIOC_QUERYCAP, &capability) ||
           gst_sdtv_node_fail(error, v4l2->is_output ? "write to" : "read from", v4l2->path, errno);
}
