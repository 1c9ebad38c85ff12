/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sdi/flywheel.h"

/* After this many lines without a TRS, the words are taken for something else than video. */
#define COAST_LINES 16

enum {
    KIND_NONE,
    KIND_SAV,
    KIND_EAV,
    KIND_COMPOSITE,
};

static int kind_of(const uint16_t *trs)
{
    if (sdtv_sdi_is_low(trs[3]))
        return KIND_COMPOSITE;
    const uint16_t corrected = sdtv_sdi_xyz_correct(trs[3]);
    return sdtv_sdi_xyz_is_eav(corrected ? corrected : trs[3]) ? KIND_EAV : KIND_SAV;
}

static int offset_of(const SdtvSdiRaster *raster, int kind)
{
    return kind == KIND_SAV ? sdtv_sdi_sav_offset(raster) : sdtv_sdi_trs_offset(raster);
}

/* A raster in which a TRS of `kind` can come `distance` words after one of `before`. */
static const SdtvSdiRaster *raster_with(int before, int kind, uint64_t distance)
{
    for (SdtvSdiFormat format = 0; format < SDTV_SDI_N_FORMATS; format++) {
        const SdtvSdiRaster *raster = sdtv_sdi_raster(format);
        if (raster->composite) {
            if (before == KIND_COMPOSITE && kind == KIND_COMPOSITE &&
                (distance == (uint64_t)raster->line_words ||
                 distance == (uint64_t)sdtv_sdi_line_words(raster, 313)))
                return raster;
        } else if ((before == KIND_EAV && kind == KIND_SAV &&
                    distance == (uint64_t)sdtv_sdi_sav_offset(raster)) ||
                   (before == KIND_SAV && kind == KIND_EAV &&
                    distance == (uint64_t)raster->active_words + 4)) {
            return raster;
        }
    }
    return NULL;
}

/* The active part is as long in 525 lines as in 625, so an EAV proves nothing yet. */
static bool acquire(SdtvSdiFlywheel *flywheel, int kind)
{
    const SdtvSdiRaster *raster = raster_with(flywheel->last_trs_kind, kind,
                                              flywheel->position - flywheel->last_trs_position);
    if (!raster || kind == KIND_EAV)
        return raster != NULL;
    flywheel->raster = raster;
    flywheel->offset = offset_of(raster, kind);
    if (flywheel->last_trs_position == (uint64_t)sdtv_sdi_trs_offset(raster) &&
        flywheel->last_mark == sdtv_sdi_mark(raster, 1)) {
        flywheel->line = raster->composite ? 2 : 1;
        flywheel->line_is_guess = true;
    }
    return true;
}

static bool is_in_place(SdtvSdiFlywheel *flywheel, int kind)
{
    const SdtvSdiRaster *raster = flywheel->raster;
    if (!raster)
        return acquire(flywheel, kind);
    if (raster->composite != (kind == KIND_COMPOSITE))
        return false;
    /* Until the lines are numbered, PAL's long ones come as a surprise. */
    if (!flywheel->line && raster->format == SDTV_SDI_PAL_4FSC &&
        flywheel->offset == offset_of(raster, kind) + SDTV_SDI_PAL_EXTRA_WORDS)
        flywheel->offset = offset_of(raster, kind);
    return flywheel->offset == offset_of(raster, kind);
}

/* True if the count of lines was wrong. */
static bool number_line(SdtvSdiFlywheel *flywheel, int mark)
{
    const int expected = flywheel->line;
    const int line = sdtv_sdi_line_after(flywheel->raster, flywheel->last_mark, mark);
    if (line) {
        flywheel->line = line;
        flywheel->line_is_guess = false;
    } else if (expected && mark != SDTV_SDI_NO_MARK &&
               !sdtv_sdi_mark_fits(flywheel->raster, expected, mark)) {
        flywheel->line = 0;
    }
    return flywheel->line != expected;
}

SdtvSdiTrsVerdict sdtv_sdi_flywheel_take_trs(SdtvSdiFlywheel *flywheel, const uint16_t *trs)
{
    const int kind = kind_of(trs);
    SdtvSdiTrsVerdict verdict = SDTV_SDI_TRS_IN_PLACE;
    if (!is_in_place(flywheel, kind)) {
        *flywheel =
            (SdtvSdiFlywheel){.position = flywheel->position, .last_mark = SDTV_SDI_NO_MARK};
        verdict = SDTV_SDI_TRS_NEW_POSITION;
    }
    if (kind != KIND_SAV) {
        const SdtvSdiFormat any = kind == KIND_EAV ? SDTV_SDI_525 : SDTV_SDI_NTSC_4FSC;
        const int mark = sdtv_sdi_read_mark(sdtv_sdi_raster(any), trs, true);
        if (flywheel->raster && number_line(flywheel, mark))
            verdict = SDTV_SDI_TRS_RENUMBERED;
        flywheel->last_mark = mark;
    }
    flywheel->last_trs_kind = kind;
    flywheel->last_trs_position = flywheel->position;
    return verdict;
}

void sdtv_sdi_flywheel_advance(SdtvSdiFlywheel *flywheel, int count)
{
    const SdtvSdiRaster *raster = flywheel->raster;
    flywheel->position += (uint64_t)count;
    if (!raster)
        return;
    flywheel->offset += count;
    if (flywheel->offset < sdtv_sdi_line_words(raster, flywheel->line))
        return;
    flywheel->offset = 0;
    if (flywheel->line)
        flywheel->line = flywheel->line == raster->lines ? 1 : flywheel->line + 1;
    if (flywheel->position - flywheel->last_trs_position >
        COAST_LINES * (uint64_t)raster->line_words)
        *flywheel = (SdtvSdiFlywheel){.position = flywheel->position};
}
