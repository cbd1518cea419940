#include "host/cli/views/snapshot.h"

#include "host/cli/views/drawing.h"
#include "host/cli/views/encoder.h"
#include "lcdbus_plugin.h"
#include "sim/include/module.h"

enum snapshot_format snapshot_format(const char *path)
{
    static const char *const endings[] = {".pbm", ".pgm", ".ppm", ".png", ".txt"};
    enum snapshot_format format = SNAPSHOT_PBM;
    while (format < SNAPSHOT_UNKNOWN && !path_ends_with(path, endings[format])) {
        format++;
    }
    return format;
}

static bool has_text_plane(lcdbus *lcd)
{
    struct plugin_settings settings = {.lcd = lcd};
    struct module_config config;
    return module_config_read(&config, (struct keys){plugin_get_setting, &settings}, NULL, 0) &&
           config.has_text;
}

int snapshot_check_name(struct cli *cli, const char *path)
{
    const struct look look = cli_look(cli);
    const enum snapshot_format format = snapshot_format(path);
    if (format == SNAPSHOT_TEXT ? !look.has_cells && !has_text_plane(cli_lcd(cli))
                                : format > SNAPSHOT_TEXT) {
        return cli_fail(
            cli, EXIT_BAD_INPUT,
            "%s: end the name in .pgm, .ppm, .pbm or .png, or on a character panel in .txt", path);
    }
    return EXIT_DONE;
}

uint8_t snapshot_value(const struct glass *glass, enum snapshot_format format, size_t dot,
                       size_t channel)
{
    if (format == SNAPSHOT_PBM) {
        return glass_level(glass, dot) >= 128 ? UINT8_MAX : 0;
    }
    return format == SNAPSHOT_PGM ? glass_level(glass, dot) : glass_channel(glass, dot, channel);
}

static void put_bits(FILE *stream, const struct glass *glass)
{
    fprintf(stream, "P4\n%u %u\n", glass->width, glass->height);
    for (uint32_t y = 0; y < glass->height; y++) {
        for (uint32_t left = 0; left < glass->width; left += 8) {
            int byte = 0;
            for (uint32_t x = left; x < left + 8; x++) {
                byte = byte << 1 | (x < glass->width &&
                                    snapshot_value(glass, SNAPSHOT_PBM, y * glass->width + x, 0));
            }
            fputc(byte, stream);
        }
    }
}

static void put_levels(FILE *stream, const struct glass *glass, enum snapshot_format format)
{
    const size_t channels = format == SNAPSHOT_PPM ? 3 : 1;
    fprintf(stream, "%s\n%u %u\n255\n", channels == 3 ? "P6" : "P5", glass->width, glass->height);
    for (size_t byte = 0; byte < channels * glass->width * glass->height; byte++) {
        fputc(snapshot_value(glass, format, byte / channels, byte % channels), stream);
    }
}

static int save_png(struct cli *cli, const char *path, const struct glass *glass)
{
    const struct look look = cli_look(cli);
    AVFrame *drawing = NULL;
    if (!drawing_make(&look, glass, &drawing)) {
        return cli_out_of_memory(cli);
    }
    const int status = encoder_save_png(cli, path, drawing);
    av_frame_free(&drawing);
    return status;
}

int cli_check_glass_path(struct cli *cli, const char *path)
{
    TRY_EXIT(snapshot_check_name(cli, path));
    return output_check(cli, path);
}

int cli_save_glass(struct cli *cli, const char *path, const struct glass *glass)
{
    TRY_EXIT(snapshot_check_name(cli, path));
    const enum snapshot_format format = snapshot_format(path);
    const bool is_text = format == SNAPSHOT_TEXT;
    if (is_text ? glass->text == NULL : glass->dots == NULL) {
        return cli_fail(cli, EXIT_BAD_INPUT, "%s: there is no %s to save; end the name in %s", path,
                        is_text ? "text" : "picture", is_text ? ".pbm or .png" : ".txt");
    }
    if (format == SNAPSHOT_PNG) {
        return save_png(cli, path, glass);
    }
    struct whole_file file;
    TRY_EXIT(output_open(cli, path, &file));
    if (is_text) {
        fputs(glass->text, file.stream);
    } else if (format == SNAPSHOT_PBM) {
        put_bits(file.stream, glass);
    } else {
        put_levels(file.stream, glass, format);
    }
    return output_commit(cli, &file);
}
