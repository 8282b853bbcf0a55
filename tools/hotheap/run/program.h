/* Looks at a command's executable for what keeps a preloaded library out. */
#pragma once

enum obstacle {
    OBSTACLE_NONE,
    OBSTACLE_STATIC,
    OBSTACLE_SET_ID,
    OBSTACLE_FOREIGN,
};

struct program {
    char *path; /* as found in PATH, or NULL; the caller frees it */
    enum obstacle obstacle;
};

struct program program_inspect(const char *command);

/* The rest of a sentence that starts with the program's name. */
const char *obstacle_description(enum obstacle obstacle);
