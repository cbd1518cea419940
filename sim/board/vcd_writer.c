#include "sim/board/vcd_writer.h"

#include <inttypes.h>

static char code_of(uint32_t line)
{
    return (char)('A' + line);
}

static void put_time(struct vcd_writer *writer, uint64_t time_ps)
{
    if (time_ps >= writer->next_ps) {
        fprintf(writer->file.stream, "#%" PRIu64 "\n", time_ps);
        writer->next_ps = time_ps + 1;
    }
}

lcdbus_status vcd_writer_open(struct vcd_writer *writer, const char *path, struct error *error)
{
    *writer = (struct vcd_writer){0};
    TRY(whole_file_open(&writer->file, path, error));
    fprintf(writer->file.stream, "$version lcdbus " LCDBUS_VERSION " simulator $end\n"
                                 "$timescale 1ps $end\n"
                                 "$scope module panel $end\n");
    for (uint32_t line = 0; line < LINE_COUNT; line++) {
        fprintf(writer->file.stream, "$var wire 1 %c %s $end\n", code_of(line), line_name(line));
    }
    fprintf(writer->file.stream, "$upscope $end\n$enddefinitions $end\n");
    return LCDBUS_OK;
}

static char value_of(const struct connector *connector, uint32_t line)
{
    if (connector->contested >> line & 1) {
        return 'x';
    }
    return "zz01"[(connector->driven >> line & 1) * 2 + (connector->levels >> line & 1)];
}

void vcd_writer_add(struct vcd_writer *writer, uint64_t time_ps, const struct connector *connector)
{
    char text[3 * LINE_COUNT];
    size_t length = 0;
    for (uint32_t line = 0; line < LINE_COUNT; line++) {
        const char value = value_of(connector, line);
        if (value != writer->values[line]) {
            writer->values[line] = value;
            text[length++] = value;
            text[length++] = code_of(line);
            text[length++] = '\n';
        }
    }
    if (length > 0) {
        put_time(writer, time_ps);
        whole_file_write(&writer->file, text, length);
    }
}

lcdbus_status vcd_writer_finish(struct vcd_writer *writer, uint64_t time_ps, struct error *error)
{
    if (writer->file.stream != NULL) {
        put_time(writer, time_ps);
    }
    return whole_file_commit(&writer->file, error);
}
