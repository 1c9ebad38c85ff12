/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "recorder.h"

#include "chain.h"
#include "writing/target.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

/* Three seconds at 40 MS/s of 16 bits, for a disk that stalls. It fills only then. */
#define QUEUE_BYTES "268435456"
#define PIPE_BYTES (1 << 20)
/* A sound card that fails may warn of every block, and may never end. */
#define MAX_WARNINGS 100
#define END_PATIENCE_US (20 * G_USEC_PER_SEC)

typedef struct {
    GstClockTime time, lost;
} Overrun;

struct Recorder {
    const Options *options;
    RecorderSetup setup;
    Chain chain;
    GstElement *encoder;
    int input_fd, fd, sound_fd;
    bool is_card, is_stopping;
    gint n_warnings;
    guint64 last_bytes; /* of the file, and when it last grew while stopping */
    gint64 grew_us;

    GMutex lock;
    GstClockTime origin; /* the running time of the first sample */
    GstClockTime length; /* of what has been recorded */
    GstClockTime next_stamp;
    bool input_is_over;
    GArray *overruns;
    guint n_told;
    GError *fault;
};

static bool empty_files(Recorder *self)
{
    return target_empty(self->fd, self->options->paths[1], &self->fault) &&
           (self->sound_fd < 0 ||
            target_empty(self->sound_fd, self->setup.sound_path, &self->fault));
}

/* A file that is replaced keeps its content until there is a sample for it. */
static bool admit(Recorder *self, GstBuffer *samples)
{
    const GstClockTime stamp = GST_BUFFER_PTS(samples);
    if (self->input_is_over)
        return false;
    if (!GST_CLOCK_TIME_IS_VALID(self->origin)) {
        self->origin = self->is_card ? stamp : running_time_of(self->chain.pipeline);
        if ((self->input_is_over = !empty_files(self)))
            return false;
    } else if (GST_BUFFER_IS_DISCONT(samples)) {
        const Overrun overrun = {self->length, stamp - MIN(self->next_stamp, stamp)};
        g_array_append_val(self->overruns, overrun);
    }
    self->next_stamp = stamp + GST_BUFFER_DURATION(samples);
    self->length += GST_BUFFER_DURATION(samples);
    self->input_is_over = self->length >= self->options->length;
    return true;
}

static GstPadProbeReturn watch_samples(GstPad *pad, GstPadProbeInfo *probe, gpointer data)
{
    Recorder *self = data;
    g_mutex_lock(&self->lock);
    const bool is_buffer = probe->type & GST_PAD_PROBE_TYPE_BUFFER;
    const bool passes = !is_buffer || admit(self, probe->data);
    self->input_is_over |= !is_buffer && GST_EVENT_TYPE(probe->data) == GST_EVENT_EOS;
    g_mutex_unlock(&self->lock);
    if (is_buffer && passes && self->setup.preview) {
        g_autoptr(GstCaps) caps = gst_pad_get_current_caps(pad);
        preview_offer(self->setup.preview, probe->data, caps);
    }
    return passes ? GST_PAD_PROBE_OK : GST_PAD_PROBE_DROP;
}

/* Sound counts from the first sample of video, and audiorate pads it to that. */
static GstPadProbeReturn align_sound(G_GNUC_UNUSED GstPad *pad, GstPadProbeInfo *probe,
                                     gpointer data)
{
    Recorder *self = data;
    g_mutex_lock(&self->lock);
    const GstClockTime origin = self->origin;
    g_mutex_unlock(&self->lock);
    if (GST_BUFFER_PTS(probe->data) < origin || !GST_BUFFER_PTS_IS_VALID(probe->data))
        return GST_PAD_PROBE_DROP;
    probe->data = gst_buffer_make_writable(probe->data);
    GST_BUFFER_PTS(probe->data) -= origin;
    return GST_PAD_PROBE_OK;
}

/* Finding the format would cost the snow before the picture, so a pipe's must be stated. */
static bool add_pipe(Recorder *self, const char *rate, GError **error)
{
    const Options *options = self->options;
    const char *path = options->paths[0], *format = options->sample_format;
    if (!format || !rate)
        return fail_usage(error, "%s is not a card, so give its --sample-format and --sample-rate",
                          input_name(path));
    if (!g_strv_contains(
            (const char *[]){"u8", "s8", "u16le", "s16le", "u16be", "s16be", "lds", NULL}, format))
        return fail_usage(error, "record keeps integers of up to 16 bits, not %s", format);
    self->input_fd = is_standard_stream(path)
                         ? dup(STDIN_FILENO)
                         : open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (self->input_fd < 0)
        return fail(error, "cannot open %s: %s", input_name(path), g_strerror(errno));
    fcntl(self->input_fd, F_SETPIPE_SZ, PIPE_BYTES);
    chain_add(&self->chain, "fdsrc", "fd", number_text(self->input_fd).text, "blocksize",
              number_text(PIPE_BYTES).text, NULL);
    chain_add(&self->chain, "cvbsparse", "format", format, "sample-rate", rate, "signal",
              self->setup.is_yc ? "yc" : NULL, NULL);
    return true;
}

static bool add_input(Recorder *self, GError **error)
{
    const Options *options = self->options;
    const char *path = options->paths[0];
    const NumberText rate_text = number_text(options->sample_rate_hz);
    const char *rate = options->sample_rate_hz > 0 ? rate_text.text : NULL;
    struct stat status = {0};
    if (!is_standard_stream(path) && stat(path, &status) != 0)
        return fail(error, "cannot open %s: %s", path, g_strerror(errno));
    self->is_card = S_ISCHR(status.st_mode);
    if (!self->is_card)
        return add_pipe(self, rate, error);
    if (self->setup.is_yc)
        return fail_usage(error, "a card has one channel, so --two-channels is for pipes");
    /* A whole path is never "auto" or "none", which may mean a signal in software. */
    g_autofree char *device = g_canonicalize_filename(path, NULL);
    chain_add(&self->chain, "cvbssrc", "device", device, "gain", "-1", "format",
              options->sample_format, "sample-rate", rate, NULL);
    return true;
}

static void add_file(Chain *chain, int fd)
{
    chain_add(chain, "fdsink", "fd", number_text(fd).text, "sync", "false", "async", "false", NULL);
    chain->last = NULL;
}

/* The card's clock is the pipeline's, so the sound is kept in step with it. */
static bool add_sound(Recorder *self, GError **error)
{
    Chain *chain = &self->chain;
    if (!is_installed("alsasrc"))
        return fail(error, "--sound-device needs the GStreamer element alsasrc; on Debian, install "
                           "gstreamer1.0-alsa");
    if ((self->sound_fd = target_open(self->setup.sound_path, self->options->force, error)) < 0)
        return false;
    chain_add(chain, "alsasrc", "device", self->setup.sound_device, "provide-clock", "false",
              "buffer-time", "1000000", NULL);
    chain_probe(chain, "src", GST_PAD_PROBE_TYPE_BUFFER, align_sound, self, NULL);
    chain_add(chain, "queue", "max-size-time", "0", "max-size-buffers", "0", NULL);
    chain_add(chain, "audioconvert", "dithering", "none", NULL);
    chain_filter(chain, gst_caps_from_string("audio/x-raw, format = S24_32LE, rate = 48000"));
    chain_add(chain, "audiorate", "tolerance", "10000000", NULL);
    chain_add(chain, "flacenc", NULL);
    add_file(chain, self->sound_fd);
    return true;
}

static bool build(Recorder *self, GError **error)
{
    Chain *chain = &self->chain;
    if (!add_input(self, error) ||
        (self->fd = target_open(self->options->paths[1], self->options->force, error)) < 0)
        return false;
    chain_probe(chain, "src", GST_PAD_PROBE_TYPE_BUFFER | GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM,
                watch_samples, self, NULL);
    chain_add(chain, "queue", "max-size-bytes", QUEUE_BYTES, "max-size-time", "0",
              "max-size-buffers", "0", NULL);
    self->encoder = chain_add(chain, "cvbsflacenc", NULL);
    add_file(chain, self->fd);
    return (!self->setup.sound_device || add_sound(self, error)) &&
           (!chain->error || fail(error, "%s", chain->error->message));
}

static GstBusSyncReply limit_warnings(G_GNUC_UNUSED GstBus *bus, GstMessage *message,
                                      gpointer count)
{
    return GST_MESSAGE_TYPE(message) == GST_MESSAGE_WARNING &&
                   g_atomic_int_add((gint *)count, 1) >= MAX_WARNINGS
               ? GST_BUS_DROP
               : GST_BUS_PASS;
}

Recorder *recorder_start(const Options *options, const RecorderSetup *setup, GError **error)
{
    Recorder *self = g_new(Recorder, 1);
    *self = (Recorder){options,
                       *setup,
                       .input_fd = -1,
                       .fd = -1,
                       .sound_fd = -1,
                       .origin = GST_CLOCK_TIME_NONE,
                       .overruns = g_array_sized_new(FALSE, FALSE, sizeof(Overrun), 1)};
    g_mutex_init(&self->lock);
    chain_init(&self->chain);
    gst_bus_set_sync_handler(GST_ELEMENT_BUS(self->chain.pipeline), limit_warnings,
                             &self->n_warnings, NULL);
    if (build(self, error)) {
        if (gst_element_set_state(self->chain.pipeline, GST_STATE_PLAYING) !=
            GST_STATE_CHANGE_FAILURE)
            return self;
        recorder_run(self, error);
        set_first_error(error, STATUS_FAILED, "cannot record from %s",
                        input_name(options->paths[0]));
    }
    recorder_finish(self, error);
    return NULL;
}

void recorder_stop(Recorder *self)
{
    if (!self->is_stopping)
        gst_element_send_event(self->chain.pipeline, gst_event_new_eos());
    self->is_stopping = true;
}

static bool is_from(GstMessage *message, const char *factory_name)
{
    GstElementFactory *factory =
        GST_IS_ELEMENT(message->src) ? gst_element_get_factory(GST_ELEMENT(message->src)) : NULL;
    return factory && g_str_equal(GST_OBJECT_NAME(factory), factory_name);
}

/* When a source fails, what is on its way is still written. */
static bool take_error(Recorder *self, GstMessage *message, GError **error)
{
    g_autofree char *text = message_text(message, NULL);
    if (is_from(message, "fdsink"))
        return fail(error, "cannot write %s: %s", self->options->paths[1], text);
    if (is_from(message, "cvbsflacenc") || !GST_CLOCK_TIME_IS_VALID(self->origin))
        return fail(error, "%s", text);
    set_first_error(error, STATUS_FAILED, "%s", text);
    recorder_stop(self);
    return true;
}

/* Returns whether the input is over. */
static bool tell_overruns(Recorder *self)
{
    g_mutex_lock(&self->lock);
    const guint n_new = self->overruns->len - self->n_told;
    g_autofree Overrun *news =
        g_memdup2(self->overruns->data + self->n_told * sizeof(Overrun), n_new * sizeof(Overrun));
    const bool is_over = self->input_is_over;
    g_mutex_unlock(&self->lock);
    for (guint i = 0; i < n_new; i++)
        warn("overrun at %s: %.2f s of samples were lost", time_text(news[i].time).text,
             time_seconds(news[i].lost));
    self->n_told += n_new;
    return is_over;
}

static bool waits_only_for_sound(Recorder *self)
{
    const guint64 n_bytes = recorder_status(self).n_bytes;
    if (!self->is_stopping || n_bytes != self->last_bytes || !self->grew_us)
        self->grew_us = g_get_monotonic_time();
    self->last_bytes = n_bytes;
    return self->sound_fd >= 0 && g_get_monotonic_time() - self->grew_us > END_PATIENCE_US;
}

bool recorder_run(Recorder *self, GError **error)
{
    g_autoptr(GstBus) bus = gst_element_get_bus(self->chain.pipeline);
    g_autoptr(GstMessage) message = gst_bus_timed_pop_filtered(
        bus, POLL_MS * GST_MSECOND, GST_MESSAGE_EOS | GST_MESSAGE_ERROR | GST_MESSAGE_WARNING);
    if (tell_overruns(self))
        recorder_stop(self);
    if (waits_only_for_sound(self))
        return fail(error, "the recording does not come to an end, so %s may be incomplete",
                    self->setup.sound_path);
    if (!message || GST_MESSAGE_TYPE(message) == GST_MESSAGE_EOS)
        return !message;
    if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_ERROR)
        return take_error(self, message, error);
    g_autofree char *text = message_text(message, NULL);
    warn("%s", text);
    return true;
}

RecorderStatus recorder_status(Recorder *self)
{
    g_mutex_lock(&self->lock);
    RecorderStatus status = {self->length, .n_overruns = self->overruns->len};
    if (status.n_overruns > 0)
        status.first_overrun = g_array_index(self->overruns, Overrun, 0).time;
    g_mutex_unlock(&self->lock);
    g_autoptr(GstStructure) stats = NULL;
    g_object_get(self->encoder, "stats", &stats, NULL);
    gst_structure_get(stats, "bytes", G_TYPE_UINT64, &status.n_bytes, "lowest", G_TYPE_DOUBLE,
                      &status.lowest, "highest", G_TYPE_DOUBLE, &status.highest, "recently-clipped",
                      G_TYPE_DOUBLE, &status.recently_clipped, "clipped", G_TYPE_DOUBLE,
                      &status.clipped, NULL);
    return status;
}

bool recorder_finish(Recorder *self, GError **error)
{
    chain_clear(&self->chain);
    const bool has_samples = self->length > 0;
    if (self->fault)
        set_first_error(error, STATUS_FAILED, "%s", self->fault->message);
    if (!has_samples)
        set_first_error(error, STATUS_FAILED, "%s gave no samples",
                        input_name(self->options->paths[0]));
    if (self->input_fd >= 0)
        close(self->input_fd);
    if (self->fd >= 0)
        target_close(self->fd, self->options->paths[1], has_samples, error);
    if (self->sound_fd >= 0)
        target_close(self->sound_fd, self->setup.sound_path, has_samples, error);
    g_clear_error(&self->fault);
    g_array_unref(self->overruns);
    g_mutex_clear(&self->lock);
    g_free(self);
    return !*error;
}
