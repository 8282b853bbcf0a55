#include "os/symbol_redirect.h"

#include "os/vm.h"

#include <dlfcn.h>
#include <link.h>
#include <string.h>
#include <sys/mman.h>

static uintptr_t dynamic_value(const struct link_map *library, ElfW(Sxword) tag)
{
    for (const ElfW(Dyn) *entry = library->l_ld; entry->d_tag != DT_NULL; entry++)
        if (entry->d_tag == tag)
            return entry->d_un.d_val;
    return 0;
}

/* The loader relocates these addresses in place only where the dynamic section is writable. */
static uintptr_t dynamic_address(const struct link_map *library, ElfW(Sxword) tag)
{
    const uintptr_t address = dynamic_value(library, tag);
    return address < library->l_addr ? library->l_addr + address : address;
}

static int protection_at(const struct link_map *library, uintptr_t address)
{
    const ElfW(Ehdr) *const header = (const void *)library->l_addr;
    const ElfW(Phdr) *const segments = (const void *)(library->l_addr + header->e_phoff);
    int protection = PROT_READ;
    for (const ElfW(Phdr) *segment = segments; segment < segments + header->e_phnum; segment++)
        if (segment->p_type == PT_LOAD &&
            address - library->l_addr - segment->p_vaddr < segment->p_memsz)
            protection |= (segment->p_flags & PF_X ? PROT_EXEC : 0) |
                          (segment->p_flags & PF_W ? PROT_WRITE : 0);
    return protection;
}

static void set_address(const struct link_map *library, ElfW(Sym) * symbol, const void *target)
{
    const struct range range = range_at(symbol, sizeof *symbol);
    const int protection = protection_at(library, range.start);
    if (!vm_protect(range, protection | PROT_WRITE))
        return;
    /* A thread that is resolving this name now may get either function. */
    __atomic_store_n(&symbol->st_value, (uintptr_t)target - library->l_addr, __ATOMIC_RELAXED);
    vm_protect(range, protection);
}

/* With no target, `name` is a prefix. */
static void redirect(void *handle, const char *name, const void *target)
{
    const struct link_map *library;
    if (dlinfo(handle, RTLD_DI_LINKMAP, &library) != 0)
        return;

    /* Linkers put the names after the symbols. Anything in between fails the comparisons. */
    const char *const names = (const char *)dynamic_address(library, DT_STRTAB);
    const size_t names_size = dynamic_value(library, DT_STRSZ);
    for (ElfW(Sym) *symbol = (void *)dynamic_address(library, DT_SYMTAB);
         symbol && (const char *)(symbol + 1) <= names; symbol++) {
        const char *const found = symbol->st_name < names_size ? names + symbol->st_name : "";
        if (ELF64_ST_TYPE(symbol->st_info) == STT_FUNC &&
            strncmp(found, name, strlen(name) + (target != NULL)) == 0 &&
            library->l_addr + symbol->st_value == (uintptr_t)dlsym(handle, found))
            set_address(library, symbol, target ? target : dlsym(RTLD_DEFAULT, found));
    }
}

void redirect_symbol(void *handle, const char *name, const void *target)
{
    if (target)
        redirect(handle, name, target);
}

void redirect_to_global_scope(void *handle, const char *prefix)
{
    redirect(handle, prefix, NULL);
}
