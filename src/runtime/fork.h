/* The fork handlers. They must be the first that the process registers: then they lock the heap
 * after every other handler has prepared, and unlock it before any other runs. */
#pragma once

void fork_prepare(void);
void fork_finish_in_parent(void);
void fork_finish_in_child(void);
