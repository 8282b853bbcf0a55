/* A temporary folder for one run, made on first use. */
#pragma once

/* An absolute path with no character that LD_PRELOAD treats specially; NULL after a message. */
const char *scratch_folder(void);

/* Removes the folder and its files, if there is one. */
void scratch_remove(void);
