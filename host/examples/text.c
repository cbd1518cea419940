/* UTF-8 text on a panel of either kind. A simulated character panel is printed afterwards.
 *
 *     cc text.c $(pkg-config --cflags --libs lcdbus) -o text
 *     LCDBUS_PANEL=jhd615 ./text '21 °C'
 */
#include <lcdbus.h>
#include <stdio.h>

int main(int argc, char **argv)
{
    lcdbus *lcd = lcdbus_new();
    lcdbus_info info;
    char rows[1024] = "";
    const int failed =
        lcdbus_load_panel(lcd, NULL) || lcdbus_open(lcd, NULL) || lcdbus_init(lcd, 0) ||
        lcdbus_text(lcd, argc > 1 ? argv[1] : "Hello") || lcdbus_flush(lcd) ||
        lcdbus_get_info(lcd, &info, sizeof info) ||
        (info.is_simulated && info.is_character && lcdbus_sim_text(lcd, rows, sizeof rows)) ||
        lcdbus_close(lcd);
    if (failed) {
        fprintf(stderr, "%s\n", lcdbus_message(lcd));
    }
    fputs(rows, stdout);
    lcdbus_free(lcd);
    return failed;
}
