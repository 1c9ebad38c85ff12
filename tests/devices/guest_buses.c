/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The chip elements through i2c-dev and the GPIO character device, with a second copy of our model
 * at the far end, behind the kernel's drivers for two USB bridges. */
#include "chips/tmc2072.h"
#include "chips/tmc22071a.h"
#include "chips/tmc2376.h"
#include "devices/guest.h"
#include "devices/usb.h"
#include <sdtv/clc021.h>

#include <fcntl.h>
#include <linux/i2c-dev.h>
#include <linux/i2c.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define SMBUS "/dev/i2c-0" /* i2c-stub, with memory at 0x4a */
#define I2C "/dev/i2c-1"
#define GPIO "/dev/gpiochip0"

/* The far end changes only while a call of the test's is waiting for it. */
static SdtvTwoWire bus;
static GString *traffic;

static void write_byte(bool *acknowledged, guint8 byte)
{
    g_string_append_printf(traffic, " %02x", byte);
    *acknowledged = *acknowledged && sdtv_two_wire_write(&bus, byte);
}

/* One message of i2c-tiny-usb, put on the bus as the I2C specification has it. */
static bool transfer(const UsbSetup *setup, guint8 *data)
{
    const bool reading = setup->value & I2C_M_RD, ten_bit = setup->value & I2C_M_TEN;
    bool acknowledged = true;
    sdtv_two_wire_start(&bus);
    g_string_append(traffic, " S");
    write_byte(&acknowledged, (ten_bit ? 0x78 | setup->index >> 8 : setup->index) << 1 | reading);
    if (ten_bit && !reading)
        write_byte(&acknowledged, setup->index & 0xff);
    for (int i = 0; i < setup->length; i++) {
        if (reading)
            data[i] = sdtv_two_wire_read(&bus, i + 1 < setup->length);
        else
            write_byte(&acknowledged, data[i]);
    }
    if (setup->request & 2 || !acknowledged) {
        sdtv_two_wire_stop(&bus);
        g_string_append(traffic, " P");
    }
    return acknowledged;
}

static void serve_i2c(const UsbSetup *setup, guint8 *data)
{
    enum {
        GET_FUNCTIONS = 1,
        GET_STATUS = 3,
        TRANSFER = 4
    };
    static bool acknowledged;
    if (setup->request == GET_FUNCTIONS)
        GST_WRITE_UINT32_LE(data, I2C_FUNC_I2C | I2C_FUNC_10BIT_ADDR);
    else if (setup->request == GET_STATUS)
        data[0] = acknowledged ? 1 : 2;
    else if (setup->request & TRANSFER)
        acknowledged = transfer(setup, data);
}

static void plug_i2c(SdtvTwoWireSlave slave)
{
    static const UsbDevice bridge = {0x0403, 0xc631, I2C, serve_i2c};
    bus = (SdtvTwoWire){.slave = slave};
    traffic = g_string_new(NULL);
    usb_plug(&bridge);
}

/* Takes the levels that the bridge leaves on its 16 open-drain pins, and returns what they are. */
static guint16 (*far_pins)(guint16 latch);

static void serve_gpio(const UsbSetup *setup, guint8 *data)
{
    enum {
        PART_NUMBER = 0x370b,
        READ_LATCH = 0x00c2,
        WRITE_LATCH = 0x37e1
    };
    static guint16 latch = 0xffff;
    if (setup->value == PART_NUMBER) {
        data[0] = 8;
    } else if (setup->value == READ_LATCH) {
        const guint16 levels = far_pins(latch);
        GST_WRITE_UINT16_LE(data, levels);
    } else if (setup->value == WRITE_LATCH) {
        const guint16 mask = GST_READ_UINT16_LE(data);
        latch = (latch & ~mask) | (GST_READ_UINT16_LE(data + 2) & mask);
        far_pins(latch);
    }
}

static void plug_gpio(guint16 (*pins)(guint16 latch))
{
    static const UsbDevice cp2108 = {0x10c4, 0xea71, GPIO, serve_gpio};
    far_pins = pins;
    usb_plug(&cp2108);
}

static GstElement *ready(const char *description, const char *device, GstElement **chip)
{
    GstElement *pipeline = live_new(description, device);
    if (gst_element_set_state(pipeline, GST_STATE_READY) == GST_STATE_CHANGE_FAILURE)
        live_wait(pipeline, 0);
    *chip = GST_BIN_CHILDREN(pipeline)->data;
    return pipeline;
}

static gint64 read_register(GstElement *chip, guint address)
{
    gint64 value;
    g_signal_emit_by_name(chip, "read-register", address, &value);
    return value;
}

static bool write_register(GstElement *chip, guint address, guint64 value)
{
    gboolean written;
    g_signal_emit_by_name(chip, "write-register", address, value, &written);
    return written;
}

GST_START_TEST(tmc2072_on_i2c)
{
    SdtvTmc2072 far = {0};
    sdtv_tmc2072_reset(&far);
    plug_i2c(sdtv_tmc2072_slave(&far, 5));
    GstElement *chip;
    GstElement *pipeline =
        ready("tmc2072 name=dut address=0x45 registers=\"LEAD_LAG=0x5a,SOURCE=2\"", I2C, &chip);
    ck_assert_int_eq(sdtv_tmc2072_settings(&far).lead_lag, 0x5a);
    ck_assert_int_eq(far.registers[0x0b] >> 4 & 3, 2);

    g_string_truncate(traffic, 0);
    fail_unless(write_register(chip, 0x09, 0xc3));
    far.status = (SdtvDigitizerStatus){.locked = true, .burst_found = true, .blanking = 61};
    ck_assert_int_eq(read_register(chip, 0x06), 61);
    ck_assert_str_eq(traffic->str, " S 8a 09 c3 P S 8a 06 S 8b P");
    live_assert_stats(pipeline, "HLOCK=0, BURST_DET=1, BP=61, LEAD_LAG=0xc3");

    usb_unplug();
    ck_assert_int_eq(read_register(chip, 0x06), -1);
    live_expect(pipeline, GST_MESSAGE_ERROR, I2C, "unplugged");
    live_end(pipeline);
}
GST_END_TEST

static const struct {
    const char *address;
    bool sa10_7, sa0;
    const char *traffic;
} tmc2376_addresses[] = {
    {"0x4a", true, true, " S 94 04 a5 02 P S 94 0c S 95 P"},
    {"0x6a", true, false, " S d4 04 a5 02 P S d4 0c S d5 P"},
    {"0x224", false, true, " S f4 24 04 a5 02 P S f4 24 0c S f5 P"},
    {"0x276", false, false, " S f4 76 04 a5 02 P S f4 76 0c S f5 P"},
};

GST_START_TEST(tmc2376_on_i2c)
{
    SdtvTmc2376 far = {.line_rate_hz = 37879, .lines = 628};
    sdtv_tmc2376_reset(&far);
    plug_i2c(
        sdtv_tmc2376_slave(&far, tmc2376_addresses[__i__].sa10_7, tmc2376_addresses[__i__].sa0));
    g_autofree char *description =
        g_strdup_printf("tmc2376 name=dut address=%s registers=\"IHO=700,PAL=1,BIPGEN=0\"",
                        tmc2376_addresses[__i__].address);
    GstElement *chip;
    GstElement *pipeline = ready(description, I2C, &chip);
    ck_assert_int_eq(sdtv_tmc2376_settings(&far).window.iho, 700);
    ck_assert_int_eq(sdtv_tmc2376_settings(&far).standard, SDTV_STANDARD_PAL);

    g_string_truncate(traffic, 0);
    fail_unless(write_register(chip, SDTV_TMC2376_IHAW, 0x2a5));
    const gint64 lines = read_register(chip, SDTV_TMC2376_IVC);
    fail_unless(lines >= 626 && lines <= 628, "%d lines", (int)lines);
    ck_assert_str_eq(traffic->str, tmc2376_addresses[__i__].traffic);
    ck_assert_int_eq(sdtv_tmc2376_settings(&far).window.ihaw, 0x2a5);
    live_end(pipeline);
    usb_unplug();
}
GST_END_TEST

static int stub_byte(guint8 pointer)
{
    union i2c_smbus_data data;
    const int fd = open(SMBUS, O_RDWR);
    ck_assert_int_eq(ioctl(fd, I2C_SLAVE, 0x4a), 0);
    struct i2c_smbus_ioctl_data request = {I2C_SMBUS_READ, pointer, I2C_SMBUS_BYTE_DATA, &data};
    ck_assert_int_eq(ioctl(fd, I2C_SMBUS, &request), 0);
    close(fd);
    return data.byte;
}

GST_START_TEST(an_smbus_adapter_will_do_for_seven_bits)
{
    GstElement *chip;
    GstElement *pipeline =
        ready("tmc2376 name=dut address=0x4a registers=IHAW=0x2a5", SMBUS, &chip);
    ck_assert_int_eq(stub_byte(0x04), 0xa5);
    ck_assert_int_eq(stub_byte(0x05), 0x02);
    ck_assert_int_eq(read_register(chip, 0x04), 0x2a5);
    live_end(pipeline);
    live_expect_refusal("tmc2376 name=dut address=0x224", SMBUS, "no 10-bit addresses");
    live_expect_refusal("tmc2072 name=dut", SMBUS, "no chip acknowledges at address 0x40");
}
GST_END_TEST

GST_START_TEST(i2c_is_never_probed)
{
    SdtvTmc2072 far = {0};
    sdtv_tmc2072_reset(&far);
    plug_i2c(sdtv_tmc2072_slave(&far, 0));
    for (int i = 0; i < 2; i++) {
        GstElement *chip;
        GstElement *pipeline = ready("tmc2072 name=dut", i ? "auto" : NULL, &chip);
        fail_unless(write_register(chip, 0x09, 1));
        live_end(pipeline);
    }
    g_free(guest_list_devices());
    ck_assert_str_eq(traffic->str, "");
    live_expect_refusal("tmc2072 name=dut address=0x41", I2C,
                        "no chip acknowledges at address 0x41");
    ck_assert_ptr_eq(strstr(traffic->str, "S 80"), NULL);
    live_expect_refusal("tmc2072 name=dut", "/dev/null", "not an i2c-dev node");
    live_drop_privilege(true);
    live_expect_refusal("tmc2072 name=dut", I2C, "Permission denied");
    live_drop_privilege(false);
    usb_unplug();
}
GST_END_TEST

#define TMC22071A "tmc22071a name=dut gpio-lines=\"cs=3,rw=1,a0=9,d0=6,valid=12\" "

static SdtvTmc22071a far_digitizer;
static SdtvTmc22071aPort far_port;
static bool d0_was_fought_over;

static guint16 tmc22071a_pins(guint16 latch)
{
    const bool cs = latch >> 3 & 1, rw = latch >> 1 & 1, d0 = latch >> 6 & 1;
    d0_was_fought_over |= !cs && rw && !d0;
    const bool level = sdtv_tmc22071a_drive(&far_port, cs, rw, latch >> 9 & 1, d0);
    return latch & ~(!level << 6 | !far_digitizer.status.sync_valid << 12);
}

GST_START_TEST(tmc22071a_on_gpio)
{
    sdtv_tmc22071a_reset(&far_digitizer);
    far_port = sdtv_tmc22071a_port(&far_digitizer);
    plug_gpio(tmc22071a_pins);
    GstElement *chip;
    GstElement *pipeline = ready(TMC22071A "registers=\"LEADLAG=0x5a,FORMAT=4\"", GPIO, &chip);
    ck_assert_int_eq(sdtv_tmc22071a_settings(&far_digitizer).lead_lag, 0x5a);
    ck_assert_int_eq(far_digitizer.control >> 1 & 7, 4);

    const guint64 control = G_GUINT64_CONSTANT(0x5a5a3cc3a5a5);
    fail_unless(write_register(chip, 0, control));
    ck_assert_uint_eq(far_digitizer.control, control);
    far_digitizer.status = (SdtvDigitizerStatus){.sync_valid = true, .blanking = 0x3d};
    /* Bit 56 is high without lock, and bits 55 to 48 are the blanking level. */
    ck_assert_uint_eq(read_register(chip, 0), control | G_GUINT64_CONSTANT(0x13d) << 48);
    live_assert_stats(pipeline, "LOCK=1, BLKAMP=0x3d, VALID=1");
    fail_unless(write_register(chip, 0, control ^ 0x1f000));
    ck_assert_uint_eq(far_digitizer.control, control ^ 0x1f000);
    fail_if(d0_was_fought_over);

    live_expect_refusal(TMC22071A, GPIO, "busy");
    live_expect_refusal("tmc22071a name=dut gpio-lines=\"cs=16,rw=13,a0=14,d0=15\"", GPIO,
                        "16 lines, so no line 16");
    live_expect_refusal(TMC22071A, SMBUS, "not a GPIO chip");
    usb_unplug();
    fail_if(write_register(chip, 0, control));
    live_expect(pipeline, GST_MESSAGE_ERROR, GPIO, "unplugged");
    live_end(pipeline);
}
GST_END_TEST

static guint16 clc021_levels;
static SdtvClc021Outputs clc021_outputs;

static guint16 clc021_pins(guint16 latch)
{
    clc021_levels = latch;
    return (latch & 0x1fff) | clc021_outputs.lock_detect << 13 | clc021_outputs.test_out << 14 |
           clc021_outputs.pal << 15;
}

/* Gives a chip with those levels on its pins a clock for three frames. */
static void run_clc021(void)
{
    static guint8 words[2 * 1728 * 625], serial[sizeof words];
    const unsigned active_low = 0x1e;
    SdtvClc021Inputs inputs = {.code = clc021_levels >> 8 & 15};
    for (int pin = 0; pin < SDTV_CLC021_SWITCHES; pin++)
        inputs.on[pin] = (clc021_levels ^ active_low) >> pin & 1;
    SdtvClc021 *far = sdtv_clc021_new();
    for (int i = 0; i < 3; i++)
        sdtv_clc021_write(far, &inputs, serial, words, sizeof words);
    clc021_outputs = sdtv_clc021_outputs(far);
    sdtv_clc021_free(far);
}

GST_START_TEST(clc021_on_gpio)
{
    plug_gpio(clc021_pins);
    GstElement *chip;
    GstElement *pipeline =
        ready("clc021 name=dut nrzi=false edh-force=true gpio-lines=\"reset=0,nrzi=1,smpte=2,"
              "sync-detect=3,edh=4,edh-force=5,tpg=6,d0=8,d1=9,d2=10,d3=11,lock-detect=13,"
              "test-out=14,pal=15\"",
              GPIO, &chip);
    /* D0 to D3 are left to the video. */
    ck_assert_int_eq(clc021_levels & 0xf7f, 0xf22);
    live_assert_stats(pipeline, "lock-detect=false, test-out=false, pal=false");

    /* The PAL self-test. */
    g_object_set(chip, "nrzi", TRUE, "edh-force", FALSE, "code", 5, "tpg", TRUE, NULL);
    ck_assert_int_eq(clc021_levels & 0xf7f, 0x540);
    run_clc021();
    live_assert_stats(pipeline, "lock-detect=true, test-out=true, pal=true");
    g_object_set(chip, "code", 0, NULL);
    run_clc021();
    live_assert_stats(pipeline, "lock-detect=true, test-out=false, pal=false");
    live_end(pipeline);
    usb_unplug();
}
GST_END_TEST

TCase *buses_case(void)
{
    TCase *tests = tcase_create("buses");
    tcase_add_test(tests, tmc2072_on_i2c);
    tcase_add_loop_test(tests, tmc2376_on_i2c, 0, G_N_ELEMENTS(tmc2376_addresses));
    tcase_add_test(tests, an_smbus_adapter_will_do_for_seven_bits);
    tcase_add_test(tests, i2c_is_never_probed);
    tcase_add_test(tests, clc021_on_gpio);
    /* Last: Linux 6.1 does not reuse the number of a chip that was unplugged while in use. */
    tcase_add_test(tests, tmc22071a_on_gpio);
    return tests;
}
