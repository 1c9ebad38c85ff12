/* SPDX-License-Identifier: LGPL-2.1-or-later */
/**
 * SECTION:element-tvfilm
 *
 * Gives back a film's own frames from 3:2 pulldown, and from 2:2 in either phase, through edits
 * that break the cadence. Video that is not film passes untouched, with the INTERLACED flag. Every
 * frame has its true time and duration, so sound stays in step and the rate may vary.
 *
 * The caps are set once, from the first quarter of a second: those of the input if that is video,
 * and otherwise progressive, at four fifths of the rate for 3:2.
 *
 * ## Example launch line
 * |[
 * gst-launch-1.0 tbcsrc location=disc.tbc ! cvbsdec ! tvfilm ! tvdeinterlace \
 *     ! videoconvert ! videoscale ! autovideosink
 * ]|
 */
#include "restore/elements.h"
#include "restore/temporal_filter.h"

GST_DEBUG_CATEGORY_STATIC(tvfilm_debug);
#define GST_CAT_DEFAULT tvfilm_debug

/* Both are by SdtvFilmCadence. */
typedef struct {
    guint64 frames[SDTV_FILM_UNKNOWN + 1];
    double time[SDTV_FILM_UNKNOWN + 1]; /* in input frames */
    guint64 breaks;
} Totals;

G_DECLARE_FINAL_TYPE(GstSdtvTvFilm, gst_sdtv_tv_film, GST_SDTV, TV_FILM, GstSdtvTemporalFilter)
struct _GstSdtvTvFilm {
    GstSdtvTemporalFilter parent;
    Totals totals; /* under the object lock */
};

G_DEFINE_TYPE(GstSdtvTvFilm, gst_sdtv_tv_film, gst_sdtv_temporal_filter_get_type())
GST_ELEMENT_REGISTER_DEFINE(tvfilm, "tvfilm", GST_RANK_NONE, gst_sdtv_tv_film_get_type())

static const char *const cadence_names[] = {"none", "2:2", "3:2", "unknown"};

static bool describe_output(GstStructure *caps, const GstVideoInfo *input,
                            const SdtvRestoredFrame *first)
{
    if (!first || first->cadence_ahead == SDTV_FILM_NONE)
        return first || !GST_VIDEO_INFO_IS_INTERLACED(input);
    gst_structure_set(caps, "interlace-mode", G_TYPE_STRING, "progressive", NULL);
    gst_structure_remove_field(caps, "field-order");
    /* A film often starts with a still, and at 30 Hz it is nearly always 3:2. */
    const bool is_30_hz = (int)(0.5 + (double)input->fps_n / input->fps_d) == 30;
    int numerator, denominator;
    if ((first->cadence_ahead == SDTV_FILM_3_2 ||
         (first->cadence_ahead == SDTV_FILM_UNKNOWN && is_30_hz)) &&
        gst_util_fraction_multiply(input->fps_n, input->fps_d, 4, 5, &numerator, &denominator))
        gst_structure_set(caps, "framerate", GST_TYPE_FRACTION, numerator, denominator, NULL);
    return true;
}

static int lookahead(G_GNUC_UNUSED GstSdtvTemporalFilter *filter, SdtvPictureShape shape)
{
    SdtvFilmFinderParams params;
    sdtv_film_finder_params_init(&params, shape);
    return shape.order == SDTV_FIELD_ORDER_PROGRESSIVE ? -1 : sdtv_film_finder_lookahead(&params);
}

static void *open_stage(G_GNUC_UNUSED GstSdtvTemporalFilter *filter, SdtvPictureShape shape,
                        SdtvRunner runner, GError **error)
{
    SdtvFilmFinderParams params;
    sdtv_film_finder_params_init(&params, shape);
    params.runner = runner;
    return sdtv_film_finder_new(&params, error);
}

static void close_stage(void *stage)
{
    sdtv_film_finder_free(stage);
}

static void send_picture(G_GNUC_UNUSED GstSdtvTemporalFilter *filter, void *stage,
                         const SdtvPicture *picture)
{
    sdtv_film_finder_send(stage, picture);
}

static bool receive_picture(void *stage, const SdtvPicture *picture, SdtvRestoredFrame *frame)
{
    if (!sdtv_film_finder_receive(stage, picture, frame))
        return false;
    if (frame->breaks_cadence)
        GST_DEBUG("the cadence breaks at frame %.2f", frame->start);
    GST_LOG("frames %.2f to %.2f have cadence %s", frame->start, frame->end,
            cadence_names[frame->cadence]);
    return true;
}

static void end_stage(void *stage)
{
    sdtv_film_finder_end(stage);
}

static void count(GstSdtvTemporalFilter *filter, const SdtvRestoredFrame *frame)
{
    Totals *totals = &GST_SDTV_TV_FILM(filter)->totals;
    if (!frame) {
        *totals = (Totals){0};
        return;
    }
    totals->frames[frame->cadence]++;
    totals->time[frame->cadence] += frame->end - frame->start;
    totals->breaks += frame->breaks_cadence;
}

static GstStructure *stats(GstSdtvTemporalFilter *filter, guint64 frames_in, guint64 frames_out)
{
    const Totals *totals = &GST_SDTV_TV_FILM(filter)->totals;
    const double *time = totals->time, film = time[SDTV_FILM_2_2] + time[SDTV_FILM_3_2];
    const guint64 film_frames = totals->frames[SDTV_FILM_2_2] + totals->frames[SDTV_FILM_3_2];
    const SdtvFilmCadence commonest = !film_frames                                ? SDTV_FILM_NONE
                                      : time[SDTV_FILM_2_2] > time[SDTV_FILM_3_2] ? SDTV_FILM_2_2
                                                                                  : SDTV_FILM_3_2;
    return gst_structure_new(
        "tvfilm-stats", "frames-in", G_TYPE_UINT64, frames_in, "frames-out", G_TYPE_UINT64,
        frames_out, "film-frames", G_TYPE_UINT64, film_frames, "video-frames", G_TYPE_UINT64,
        frames_out - film_frames, "cadence-breaks", G_TYPE_UINT64, totals->breaks, "film-share",
        G_TYPE_DOUBLE, film_frames ? film / (film + time[SDTV_FILM_NONE]) : 0.0, "cadence",
        G_TYPE_STRING, cadence_names[commonest], NULL);
}

static void gst_sdtv_tv_film_init(G_GNUC_UNUSED GstSdtvTvFilm *self)
{
}

static void gst_sdtv_tv_film_class_init(GstSdtvTvFilmClass *klass)
{
    static const char *const changed[] = {"framerate", "interlace-mode", "field-order", NULL};
    GstSdtvTemporalFilterClass *filter_class = GST_SDTV_TEMPORAL_FILTER_CLASS(klass);
    GST_DEBUG_CATEGORY_INIT(tvfilm_debug, "tvfilm", 0, "Film finder");
    gst_element_class_set_static_metadata(
        GST_ELEMENT_CLASS(klass), "Film finder", "Filter/Effect/Video",
        "Gives back a film's own frames from 3:2 and 2:2 pulldown", GST_SDTV_AUTHOR);

    filter_class->changed_fields = changed;
    filter_class->describe_output = describe_output;
    filter_class->lookahead = lookahead;
    filter_class->open = open_stage;
    filter_class->close = close_stage;
    filter_class->send = send_picture;
    filter_class->receive = receive_picture;
    filter_class->end = end_stage;
    filter_class->count = count;
    filter_class->stats = stats;
}
