/* Runs AVR firmware in libsimavr against a simulated panel, and prints the glass.
 *
 *     cc avr.c $(pkg-config --cflags --libs lcdbus-model simavr) -o avr
 *     ./avr firmware.elf jhd615 [KEY=VALUE...]
 *
 * The chip is an ATmega328P at 16 MHz. D0..D7 are on port D; RS, R/W (/WR), E (/RD) and reset on
 * PB0..PB3; and the selects on PC0..PC2. The run lasts a second, or until the firmware sleeps with
 * its interrupts off. */
#include <avr_ioport.h>
#include <inttypes.h>
#include <lcdbus_model.h>
#include <sim_avr.h>
#include <sim_elf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    CLOCK_HZ = 16000000,
    CYCLE_PS = 62500
};

static lcdbus_model *model;

static void must(lcdbus_status status)
{
    if (status != LCDBUS_OK) {
        fprintf(stderr, "%s\n", lcdbus_model_message(model));
        exit(2);
    }
}

static avr_ioport_state_t port(avr_t *avr, char name)
{
    avr_ioport_state_t state = {0};
    avr_ioctl(avr, (uint32_t)AVR_IOCTL_IOPORT_GETSTATE(name), &state);
    return state;
}

/* A control pin that is still an input is low, unless its pull-up is on. */
static lcdbus_model_pins read_pins(avr_t *avr)
{
    const avr_ioport_state_t data = port(avr, 'D');
    const uint8_t controls = port(avr, 'B').port;
    return (lcdbus_model_pins){.data = data.port,
                               .data_driven = data.ddr,
                               .rs = controls & 1,
                               .wr_rw = controls >> 1 & 1,
                               .rd_e = controls >> 2 & 1,
                               .res_n = controls >> 3 & 1,
                               .cs = (uint8_t)port(avr, 'C').port & 7};
}

static void answer(avr_t *avr, uint64_t time_ps)
{
    lcdbus_model_outputs outputs;
    must(lcdbus_model_get_outputs(model, time_ps, &outputs, sizeof outputs));
    for (int line = 0; outputs.data_driven >> line != 0; line++) {
        if (outputs.data_driven >> line & 1) {
            avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('D'), line),
                          outputs.data >> line & 1);
        }
    }
}

static void sleep_no_real_time(avr_t *avr, avr_cycle_count_t cycles)
{
    (void)avr;
    (void)cycles;
}

static void run(avr_t *avr)
{
    lcdbus_model_pins pins = read_pins(avr);
    must(lcdbus_model_start(model, 0, &pins, sizeof pins));
    while (avr->cycle < CLOCK_HZ && avr->state != cpu_Done && avr->state != cpu_Crashed) {
        const avr_cycle_count_t before = avr->cycle;
        avr_run(avr);
        if (avr->cycle > before) {
            /* The AVR's inputs pass through a synchroniser, so it reads what was there a cycle ago.
             */
            answer(avr, (avr->cycle - 1) * CYCLE_PS);
        }
        pins = read_pins(avr);
        must(lcdbus_model_set_pins(model, avr->cycle * CYCLE_PS, &pins, sizeof pins));
    }
}

static void print_glass(const lcdbus_model_info *info, uint64_t time_ps)
{
    const size_t dots = (size_t)info->glass_width * info->glass_height;
    const size_t size = dots * info->glass_channels + info->text_bytes;
    uint8_t *glass = malloc(size);
    if (glass != NULL && info->text_bytes > 0) {
        must(lcdbus_model_text(model, (char *)glass, size));
        fputs((char *)glass, stdout);
    } else if (glass != NULL && dots > 0) {
        must(lcdbus_model_glass(model, time_ps, glass, size));
        for (size_t dot = 0; dot < dots; dot++) {
            putchar(glass[dot * info->glass_channels] > 127 ? '#' : '.');
            if ((dot + 1) % info->glass_width == 0) {
                putchar('\n');
            }
        }
    }
    free(glass);
}

static int report(uint64_t time_ps)
{
    const lcdbus_status verdict = lcdbus_model_finish(model, time_ps);
    lcdbus_model_info info;
    must(lcdbus_model_get_info(model, &info, sizeof info));
    print_glass(&info, time_ps);
    for (size_t index = 0; index < info.findings; index++) {
        lcdbus_model_finding finding;
        must(lcdbus_model_get_finding(model, index, &finding, sizeof finding));
        printf("%s %s (%" PRIu64 " in all)\n", finding.is_violation ? "VIOLATION" : "NOTE",
               finding.message, finding.count);
    }
    printf("Writes: %" PRIu64 ", reads: %" PRIu64 ", violations: %" PRIu64 "\n", info.writes,
           info.reads, info.violations);
    return verdict != LCDBUS_OK || info.writes == 0;
}

int main(int argc, char **argv)
{
    static elf_firmware_t firmware;
    if (argc < 3 || elf_read_firmware(argv[1], &firmware) != 0 || firmware.flashsize == 0) {
        fprintf(stderr, "usage: avr FIRMWARE.elf PANEL [KEY=VALUE...]\n");
        return 2;
    }
    model = lcdbus_model_new();
    must(lcdbus_model_load_panel(model, argv[2]));
    for (int index = 3; index < argc; index++) {
        const char *key = strtok(argv[index], "=");
        must(lcdbus_model_set(model, key, strtok(NULL, "")));
    }
    avr_t *avr = avr_make_mcu_by_name("atmega328p");
    avr_init(avr);
    firmware.frequency = CLOCK_HZ;
    avr_load_firmware(avr, &firmware);
    avr->sleep = sleep_no_real_time;
    run(avr);
    const int status = report(avr->cycle * CYCLE_PS);
    lcdbus_model_free(model);
    if (avr->state == cpu_Crashed) {
        fprintf(stderr, "the firmware crashed\n");
        return 1;
    }
    return status;
}
