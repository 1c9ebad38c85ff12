/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "base/base.h"
#include "base/layout.h"
#include "chains/line_keyer.h"

#include <string.h>

#define FILE_HOLD_NS (SDTV_NS_PER_SECOND / 2)
/* Only the bursts and syncs of the locked field are used, and this is the fewest samples that hold
 * any standard's burst. */
#define SAMPLES_PER_LINE 864

struct SdtvOverlay {
    SdtvGenlock *genlock;
    SdtvLineKeyer keyer;
    size_t stride;    /* bytes of a sample of every channel */
    int64_t max_hold; /* bytes */
    SdtvOverlayStatus status;

    /* Places in the stream, in bytes. `held` starts at `base`, which is that of a whole sample. */
    int64_t base, received, finished, sent;
    uint8_t *held;
    size_t capacity;
    bool ended;

    bool has_field;
    SdtvFieldInfo info;
    int n_rows;
    SdtvLinePlace places[SDTV_FIELD_MAX_ROWS];
    SdtvField field;
};

void sdtv_overlay_params_init(SdtvOverlayParams *params)
{
    *params = (SdtvOverlayParams){0};
    sdtv_genlock_params_init(&params->genlock);
}

int64_t sdtv_overlay_latency_ns(const SdtvOverlayParams *params)
{
    const SdtvStandardInfo *standard = sdtv_standard_info(params->genlock.standard);
    return sdtv_genlock_latency_ns(standard ? standard->raster : sdtv_raster(625));
}

SdtvOverlay *sdtv_overlay_new(const SdtvOverlayParams *params, GError **error)
{
    SdtvGenlockParams locking = params->genlock;
    locking.start_at_once = false;
    locking.controls.offset_ns = 0;
    SdtvGenlock *genlock = sdtv_genlock_new(&locking, error);
    if (!genlock)
        return NULL;
    SdtvOverlay *self = g_new0(SdtvOverlay, 1);
    self->genlock = genlock;
    sdtv_line_keyer_init(&self->keyer, &locking);
    self->stride = sdtv_sample_bytes(locking.format) * (size_t)self->keyer.channels;
    const double hold_s =
        (double)(params->is_live ? sdtv_overlay_latency_ns(params) : FILE_HOLD_NS) /
        SDTV_NS_PER_SECOND;
    self->max_hold =
        (int64_t)(hold_s * sdtv_ratio_value(locking.sample_rate_hz)) * (int64_t)self->stride;
    const size_t area = (size_t)SAMPLES_PER_LINE * SDTV_FIELD_MAX_ROWS;
    self->field = (SdtvField){SAMPLES_PER_LINE, g_new(int16_t, area),
                              self->keyer.channels == 2 ? g_new(int16_t, area) : NULL, &self->info};
    return self;
}

void sdtv_overlay_free(SdtvOverlay *self)
{
    if (!self)
        return;
    sdtv_genlock_free(self->genlock);
    sdtv_line_keyer_clear(&self->keyer);
    g_free(self->field.samples);
    g_free(self->field.chroma);
    g_free(self->held);
    g_free(self);
}

static int64_t whole_samples(const SdtvOverlay *self, int64_t bytes)
{
    return bytes - bytes % (int64_t)self->stride;
}

static void make_room(SdtvOverlay *self, size_t size)
{
    if ((size_t)(self->sent - self->base) + size <= self->capacity)
        return;
    const int64_t base = whole_samples(self, self->received);
    const size_t kept = (size_t)(self->sent - base);
    if (kept)
        memmove(self->held, self->held + (base - self->base), kept);
    self->base = base;
    /* With as much again to spare, no byte is moved more than once on average. */
    if (2 * (kept + size) > self->capacity) {
        self->capacity = 3 * (kept + size);
        self->held = g_realloc(self->held, self->capacity);
    }
}

size_t sdtv_overlay_send(SdtvOverlay *self, const void *data, size_t size)
{
    const size_t taken = self->has_field ? 0 : sdtv_genlock_send(self->genlock, data, size);
    if (taken) {
        make_room(self, taken);
        memcpy(self->held + (self->sent - self->base), data, taken);
        self->sent += (int64_t)taken;
    }
    return taken;
}

const SdtvFieldInfo *sdtv_overlay_peek(SdtvOverlay *self)
{
    if (!self->has_field && sdtv_genlock_peek(self->genlock)) {
        self->has_field = sdtv_genlock_receive(self->genlock, &self->field);
        self->n_rows = sdtv_genlock_get_places(self->genlock, self->places);
    }
    if (self->has_field)
        return &self->info;
    self->finished = self->ended
                         ? self->sent
                         : MAX(self->finished, whole_samples(self, self->sent) - self->max_hold);
    return NULL;
}

/* The row of the picture that lies on a line, or -1. */
static int row_on_line(const SdtvRaster *raster, int height, int line)
{
    const SdtvLayout *layout = sdtv_layout(height);
    if (!layout || layout->lines != raster->lines || layout->height == raster->lines ||
        layout->order == SDTV_FIELD_ORDER_PROGRESSIVE)
        layout = sdtv_layout(raster->lines == 525 ? 480 : 576);
    const int row = sdtv_layout_row(layout, line);
    return row < 0 ? -1 : row * height / layout->height;
}

static void key_field(SdtvOverlay *self, const SdtvPicture *picture)
{
    const SdtvRaster *raster = sdtv_standard_info(self->info.standard)->raster;
    const bool is_second =
        (self->info.flags & (SDTV_FIELD_SECOND | SDTV_FIELD_PROGRESSIVE)) == SDTV_FIELD_SECOND;
    const int64_t stride = (int64_t)self->stride, first = (self->finished + stride - 1) / stride;
    SdtvKeyedLine line = {.field = &self->info,
                          .data = self->held + (first * stride - self->base),
                          .first_sample = first,
                          .n_samples = self->sent / stride - first};
    for (int i = 0; i < self->n_rows; i++) {
        line.number = i + 1 + (is_second ? raster->field_rows : 0);
        line.info = &self->info.lines[i];
        line.place = &self->places[i];
        const int row = row_on_line(raster, picture->height, line.number);
        if (row >= 0)
            sdtv_line_keyer_key(&self->keyer, &line, picture, row);
    }
}

void sdtv_overlay_key(SdtvOverlay *self, const SdtvPicture *picture)
{
    g_return_if_fail(self->has_field);
    g_return_if_fail(!picture ||
                     (picture->width == SDTV_PICTURE_WIDTH && picture->height > 0 &&
                      picture->format >= SDTV_PIXEL_RGBX && picture->format <= SDTV_PIXEL_XBGR));
    const bool is_secam = self->info.flags & SDTV_FIELD_SECAM;
    self->status.is_locked = !(self->info.flags & SDTV_FIELD_NO_SIGNAL);
    self->status.secam_fields += is_secam;
    if (picture && self->status.is_locked && !is_secam) {
        key_field(self, picture);
        self->status.keyed_fields++;
    } else {
        self->status.passed_fields++;
    }
    self->has_field = false;
    if (self->n_rows > 0) {
        const SdtvLinePlace *last = &self->places[self->n_rows - 1];
        const int64_t end = (int64_t)(last->start + last->length) * (int64_t)self->stride;
        self->finished = CLAMP(end, self->finished, whole_samples(self, self->sent));
    }
}

size_t sdtv_overlay_ready(const SdtvOverlay *self)
{
    return (size_t)(self->finished - self->received);
}

size_t sdtv_overlay_receive(SdtvOverlay *self, void *data, size_t size)
{
    size = MIN(size, sdtv_overlay_ready(self));
    if (size)
        memcpy(data, self->held + (self->received - self->base), size);
    self->received += (int64_t)size;
    return size;
}

void sdtv_overlay_end(SdtvOverlay *self)
{
    sdtv_genlock_end(self->genlock);
    self->ended = true;
}

void sdtv_overlay_reset(SdtvOverlay *self)
{
    sdtv_genlock_reset(self->genlock, 0);
    self->base = self->received = self->finished = self->sent = 0;
    self->ended = self->has_field = self->status.is_locked = false;
}

void sdtv_overlay_get_status(const SdtvOverlay *self, SdtvOverlayStatus *status)
{
    *status = self->status;
}
