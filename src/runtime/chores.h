/* What the background thread does, and when. The schedule outlasts the thread, which may be stopped
 * and started again. */
#pragma once

#include "base/duration.h"

/* Does what is due, and returns when to call again. Without `may_open_files` it only gives free
 * memory back. */
struct moment chores_run(bool may_open_files);

/* For the collector's thread, while there is no background thread: writes a report if one is due.
 */
void chores_report_alone(void);

/* The processor time that chores have taken. Safe from any thread. */
struct duration chores_cpu_time(void);

void chores_reset_in_child(void);
