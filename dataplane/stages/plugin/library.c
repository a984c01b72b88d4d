#include "library.h"
#include "../../core/base/error.h"
#include <dlfcn.h>
#include <elf.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static bool lies_within(uint64_t offset, uint64_t bytes, size_t length) {
    return offset <= length && bytes <= length - offset;
}

/* The loader maps what the headers promise, and would die of SIGBUS on a file that is only half written. */
static int check_whole(const char *bytes, size_t length) {
    Elf64_Ehdr file;
    if (length < sizeof file || memcmp(bytes, ELFMAG, SELFMAG) || bytes[EI_CLASS] != ELFCLASS64)
        return fail("it is not a 64-bit shared object: build it with cc -shared -fPIC");
    memcpy(&file, bytes, sizeof file);
    bool whole = lies_within(file.e_phoff, file.e_phnum * sizeof(Elf64_Phdr), length) &&
                 lies_within(file.e_shoff, file.e_shnum * sizeof(Elf64_Shdr), length);
    for (unsigned i = 0; whole && i < file.e_phnum; i++) {
        Elf64_Phdr segment;
        memcpy(&segment, bytes + file.e_phoff + i * sizeof segment, sizeof segment);
        whole = lies_within(segment.p_offset, segment.p_filesz, length);
    }
    return whole ? 0 : fail("it is cut short: build or copy it again");
}

static int load(struct library *library, const void *bytes, size_t length) {
    if (write(library->descriptor, bytes, length) != (ssize_t)length)
        return fail("cannot copy it into memory: %m");
    int prefix = snprintf(library->path, sizeof library->path, "/proc/self/fd/%d", library->descriptor);
    if ((library->handle = dlopen(library->path, RTLD_NOW | RTLD_LOCAL)))
        return 0;
    const char *why = dlerror();
    return fail("cannot load it: %s", strncmp(why, library->path, (size_t)prefix) ? why : why + prefix + strlen(": "));
}

int library_open(struct library *library, const void *bytes, size_t length) {
    if (check_whole(bytes, length) < 0)
        return -1;
    if ((library->descriptor = memfd_create("evpipe-plugin", MFD_CLOEXEC)) < 0)
        return fail("cannot make a file in memory: %m");
    if (load(library, bytes, length) == 0)
        return 0;
    close(library->descriptor);
    return -1;
}

void library_close(struct library *library) {
    dlclose(library->handle);
    /* The loader knows objects by path. One that refuses to be unloaded keeps its descriptor, and so its path. */
    if (!dlopen(library->path, RTLD_LAZY | RTLD_NOLOAD))
        close(library->descriptor);
}
