#include "run/program.h"

#include "support/elf_file.h"
#include "support/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

static bool is_executable(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && access(path, X_OK) == 0;
}

/* Finds what execvp would run. */
static char *find_executable(const char *command)
{
    if (strchr(command, '/'))
        return is_executable(command) ? copy_of(command) : NULL;
    const char *const list = getenv("PATH");
    for (const char *folder = list ? list : "/bin:/usr/bin";; folder++) {
        const int length = (int)strcspn(folder, ":");
        char *const path = formatted("%.*s%s%s", length, folder, length ? "/" : "./", command);
        if (is_executable(path))
            return path;
        free(path);
        folder += length;
        if (!*folder)
            return NULL;
    }
}

static bool gains_privileges(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return false;
    return ((status.st_mode & S_ISUID) && status.st_uid != getuid()) ||
           ((status.st_mode & S_ISGID) && status.st_gid != getgid()) ||
           (getuid() != 0 && getxattr(path, "security.capability", NULL, 0) > 0);
}

static bool has_loader(Elf *elf)
{
    GElf_Phdr segment;
    for (int i = 0; gelf_getphdr(elf, i, &segment); i++)
        if (segment.p_type == PT_INTERP)
            return true;
    return false;
}

static bool is_native(Elf *elf)
{
    extern const Elf64_Ehdr __ehdr_start; /* this executable's own header, from the linker */
    GElf_Ehdr header;
    return gelf_getehdr(elf, &header) && header.e_machine == __ehdr_start.e_machine &&
           header.e_ident[EI_CLASS] == __ehdr_start.e_ident[EI_CLASS];
}

static enum obstacle obstacle_of(const char *path)
{
    Elf *const elf = elf_file_open(path);
    enum obstacle obstacle = OBSTACLE_NONE;
    if (elf && !is_native(elf))
        obstacle = OBSTACLE_FOREIGN;
    else if (elf && !has_loader(elf))
        obstacle = OBSTACLE_STATIC;
    else if (gains_privileges(path))
        obstacle = OBSTACLE_SET_ID;
    elf_end(elf);
    return obstacle;
}

/* For a script, what counts is its interpreter. */
static enum obstacle obstacle_of_script_or_binary(const char *path)
{
    char line[256] = "";
    FILE *const file = fopen(path, "re");
    const bool is_script = file && fgets(line, sizeof line, file) && strncmp(line, "#!", 2) == 0;
    if (file)
        fclose(file);
    if (!is_script)
        return obstacle_of(path);
    char *const interpreter = line + 2 + strspn(line + 2, " \t");
    interpreter[strcspn(interpreter, " \t\n")] = '\0';
    return obstacle_of(interpreter);
}

struct program program_inspect(const char *command)
{
    char *const path = find_executable(command);
    return (struct program){path, path ? obstacle_of_script_or_binary(path) : OBSTACLE_NONE};
}

const char *obstacle_description(enum obstacle obstacle)
{
    static const char *const descriptions[] = {
        [OBSTACLE_NONE] = "wrote no report: it may have cleared its environment, ended without "
                          "calling exit, or been unable to write the file",
        [OBSTACLE_STATIC] = "is statically linked, so its malloc cannot be replaced and there is "
                            "nothing to see; link it dynamically",
        [OBSTACLE_SET_ID] = "is set-id or has file capabilities, so the loader ignores LD_PRELOAD "
                            "and there is nothing to see; run a plain copy",
        [OBSTACLE_FOREIGN] = "is built for another architecture, so it cannot load hotheap and "
                             "there is nothing to see",
    };
    return descriptions[obstacle];
}
