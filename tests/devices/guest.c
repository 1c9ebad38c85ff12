/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "devices/guest.h"

const char *guest_command;

char *guest_list_devices(void)
{
    g_autoptr(GstDeviceMonitor) monitor = gst_device_monitor_new();
    gst_device_monitor_add_filter(monitor, "Video", NULL);
    GList *devices = gst_device_monitor_get_devices(monitor);
    GString *list = g_string_new(NULL);
    for (GList *item = devices; item; item = item->next) {
        g_autoptr(GstStructure) properties = gst_device_get_properties(item->data);
        if (g_strcmp0(gst_structure_get_string(properties, "device.api"), "sdtv") != 0)
            continue;
        g_autoptr(GstElement) element =
            gst_object_ref_sink(gst_device_create_element(item->data, NULL));
        g_autofree char *path = NULL;
        g_object_get(element, "device", &path, NULL);
        g_string_append_printf(list, "%s%s %s", list->len ? ", " : "",
                               GST_OBJECT_NAME(gst_element_get_factory(element)), path);
    }
    g_list_free_full(devices, gst_object_unref);
    return g_string_free(list, FALSE);
}

int main(int argc, char **argv)
{
    if (!g_getenv("SDTV_IN_VM")) {
        g_printerr("These tests mount file systems and drive devices: use run-in-vm.\n");
        return 1;
    }
    gst_check_init(&argc, &argv);
    guest_command = argv[1];
    /* Each test is a fork of this process, and loading is slow under emulation. */
    static const char *const plugins[] = {"sdtv", "coreelements", "app", "video4linux2"};
    for (size_t i = 0; i < G_N_ELEMENTS(plugins); i++)
        gst_object_unref(gst_plugin_load_by_name(plugins[i]));

    Suite *suite = suite_create("kernel drivers");
    suite_add_tcase(suite, v4l2_case());
    suite_add_tcase(suite, cxadc_case());
    suite_add_tcase(suite, linsys_case());
    suite_add_tcase(suite, buses_case());
    return gst_check_run_suite(suite, "kernel drivers", __FILE__);
}
