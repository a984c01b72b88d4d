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

/* The dynamic loader maps the ranges that the ELF headers name, and would die of SIGBUS on a truncated file. */
static int check_complete(const char *bytes, size_t length) {
    Elf64_Ehdr file;
    if (length < sizeof file || memcmp(bytes, ELFMAG, SELFMAG) || bytes[EI_CLASS] != ELFCLASS64)
        return fail("the file is not a 64-bit shared object: build it with cc -shared -fPIC");
    memcpy(&file, bytes, sizeof file);
    bool complete = lies_within(file.e_phoff, file.e_phnum * sizeof(Elf64_Phdr), length) &&
                    lies_within(file.e_shoff, file.e_shnum * sizeof(Elf64_Shdr), length);
    for (unsigned i = 0; complete && i < file.e_phnum; i++) {
        Elf64_Phdr segment;
        memcpy(&segment, bytes + file.e_phoff + i * sizeof segment, sizeof segment);
        complete = lies_within(segment.p_offset, segment.p_filesz, length);
    }
    return complete ? 0 : fail("the file is truncated: build or copy it again");
}

static int load(struct library *library, const void *bytes, size_t length) {
    if (write(library->descriptor, bytes, length) != (ssize_t)length)
        return fail("cannot copy the plug-in into memory: %m");
    int prefix = snprintf(library->path, sizeof library->path, "/proc/self/fd/%d", library->descriptor);
    if ((library->handle = dlopen(library->path, RTLD_NOW | RTLD_LOCAL)))
        return 0;
    const char *why = dlerror();
    return fail("cannot load the plug-in: %s",
                strncmp(why, library->path, (size_t)prefix) ? why : why + prefix + strlen(": "));
}

int library_open(struct library *library, const void *bytes, size_t length) {
    if (check_complete(bytes, length) < 0)
        return -1;
    if ((library->descriptor = memfd_create("evpipe-plugin", MFD_CLOEXEC)) < 0)
        return fail("cannot create a memfd for the plug-in: %m");
    if (load(library, bytes, length) == 0)
        return 0;
    close(library->descriptor);
    return -1;
}

void library_close(struct library *library) {
    dlclose(library->handle);
    /*
     * The dynamic loader identifies objects by path. An object that could not be unloaded keeps its file descriptor, so
     * that no later plug-in gets the same path.
     */
    if (!dlopen(library->path, RTLD_LAZY | RTLD_NOLOAD))
        close(library->descriptor);
}
