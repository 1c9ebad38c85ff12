/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the elements share: property types, flags and threads. */
#pragma once

#include <gst/gst.h>
#include <sdtv/signal.h>

#define GST_SDTV_AUTHOR "The gst-sdtv developers"

#define GST_SDTV_PARAM_READ (G_PARAM_READABLE | G_PARAM_STATIC_STRINGS)
#define GST_SDTV_PARAM_READY (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_READY)
#define GST_SDTV_PARAM_PLAYING                                                                     \
    (G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | GST_PARAM_MUTABLE_PLAYING)
#define GST_SDTV_PARAM_CONTROLLABLE (GST_SDTV_PARAM_PLAYING | GST_PARAM_CONTROLLABLE)

/* Defines `GType function(void)` for an enum whose GEnumValues follow. */
#define GST_SDTV_DEFINE_ENUM(function, type_name, ...)                                             \
    GType function(void)                                                                           \
    {                                                                                              \
        static const GEnumValue values[] = {__VA_ARGS__, {0, NULL, NULL}};                         \
        static gsize type;                                                                         \
        if (g_once_init_enter(&type))                                                              \
            g_once_init_leave(&type, gst_sdtv_register_enum(type_name, values));                   \
        return type;                                                                               \
    }                                                                                              \
    GType function(void)

GType gst_sdtv_register_enum(const char *type_name, const GEnumValue *values);

/* SdtvStandard. */
GType gst_sdtv_standard_get_type(void);

/* The `stats` and `n-threads` (unsigned) properties. */
GParamSpec *gst_sdtv_param_spec_stats(void);
GParamSpec *gst_sdtv_param_spec_n_threads(void);

/* Shutting a pad clears its flag, even if it was never given caps. */
static inline bool gst_sdtv_pad_needs_caps(GstPad *pad)
{
    return gst_pad_needs_reconfigure(pad) || !gst_pad_has_current_caps(pad);
}

/* Starts the threads for an `n-threads` value. `runner` is zeroed, or was started before. */
void gst_sdtv_runner_start(SdtvRunner *runner, guint n_threads);
void gst_sdtv_runner_stop(SdtvRunner *runner);
