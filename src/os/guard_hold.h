/* For runtime code that the mprotect sensor's guard does not cover. A quiet thread may touch a
 * malloc block, pass one to the kernel, unmap one, or fork only between these two. */
#pragma once

/* Returns with no page protected and every thread's signals as the program set them, and keeps it
 * so. For any thread, under any lock; calls nest. Makes no system call unless a watch is on. */
void guard_hold(void);
void guard_release(void);
