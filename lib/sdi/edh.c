/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "sdi/edh.h"

#define CRC_VALID 0x20
#define FLAG_BITS 0x1f

typedef struct {
    int ap_first, ap_last, ff_first;
} Coverage;

/* The full field runs on to the line before its packet's. */
static const Coverage coverages[2][2] = {
    {{21, 262, 12}, {284, 525, 275}},
    {{24, 310, 8}, {336, 622, 321}},
};

/* A CRC whose region starts at `start` of this line begins again there. */
static void feed_from(SdtvSdiCrc *crc, bool *whole, bool begins, int start, int offset,
                      const uint16_t *words, int count)
{
    const int skip = MAX(start - offset, 0);
    if (skip >= count)
        return;
    if (begins && offset <= start) {
        sdtv_sdi_crc_start(crc, words + skip);
        *whole = true;
    }
    if (*whole)
        sdtv_sdi_crc_feed(crc, words + skip, (size_t)(count - skip));
}

void sdtv_sdi_check_words_feed(SdtvSdiCheckWords *check, const SdtvSdiRaster *raster, int line,
                               int offset, const uint16_t *words, int count)
{
    if (sdtv_sdi_edh_field(raster, line))
        return;
    const Coverage *fields = coverages[raster->lines == 625];
    const Coverage *field = &fields[line >= fields[1].ff_first];
    const bool first = line == field->ff_first;
    feed_from(&check->ff, &check->ff_whole, first, first ? sdtv_sdi_after_trs(raster) : 0, offset,
              words, count);
    if (line >= field->ap_first && line <= field->ap_last)
        feed_from(&check->ap, &check->ap_whole, line == field->ap_first,
                  sdtv_sdi_active_offset(raster, line), offset, words, count);
}

void sdtv_sdi_check_words_break(SdtvSdiCheckWords *check)
{
    check->ap_whole = check->ff_whole = false;
}

SdtvSdiEdh sdtv_sdi_check_words_take(SdtvSdiCheckWords *check)
{
    const SdtvSdiEdh edh = {.ap_crc = check->ap_whole ? sdtv_sdi_crc_value(&check->ap) : 0,
                            .ff_crc = check->ff_whole ? sdtv_sdi_crc_value(&check->ff) : 0,
                            .ap_valid = check->ap_whole,
                            .ff_valid = check->ff_whole};
    sdtv_sdi_check_words_break(check);
    return edh;
}

void sdtv_sdi_edh_write(const SdtvSdiRaster *raster, uint16_t *words, const SdtvSdiEdh *edh)
{
    const int sixes[SDTV_SDI_EDH_USER_WORDS] = {
        edh->ap_crc,    edh->ap_crc >> 6, edh->ap_crc >> 12 | (edh->ap_valid ? CRC_VALID : 0),
        edh->ff_crc,    edh->ff_crc >> 6, edh->ff_crc >> 12 | (edh->ff_valid ? CRC_VALID : 0),
        edh->anc_flags, edh->ap_flags,    edh->ff_flags};
    SdtvSdiPacket packet = {.did = SDTV_SDI_DID_EDH, .n_words = SDTV_SDI_EDH_USER_WORDS};
    for (int i = 0; i < SDTV_SDI_EDH_USER_WORDS; i++)
        packet.words[i] = sdtv_sdi_with_parity((unsigned)sixes[i] << 2);
    sdtv_sdi_packet_write(raster, words, &packet);
}

static uint16_t join_crc(const uint8_t *sixes)
{
    return (uint16_t)(sixes[0] | sixes[1] << 6 | (sixes[2] & 0xf) << 12);
}

bool sdtv_sdi_edh_read(const SdtvSdiRaster *raster, const uint16_t *words, SdtvSdiEdh *edh)
{
    const int length = sdtv_sdi_edh_words(raster);
    SdtvSdiPacket packet;
    if (sdtv_sdi_packet_read(raster, words, length, &packet) != length ||
        packet.did != SDTV_SDI_DID_EDH)
        return false;
    uint8_t sixes[SDTV_SDI_EDH_USER_WORDS];
    for (int i = 0; i < SDTV_SDI_EDH_USER_WORDS; i++) {
        if (packet.words[i] != sdtv_sdi_with_parity(packet.words[i]))
            return false;
        sixes[i] = packet.words[i] >> 2 & 0x3f;
    }
    *edh = (SdtvSdiEdh){.ap_crc = join_crc(sixes),
                        .ff_crc = join_crc(sixes + 3),
                        .ap_valid = sixes[2] & CRC_VALID,
                        .ff_valid = sixes[5] & CRC_VALID,
                        .anc_flags = sixes[6] & FLAG_BITS,
                        .ap_flags = sixes[7] & FLAG_BITS,
                        .ff_flags = sixes[8] & FLAG_BITS};
    return true;
}

void sdtv_sdi_edh_check(const SdtvSdiRaster *raster, const uint16_t *words,
                        const SdtvSdiEdh *computed, SdtvSdiFieldReport *report)
{
    const SdtvSdiEdh *sent = &report->edh;
    report->has_edh = sdtv_sdi_edh_read(raster, words, &report->edh);
    if (!report->has_edh) {
        report->anc_errors += sdtv_sdi_is_flag(raster, words, sdtv_sdi_edh_words(raster));
        return;
    }
    report->ap_crc_errors +=
        sent->ap_valid && computed->ap_valid && sent->ap_crc != computed->ap_crc;
    report->ff_crc_errors +=
        sent->ff_valid && computed->ff_valid && sent->ff_crc != computed->ff_crc;
}

/* What was found here before is now found already. */
static uint8_t relay(unsigned incoming, bool known, unsigned errors)
{
    unsigned flags = incoming & (SDTV_SDI_FLAG_EDA | SDTV_SDI_FLAG_IDA | SDTV_SDI_FLAG_UES);
    flags |= incoming & SDTV_SDI_FLAG_EDH ? SDTV_SDI_FLAG_EDA : 0;
    flags |= incoming & SDTV_SDI_FLAG_IDH ? SDTV_SDI_FLAG_IDA : 0;
    return (uint8_t)(flags | (known ? 0 : SDTV_SDI_FLAG_UES) | (errors ? SDTV_SDI_FLAG_EDH : 0));
}

void sdtv_sdi_edh_relay_flags(SdtvSdiEdh *edh, const SdtvSdiFieldReport *report)
{
    const SdtvSdiEdh in = report->has_edh ? report->edh : (SdtvSdiEdh){0};
    edh->anc_flags = relay(in.anc_flags, report->has_edh, report->anc_errors);
    edh->ap_flags = relay(in.ap_flags, in.ap_valid, report->ap_crc_errors);
    edh->ff_flags = relay(in.ff_flags, in.ff_valid, report->ff_crc_errors);
}
