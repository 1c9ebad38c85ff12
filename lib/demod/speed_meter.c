/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "demod/speed_meter.h"

#include <math.h>

/* Of the height of sync, midway between what the speeds' emphases leave. */
#define LP_OVERSHOOT 0.035
#define EP_OVERSHOOT 0.14
/* The track that a line is from is sure only this far from the head switch. */
#define LAST_SURE_LINE 230

void sdtv_speed_meter_add(SdtvSpeedMeter *meter, const SdtvRfScanner *scanner)
{
    for (int n = scanner->first_ready; n < scanner->end_ready; n++) {
        const SdtvRfLine *line = &scanner->lines.lines[n];
        const bool in_vsync = line->since_vsync < 4;
        meter->field ^= in_vsync && !meter->in_vsync;
        meter->in_vsync = in_vsync;
        if (line->pulse != SDTV_PULSE_SYNC ||
            (line->since_vsync > LAST_SURE_LINE && line->since_vsync < G_MAXINT16))
            continue;
        meter->overshoot += line->overshoot;
        meter->height += line->porch - line->tip;
        meter->tips[meter->field] += line->tip;
        meter->n_lines[meter->field]++;
    }
}

static bool has_offset_tracks(const SdtvSpeedMeter *meter, const SdtvRfFormat *format)
{
    const double step =
        meter->tips[0] / MAX(meter->n_lines[0], 1) - meter->tips[1] / MAX(meter->n_lines[1], 1);
    const double lines = fabs(step) * (format->white_hz - format->tip_hz) / sdtv_rf_line_hz(format);
    return lines > 0.3 && lines < 0.8;
}

SdtvTapeSpeed sdtv_speed_meter_read(const SdtvSpeedMeter *meter, const SdtvRfFormat *format)
{
    if (!sdtv_rf_has_speeds(format))
        return SDTV_TAPE_SPEED_AUTO;
    const double overshoot = meter->height > 0 ? meter->overshoot / meter->height : -1;
    const bool is_525 = sdtv_rf_raster(format)->lines == 525;
    if (is_525 && !has_offset_tracks(meter, format))
        return SDTV_TAPE_SPEED_SP;
    /* S-VHS overshoots at any speed. */
    if (format->luma->softening[SDTV_TAPE_SPEED_SP].share > 0)
        return is_525 ? SDTV_TAPE_SPEED_EP : SDTV_TAPE_SPEED_SP;
    if (overshoot > EP_OVERSHOOT)
        return SDTV_TAPE_SPEED_EP;
    return is_525 || overshoot > LP_OVERSHOOT ? SDTV_TAPE_SPEED_LP : SDTV_TAPE_SPEED_SP;
}
