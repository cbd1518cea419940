/* Memory that lasts for the run, so that a command can return from anywhere. */
#include <stdlib.h>

#include "host/cli/start/state.h"

struct allocation {
    struct allocation *earlier;
    max_align_t bytes[];
};

void *cli_allocate(struct cli *cli, size_t size)
{
    struct allocation *allocation = calloc(1, sizeof *allocation + size);
    if (allocation == NULL) {
        return NULL;
    }
    allocation->earlier = cli->allocations;
    cli->allocations = allocation;
    return allocation->bytes;
}

void memory_free(struct cli *cli)
{
    while (cli->allocations != NULL) {
        struct allocation *latest = cli->allocations;
        cli->allocations = latest->earlier;
        free(latest);
    }
}
