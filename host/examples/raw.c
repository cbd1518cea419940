/* Raw bus access: writes three bytes into a KS0108's RAM, and reads them back. The library still
 * does the timing, the chip selects and the busy handling.
 *
 *     cc raw.c $(pkg-config --cflags --libs lcdbus) -o raw
 *     ./raw
 */
#include <lcdbus.h>
#include <stdio.h>

int main(void)
{
    const uint32_t middle_chip = 1U << 1;
    const uint8_t go_to[] = {0xB8 | 2, 0x40 | 10}; /* page 2, column 10 */
    const uint8_t columns[] = {0x18, 0x7E, 0x18};
    uint8_t back[1 + sizeof columns]; /* the first read is a dummy */

    lcdbus *lcd = lcdbus_new();
    const int failed = lcdbus_load_panel(lcd, "powerlight-19264") || lcdbus_open(lcd, NULL) ||
                       lcdbus_init(lcd, 0) ||
                       lcdbus_write(lcd, middle_chip, LCDBUS_COMMAND, go_to, sizeof go_to) ||
                       lcdbus_write(lcd, middle_chip, LCDBUS_DATA, columns, sizeof columns) ||
                       lcdbus_write(lcd, middle_chip, LCDBUS_COMMAND, go_to, sizeof go_to) ||
                       lcdbus_read(lcd, middle_chip, LCDBUS_DATA, back, sizeof back) ||
                       lcdbus_close(lcd);
    if (failed) {
        fprintf(stderr, "%s\n", lcdbus_message(lcd));
    } else {
        printf("read back %02X %02X %02X\n", back[1], back[2], back[3]);
    }
    lcdbus_free(lcd);
    return failed;
}
