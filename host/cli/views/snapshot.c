#include "host/cli/views/snapshot.h"

#include <string.h>

#include "host/cli/shared/output_file.h"
#include "host/cli/views/drawing.h"
#include "host/cli/views/encoder.h"

int snapshot_check_name(struct cli *cli, const char *path)
{
    struct look look;
    TRY_EXIT(cli_look(cli, &look));
    if (path_ends_with(path, ".pbm") || path_ends_with(path, ".png") ||
        (look.has_cells && path_ends_with(path, ".txt"))) {
        return EXIT_DONE;
    }
    return cli_fail(cli, EXIT_BAD_INPUT,
                    "%s: end the name in .pbm or .png, or on a character panel in .txt", path);
}

static int save_pbm(struct cli *cli, const char *path, const struct glass *glass)
{
    struct whole_file file;
    TRY_EXIT(output_open(cli, path, &file));
    fprintf(file.stream, "P4\n%u %u\n", glass->width, glass->height);
    for (uint32_t y = 0; y < glass->height; y++) {
        const uint8_t *row = glass->dots + (size_t)y * glass->width;
        for (uint32_t left = 0; left < glass->width; left += 8) {
            int byte = 0;
            for (uint32_t x = left; x < left + 8; x++) {
                byte = byte << 1 | (x < glass->width && row[x] >= 128);
            }
            fputc(byte, file.stream);
        }
    }
    return output_commit(cli, &file);
}

static int save_png(struct cli *cli, const char *path, const struct glass *glass)
{
    struct look look;
    TRY_EXIT(cli_look(cli, &look));
    AVFrame *drawing = drawing_new(&look, glass->width, glass->height);
    if (drawing == NULL) {
        return cli_out_of_memory(cli);
    }
    drawing_paint(drawing, &look, glass);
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
    bool is_text = path_ends_with(path, ".txt");
    if (is_text ? glass->text == NULL : glass->dots == NULL) {
        return cli_fail(cli, EXIT_BAD_INPUT, "%s: there is no %s to save; end the name in %s", path,
                        is_text ? "text" : "picture", is_text ? ".pbm or .png" : ".txt");
    }
    if (is_text) {
        return output_save(cli, path, glass->text, strlen(glass->text));
    }
    return path_ends_with(path, ".pbm") ? save_pbm(cli, path, glass) : save_png(cli, path, glass);
}
