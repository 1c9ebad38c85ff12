/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Takes a capture's pictures from an appsink, and follows the lock on the bus.
 *
 *     cc decode_appsink.c $(pkg-config --cflags --libs gstreamer-app-1.0 gstreamer-video-1.0)
 *     ./a.out capture.u8 */
#include <gst/app/app.h>
#include <gst/video/video.h>

typedef struct {
    GstVideoInfo info;
    guint n_frames;
} Pictures;

/* Called on the streaming thread. */
static GstFlowReturn on_picture(GstAppSink *sink, gpointer data)
{
    Pictures *pictures = data;
    g_autoptr(GstSample) sample = gst_app_sink_pull_sample(sink);
    GstVideoFrame frame;
    if (!sample || !gst_video_info_from_caps(&pictures->info, gst_sample_get_caps(sample)) ||
        !gst_video_frame_map(&frame, &pictures->info, gst_sample_get_buffer(sample), GST_MAP_READ))
        return GST_FLOW_ERROR;
    /* The pixels are at GST_VIDEO_FRAME_PLANE_DATA(&frame, 0). */
    pictures->n_frames++;
    gst_video_frame_unmap(&frame);
    return GST_FLOW_OK;
}

static void print_lock(const GstStructure *status)
{
    gboolean locked = FALSE;
    gst_structure_get_boolean(status, "locked", &locked);
    if (locked)
        g_print("locked to %s\n", gst_structure_get_string(status, "standard"));
    else
        g_print("lock lost: %s\n", gst_structure_get_string(status, "reason"));
}

static gboolean run_to_end(GstElement *pipeline)
{
    g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    for (;;) {
        g_autoptr(GstMessage) message = gst_bus_timed_pop(bus, GST_CLOCK_TIME_NONE);
        if (gst_message_has_name(message, "cvbs-lock"))
            print_lock(gst_message_get_structure(message));
        if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_EOS)
            return TRUE;
        if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR) {
            g_autoptr(GError) error = NULL;
            gst_message_parse_error(message, &error, NULL);
            g_printerr("%s\n", error->message);
            return FALSE;
        }
    }
}

int main(int argc, char **argv)
{
    gst_init(&argc, &argv);
    g_autoptr(GError) error = NULL;
    g_autoptr(GstElement) pipeline = gst_parse_launch(
        "filesrc name=file ! cvbsparse ! cvbsgenlock ! cvbsdec ! "
        "video/x-raw, format=UYVY, height={486, 576} ! appsink name=out sync=false",
        &error);
    if (error || argc != 2) {
        g_printerr("%s\n", error ? error->message : "Name one capture.");
        return 2;
    }

    /* A path is set as a property: in the description, its spaces and quotes would be syntax. */
    g_autoptr(GstElement) file = gst_bin_get_by_name(GST_BIN(pipeline), "file");
    g_object_set(file, "location", argv[1], NULL);

    Pictures pictures = {0};
    g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(pipeline), "out");
    gst_app_sink_set_callbacks(GST_APP_SINK(sink), &(GstAppSinkCallbacks){.new_sample = on_picture},
                               &pictures, NULL);
    const gboolean ended_well = run_to_end(pipeline);
    gst_element_set_state(pipeline, GST_STATE_NULL);
    g_print("%u frames of %dx%d\n", pictures.n_frames, pictures.info.width, pictures.info.height);
    return ended_well ? 0 : 1;
}
