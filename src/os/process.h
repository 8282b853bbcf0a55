/* Facts about this process, and its clocks. */
#pragma once

#include "base/duration.h"
#include "base/text.h"

#include <sys/types.h>

pid_t process_id(void);
pid_t parent_process_id(void);
pid_t thread_id(void);

/* Differs from run to run, and costs no system call. */
uint64_t process_secret(void);

/* Adds the working folder and a slash, unless `path` is absolute, and then `path`. */
void text_add_absolute_path(struct text *text, const char *path);
void text_add_executable_path(struct text *text);

/* For a quiet thread: a copy in its own table, to be closed; or minus an errno. */
long borrow_program_descriptor(int descriptor);

/* For a quiet thread that is about to abort: makes descriptor 2 the program's, if it can. */
void borrow_program_stderr(void);

struct moment clock_now(void);
struct duration clock_since_epoch(void);
struct duration clock_thread_cpu(void);
struct duration clock_process_cpu(void);
