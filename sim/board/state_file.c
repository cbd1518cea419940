#include "sim/board/state_file.h"

#include <errno.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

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
    uint64_t size;
    uint64_t checksum;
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

static struct header header_for(uint64_t set_up, const uint8_t *bytes, size_t size)
{
    struct header header = {
        .set_up = set_up, .size = size, .checksum = hash(FNV_BASIS, bytes, size)};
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

static lcdbus_status read_checked(FILE *stream, size_t file_size, const char *path, uint64_t set_up,
                                  uint8_t **bytes, size_t *size, struct error *error)
{
    struct header found;
    if (file_size <= sizeof found || file_size > MAX_STATE_BYTES ||
        fread(&found, sizeof found, 1, stream) != 1 ||
        memcmp(found.magic, magic, sizeof magic) != 0) {
        return FAIL(error, LCDBUS_ERROR_FILE,
                    "%s is not a saved board, and has been left alone. Give sim.state another name",
                    path);
    }
    uint8_t *body = malloc(file_size - sizeof found);
    if (body == NULL) {
        return FAIL(error, LCDBUS_ERROR_MEMORY, "out of memory");
    }
    *size = fread(body, 1, file_size - sizeof found, stream);
    const struct header wanted = header_for(set_up, body, *size);
    const char *problem = objection(&found, &wanted);
    if (problem != NULL) {
        free(body);
        return FAIL(error, LCDBUS_ERROR_FILE,
                    "%s %s. Delete it to start with a fresh board, or give sim.state another name",
                    path, problem);
    }
    *bytes = body;
    return LCDBUS_OK;
}

lcdbus_status state_file_read(const char *path, uint64_t set_up, uint8_t **bytes, size_t *size,
                              struct error *error)
{
    struct stat file;
    *bytes = NULL;
    const bool exists = stat(path, &file) == 0;
    if (exists && !S_ISREG(file.st_mode)) {
        return FAIL(error, LCDBUS_ERROR_FILE,
                    "%s is not an ordinary file. Give sim.state another name", path);
    }
    if (exists ? file.st_size == 0 : errno == ENOENT) {
        return LCDBUS_OK;
    }
    FILE *stream = exists ? fopen(path, "re") : NULL;
    if (stream == NULL) {
        return FAIL(error, LCDBUS_ERROR_FILE, "cannot read %s: %s. Give sim.state another name",
                    path, strerror(errno));
    }
    const lcdbus_status status =
        read_checked(stream, (size_t)file.st_size, path, set_up, bytes, size, error);
    fclose(stream);
    return status;
}

lcdbus_status state_file_write(struct whole_file *file, uint64_t set_up, const uint8_t *bytes,
                               size_t size, struct error *error)
{
    const struct header header = header_for(set_up, bytes, size);
    whole_file_write(file, &header, sizeof header);
    whole_file_write(file, bytes, size);
    return whole_file_commit(file, error);
}
