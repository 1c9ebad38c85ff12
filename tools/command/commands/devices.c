/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* sdtv devices */
#include "commands.h"
#include "report/report.h"

#include <stdio.h>

static JsonObject *describe(GstDevice *device)
{
    JsonObject *object = json_object_new();
    g_autofree char *name = gst_device_get_display_name(device);
    g_autofree char *class = gst_device_get_device_class(device);
    g_autoptr(GstElement) element = gst_device_create_element(device, NULL);
    g_autofree char *path = NULL;
    if (element)
        g_object_get(gst_object_ref_sink(element), "device", &path, NULL);
    report_set_text(object, "path", path);
    report_set_text(object, "name", name);
    report_set_text(object, "class", class);
    report_set_text(object, "element",
                    element ? GST_OBJECT_NAME(gst_element_get_factory(element)) : NULL);
    return object;
}

static void print_table(JsonArray *devices)
{
    if (json_array_get_length(devices) == 0)
        puts("No capture card, analogue V4L2 device or SDI card was found.");
    for (guint i = 0; i < json_array_get_length(devices); i++) {
        JsonObject *device = json_array_get_object_element(devices, i);
        printf("%-14s %-8s %s\n", report_text(device, "path"), report_text(device, "element"),
               report_text(device, "name"));
    }
}

static bool list_devices(const Options *options, GError **error)
{
    g_autoptr(GstDeviceProvider) provider =
        gst_device_provider_factory_get_by_name("sdtvdeviceprovider");
    if (!provider)
        return fail(error, "this build has no support for devices");
    g_autoptr(JsonArray) array = json_array_new();
    g_autolist(GstDevice) devices = gst_device_provider_get_devices(provider);
    for (const GList *each = devices; each; each = each->next)
        json_array_add_object_element(array, describe(each->data));
    if (options->json) {
        g_autofree char *json = report_json(json_node_init_array(json_node_alloc(), array));
        fputs(json, stdout);
    } else {
        print_table(array);
    }
    return true;
}

const Command devices_command = {
    .name = "devices",
    .purpose = "List the hardware",
    .shared = "json",
    .summary =
        "Lists capture cards, analogue V4L2 devices and SDI cards. A source's path serves as\n"
        "the IN of the other commands.",
    .examples = "  sdtv devices\n"
                "  sdtv devices --json\n",
    .run = list_devices,
};
