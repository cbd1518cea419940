#include "host/cli/start/frame.h"

#define COMMAND(name) extern const struct command command_##name;
#include "commands.inc"
#undef COMMAND

#define COMMAND(name) &command_##name,
static const struct command *const commands[] = {
#include "commands.inc"
    NULL};

int main(int argc, char **argv)
{
    return cli_main(commands, argc, argv);
}
