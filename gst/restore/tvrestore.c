/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-tvrestore
 *
 * Takes grain, colour noise and streaks out of pictures from tapes and discs. It follows motion
 * field by field and measures the noise itself, so a clean picture is left almost as it is. Use it
 * for copies, and keep a master that has not been through it.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 filesrc location=tape.u8 ! cvbsparse ! cvbsgenlock ! cvbsdec ! tvrestore \
 *     ! tvdeinterlace ! videoconvert ! videoscale ! autovideosink
 * ]|
 */
#include "restore/elements.h"
#include "restore/temporal_filter.h"

#define STRENGTH_AUTO (-1.0)

GST_DEBUG_CATEGORY_STATIC(tvrestore_debug);
#define GST_CAT_DEFAULT tvrestore_debug

typedef struct {
    guint64 streaks;
    double luma_noise, chroma_noise; /* sums over the frames */
} Totals;

G_DECLARE_FINAL_TYPE(GstSdtvTvRestore, gst_sdtv_tv_restore, GST_SDTV, TV_RESTORE,
                     GstSdtvTemporalFilter)
struct _GstSdtvTvRestore {
    GstSdtvTemporalFilter parent;
    /* Under the object lock. */
    double strength;
    bool remove_streaks;
    Totals totals;
};

G_DEFINE_TYPE(GstSdtvTvRestore, gst_sdtv_tv_restore, gst_sdtv_temporal_filter_get_type())
GST_ELEMENT_REGISTER_DEFINE(tvrestore, "tvrestore", GST_RANK_NONE, gst_sdtv_tv_restore_get_type())

enum {
    PROP_STRENGTH = 1,
    PROP_STREAKS
};

static int lookahead(G_GNUC_UNUSED GstSdtvTemporalFilter *filter, SdtvPictureShape shape)
{
    SdtvRestorerParams params;
    sdtv_restorer_params_init(&params, shape);
    return sdtv_restorer_lookahead(&params);
}

static void *open_stage(G_GNUC_UNUSED GstSdtvTemporalFilter *filter, SdtvPictureShape shape,
                        SdtvRunner runner, GError **error)
{
    SdtvRestorerParams params;
    sdtv_restorer_params_init(&params, shape);
    params.runner = runner;
    return sdtv_restorer_new(&params, error);
}

static void close_stage(void *stage)
{
    sdtv_restorer_free(stage);
}

static void send_picture(GstSdtvTemporalFilter *filter, void *stage, const SdtvPicture *picture)
{
    GstSdtvTvRestore *self = GST_SDTV_TV_RESTORE(filter);
    SdtvRestorerControls controls;
    sdtv_restorer_controls_init(&controls);
    GST_OBJECT_LOCK(self);
    if (self->strength >= 0)
        controls.strength = self->strength;
    controls.remove_streaks = self->remove_streaks;
    GST_OBJECT_UNLOCK(self);
    sdtv_restorer_configure(stage, &controls);
    sdtv_restorer_send(stage, picture);
}

static bool receive_picture(void *stage, const SdtvPicture *picture, SdtvRestoredFrame *frame)
{
    if (!sdtv_restorer_receive(stage, picture, frame))
        return false;
    GST_LOG("noise is %.2f codes in luma and %.2f in chroma; %d streaks", frame->luma_noise,
            frame->chroma_noise, frame->n_streaks);
    return true;
}

static void end_stage(void *stage)
{
    sdtv_restorer_end(stage);
}

static void count(GstSdtvTemporalFilter *filter, const SdtvRestoredFrame *frame)
{
    Totals *totals = &GST_SDTV_TV_RESTORE(filter)->totals;
    if (!frame) {
        *totals = (Totals){0};
        return;
    }
    totals->streaks += (guint64)frame->n_streaks;
    totals->luma_noise += frame->luma_noise;
    totals->chroma_noise += frame->chroma_noise;
}

static GstStructure *stats(GstSdtvTemporalFilter *filter, G_GNUC_UNUSED guint64 frames_in,
                           guint64 frames_out)
{
    const Totals *totals = &GST_SDTV_TV_RESTORE(filter)->totals;
    const double n = (double)MAX(frames_out, 1);
    return gst_structure_new("tvrestore-stats", "frames", G_TYPE_UINT64, frames_out, "streaks",
                             G_TYPE_UINT64, totals->streaks, "luma-noise", G_TYPE_DOUBLE,
                             totals->luma_noise / n, "chroma-noise", G_TYPE_DOUBLE,
                             totals->chroma_noise / n, NULL);
}

static void set_property(GObject *object, guint id, const GValue *value,
                         G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvTvRestore *self = GST_SDTV_TV_RESTORE(object);
    GST_OBJECT_LOCK(self);
    if (id == PROP_STRENGTH)
        self->strength = g_value_get_double(value);
    else
        self->remove_streaks = g_value_get_boolean(value);
    GST_OBJECT_UNLOCK(self);
}

static void get_property(GObject *object, guint id, GValue *value, G_GNUC_UNUSED GParamSpec *spec)
{
    GstSdtvTvRestore *self = GST_SDTV_TV_RESTORE(object);
    GST_OBJECT_LOCK(self);
    if (id == PROP_STRENGTH)
        g_value_set_double(value, self->strength);
    else
        g_value_set_boolean(value, self->remove_streaks);
    GST_OBJECT_UNLOCK(self);
}

static void gst_sdtv_tv_restore_init(GstSdtvTvRestore *self)
{
    self->strength = STRENGTH_AUTO;
    self->remove_streaks = true;
}

static void gst_sdtv_tv_restore_class_init(GstSdtvTvRestoreClass *klass)
{
    GObjectClass *object_class = G_OBJECT_CLASS(klass);
    GstSdtvTemporalFilterClass *filter_class = GST_SDTV_TEMPORAL_FILTER_CLASS(klass);
    GST_DEBUG_CATEGORY_INIT(tvrestore_debug, "tvrestore", 0, "Picture restorer");

    object_class->set_property = set_property;
    object_class->get_property = get_property;
    g_object_class_install_property(
        object_class, PROP_STRENGTH,
        g_param_spec_double("strength", "Strength",
                            "The noise to take out, as a multiple of what is measured; 0 for "
                            "none, -1 for automatic",
                            STRENGTH_AUTO, 4, STRENGTH_AUTO, GST_SDTV_PARAM_CONTROLLABLE));
    g_object_class_install_property(
        object_class, PROP_STREAKS,
        g_param_spec_boolean("streaks", "Streaks", "Mend dropouts that lie within legal levels",
                             TRUE, GST_SDTV_PARAM_PLAYING));
    gst_element_class_set_static_metadata(
        GST_ELEMENT_CLASS(klass), "Picture restorer", "Filter/Effect/Video",
        "Takes grain, colour noise and streaks out of television pictures", GST_SDTV_AUTHOR);

    filter_class->lookahead = lookahead;
    filter_class->open = open_stage;
    filter_class->close = close_stage;
    filter_class->send = send_picture;
    filter_class->receive = receive_picture;
    filter_class->end = end_stage;
    filter_class->count = count;
    filter_class->stats = stats;
}
