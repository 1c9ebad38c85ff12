/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "scan/scaling.h"

#include "common/messages.h"

static bool same_source(const SdtvScalerSource *a, const SdtvScalerSource *b)
{
    return a->format == b->format && a->width == b->width && a->height == b->height &&
           a->field_order == b->field_order && a->pixel_aspect.num == b->pixel_aspect.num &&
           a->pixel_aspect.den == b->pixel_aspect.den && a->kr == b->kr && a->kb == b->kb &&
           a->full_range == b->full_range && a->chroma_centred_x == b->chroma_centred_x &&
           a->chroma_centred_y == b->chroma_centred_y;
}

static bool same_params(const SdtvScalerParams *a, const SdtvScalerParams *b)
{
    return same_source(&a->source, &b->source) && a->width == b->width && a->height == b->height &&
           a->wide == b->wide && gst_sdtv_scale_controls_equal(&a->controls, &b->controls);
}

/* The last possible controls may not suit a new source either: then it is shown whole. */
static bool configure_instead(GstSdtvScaling *scaling, SdtvScalerParams params, GError **error)
{
    params.controls = scaling->last_possible;
    if (sdtv_scaler_configure(scaling->scaler, &params, NULL))
        return true;
    params.controls.window = params.controls.output = (SdtvRect){0};
    params.controls.zoom = 1;
    params.controls.overscan = 0;
    return sdtv_scaler_configure(scaling->scaler, &params, error);
}

static bool reconfigure(GstSdtvScaling *scaling, GstElement *element,
                        const SdtvScalerParams *params, GError **error)
{
    g_autoptr(GError) refusal = NULL;
    const bool refused_before = scaling->refused;
    scaling->refused = !sdtv_scaler_configure(scaling->scaler, params, &refusal);
    if (!scaling->refused)
        return true;
    if (!refused_before)
        GST_ELEMENT_WARNING(element, LIBRARY, SETTINGS, ("%s", refusal->message), (NULL));
    return configure_instead(scaling, *params, error);
}

SdtvScaler *gst_sdtv_scaling_prepare(GstSdtvScaling *scaling, GstElement *element,
                                     const SdtvScalerSource *source, const GstVideoInfo *output,
                                     const GstSdtvScaleSettings *settings)
{
    if (!scaling->scaler)
        gst_sdtv_runner_start(&scaling->runner, settings->n_threads);
    const SdtvScalerParams params = {.source = *source,
                                     .width = output->width,
                                     .height = output->height,
                                     .wide = gst_sdtv_picture_is_wide(output),
                                     .controls = settings->controls,
                                     .runner = scaling->runner};
    GError *error = NULL;
    if (!scaling->scaler)
        scaling->scaler = sdtv_scaler_new(&params, &error);
    else if (!same_params(&params, &scaling->wanted))
        reconfigure(scaling, element, &params, &error);
    if (error) {
        gst_sdtv_post_error(element, error);
        return NULL;
    }
    scaling->wanted = params;
    if (!scaling->refused)
        scaling->last_possible = params.controls;
    return scaling->scaler;
}

void gst_sdtv_scaling_stop(GstSdtvScaling *scaling)
{
    sdtv_scaler_free(scaling->scaler);
    gst_sdtv_runner_stop(&scaling->runner);
    *scaling = (GstSdtvScaling){0};
}
