/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The serial digital interface of SMPTE 259M, with the error detection of RP 165 (EDH).
 *
 *   picture -> encoder -> frame -> serializer -> bytes -> receiver -> frame -> decoder -> picture
 *
 * A frame is a raster's 10-bit words, one to a uint16_t, from the first word of line 1. A line
 * starts with its blanking, whose first word is the EAV's if it has one, and ends with its active
 * words. */
#pragma once

#include <sdtv/picture.h>

G_BEGIN_DECLS

typedef enum {
    SDTV_SDI_525,       /* 270 Mb/s */
    SDTV_SDI_625,       /* 270 Mb/s */
    SDTV_SDI_525_18MHZ, /* 360 Mb/s */
    SDTV_SDI_625_18MHZ, /* 360 Mb/s */
    SDTV_SDI_NTSC_4FSC, /* 143 Mb/s */
    SDTV_SDI_PAL_4FSC,  /* 177 Mb/s */
} SdtvSdiFormat;

#define SDTV_SDI_MAX_FRAME_WORDS 1440000

/* Only the library makes these. */
typedef struct {
    SdtvSdiFormat format;
    const char *name; /* "525", "625-18mhz", "ntsc-4fsc", ... */
    int lines;
    SdtvRatio frame_rate; /* Hz */
    bool composite;
    int line_words; /* PAL's lines 313 and 625 have two more */
    int active_words;
    int frame_words;
} SdtvSdiRaster;

/* NULL for a value that names no format. */
SDTV_API const SdtvSdiRaster *sdtv_sdi_raster(SdtvSdiFormat format);

/* How words lie in bytes. */
typedef enum {
    SDTV_SDI_PACKING_AUTO,
    SDTV_SDI_PACKING_WORDS,  /* 16 bits each, little-endian */
    SDTV_SDI_PACKING_BYTES,  /* the top 8 bits of each */
    SDTV_SDI_PACKING_LINSYS, /* four in five bytes, from bit 0 of byte 0 */
    SDTV_SDI_PACKING_SERIAL, /* line levels, from bit 0 of byte 0 */
    SDTV_SDI_PACKING_ST2022, /* four in five bytes, high bits first; for receivers only */
} SdtvSdiPacking;

/* How many bits a word takes up. */
static inline int sdtv_sdi_packing_bits(SdtvSdiPacking packing)
{
    if (packing == SDTV_SDI_PACKING_WORDS)
        return 16;
    return packing == SDTV_SDI_PACKING_BYTES ? 8 : 10;
}

/* The packing of bytes that hold three lines in a row, or AUTO if they are no SDI. It needs
 * SDTV_SDI_DETECT_BYTES, and looks further if it is given more. */
#define SDTV_SDI_DETECT_BYTES 22528
SDTV_API SdtvSdiPacking sdtv_sdi_find_packing(const uint8_t *data, size_t size);

/* An ancillary packet of SMPTE 291. */
typedef struct {
    int line;      /* from 1 */
    bool vertical; /* in place of a blanked line's picture, or in a broad pulse */
    uint8_t did;
    uint8_t sdid; /* or the block number */
    uint8_t n_words;
    uint16_t words[255]; /* all 10 bits */
} SdtvSdiPacket;

/* Bit 9 as the inverse of bit 8, and with that, bit 8 as the parity of a byte. */
static inline uint16_t sdtv_sdi_nine_bits(unsigned bits)
{
    return (uint16_t)((bits & 0x1ff) | (~bits & 0x100) << 1);
}

static inline uint16_t sdtv_sdi_with_parity(unsigned byte)
{
    return sdtv_sdi_nine_bits((byte & 0xff) | (unsigned)__builtin_parity(byte & 0xff) << 8);
}

/* Finds the first intact packet with that DID and SDID on the first `n_lines` of a frame. */
SDTV_API bool sdtv_sdi_find_packet(const SdtvSdiRaster *raster, const uint16_t *frame, int n_lines,
                                   uint8_t did, uint8_t sdid, SdtvSdiPacket *packet);

/* Encoder: pictures to frames, with timing references, packets and EDH. */
typedef struct SdtvSdiEncoder SdtvSdiEncoder;

typedef struct {
    SdtvSdiFormat format;
    uint32_t reserved[8];
} SdtvSdiEncoderParams;

SDTV_API void sdtv_sdi_encoder_params_init(SdtvSdiEncoderParams *params);
SDTV_API SdtvSdiEncoder *sdtv_sdi_encoder_new(const SdtvSdiEncoderParams *params, GError **error);
SDTV_API void sdtv_sdi_encoder_free(SdtvSdiEncoder *encoder);

/* What an encoder can get wrong on purpose, to test a receiver. Each error is on line 100, and
 * is the only one of its kind there. */
typedef enum {
    SDTV_SDI_FLAW_CRC = 1 << 0,      /* a picture word changes after both CRCs have taken it */
    SDTV_SDI_FLAW_TRS = 1 << 1,      /* two bits of an XYZ or ID word are wrong */
    SDTV_SDI_FLAW_CHECKSUM = 1 << 2, /* a user's packet has a wrong checksum */
    SDTV_SDI_FLAW_NO_EDH = 1 << 3,   /* the EDH packets are left out */
} SdtvSdiFlaws;

/* From the next frame on. */
SDTV_API void sdtv_sdi_encoder_set_flaws(SdtvSdiEncoder *encoder, uint32_t flaws);

/* Fills a component `frame`. The picture is half the active words wide and has a height of the
 * raster's; reserved codes in it are clipped. If `order` is not the one that goes with the height,
 * the picture moves by a row. Returns how many of the packets found no room on their lines. */
SDTV_API size_t sdtv_sdi_encoder_encode(SdtvSdiEncoder *encoder, uint16_t *frame,
                                        const SdtvPicture *picture, SdtvFieldOrder order,
                                        const SdtvSdiPacket *packets, size_t n_packets);

/* Test patterns. The first four are numbered as bits 1 and 0 of the CLC021's codes, whose bits 3
 * and 2 are an SdtvSdiFormat. */
typedef enum {
    SDTV_SDI_PATTERN_BLACK,
    SDTV_SDI_PATTERN_PLL,
    SDTV_SDI_PATTERN_EQUALISER,
    SDTV_SDI_PATTERN_BARS,        /* 100/0/75/0, with hard edges */
    SDTV_SDI_PATTERN_CHECK_FIELD, /* RP 178 */
} SdtvSdiPattern;

/* Fills a component `frame`. */
SDTV_API void sdtv_sdi_pattern_render(SdtvSdiEncoder *encoder, uint16_t *frame,
                                      SdtvSdiPattern pattern);

typedef enum {
    SDTV_SDI_FAULT_NONE,
    SDTV_SDI_FAULT_STUCK_BIT, /* a bit of the serializer's input stays high */
    SDTV_SDI_FAULT_PATTERN,   /* one word of the pattern is wrong */
    SDTV_SDI_FAULT_LINE_BIT,  /* one bit of the serial output is wrong */
} SdtvSdiFault;

/* Sends a pattern through a serializer, a receiver and a decoder, with `fault` injected. True if
 * it arrives without error and with the check words that the pattern is known to have. */
SDTV_API bool sdtv_sdi_self_test(SdtvSdiFormat format, SdtvSdiPattern pattern, SdtvSdiFault fault);

/* Serializer: words, from anywhere in a raster and cut anywhere, to line levels. */
typedef struct SdtvSdiSerializer SdtvSdiSerializer;

typedef enum {
    SDTV_SDI_EDH_OFF,    /* what arrives goes out */
    SDTV_SDI_EDH_INSERT, /* adds missing packets; the first after an intact one has no valid CRC */
    SDTV_SDI_EDH_FORCE,  /* every packet is new, with no flag set */
    SDTV_SDI_EDH_RELAY,  /* every packet is new, and its flags tell of the errors that arrived */
} SdtvSdiEdhMode;

typedef struct {
    SdtvSdiPacking input;  /* WORDS (the default), BYTES or LINSYS */
    SdtvSdiPacking output; /* SERIAL (the default), or one of those */
    SdtvSdiEdhMode edh;    /* INSERT by default */
    bool nrzi;             /* true by default; false is NRZ */
    bool smpte;            /* true by default; false bypasses the scrambler and sync detection */
    bool sync_detect;      /* true by default; clipping, EDH and the status all need it */
    /* A new sync position clears the scrambler, as in the CLC021. A receiver loses that TRS. */
    bool sync_resets_scrambler;
    bool starts_at_line_1; /* the first word is a frame's first, so EDH need not wait for F */
    uint32_t reserved[8];
} SdtvSdiSerializerParams;

/* As of the last word that went out. */
typedef struct {
    const SdtvSdiRaster *raster; /* NULL until it is found */
    int line;                    /* 0 until it is found */
    bool h, v, f;                /* of the last TRS; from composite, bits 2, 1 and 0 of its ID */
    bool new_sync_position;      /* from a new or misplaced TRS to the next EAV that is in place */
    bool ancillary;              /* the last word ended an ancillary data flag */
    uint64_t n_words;
    uint64_t n_sync_positions;
    uint64_t n_ancillary_flags; /* of the input, its EDH packets' included */
    uint64_t n_edh_written;
    uint64_t n_errored_fields; /* that RELAY found */
    uint64_t reserved[8];
} SdtvSdiSerializerStatus;

SDTV_API void sdtv_sdi_serializer_params_init(SdtvSdiSerializerParams *params);
SDTV_API SdtvSdiSerializer *sdtv_sdi_serializer_new(const SdtvSdiSerializerParams *params,
                                                    GError **error);
SDTV_API void sdtv_sdi_serializer_free(SdtvSdiSerializer *serializer);

/* Takes `edh` and the four switches after it from `params`, from the next word on. */
SDTV_API void sdtv_sdi_serializer_set_modes(SdtvSdiSerializer *serializer,
                                            const SdtvSdiSerializerParams *params);

/* The room that `out` needs for `in_bytes` of input; for draining, 0. */
SDTV_API size_t sdtv_sdi_serializer_max_output(const SdtvSdiSerializer *serializer,
                                               size_t in_bytes);

/* Both return the bytes written. An unfinished TRS, packet or byte waits for more input, or for
 * draining, which ends the stream. */
SDTV_API size_t sdtv_sdi_serializer_write(SdtvSdiSerializer *serializer, uint8_t *out,
                                          const uint8_t *in, size_t in_bytes);
SDTV_API size_t sdtv_sdi_serializer_drain(SdtvSdiSerializer *serializer, uint8_t *out);

SDTV_API void sdtv_sdi_serializer_get_status(const SdtvSdiSerializer *serializer,
                                             SdtvSdiSerializerStatus *status);

/* Receiver: bytes in any packing, from any bit and in either polarity, to frames. */
typedef struct SdtvSdiReceiver SdtvSdiReceiver;

typedef struct {
    SdtvSdiPacking packing; /* AUTO by default */
    uint32_t reserved[8];
} SdtvSdiReceiverParams;

typedef struct {
    const SdtvSdiRaster *raster;
    int64_t end_bit; /* of the input, just after the frame */
    bool damaged;    /* lines were lost; they are blank and have no TRS */
    bool discont;    /* it does not follow the frame before it */
    uint32_t reserved[8];
} SdtvSdiFrameInfo;

typedef struct {
    SdtvSdiPacking packing; /* AUTO until it is found */
    bool locked;
    uint64_t n_frames;
    uint64_t n_damaged_frames;
    uint64_t n_lock_losses;
    uint64_t n_corrected; /* XYZ words */
    uint64_t reserved[8];
} SdtvSdiReceiverStatus;

SDTV_API void sdtv_sdi_receiver_params_init(SdtvSdiReceiverParams *params);
SDTV_API SdtvSdiReceiver *sdtv_sdi_receiver_new(const SdtvSdiReceiverParams *params,
                                                GError **error);
SDTV_API void sdtv_sdi_receiver_free(SdtvSdiReceiver *receiver);

/* Returns how many bytes it took; pull until that fails, and it takes more. */
SDTV_API size_t sdtv_sdi_receiver_push(SdtvSdiReceiver *receiver, const uint8_t *in,
                                       size_t in_bytes);

/* Builds a frame in `frame`, which has room for SDTV_SDI_MAX_FRAME_WORDS. False means that more
 * input is needed, and the next call must bring the same memory. Frames start with the first that
 * is seen from its line 1, and from then on keep coming, signal or not. */
SDTV_API bool sdtv_sdi_receiver_pull(SdtvSdiReceiver *receiver, uint16_t *frame,
                                     SdtvSdiFrameInfo *info);

SDTV_API void sdtv_sdi_receiver_get_status(const SdtvSdiReceiver *receiver,
                                           SdtvSdiReceiverStatus *status);

/* Decoder: frames to pictures, packets and counts of errors. */
typedef struct SdtvSdiDecoder SdtvSdiDecoder;

typedef enum {
    SDTV_SDI_FLAG_EDH = 1 << 0, /* error detected here */
    SDTV_SDI_FLAG_EDA = 1 << 1, /* error detected already */
    SDTV_SDI_FLAG_IDH = 1 << 2, /* internal fault here */
    SDTV_SDI_FLAG_IDA = 1 << 3, /* internal fault already */
    SDTV_SDI_FLAG_UES = 1 << 4, /* unknown error status */
} SdtvSdiFlags;

/* What an EDH packet says of the active picture, the full field and the ancillary data. */
typedef struct {
    uint16_t ap_crc, ff_crc;
    bool ap_valid, ff_valid;
    uint8_t anc_flags, ap_flags, ff_flags; /* SdtvSdiFlags */
} SdtvSdiEdh;

/* A field is counted up to the line of its EDH packet, which is early in the next field. */
typedef struct {
    int field; /* 1 or 2 */
    unsigned ap_crc_errors, ff_crc_errors, anc_errors, trs_errors;
    bool has_edh;
    SdtvSdiEdh edh; /* as it arrived */
    uint32_t reserved[8];
} SdtvSdiFieldReport;

static inline bool sdtv_sdi_report_has_errors(const SdtvSdiFieldReport *report)
{
    return report->ap_crc_errors || report->ff_crc_errors || report->anc_errors ||
           report->trs_errors;
}

typedef struct {
    SdtvSdiFormat format;
    /* Called for each intact packet but EDH; may be NULL. */
    void (*on_packet)(void *user_data, const SdtvSdiPacket *packet);
    void *user_data;
    uint32_t reserved[8];
} SdtvSdiDecoderParams;

SDTV_API void sdtv_sdi_decoder_params_init(SdtvSdiDecoderParams *params);
SDTV_API SdtvSdiDecoder *sdtv_sdi_decoder_new(const SdtvSdiDecoderParams *params, GError **error);
SDTV_API void sdtv_sdi_decoder_free(SdtvSdiDecoder *decoder);

/* Reports on field 2 of the frame before, and then on field 1 of this one. `picture` is as the
 * encoder's, or NULL to check only, as it must be for composite. */
SDTV_API void sdtv_sdi_decoder_decode(SdtvSdiDecoder *decoder, const uint16_t *frame,
                                      const SdtvPicture *picture, SdtvSdiFieldReport reports[2]);

/* At the end or at a break: reports on the last field 2, whose check words will never come. */
SDTV_API void sdtv_sdi_decoder_drain(SdtvSdiDecoder *decoder, SdtvSdiFieldReport *report);

G_END_DECLS
