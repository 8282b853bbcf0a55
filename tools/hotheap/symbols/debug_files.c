#include "symbols/debug_files.h"

#include "support/memory.h"

#include <elfutils/libdwelf.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#define SYSTEM_FOLDER "/usr/lib/debug"

struct quest {
    struct search_path search;
    const char *build_id;
    GElf_Word checksum; /* the proof where there is no build id */
    struct elf_file found;
};

static GElf_Word checksum_of(Elf *elf)
{
    size_t size = 0;
    const char *const bytes = elf_rawfile(elf, &size);
    return (GElf_Word)crc32_z(0, (const Bytef *)bytes, size);
}

/* Takes over the path. */
static void try_path(struct quest *quest, char *path)
{
    if (quest->found.elf) {
        free(path);
        return;
    }
    quest->found = elf_file_at(path);
    Elf *const elf = quest->found.elf;
    if (elf && !(quest->build_id ? elf_file_has_build_id(elf, quest->build_id)
                                 : checksum_of(elf) == quest->checksum))
        elf_file_close(&quest->found);
}

/* Takes over the name. */
static void try_debug_folders(struct quest *quest, char *name)
{
    if (quest->search.debug_folder)
        try_path(quest, formatted("%s/%s", quest->search.debug_folder, name));
    if (quest->search.root)
        try_path(quest, formatted("%s" SYSTEM_FOLDER "/%s", quest->search.root, name));
    try_path(quest, formatted(SYSTEM_FOLDER "/%s", name));
    free(name);
}

static void try_build_id(struct quest *quest)
{
    const char *const id = quest->build_id;
    if (id && strlen(id) > 2)
        try_debug_folders(quest, formatted(".build-id/%.2s/%s.debug", id, id + 2));
}

static void try_beside(struct quest *quest, const char *path, const char *link)
{
    const int folder_length = (int)(basename(path) - path);
    try_path(quest, formatted("%.*s.debug/%s", folder_length, path, link));
    try_path(quest, formatted("%.*s%s", folder_length, path, link));
    try_debug_folders(quest, formatted("%.*s%s", folder_length, path, link));
}

/* Libraries and the entries of .build-id are often symbolic links into another folder. */
static void try_link(struct quest *quest, const char *path, const char *link)
{
    try_beside(quest, path, link);
    char *const real_path = realpath(path, NULL);
    if (real_path && strcmp(real_path, path) != 0)
        try_beside(quest, real_path, link);
    free(real_path);
    try_debug_folders(quest, copy_of(basename(link)));
}

struct elf_file open_debug_file(struct search_path search, const char *build_id,
                                struct elf_file binary)
{
    struct quest quest = {.search = search, .build_id = build_id};
    try_build_id(&quest);
    const char *const link =
        binary.elf ? dwelf_elf_gnu_debuglink(binary.elf, &quest.checksum) : NULL;
    if (link)
        try_link(&quest, binary.path, link);
    return quest.found;
}

struct elf_file open_shared_debug_file(struct search_path search, const char *build_id,
                                       struct elf_file owner, const char *link)
{
    struct quest quest = {.search = search, .build_id = build_id};
    try_build_id(&quest);
    if (strncmp(link, SYSTEM_FOLDER, strlen(SYSTEM_FOLDER)) == 0)
        try_debug_folders(&quest, copy_of(link + strlen(SYSTEM_FOLDER)));
    if (link[0] == '/')
        try_path(&quest, copy_of(link));
    try_link(&quest, owner.path, link);
    return quest.found;
}
