/* The file that keeps a board between runs. */
#include <errno.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "sim/board/board.h"

#define FNV_BASIS 0xCBF29CE484222325U
#define FNV_PRIME 0x100000001B3U

enum {
    MAX_STATE_BYTES = 64 << 20
};

static const char magic[16] = "lcdbus-sim-state";

struct header {
    char magic[sizeof magic];
    uint64_t build;
    uint64_t set_up;
    uint64_t size; /* these two are of all that follows */
    uint64_t checksum;
};

struct saved_board {
    struct header header;
    struct board_state board;
    struct wiring_state wiring;
    uint8_t parts[]; /* the engine's bytes, then the module's */
};

static uint64_t hash(uint64_t sum, const void *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        sum = (sum ^ ((const uint8_t *)bytes)[i]) * FNV_PRIME;
    }
    return sum;
}

/* Hashes the notes of the object that holds this code. The linker's build ID is among them. */
static int hash_own_notes(struct dl_phdr_info *object, size_t size, void *context)
{
    (void)size;
    bool is_own = false;
    uint64_t sum = FNV_BASIS;
    for (size_t i = 0; i < object->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
        const uintptr_t start = object->dlpi_addr + segment->p_vaddr;
        is_own |= segment->p_type == PT_LOAD && (uintptr_t)magic - start < segment->p_memsz;
        if (segment->p_type == PT_NOTE) {
            sum = hash(sum, (const void *)start, segment->p_memsz); /* NOLINT(*-int-to-ptr) */
        }
    }
    *(uint64_t *)context = sum;
    return is_own;
}

/* Faults, the seed and the ways of viewing may change from run to run; the parts may not. */
static struct header header_for(const struct board *board, const struct saved_board *saved,
                                size_t size)
{
    const uint64_t bitstream = (uint64_t)board->model << 32 | (board->is_spi ? 0 : board->baud);
    struct header header = {.set_up = module_identity(board->wiring.module) ^ bitstream,
                            .size = size - sizeof header};
    header.checksum = hash(FNV_BASIS, (const uint8_t *)saved + sizeof header, header.size);
    memcpy(header.magic, magic, sizeof magic);
    dl_iterate_phdr(hash_own_notes, &header.build);
    return header;
}

static const char *objection(const struct header *found, const struct header *wanted)
{
    if (found->size != wanted->size || found->checksum != wanted->checksum) {
        return "is damaged";
    }
    if (found->build != wanted->build) {
        return "was saved by another build of the simulator";
    }
    if (found->set_up != wanted->set_up) {
        return "was saved with another panel, bus, link, board or [sim] module setting";
    }
    return NULL;
}

static lcdbus_status take_up(struct board *board, const struct saved_board *saved, size_t size,
                             const char *path, struct error *error)
{
    if (size <= sizeof saved->header || memcmp(saved->header.magic, magic, sizeof magic) != 0) {
        return FAIL(error, LCDBUS_ERROR_FILE,
                    "%s is not a saved board, and has been left alone. Give sim.state another name",
                    path);
    }
    const struct header wanted = header_for(board, saved, size);
    const char *problem = objection(&saved->header, &wanted);
    if (problem != NULL) {
        return FAIL(error, LCDBUS_ERROR_FILE,
                    "%s %s. Delete it to start with a fresh board, or give sim.state another name",
                    path, problem);
    }
    const struct engine_state engine = engine_get_state(board->engine);
    if (size < sizeof *saved + engine.size ||
        !module_restore(board->wiring.module, saved->parts + engine.size,
                        size - sizeof *saved - engine.size)) {
        return FAIL(error, LCDBUS_ERROR_FILE,
                    "%s was saved with other [sim] settings. Use the same ones, or delete it to "
                    "start with a fresh board",
                    path);
    }
    memcpy(engine.bytes, saved->parts, engine.size);
    board->state = saved->board;
    board->wiring.state = saved->wiring;
    board->opened_ps = board->backlight_since_ps = saved->board.now_ps;
    wiring_resume(&board->wiring);

    /* Earlier runs' scans are not this run's; the sums wrap back to 0. */
    const struct module_counts counts =
        module_get_counts(board->wiring.module, wiring_module_time_ps(&board->wiring));
    board->totals.scans -= counts.scans;
    board->totals.torn_scans -= counts.torn_scans;
    return whole_file_open(&board->state_file, path, error);
}

lcdbus_status board_restore(struct board *board, const char *path, struct error *error)
{
    struct stat file;
    const bool exists = stat(path, &file) == 0;
    if (exists && !S_ISREG(file.st_mode)) {
        return FAIL(error, LCDBUS_ERROR_FILE,
                    "%s is not an ordinary file. Give sim.state another name", path);
    }
    if (exists ? file.st_size == 0 : errno == ENOENT) {
        return whole_file_open(&board->state_file, path, error);
    }
    FILE *stream = exists ? fopen(path, "re") : NULL;
    if (stream == NULL) {
        return FAIL(error, LCDBUS_ERROR_FILE, "cannot read %s: %s. Give sim.state another name",
                    path, strerror(errno));
    }
    /* Of a file too large to be a board, nothing is read. */
    const size_t size = file.st_size > MAX_STATE_BYTES ? 0 : (size_t)file.st_size;
    struct saved_board *saved = malloc(most(size, sizeof *saved));
    const size_t count = saved == NULL ? 0 : fread(saved, 1, size, stream);
    fclose(stream);
    if (saved == NULL) {
        return FAIL(error, LCDBUS_ERROR_MEMORY, "out of memory");
    }
    const lcdbus_status status = take_up(board, saved, count, path, error);
    free(saved);
    return status;
}

lcdbus_status board_save(struct board *board, struct error *error)
{
    const struct engine_state engine = engine_get_state(board->engine);
    const size_t module_size = module_save(board->wiring.module, NULL, 0);
    const size_t size = sizeof(struct saved_board) + engine.size + module_size;
    struct saved_board *saved = calloc(1, size);
    if (saved == NULL) {
        return FAIL(error, LCDBUS_ERROR_MEMORY, "out of memory");
    }
    saved->board = board->state;
    saved->wiring = board->wiring.state;
    memcpy(saved->parts, engine.bytes, engine.size);
    module_save(board->wiring.module, saved->parts + engine.size, module_size);
    saved->header = header_for(board, saved, size);
    whole_file_write(&board->state_file, saved, size);
    free(saved);
    return whole_file_commit(&board->state_file, error);
}
