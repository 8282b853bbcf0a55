#include "os/elf_symbols.h"

#include "os/arch.h"
#include "os/vm.h"

#include <fcntl.h>
#include <link.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>

static struct range map_file(const char *path)
{
    const long file = SYSCALL(openat, AT_FDCWD, path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    struct stat status = {0};
    SYSCALL(fstat, file, &status);
    const long start = SYSCALL(mmap, 0, status.st_size, PROT_READ, MAP_PRIVATE, file, 0);
    SYSCALL(close, file);
    return syscall_failed(start) ? (struct range){0}
                                 : range_at((void *)start, (size_t)status.st_size);
}

/* NULL unless the file has that many bytes there. */
static const void *part_of(struct range file, size_t offset, size_t size)
{
    return offset <= range_length(file) && size <= range_length(file) - offset
               ? (const void *)(file.start + offset)
               : NULL;
}

/* Linkers put the build id in the first page, after the headers. */
static bool is_file_of(const struct module *module, struct range file)
{
    const size_t size = min_size(range_length(file), vm_page_size());
    if (size < sizeof(ElfW(Ehdr)) || memcmp((const void *)file.start, ELFMAG, SELFMAG) != 0)
        return false;
    if (!module->path[0])
        return true;
    if (module->build_id_size == 0)
        return !module->unloaded &&
               memcmp((const void *)file.start, (const void *)module->addresses.start, size) == 0;
    return memmem((const void *)file.start, size, module->build_id, module->build_id_size);
}

struct visit {
    uintptr_t load_bias;
    function_visitor *visitor;
    void *context;
};

static void visit_table(struct range file, const ElfW(Shdr) * table, const ElfW(Shdr) * strings,
                        struct visit visit)
{
    const ElfW(Sym) *const symbols = part_of(file, table->sh_offset, table->sh_size);
    const char *const names = part_of(file, strings->sh_offset, strings->sh_size);
    if (!symbols || !names || strings->sh_size == 0 || names[strings->sh_size - 1] != '\0')
        return;
    for (size_t i = 0; i < table->sh_size / sizeof *symbols; i++) {
        const ElfW(Sym) *const symbol = &symbols[i];
        if (ELF64_ST_TYPE(symbol->st_info) == STT_FUNC && symbol->st_name < strings->sh_size)
            visit.visitor(names + symbol->st_name,
                          range_at((void *)(visit.load_bias + symbol->st_value), symbol->st_size),
                          visit.context);
    }
}

static void visit_tables(struct range file, struct visit visit)
{
    const ElfW(Ehdr) *const header = (const void *)file.start;
    const ElfW(Shdr) *const sections =
        part_of(file, header->e_shoff, header->e_shnum * sizeof *sections);
    for (size_t i = 0; sections && i < header->e_shnum; i++)
        if ((sections[i].sh_type == SHT_SYMTAB || sections[i].sh_type == SHT_DYNSYM) &&
            sections[i].sh_link < header->e_shnum)
            visit_table(file, &sections[i], &sections[sections[i].sh_link], visit);
}

void module_visit_functions(const struct module *module, function_visitor *visit, void *context)
{
    const struct range file = map_file(module->path[0] ? module->path : "/proc/thread-self/exe");
    if (file.start && is_file_of(module, file))
        visit_tables(file, (struct visit){module->load_bias, visit, context});
    if (file.start)
        SYSCALL(munmap, file.start, range_length(file));
}
