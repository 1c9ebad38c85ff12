/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "support/gst_run.h"

#include <ftw.h>
#include <gst/app/app.h>
#include <stdio.h>

/* Under TSan the search for a carrier takes minutes. */
#define PATIENCE ((g_getenv("SDTV_SANITIZED") ? 400 : 100) * GST_SECOND)

GstElement *run_parse(const char *description)
{
    g_autoptr(GError) error = NULL;
    GstElement *pipeline = gst_parse_launch(description, &error);
    fail_if(error, "%s: %s", description, error ? error->message : "");
    return gst_object_ref_sink(pipeline);
}

void run_set(GstElement *pipeline, const char *name, const char *property, ...)
{
    g_autoptr(GstElement) element = gst_bin_get_by_name(GST_BIN(pipeline), name);
    fail_unless(element, "no element is called %s", name);
    va_list values;
    va_start(values, property);
    g_object_set_valist(G_OBJECT(element), property, values);
    va_end(values);
}

char *run_to_end(GstElement *pipeline)
{
    g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);
    gst_element_set_state(pipeline, GST_STATE_PLAYING);
    g_autoptr(GstMessage) message =
        gst_bus_timed_pop_filtered(bus, PATIENCE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
    fail_unless(message, "the pipeline did not end");
    gst_element_set_state(pipeline, GST_STATE_NULL);
    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_EOS)
        return NULL;
    g_autoptr(GError) error = NULL;
    gst_message_parse_error(message, &error, NULL);
    return g_strdup(error->message);
}

static GstFlowReturn keep_sample(GstAppSink *sink, gpointer samples)
{
    g_ptr_array_add(samples, gst_app_sink_pull_sample(sink));
    return GST_FLOW_OK;
}

GPtrArray *run_collect(GstElement *pipeline)
{
    GPtrArray *samples = g_ptr_array_new_with_free_func((GDestroyNotify)gst_sample_unref);
    g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(pipeline), "out");
    g_object_set(sink, "sync", FALSE, NULL);
    gst_app_sink_set_callbacks(GST_APP_SINK(sink),
                               &(GstAppSinkCallbacks){.new_sample = keep_sample}, samples, NULL);
    g_autofree char *error = run_to_end(pipeline);
    fail_if(error, "%s", error);
    return samples;
}

static char *scratch_folder;

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    return remove(path);
}

static void remove_scratch(void)
{
    nftw(scratch_folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    g_free(scratch_folder);
}

char *run_scratch_path(const char *name)
{
    if (!scratch_folder) {
        scratch_folder = g_dir_make_tmp("sdtv-test-XXXXXX", NULL);
        fail_unless(scratch_folder);
        atexit(remove_scratch);
    }
    return g_build_filename(scratch_folder, name, NULL);
}
