/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lists the hardware that the sources and sinks can use, for GstDeviceMonitor. */
#include "common/element.h"
#include "device/elements.h"
#include "device/find.h"

typedef struct {
    GstDevice parent;
    GstSdtvKind kind;
    char *path;
} GstSdtvDevice;
typedef GstDeviceClass GstSdtvDeviceClass;

GType gst_sdtv_device_get_type(void);
G_DEFINE_TYPE(GstSdtvDevice, gst_sdtv_device, GST_TYPE_DEVICE)

static GstElement *create_element(GstDevice *device, const char *name)
{
    const GstSdtvDevice *self = (GstSdtvDevice *)device;
    GstElement *element = gst_element_factory_make(gst_sdtv_kind_info(self->kind)->element, name);
    if (element)
        g_object_set(element, "device", self->path, NULL);
    return element;
}

static void finalize(GObject *object)
{
    g_free(((GstSdtvDevice *)object)->path);
    G_OBJECT_CLASS(gst_sdtv_device_parent_class)->finalize(object);
}

static void gst_sdtv_device_init(GstSdtvDevice *self G_GNUC_UNUSED)
{
}

static void gst_sdtv_device_class_init(GstSdtvDeviceClass *class)
{
    G_OBJECT_CLASS(class)->finalize = finalize;
    class->create_element = create_element;
}

static GstDevice *new_device(GstSdtvKind kind, const GstSdtvFound *found)
{
    const GstSdtvKindInfo *info = gst_sdtv_kind_info(kind);
    g_autoptr(GstElementFactory) factory = gst_element_factory_find(info->element);
    g_autoptr(GstCaps) caps = gst_static_pad_template_get_caps(
        gst_element_factory_get_static_pad_templates(factory)->data);
    g_autoptr(GstStructure) properties = gst_structure_new(
        "sdtv-device", "device.api", G_TYPE_STRING, "sdtv", "device.path", G_TYPE_STRING,
        found->path, "sdtv.element", G_TYPE_STRING, info->element, NULL);
    g_autofree char *name = g_strdup_printf("%s (%s)", found->name, found->path);
    GstSdtvDevice *self = g_object_new(gst_sdtv_device_get_type(), "display-name", name, "caps",
                                       caps, "properties", properties, "device-class",
                                       info->is_sink ? "Video/Sink" : "Video/Source", NULL);
    self->kind = kind;
    self->path = g_strdup(found->path);
    return GST_DEVICE(self);
}

typedef GstDeviceProvider GstSdtvDeviceProvider;
typedef GstDeviceProviderClass GstSdtvDeviceProviderClass;

GType gst_sdtv_device_provider_get_type(void);
G_DEFINE_TYPE(GstSdtvDeviceProvider, gst_sdtv_device_provider, GST_TYPE_DEVICE_PROVIDER)
GST_DEVICE_PROVIDER_REGISTER_DEFINE(sdtvdeviceprovider, "sdtvdeviceprovider", GST_RANK_MARGINAL,
                                    gst_sdtv_device_provider_get_type())

static GList *probe(GstDeviceProvider *provider G_GNUC_UNUSED)
{
    GList *devices = NULL;
    for (GstSdtvKind kind = 0; kind < GST_SDTV_N_KINDS; kind++) {
        g_autoptr(GPtrArray) found = gst_sdtv_find(kind, NULL);
        for (guint i = 0; i < found->len; i++)
            devices = g_list_prepend(devices, new_device(kind, found->pdata[i]));
    }
    return g_list_reverse(devices);
}

static void gst_sdtv_device_provider_init(GstSdtvDeviceProvider *self G_GNUC_UNUSED)
{
}

static void gst_sdtv_device_provider_class_init(GstSdtvDeviceProviderClass *class)
{
    class->probe = probe;
    gst_device_provider_class_set_static_metadata(
        class, "Standard-definition video devices", "Source/Sink/Video",
        "Lists cxadc cards, analogue V4L2 devices and Linsys SDI cards", GST_SDTV_AUTHOR);
}
