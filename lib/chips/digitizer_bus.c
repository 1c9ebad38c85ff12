/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "chips/digitizer_bus.h"

#include "base/base.h"
#include "chips/digitizer_flags.h"

#include <math.h>
#include <string.h>

#define BAD_LINES_TO_UNLOCK 128
#define FIELD_TOLERANCE_LINES 20
#define GHSYNC_PIXELS 64
#define EIGHTH_GHSYNC_GONE 0x89 /* the LEAD_LAG that leaves nothing of it */
#define GRS_FIRST_PIXEL 8       /* after 0H, with lead/lag as it is after a reset */
#define GRS_CYCLE (1 << 24)
#define GRS_NIBBLES 13
#define GRS_V_POSITIVE 8
#define FIRST_PLAIN_ROW 10 /* clear of the vertical interval's pulses */
#define LAST_PLAIN_ROW 250
#define PORCH_US 1.5 /* after the burst */
#define EDGE_CLEARANCE_US 0.4

typedef struct {
    SdtvDigitizerBus *bus;
    const SdtvDigitizerSettings *settings;
    const SdtvStandardInfo *standard;
    const SdtvField *field;
    int pixels, rows;
    int sync_delay;      /* pixels from 0H to GHSYNC */
    int first_half_line; /* of row 0, from the start of this field's vertical sync */
    int blanking;
    float codes_per_unit;
    bool is_tmc2072;
} Job;

static double duration_in_lines(const SdtvFieldInfo *info, const SdtvRaster *raster)
{
    return (double)info->duration_ns * 1e-9 * sdtv_ratio_value(raster->line_rate);
}

/* The line rates of the two rasters are too close for the genlock to refuse the wrong one. */
static bool fits_raster(const SdtvFieldInfo *info, const SdtvRaster *raster)
{
    return fabs(duration_in_lines(info, raster) - raster->field_rows) < FIELD_TOLERANCE_LINES;
}

static int count_rows(const SdtvFieldInfo *info, const SdtvRaster *raster)
{
    if (!(info->flags & SDTV_FIELD_PROGRESSIVE) && fits_raster(info, raster))
        return raster->field_rows - !!(info->flags & SDTV_FIELD_SECOND);
    const long lines = lround(duration_in_lines(info, raster));
    return (int)CLAMP(lines, 1, raster->field_rows);
}

static int count_lines_with(const Job *job, uint32_t flag)
{
    int count = 0;
    for (int row = 0; row < job->rows; row++)
        count += !!(job->field->info->lines[row].flags & flag);
    return count;
}

static float mean_level(const Job *job, int row, double from_us, double to_us)
{
    const double pixels_per_us =
        1e-6 * job->pixels * sdtv_ratio_value(job->standard->raster->line_rate);
    const int from = (int)ceil((from_us + EDGE_CLEARANCE_US) * pixels_per_us);
    const int to = (int)ceil((to_us - EDGE_CLEARANCE_US) * pixels_per_us);
    int sum = 0;
    for (int x = from; x < to; x++)
        sum += job->field->samples[row * job->pixels + x];
    return (float)sum / (float)(to - from);
}

static float porch_level(const Job *job, int row)
{
    const SdtvStandardInfo *standard = job->standard;
    const double burst_end_us =
        standard->burst_start_us + 1e6 * standard->burst_cycles / sdtv_subcarrier_hz(standard);
    return mean_level(job, row, burst_end_us, burst_end_us + PORCH_US);
}

/* The genlock's clamp is smoothed over lines, as the TMC2072's is. The TMC22071A's is not. */
static float clamp_level(const Job *job, int row)
{
    const bool each_line = !job->is_tmc2072 && job->settings->clamp && job->bus->status.locked;
    return each_line && row >= FIRST_PLAIN_ROW ? porch_level(job, row) : 0;
}

static uint8_t to_code(float level, float codes_per_unit, float blanking)
{
    const int code = (int)(level * codes_per_unit + blanking + 0.5f);
    return (uint8_t)CLAMP(code, 0, UINT8_MAX);
}

static void measure_levels(const Job *job)
{
    float tip = 0, porch = 0;
    for (int row = FIRST_PLAIN_ROW; row < LAST_PLAIN_ROW; row++) {
        tip += mean_level(job, row, 1, job->standard->raster->sync_us) - clamp_level(job, row);
        porch += porch_level(job, row);
    }
    const float scale = job->codes_per_unit / (LAST_PLAIN_ROW - FIRST_PLAIN_ROW);
    job->bus->status.sync_tip = to_code(tip, scale, (float)job->blanking);
    job->bus->status.blanking = to_code(porch, scale, (float)job->blanking);
}

static bool sync_is_valid(const Job *job, int row)
{
    const double step_pixels =
        row ? sdtv_digitizer_line_step(job->field, job->standard->raster, row)
            : job->bus->step_pixels;
    return sdtv_digitizer_sync_is_valid(job->field, job->standard, row, step_pixels);
}

static bool burst_is_aligned(const Job *job, int row)
{
    return job->is_tmc2072 && job->bus->status.burst_locked &&
           sdtv_digitizer_burst_is_aligned(job->field, job->standard, row);
}

static int count_invalid_lines(const Job *job)
{
    int count = 0;
    for (int row = 0; row < job->rows; row++)
        count += !sync_is_valid(job, row);
    return count;
}

static int field_id_mask(const Job *job)
{
    return job->standard->alternates ? 7 : job->settings->two_field_id ? 1 : 3;
}

static void measure(const Job *job, bool genlock_locked)
{
    const SdtvFieldInfo *info = job->field->info;
    SdtvDigitizerStatus *status = &job->bus->status;
    const int second = !!(info->flags & SDTV_FIELD_SECOND);
    const int counted = job->bus->started ? ((status->field_id + 1) & ~1) | second : second;
    status->field_id = (info->colour_field ? info->colour_field - 1 : counted) & field_id_mask(job);
    status->locked = genlock_locked && fits_raster(info, job->standard->raster) &&
                     count_invalid_lines(job) < BAD_LINES_TO_UNLOCK;
    status->sync_valid = sync_is_valid(job, job->rows - 1);
    status->burst_found = count_lines_with(job, SDTV_LINE_BURST) > job->rows / 2;
    status->burst_locked = status->locked && info->flags & SDTV_FIELD_BURST_LOCK;
    measure_levels(job);
}

/* Half lines are counted from the GHSYNC of row 0. */
static int field_id_at(const Job *job, int half_line)
{
    /* A late one waits for the next whole line. */
    const int earlier = job->settings->late_field_id ? (half_line & ~1) - 1 : half_line;
    const int since_vsync = earlier + job->first_half_line;
    const int step = (since_vsync >= job->standard->raster->lines) - (since_vsync < 0);
    return (job->bus->status.field_id + step) & field_id_mask(job);
}

static bool syncs_falter(const Job *job)
{
    return job->is_tmc2072 && !job->bus->status.locked && !job->settings->free_run;
}

static bool in_vsync(const Job *job, int half_line)
{
    const SdtvRaster *raster = job->standard->raster;
    const int since_vsync = half_line + job->first_half_line - 2 * job->settings->late_vsync;
    return !syncs_falter(job) &&
           (since_vsync + raster->lines) % raster->lines < raster->broad_pulses;
}

static uint32_t to_grs(double cycles)
{
    return (uint32_t)llround(cycles * GRS_CYCLE) % GRS_CYCLE;
}

/* The pulse of `row`, predicted from the burst of the row before if there is one. */
static SdtvDigitizerPulse predict_pulse(const Job *job, int row)
{
    const SdtvDigitizerPulse *last = &job->bus->pulse;
    const double nominal_cycles = sdtv_ratio_value(job->standard->cycles_per_line);
    SdtvDigitizerPulse pulse = {GHSYNC_PIXELS, field_id_at(job, 2 * row),
                                to_grs(nominal_cycles / job->pixels),
                                (last->phase + to_grs(row ? nominal_cycles : 0)) % GRS_CYCLE};
    bool v_positive = !(last->field_nibble & GRS_V_POSITIVE);
    if (job->bus->status.burst_locked) {
        const SdtvLineInfo *line = &job->field->info->lines[MAX(row - 1, 0)];
        pulse.phase = to_grs((double)line->carrier_phase + (row ? line->carrier_cycles : 0));
        v_positive = !!(line->flags & SDTV_LINE_V_INVERTED) == (row > 0);
        if (job->is_tmc2072)
            pulse.frequency = to_grs((double)line->carrier_cycles / job->pixels);
    }
    if (job->standard->alternates && v_positive)
        pulse.field_nibble |= GRS_V_POSITIVE;
    if (++job->bus->lines % 8 == 0 && syncs_falter(job))
        pulse.sync_pixels = CLAMP(EIGHTH_GHSYNC_GONE - job->settings->lead_lag, 0, GHSYNC_PIXELS);
    return pulse;
}

static void write_codes(const Job *job, int row, uint8_t *restrict codes)
{
    const int16_t *samples = job->field->samples + row * job->pixels;
    const float scale = job->codes_per_unit;
    const float blanking = (float)job->blanking - clamp_level(job, row) * scale;
    const int pixels = job->pixels;
    if (job->settings->zero_when_unlocked && !job->bus->status.locked)
        memset(codes, 0, (size_t)pixels);
    else
        for (int x = 0; x < pixels; x++)
            codes[x] = to_code(samples[x], scale, blanking);
}

static void write_reference_data(const Job *job, const SdtvDigitizerPulse *pulse, int line_start,
                                 uint8_t *codes)
{
    const uint64_t word =
        (uint64_t)pulse->field_nibble << 48 | (uint64_t)pulse->frequency << 24 | pulse->phase;
    int x = line_start + GRS_FIRST_PIXEL + job->settings->lead_lag - SDTV_DIGITIZER_RESET_LEAD_LAG;
    for (int nibble = GRS_NIBBLES - 1; nibble >= 0; nibble--, x++)
        if (x >= 0 && x < job->pixels)
            codes[x] = word >> 4 * nibble & 0xf;
}

static void flip_pins(const Job *job, uint8_t *out, int from, int count, int pins)
{
    for (int x = MAX(from, 0); x < MIN(from + count, job->pixels); x++)
        out[2 * x] ^= (uint8_t)pins;
}

static void write_pins(const Job *job, int row, const SdtvDigitizerPulse *next,
                       const uint8_t *codes, uint8_t *out)
{
    const SdtvDigitizerStatus *status = &job->bus->status;
    const int steady = SDTV_PIN_GHSYNC | (status->locked ? SDTV_PIN_INT : 0) |
                       (sync_is_valid(job, row) ? SDTV_PIN_VALID : 0) |
                       (burst_is_aligned(job, row) ? SDTV_PIN_BURL : 0);
    for (int x = 0; x < job->pixels; x++) {
        out[2 * x] = (uint8_t)steady;
        out[2 * x + 1] = codes[x];
    }
    for (int half = -1; half <= 2; half++) {
        const int field_id = job->is_tmc2072 ? field_id_at(job, 2 * row + half) & 3 : 0;
        flip_pins(job, out, job->sync_delay + half * job->pixels / 2, job->pixels / 2,
                  field_id * SDTV_PIN_FID0 | (in_vsync(job, 2 * row + half) ? 0 : SDTV_PIN_GVSYNC));
    }
    flip_pins(job, out, job->sync_delay, job->bus->pulse.sync_pixels, SDTV_PIN_GHSYNC);
    flip_pins(job, out, job->sync_delay + job->pixels, next->sync_pixels, SDTV_PIN_GHSYNC);
}

static void write_row(const Job *job, int row, bool with_pins, uint8_t *out)
{
    uint8_t scratch[SDTV_DIGITIZER_MAX_PIXELS] = {0};
    uint8_t *codes = with_pins ? scratch : out;
    const SdtvDigitizerPulse next = predict_pulse(job, row + 1);
    write_codes(job, row, codes);
    if (job->settings->reference_data) {
        write_reference_data(job, &job->bus->pulse, 0, codes);
        write_reference_data(job, &next, job->pixels, codes);
    }
    if (with_pins)
        write_pins(job, row, &next, codes, out);
    job->bus->pulse = next;
}

static Job plan(SdtvDigitizerBus *bus, const SdtvDigitizerSettings *settings,
                const SdtvField *field, double gain)
{
    const SdtvStandardInfo *standard = sdtv_standard_info(settings->standard);
    const uint32_t flags = field->info->flags;
    const bool is_tmc2072 = settings->part == SDTV_CHIP_TMC2072;
    const bool starts_late = flags & SDTV_FIELD_SECOND && !(flags & SDTV_FIELD_PROGRESSIVE);
    const int blanking = standard->raster->lines == 525 ? 60 : 64;
    const double sync_units = SDTV_FIELD_WHITE * -standard->sync_volts / standard->white_volts;
    return (Job){.bus = bus,
                 .settings = settings,
                 .standard = standard,
                 .field = field,
                 .pixels = field->samples_per_line,
                 .rows = count_rows(field->info, standard->raster),
                 .sync_delay = settings->lead_lag - (is_tmc2072 ? 0x79 : 0x7b),
                 .first_half_line = starts_late - 2 * (standard->raster->first_broad_line - 1),
                 .blanking = blanking,
                 .codes_per_unit = (float)(gain * (blanking - settings->sync_tip) / sync_units),
                 .is_tmc2072 = is_tmc2072};
}

size_t sdtv_digitizer_bus_write(SdtvDigitizerBus *bus, const SdtvDigitizerSettings *settings,
                                const SdtvField *field, double gain, bool locked, bool with_pins,
                                uint8_t *out)
{
    const Job job = plan(bus, settings, field, gain);
    const size_t row_bytes = (size_t)job.pixels << with_pins;
    if (settings->held_in_reset) {
        memset(out, 0, (size_t)job.rows * row_bytes);
        return (size_t)job.rows * (size_t)job.pixels;
    }
    measure(&job, locked);
    if (!bus->started)
        bus->pulse = predict_pulse(&job, 0);
    bus->started = true;
    for (int row = 0; row < job.rows; row++)
        write_row(&job, row, with_pins, out + (size_t)row * row_bytes);
    bus->step_pixels = sdtv_digitizer_line_step(field, job.standard->raster, job.rows);
    return (size_t)job.rows * (size_t)job.pixels;
}
