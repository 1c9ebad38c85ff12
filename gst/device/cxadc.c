/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The driver's behaviour is as in cxadc.c of happycube/cxadc-linux3, commit a5beb76. */
#include "device/cxadc.h"

#include "common/samples.h"
#include "device/bin.h"
#include "device/card.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <pthread.h>
#include <unistd.h>

#define SETTING(name) "device/parameters/" name
#define RING_BYTES (64 << 20)
#define STEP_BYTES (2 << 20)
#define SILENCE_S 3

/* The driver divides by a fortieth of the crystal, and holds its PLL between these multiples. */
#define MIN_CRYSTAL_HZ 1000000
#define MAX_CRYSTAL_HZ 200000000
#define MIN_MULTIPLE 0.35
#define MAX_MULTIPLE 1.25

/* The stock crystal is eight times the NTSC subcarrier, which the driver states in whole hertz. */
#define STOCK_CRYSTAL_HZ (315e6 / 11)

/* The clock over the crystal for `tenxfsc` 0 to 2. The last is the PLL word for 40 MHz. */
static const double preset_multiples[] = {1, 1.25, (double)0x165965a / 0x1000000};

typedef struct {
    GstSdtvCard parent;
    GstSdtvCxadcSettings settings;
    gint wanted_gain; /* atomic */
    guint sample_bytes;

    /* The last time that the ring was seen empty. */
    gint64 empty_us;
    guint64 empty_position;
    guint empty_reads;
    guint64 lost_bytes;
} GstSdtvCxadc;
typedef GstSdtvCardClass GstSdtvCxadcClass;

GType gst_sdtv_cxadc_get_type(void);
G_DEFINE_TYPE(GstSdtvCxadc, gst_sdtv_cxadc, GST_TYPE_SDTV_CARD)

static bool refuse_silence(const char *path, GError **error)
{
    return gst_sdtv_node_refuse(error, path, "the card has delivered no samples for %d s",
                                SILENCE_S);
}

typedef struct {
    const char *path;
    int fd, errnum;
} Opening;

static void *open_on_thread(void *data)
{
    Opening *opening = data;
    do
        opening->fd = open(opening->path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    while (opening->fd < 0 && errno == EINTR);
    opening->errnum = errno;
    return NULL;
}

/* open() waits for the card's first interrupt, whatever its flags, and only a signal ends that. */
static bool open_node(GstSdtvCard *card, GError **error)
{
    Opening opening = {card->path, -1, 0};
    pthread_t thread;
    const int errnum = pthread_create(&thread, NULL, open_on_thread, &opening);
    if (errnum)
        return gst_sdtv_node_fail(error, "open", card->path, errnum);
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += SILENCE_S;
    if (pthread_timedjoin_np(thread, NULL, &deadline) != 0) {
        pthread_cancel(thread);
        pthread_join(thread, NULL);
    }
    card->fd = opening.fd;
    if (card->fd >= 0)
        return true;
    return opening.errnum ? gst_sdtv_node_fail(error, "open", card->path, opening.errnum)
                          : refuse_silence(card->path, error);
}

static double clock_hz(double crystal_hz, int tenxfsc)
{
    if (tenxfsc < 10)
        return crystal_hz * preset_multiples[tenxfsc == 1 || tenxfsc == 2 ? tenxfsc : 0];
    const double asked_hz = tenxfsc < 100 ? tenxfsc * 1e6 : tenxfsc;
    return CLAMP(asked_hz, MIN_MULTIPLE * crystal_hz, MAX_MULTIPLE * crystal_hz);
}

/* -1 if the card cannot run at that clock. A preset is taken for a rate that was rounded. */
static int tenxfsc_for(double crystal_hz, double wanted_hz)
{
    for (int preset = 0; preset < (int)G_N_ELEMENTS(preset_multiples); preset++)
        if (fabs(clock_hz(crystal_hz, preset) / wanted_hz - 1) < 2e-5)
            return preset;
    const double multiple = wanted_hz / crystal_hz;
    return multiple >= MIN_MULTIPLE && multiple <= MAX_MULTIPLE ? (int)lround(wanted_hz) : -1;
}

typedef struct {
    double crystal_hz;
    int tenbit, tenxfsc;
} Timing;

/* What the card will be set to. The driver checks nothing, and reads back what it cannot do. */
static bool plan_timing(GstSdtvCxadc *self, Timing *timing, GError **error)
{
    const char *path = self->parent.path;
    int crystal_hz = 0;
    if (!gst_sdtv_node_get_setting(path, SETTING("crystal"), &crystal_hz, error) ||
        !gst_sdtv_node_get_setting(path, SETTING("tenbit"), &timing->tenbit, error) ||
        !gst_sdtv_node_get_setting(path, SETTING("tenxfsc"), &timing->tenxfsc, error))
        return false;
    if (crystal_hz < MIN_CRYSTAL_HZ || crystal_hz > MAX_CRYSTAL_HZ)
        return gst_sdtv_node_refuse(error, path, "its crystal is set to %d Hz", crystal_hz);
    timing->crystal_hz = fabs(crystal_hz - STOCK_CRYSTAL_HZ) < 1 ? STOCK_CRYSTAL_HZ : crystal_hz;
    if (self->settings.bits)
        timing->tenbit = self->settings.bits == 16;
    self->sample_bytes = timing->tenbit ? 2 : 1;
    if (self->settings.rate_hz == 0)
        return true;
    timing->tenxfsc = tenxfsc_for(timing->crystal_hz, self->settings.rate_hz * self->sample_bytes);
    const double full_hz = timing->crystal_hz / self->sample_bytes;
    return timing->tenxfsc >= 0 ||
           gst_sdtv_node_refuse(error, path,
                                "at %u bits it samples at %.0f to %.0f Hz or at %.0f Hz, not at "
                                "%.0f Hz",
                                8 * self->sample_bytes, ceil(MIN_MULTIPLE * full_hz),
                                floor(MAX_MULTIPLE * full_hz), preset_multiples[2] * full_hz,
                                self->settings.rate_hz);
}

static bool apply_gain(GstSdtvCxadc *self, GError **error)
{
    self->settings.gain = g_atomic_int_get(&self->wanted_gain);
    return self->settings.gain < 0 || gst_sdtv_node_set_setting(self->parent.path, SETTING("level"),
                                                                self->settings.gain, error);
}

static bool apply_settings(GstSdtvCxadc *self, const Timing *timing, GError **error)
{
    const char *path = self->parent.path;
    return (self->settings.input < 0 ||
            gst_sdtv_node_set_setting(path, SETTING("vmux"), self->settings.input, error)) &&
           apply_gain(self, error) &&
           (self->settings.bits == 0 ||
            gst_sdtv_node_set_setting(path, SETTING("tenbit"), timing->tenbit, error)) &&
           (self->settings.rate_hz == 0 ||
            gst_sdtv_node_set_setting(path, SETTING("tenxfsc"), timing->tenxfsc, error));
}

static void report_loss(GstSdtvCxadc *self)
{
    gst_sdtv_device_bin_report(GST_ELEMENT(self), "lost-samples", G_TYPE_UINT64,
                               self->lost_bytes / self->sample_bytes, NULL);
}

static bool open_card(GstSdtvCard *card, GError **error)
{
    GstSdtvCxadc *self = (GstSdtvCxadc *)card;
    Timing timing = {0};
    /* A new gain would reach someone else's capture at once, so the card is claimed first. The
     * other settings apply at the next open. */
    if (!plan_timing(self, &timing, error) || !open_node(card, error) ||
        !apply_settings(self, &timing, error))
        return false;
    close(card->fd);
    card->fd = -1;
    if (!open_node(card, error))
        return false;

    const GstSdtvSamplesInfo info = {
        .format = timing.tenbit ? SDTV_SAMPLE_U16LE : SDTV_SAMPLE_U8,
        .rate_hz =
            sdtv_ratio_from_hz(clock_hz(timing.crystal_hz, timing.tenxfsc) / self->sample_bytes),
    };
    card->caps = gst_sdtv_samples_info_to_caps(&info);
    card->bytes_per_second = (SdtvRatio){info.rate_hz.num * self->sample_bytes, info.rate_hz.den};
    card->step_bytes = STEP_BYTES;
    card->queue_bytes = RING_BYTES - STEP_BYTES;
    self->empty_us = g_get_monotonic_time();
    self->empty_position = self->lost_bytes = self->empty_reads = 0;
    report_loss(self);
    return true;
}

/* The card laps a slow reader in silence, and always by whole rings, so only the time since the
 * ring was last empty can tell. Starting afresh from there keeps the crystal's error out of it. */
static guint64 count_laps(const GstSdtvCxadc *self, gint64 time_us, bool empty)
{
    const GstSdtvCard *card = &self->parent;
    const double captured =
        (double)(time_us - self->empty_us) * 1e-6 * sdtv_ratio_value(card->bytes_per_second);
    const double rings = (captured - (double)(card->position - self->empty_position)) / RING_BYTES;
    /* The estimate is short by up to a step, so a near miss shows only once the ring is empty. */
    return (guint64)fmax(empty ? round(rings) : floor(rings), 0);
}

static bool watch(GstSdtvCard *card, gint64 time_us, size_t n_bytes, GError **error)
{
    GstSdtvCxadc *self = (GstSdtvCxadc *)card;
    const guint64 lost_bytes = count_laps(self, time_us, n_bytes == 0) * RING_BYTES;
    if (lost_bytes) {
        self->lost_bytes += card->discarding ? 0 : lost_bytes;
        report_loss(self);
        gst_sdtv_card_overran(card, lost_bytes);
    }
    if (n_bytes == 0) {
        self->empty_us = time_us;
        self->empty_position = card->position;
    }
    self->empty_reads = n_bytes == 0 ? self->empty_reads + 1 : 0;
    if (self->empty_reads > SILENCE_S * G_USEC_PER_SEC / GST_SDTV_CARD_POLL_US)
        return refuse_silence(card->path, error);

    /* A gain that cannot be set is no reason to lose the capture. */
    g_autoptr(GError) refusal = NULL;
    if (g_atomic_int_get(&self->wanted_gain) != self->settings.gain && !apply_gain(self, &refusal))
        GST_ELEMENT_WARNING(self, RESOURCE, SETTINGS, ("%s", refusal->message), (NULL));
    return true;
}

static void gst_sdtv_cxadc_init(GstSdtvCxadc *self G_GNUC_UNUSED)
{
}

static void gst_sdtv_cxadc_class_init(GstSdtvCxadcClass *class)
{
    class->open = open_card;
    class->watch = watch;
}

GstElement *gst_sdtv_cxadc_new(const char *path, const GstSdtvCxadcSettings *settings)
{
    GstSdtvCxadc *self = g_object_new(gst_sdtv_cxadc_get_type(), "name", "cxadc", NULL);
    self->parent.path = g_strdup(path);
    self->settings = *settings;
    self->wanted_gain = settings->gain;
    return GST_ELEMENT(self);
}

void gst_sdtv_cxadc_set_gain(GstElement *reader, int gain)
{
    g_atomic_int_set(&((GstSdtvCxadc *)reader)->wanted_gain, gain);
}
