/* The parts of the soak program. Each checks all that it meets, and any thread may call it. */
#pragma once

#include "soak/program/insist.h"
#include "stress/random.h"

/* Managed objects of every kind, held in every way, against a model. */
void graph_begin(struct random *random);
void graph_work(struct random *random);
void graph_audit(void); /* only while no thread works */

/* Blocks from malloc against a model, and some that are lost on purpose. */
void blocks_begin(void);
void blocks_work(struct random *random);
void blocks_lose(struct random *random);
void blocks_audit(void); /* only while no thread works */

/* Memory of both heaps that mostly lies idle. It takes no lock, so any fork's child may read it. */
void archive_begin(struct random *random);
void archive_read(struct random *random);
void archive_audit(void);

/* Queued signals, a timer, and faults that the program handles. */
void signals_begin(bool with_timer);
void signals_work(struct random *random);
void signals_end(void);

/* Threads that block in system calls, which nothing may cut short. */
void blocking_begin(struct random *random);
void blocking_end(void);

/* Forks while other threads are anywhere, or starts another program. */
void children_work(struct random *random);
