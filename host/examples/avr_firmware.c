/* Firmware for avr.c to run. It polls an HD44780's busy flag, writes a word on the first row, reads
 * it back and copies it to the second.
 *
 *     avr-gcc -mmcu=atmega328p -DF_CPU=16000000 -Os avr_firmware.c -o firmware.elf */
#include <avr/io.h>
#include <avr/sleep.h>
#include <stddef.h>
#include <util/delay.h>

#ifndef E_HIGH_US
#define E_HIGH_US 0.45
#endif

enum {
    RS = _BV(PB0),
    READ = _BV(PB1),
    E = _BV(PB2),
    BUSY = 0x80,
    SET_ADDRESS = 0x80,
    SECOND_ROW = 0x40
};

static uint8_t transfer(uint8_t controls, uint8_t byte)
{
    PORTD = byte;
    DDRD = controls & READ ? 0x00 : 0xFF;
    PORTB = controls;
    PORTB |= E;
    _delay_us(E_HIGH_US);
    byte = PIND;
    PORTB &= (uint8_t)~E;
    _delay_us(0.55);
    return byte;
}

static uint8_t when_ready(uint8_t controls, uint8_t byte)
{
    while (transfer(READ, 0) & BUSY) {
    }
    return transfer(controls, byte);
}

int main(void)
{
    static const uint8_t start_up[] = {0x38, 0x0C, 0x01, 0x06};
    static const char word[] = "Polled";
    DDRB = RS | READ | E;
    _delay_ms(15);
    for (size_t index = 0; index < sizeof start_up; index++) {
        when_ready(0, start_up[index]);
    }
    for (uint8_t index = 0; word[index] != '\0'; index++) {
        when_ready(RS, (uint8_t)word[index]);
    }
    for (uint8_t index = 0; word[index] != '\0'; index++) {
        when_ready(0, SET_ADDRESS | index);
        const uint8_t letter = when_ready(RS | READ, 0);
        when_ready(0, SET_ADDRESS | SECOND_ROW | index);
        when_ready(RS, letter);
    }
    sleep_mode();
}
