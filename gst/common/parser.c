/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/parser.h"

#include "common/loans.h"
#include "common/own_latency.h"
#include "common/windows.h"

/* A picture that is shown for an instant need not wait for every loop to settle. */
#define SKIPPING_LEAD_DIVISOR 3

GST_DEBUG_CATEGORY_STATIC(debug_category);
#define GST_CAT_DEFAULT debug_category

typedef struct {
    GstPad *sink_pad, *source_pad;

    /* Under the object lock; written under the stream lock too, but for `sought`. */
    GstFormat upstream_format;
    bool keeps_upstream_time;
    GstSegment asked, window;
    GstSegment sought; /* of a seek that upstream is carrying out */
    guint32 sought_seqnum;

    /* Under the stream lock. */
    guint64 offset; /* of the next byte to pull */
    guint32 seqnum;
    bool is_open, was_sought, was_fed, states_offsets;
    bool needs_move, needs_segment, needs_discont;
    GList *waiting_events; /* for the caps */
} GstSdtvParserPrivate;

G_DEFINE_ABSTRACT_TYPE_WITH_PRIVATE(GstSdtvParser, gst_sdtv_parser, GST_TYPE_ELEMENT)

#define PRIVATE(parser) ((GstSdtvParserPrivate *)gst_sdtv_parser_get_instance_private(parser))
#define CLASS(parser) GST_SDTV_PARSER_GET_CLASS(parser)

GstPad *gst_sdtv_parser_sink_pad(GstSdtvParser *parser)
{
    return PRIVATE(parser)->sink_pad;
}

GstPad *gst_sdtv_parser_source_pad(GstSdtvParser *parser)
{
    return PRIVATE(parser)->source_pad;
}

bool gst_sdtv_parser_is_pulling(GstSdtvParser *parser)
{
    return GST_PAD_MODE(PRIVATE(parser)->sink_pad) == GST_PAD_MODE_PULL;
}

bool gst_sdtv_parser_keeps_upstream_time(GstSdtvParser *parser)
{
    GST_OBJECT_LOCK(parser);
    const bool keeps = PRIVATE(parser)->keeps_upstream_time;
    GST_OBJECT_UNLOCK(parser);
    return keeps;
}

void gst_sdtv_parser_set_upstream_format(GstSdtvParser *parser, GstFormat format)
{
    GST_OBJECT_LOCK(parser);
    PRIVATE(parser)->upstream_format = format;
    GST_OBJECT_UNLOCK(parser);
}

static GstFormat upstream_format(GstSdtvParser *parser)
{
    GST_OBJECT_LOCK(parser);
    const GstFormat format = PRIVATE(parser)->upstream_format;
    GST_OBJECT_UNLOCK(parser);
    return format;
}

static gboolean push_numbered(GstPad *pad, GstEvent *event, guint32 seqnum)
{
    gst_event_set_seqnum(event, seqnum);
    return gst_pad_push_event(pad, event);
}

static void begin_window(GstSdtvParser *parser, const GstSegment *asked, const GstSegment *window)
{
    GstSdtvParserPrivate *self = PRIVATE(parser);
    GST_DEBUG_OBJECT(parser, "begins %" GST_SEGMENT_FORMAT, (const void *)window);
    GST_OBJECT_LOCK(parser);
    self->asked = *asked;
    self->window = *window;
    GST_OBJECT_UNLOCK(parser);
    self->needs_segment = self->needs_discont = true;
}

static void restart(GstSdtvParser *parser, guint64 byte)
{
    GST_DEBUG_OBJECT(parser, "reads from byte %" G_GUINT64_FORMAT, byte);
    PRIVATE(parser)->offset = byte;
    PRIVATE(parser)->was_fed = false;
    CLASS(parser)->restart(parser, byte);
}

static void push_due_events(GstSdtvParserPrivate *self)
{
    if (self->needs_segment)
        push_numbered(self->source_pad, gst_event_new_segment(&self->window), self->seqnum);
    self->needs_segment = false;
    for (; self->waiting_events;
         self->waiting_events = g_list_delete_link(self->waiting_events, self->waiting_events))
        gst_pad_push_event(self->source_pad, self->waiting_events->data);
}

static GstClockTime shortened(const GstSegment *window, GstClockTime lead)
{
    return gst_sdtv_windows_skip(window) ? lead / SKIPPING_LEAD_DIVISOR : lead;
}

static GstClockTime lead_in_start(GstSdtvParser *parser, const GstSegment *window)
{
    const GstClockTime start = window->start + window->offset;
    return start - MIN(start, shortened(window, CLASS(parser)->lead_in));
}

GstClockTime gst_sdtv_parser_lead_in_start(GstSdtvParser *parser)
{
    GstSdtvParserPrivate *self = PRIVATE(parser);
    return self->keeps_upstream_time ? 0 : lead_in_start(parser, &self->window);
}

GstFlowReturn gst_sdtv_parser_push(GstSdtvParser *parser, GstBuffer *owned)
{
    GstSdtvParserPrivate *self = PRIVATE(parser);
    g_autoptr(GstBuffer) buffer = owned;
    const GstClockTime start = GST_BUFFER_PTS(buffer), end = start + GST_BUFFER_DURATION(buffer);
    GstSegment *window = &self->window;
    if (self->needs_move)
        return GST_FLOW_OK;
    push_due_events(self);
    if (!self->keeps_upstream_time) {
        if (GST_CLOCK_TIME_IS_VALID(window->stop) &&
            start >= window->stop + shortened(window, CLASS(parser)->lead_out))
            return GST_FLOW_EOS;
        if (start < end && end <= lead_in_start(parser, window))
            return GST_FLOW_OK;
        GST_OBJECT_LOCK(parser);
        window->position =
            window->rate < 0 ? window->start : CLAMP(end, window->start, window->stop);
        GST_OBJECT_UNLOCK(parser);
    }
    if (self->needs_discont)
        GST_BUFFER_FLAG_SET(buffer, GST_BUFFER_FLAG_DISCONT);
    self->needs_discont = false;
    GST_LOG_OBJECT(parser, "pushes %" GST_PTR_FORMAT, (void *)buffer);
    return gst_pad_push(self->source_pad, g_steal_pointer(&buffer));
}

void gst_sdtv_parser_rewind(GstSdtvParser *parser)
{
    PRIVATE(parser)->needs_move = true;
}

void gst_sdtv_parser_limit(GstSdtvParser *parser, GstClockTime start, GstClockTime stop)
{
    GstSegment part;
    gst_segment_init(&part, GST_FORMAT_TIME);
    part.start = part.time = part.position = start;
    part.stop = stop;
    if (!PRIVATE(parser)->was_sought)
        begin_window(parser, &part, &part);
    gst_sdtv_parser_rewind(parser);
}

static void end_segment(GstSdtvParser *parser)
{
    GstSdtvParserPrivate *self = PRIVATE(parser);
    if (gst_pad_has_current_caps(self->source_pad))
        push_due_events(self);
    if (self->keeps_upstream_time || !(self->asked.flags & GST_SEGMENT_FLAG_SEGMENT)) {
        push_numbered(self->source_pad, gst_event_new_eos(), self->seqnum);
        return;
    }
    const gint64 end = (gint64)self->window.position;
    GstMessage *message = gst_message_new_segment_done(GST_OBJECT(parser), GST_FORMAT_TIME, end);
    gst_message_set_seqnum(message, self->seqnum);
    push_numbered(self->source_pad, gst_event_new_segment_done(GST_FORMAT_TIME, end), self->seqnum);
    gst_element_post_message(GST_ELEMENT(parser), message);
}

static GstFlowReturn chain(G_GNUC_UNUSED GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
    GstSdtvParser *parser = GST_SDTV_PARSER(parent);
    PRIVATE(parser)->was_fed = true;
    return CLASS(parser)->feed(parser, buffer);
}

static GstFlowReturn open_stream(GstSdtvParser *parser)
{
    GstSdtvParserPrivate *self = PRIVATE(parser);
    g_autoptr(GstEvent) started =
        gst_pad_get_sticky_event(self->source_pad, GST_EVENT_STREAM_START, 0);
    if (!started) {
        g_autofree char *id = gst_pad_create_stream_id(self->source_pad, GST_ELEMENT(parser), NULL);
        GstEvent *event = gst_event_new_stream_start(id);
        gst_event_set_group_id(event, gst_util_group_id_next());
        gst_pad_push_event(self->source_pad, event);
    }
    const GstFlowReturn flow = CLASS(parser)->open ? CLASS(parser)->open(parser) : GST_FLOW_OK;
    self->is_open = flow == GST_FLOW_OK;
    return flow;
}

/* A seek that came before the rate was known waits for it. */
static bool move_if_due(GstSdtvParser *parser)
{
    GstSdtvParserPrivate *self = PRIVATE(parser);
    gint64 byte = 0;
    if (!self->needs_move ||
        !CLASS(parser)->locate(parser, lead_in_start(parser, &self->window), &byte))
        return false;
    self->needs_move = false;
    restart(parser, (guint64)byte);
    return true;
}

static bool begin_next_window(GstSdtvParser *parser)
{
    GstSdtvParserPrivate *self = PRIVATE(parser);
    GstSegment window = self->window;
    if (!gst_sdtv_window_next(&self->asked, &window))
        return false;
    begin_window(parser, &self->asked, &window);
    self->needs_move = true;
    return true;
}

/* Zen 3 takes five times as long to read a file to 16 bytes past a page, where malloc() may put a
 * source's own buffer, so an aligned one is lent. GstBaseSrc leaves that too long at the end of a
 * file, and only a source that states its offsets shows by how much. */
static GstFlowReturn pull_next(GstSdtvParser *parser, GstBuffer **buffer)
{
    GstSdtvParserPrivate *self = PRIVATE(parser);
    const guint size = CLASS(parser)->pull_bytes;
    if (self->states_offsets && CLASS(parser)->is_verbatim && CLASS(parser)->is_verbatim(parser))
        *buffer = gst_sdtv_pad_borrow(self->source_pad, size);
    if (self->states_offsets && !*buffer)
        *buffer = gst_buffer_new_allocate(NULL, size, &(GstAllocationParams){.align = 63});
    const GstFlowReturn flow = gst_pad_pull_range(self->sink_pad, self->offset, size, buffer);
    if (flow != GST_FLOW_OK)
        return flow;
    const guint64 stated = GST_BUFFER_OFFSET_END(*buffer) - GST_BUFFER_OFFSET(*buffer);
    if (self->states_offsets && GST_BUFFER_OFFSET_END_IS_VALID(*buffer) &&
        stated < gst_buffer_get_size(*buffer))
        gst_buffer_set_size(*buffer, (gssize)stated);
    self->states_offsets = stated == gst_buffer_get_size(*buffer);
    return GST_FLOW_OK;
}

static GstFlowReturn pull_once(GstSdtvParser *parser)
{
    GstSdtvParserPrivate *self = PRIVATE(parser);
    if (!self->is_open)
        return open_stream(parser);
    move_if_due(parser);
    GstBuffer *buffer = NULL;
    GstFlowReturn flow = pull_next(parser, &buffer);
    if (flow == GST_FLOW_OK && gst_buffer_get_size(buffer) > 0) {
        self->offset += gst_buffer_get_size(buffer);
        flow = CLASS(parser)->feed(parser, buffer);
        return flow == GST_FLOW_EOS && begin_next_window(parser) ? GST_FLOW_OK : flow;
    }
    gst_clear_buffer(&buffer);
    if (flow == GST_FLOW_OK || flow == GST_FLOW_EOS)
        flow = CLASS(parser)->finish(parser);
    if (flow != GST_FLOW_OK && flow != GST_FLOW_EOS)
        return flow;
    return move_if_due(parser) || (self->asked.rate < 0 && begin_next_window(parser))
               ? GST_FLOW_OK
               : GST_FLOW_EOS;
}

static void pull_loop(gpointer data)
{
    GstSdtvParser *parser = data;
    GstSdtvParserPrivate *self = PRIVATE(parser);
    const GstFlowReturn flow = pull_once(parser);
    if (flow == GST_FLOW_OK)
        return;
    GST_DEBUG_OBJECT(parser, "pauses: %s", gst_flow_get_name(flow));
    gst_pad_pause_task(self->sink_pad);
    if (flow == GST_FLOW_EOS) {
        end_segment(parser);
    } else if (flow != GST_FLOW_FLUSHING) {
        /* Whoever returns an error has said why. */
        if (flow != GST_FLOW_ERROR)
            GST_ELEMENT_FLOW_ERROR(parser, flow);
        push_numbered(self->source_pad, gst_event_new_eos(), self->seqnum);
    }
}

static bool plan_seek(GstSdtvParser *parser, GstEvent *event, GstSegment *asked, GstSegment *window)
{
    double rate = 1;
    GstFormat format;
    GstSeekFlags flags;
    GstSeekType start_type, stop_type;
    gint64 start = 0, stop = 0;
    gst_event_parse_seek(event, &rate, &format, &flags, &start_type, &start, &stop_type, &stop);
    GST_OBJECT_LOCK(parser);
    *asked = PRIVATE(parser)->asked;
    asked->position = PRIVATE(parser)->window.position;
    GST_OBJECT_UNLOCK(parser);
    const GstClockTime duration = CLASS(parser)->duration(parser);
    const bool is_from_end = start_type == GST_SEEK_TYPE_END || stop_type == GST_SEEK_TYPE_END;
    /* Otherwise it is no limit, as a capture may still be growing. */
    asked->duration = is_from_end ? duration : GST_CLOCK_TIME_NONE;
    if (format != GST_FORMAT_TIME || (is_from_end && !GST_CLOCK_TIME_IS_VALID(duration)) ||
        !gst_segment_do_seek(asked, rate, format, flags, start_type, (guint64)start, stop_type,
                             (guint64)stop, NULL))
        return false;
    if (flags & GST_SEEK_FLAG_KEY_UNIT && rate > 0 && CLASS(parser)->snap) {
        asked->start = asked->time = asked->position = CLASS(parser)->snap(parser, asked->position);
        asked->offset = 0;
    }
    return gst_sdtv_window_first(asked, duration, window);
}

/* Upstream as well, where the task may be waiting for bytes. */
static void flush_both_ways(GstSdtvParserPrivate *self, GstEvent *event, guint32 seqnum)
{
    gst_event_set_seqnum(event, seqnum);
    gst_pad_push_event(self->sink_pad, gst_event_ref(event));
    gst_pad_push_event(self->source_pad, event);
}

static bool seek_by_pulling(GstSdtvParser *parser, GstEvent *event, bool flush)
{
    GstSdtvParserPrivate *self = PRIVATE(parser);
    const guint32 seqnum = gst_event_get_seqnum(event);
    GstSegment asked, window;
    if (!plan_seek(parser, event, &asked, &window))
        return false;
    if (flush)
        flush_both_ways(self, gst_event_new_flush_start(), seqnum);
    gst_pad_pause_task(self->sink_pad);
    GST_PAD_STREAM_LOCK(self->sink_pad);
    /* A seek without a flush goes on from where the task has stopped by now. */
    plan_seek(parser, event, &asked, &window);
    if (flush)
        flush_both_ways(self, gst_event_new_flush_stop(TRUE), seqnum);
    begin_window(parser, &asked, &window);
    self->seqnum = seqnum;
    self->needs_move = self->was_sought = true;
    const bool started = gst_pad_start_task(self->sink_pad, pull_loop, parser, NULL);
    GST_PAD_STREAM_UNLOCK(self->sink_pad);
    return started;
}

static void expect_seek(GstSdtvParser *parser, const GstSegment *asked, guint32 seqnum)
{
    GST_OBJECT_LOCK(parser);
    PRIVATE(parser)->sought = *asked;
    PRIVATE(parser)->sought_seqnum = seqnum;
    GST_OBJECT_UNLOCK(parser);
}

/* Windows would need a seek from the streaming thread for each, so this only goes forwards. */
static bool seek_upstream(GstSdtvParser *parser, GstEvent *event, GstSeekFlags flags)
{
    GstPad *pad = PRIVATE(parser)->sink_pad;
    const GstFormat format = upstream_format(parser);
    if (gst_sdtv_parser_keeps_upstream_time(parser))
        return gst_pad_push_event(pad, gst_event_ref(event));
    GstSegment asked, window;
    gint64 position = 0;
    if (!plan_seek(parser, event, &asked, &window) || asked.rate < 0 ||
        !CLASS(parser)->locate(parser, lead_in_start(parser, &asked), &position))
        return false;
    expect_seek(parser, &asked, gst_event_get_seqnum(event));
    if (push_numbered(pad,
                      gst_event_new_seek(1, format,
                                         (flags & GST_SEEK_FLAG_FLUSH) | GST_SEEK_FLAG_ACCURATE,
                                         GST_SEEK_TYPE_SET, position, GST_SEEK_TYPE_SET, -1),
                      gst_event_get_seqnum(event)))
        return true;
    expect_seek(parser, &asked, GST_SEQNUM_INVALID);
    return false;
}

static gboolean source_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    GstSdtvParser *parser = GST_SDTV_PARSER(parent);
    if (GST_EVENT_TYPE(event) != GST_EVENT_SEEK)
        return gst_pad_event_default(pad, parent, event);
    g_autoptr(GstEvent) seek = event;
    GstSeekFlags flags;
    gst_event_parse_seek(seek, NULL, NULL, &flags, NULL, NULL, NULL, NULL);
    GST_DEBUG_OBJECT(parser, "is asked to %" GST_PTR_FORMAT, (void *)seek);
    return gst_sdtv_parser_is_pulling(parser)
               ? seek_by_pulling(parser, seek, flags & GST_SEEK_FLAG_FLUSH)
               : seek_upstream(parser, seek, flags);
}

static void take_segment(GstSdtvParser *parser, GstEvent *event)
{
    GstSdtvParserPrivate *self = PRIVATE(parser);
    const GstSegment *upstream = NULL;
    gst_event_parse_segment(event, &upstream);
    const bool keeps_time = upstream->format == GST_FORMAT_TIME && CLASS(parser)->take_time(parser);
    GstSegment segment;
    gst_segment_init(&segment, GST_FORMAT_TIME);
    GST_OBJECT_LOCK(parser);
    const bool was_sought = self->sought_seqnum != GST_SEQNUM_INVALID;
    if (keeps_time || was_sought)
        segment = keeps_time ? *upstream : self->sought;
    self->sought_seqnum = GST_SEQNUM_INVALID;
    self->keeps_upstream_time = keeps_time;
    GST_OBJECT_UNLOCK(parser);
    self->seqnum = gst_event_get_seqnum(event);

    /* More bytes without a flush, as from one file after another, are the same stream. */
    const bool counts_bytes = upstream->format == GST_FORMAT_BYTES;
    if (counts_bytes && self->was_fed && !was_sought && upstream->start == 0)
        return;
    begin_window(parser, &segment, &segment);
    self->needs_discont = !keeps_time;
    if (!keeps_time)
        restart(parser, counts_bytes ? MIN(upstream->start, G_MAXINT64 / 16) : 0);
}

/* The caps depend on the signal, and nothing may overtake them. */
static gboolean pass_in_order(GstSdtvParser *parser, GstEvent *event)
{
    GstSdtvParserPrivate *self = PRIVATE(parser);
    const bool has_caps = gst_pad_has_current_caps(self->source_pad);
    const bool is_gap = GST_EVENT_TYPE(event) == GST_EVENT_GAP;
    /* A container's tags are about sound that this is not. */
    if ((is_gap && !(has_caps && self->keeps_upstream_time)) ||
        (GST_EVENT_TYPE(event) == GST_EVENT_TAG && upstream_format(parser) == GST_FORMAT_TIME)) {
        gst_event_unref(event);
        return TRUE;
    }
    if (!has_caps && GST_EVENT_IS_STICKY(event)) {
        self->waiting_events = g_list_append(self->waiting_events, event);
        return TRUE;
    }
    if (has_caps)
        push_due_events(self);
    return gst_pad_push_event(self->source_pad, event);
}

static gboolean sink_event(GstPad *pad, GstObject *parent, GstEvent *event)
{
    GstSdtvParser *parser = GST_SDTV_PARSER(parent);
    GstCaps *caps = NULL;
    gboolean handled = TRUE;
    switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_CAPS:
        gst_event_parse_caps(event, &caps);
        GST_DEBUG_OBJECT(parser, "is given %" GST_PTR_FORMAT, (void *)caps);
        handled = gst_sdtv_parser_is_pulling(parser) || CLASS(parser)->set_caps(parser, caps);
        break;
    case GST_EVENT_SEGMENT:
        take_segment(parser, event);
        break;
    case GST_EVENT_EOS:
        CLASS(parser)->finish(parser);
        end_segment(parser);
        break;
    case GST_EVENT_FLUSH_STOP:
        restart(parser, 0);
        PRIVATE(parser)->needs_segment = true;
        return gst_pad_event_default(pad, parent, event);
    default:
        return GST_EVENT_IS_SERIALIZED(event) && GST_EVENT_TYPE(event) != GST_EVENT_STREAM_START
                   ? pass_in_order(parser, event)
                   : gst_pad_event_default(pad, parent, event);
    }
    gst_event_unref(event);
    return handled;
}

static bool can_seek(GstSdtvParser *parser)
{
    g_autoptr(GstQuery) query = gst_query_new_seeking(upstream_format(parser));
    gboolean seekable = FALSE;
    gint64 position = 0;
    if (gst_sdtv_parser_is_pulling(parser))
        return true;
    if (gst_pad_peer_query(PRIVATE(parser)->sink_pad, query))
        gst_query_parse_seeking(query, NULL, &seekable, NULL, NULL);
    return seekable && CLASS(parser)->locate(parser, 0, &position);
}

static gboolean answer_in_own_time(GstSdtvParser *parser, GstQuery *query)
{
    GstFormat format;
    const gint64 duration = (gint64)CLASS(parser)->duration(parser);
    if (GST_QUERY_TYPE(query) == GST_QUERY_SEEKING) {
        gst_query_parse_seeking(query, &format, NULL, NULL, NULL);
        gst_query_set_seeking(query, format, format == GST_FORMAT_TIME && can_seek(parser), 0,
                              format == GST_FORMAT_TIME ? duration : -1);
        return TRUE;
    }
    gst_query_parse_duration(query, &format, NULL);
    if (format != GST_FORMAT_TIME || duration < 0)
        return FALSE;
    gst_query_set_duration(query, format, duration);
    return TRUE;
}

static gboolean source_query(GstPad *pad, GstObject *parent, GstQuery *query)
{
    GstSdtvParser *parser = GST_SDTV_PARSER(parent);
    const GstQueryType type = GST_QUERY_TYPE(query);
    if (!gst_sdtv_parser_keeps_upstream_time(parser)) {
        if (type == GST_QUERY_SEEKING || type == GST_QUERY_DURATION)
            return answer_in_own_time(parser, query);
        if (type == GST_QUERY_POSITION) /* upstream's is in bytes, or a container's slow time */
            return FALSE;
    }
    if (!gst_pad_query_default(pad, parent, query))
        return FALSE;
    if (type == GST_QUERY_LATENCY)
        gst_sdtv_query_add_latency(query, CLASS(parser)->latency);
    return TRUE;
}

static gboolean activate(GstPad *pad, G_GNUC_UNUSED GstObject *parent)
{
    /* A parser of samples can be pulled from too, but then gives no caps. */
    g_autoptr(GstCaps) offered = gst_pad_peer_query_caps(pad, NULL);
    g_autoptr(GstCaps) described = gst_caps_from_string("audio/x-raw; video/x-cvbs");
    g_autoptr(GstQuery) query = gst_query_new_scheduling();
    const bool pull = (gst_caps_is_any(offered) || !gst_caps_can_intersect(offered, described)) &&
                      gst_pad_peer_query(pad, query) &&
                      gst_query_has_scheduling_mode_with_flags(query, GST_PAD_MODE_PULL,
                                                               GST_SCHEDULING_FLAG_SEEKABLE);
    return gst_pad_activate_mode(pad, pull ? GST_PAD_MODE_PULL : GST_PAD_MODE_PUSH, TRUE);
}

static gboolean activate_mode(GstPad *pad, GstObject *parent, GstPadMode mode, gboolean active)
{
    if (mode != GST_PAD_MODE_PULL)
        return TRUE;
    return active ? gst_pad_start_task(pad, pull_loop, parent, NULL) : gst_pad_stop_task(pad);
}

static void reset(GstSdtvParser *parser)
{
    GstSdtvParserPrivate *self = PRIVATE(parser);
    g_clear_list(&self->waiting_events, (GDestroyNotify)gst_mini_object_unref);
    GST_OBJECT_LOCK(parser);
    gst_segment_init(&self->asked, GST_FORMAT_TIME);
    self->window = self->asked;
    self->upstream_format = GST_FORMAT_BYTES;
    self->keeps_upstream_time = false;
    self->sought_seqnum = GST_SEQNUM_INVALID;
    GST_OBJECT_UNLOCK(parser);
    self->seqnum = gst_util_seqnum_next();
    self->offset = 0;
    self->is_open = self->was_sought = self->was_fed = self->needs_move = false;
    self->states_offsets = false;
    self->needs_segment = self->needs_discont = true;
}

static GstStateChangeReturn change_state(GstElement *element, GstStateChange transition)
{
    GstSdtvParser *parser = GST_SDTV_PARSER(element);
    if (transition == GST_STATE_CHANGE_READY_TO_PAUSED) {
        reset(parser);
        if (!CLASS(parser)->start(parser))
            return GST_STATE_CHANGE_FAILURE;
    }
    const GstStateChangeReturn result =
        GST_ELEMENT_CLASS(gst_sdtv_parser_parent_class)->change_state(element, transition);
    if (transition == GST_STATE_CHANGE_PAUSED_TO_READY ||
        transition == GST_STATE_CHANGE_READY_TO_NULL) {
        CLASS(parser)->stop(parser);
        reset(parser);
    }
    return result;
}

static void constructed(GObject *object)
{
    GstElement *element = GST_ELEMENT(object);
    GstSdtvParserPrivate *self = PRIVATE(GST_SDTV_PARSER(object));
    G_OBJECT_CLASS(gst_sdtv_parser_parent_class)->constructed(object);
    self->sink_pad =
        gst_pad_new_from_template(gst_element_get_pad_template(element, "sink"), "sink");
    gst_pad_set_activate_function(self->sink_pad, activate);
    gst_pad_set_activatemode_function(self->sink_pad, activate_mode);
    gst_pad_set_chain_function(self->sink_pad, chain);
    gst_pad_set_event_function(self->sink_pad, sink_event);
    gst_element_add_pad(element, self->sink_pad);

    self->source_pad =
        gst_pad_new_from_template(gst_element_get_pad_template(element, "src"), "src");
    gst_pad_set_event_function(self->source_pad, source_event);
    gst_pad_set_query_function(self->source_pad, source_query);
    gst_pad_use_fixed_caps(self->source_pad);
    gst_element_add_pad(element, self->source_pad);
}

static void gst_sdtv_parser_init(GstSdtvParser *parser)
{
    reset(parser);
}

static void gst_sdtv_parser_class_init(GstSdtvParserClass *klass)
{
    GST_DEBUG_CATEGORY_INIT(debug_category, "sdtvparser", 0, "Segments and seeks of the parsers");
    G_OBJECT_CLASS(klass)->constructed = constructed;
    GST_ELEMENT_CLASS(klass)->change_state = change_state;
}
