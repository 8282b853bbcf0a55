/* The experiments of `hotheap doctor`. Each makes the calls that the library would. */
#pragma once

/* trials_of_runtime.c */
void try_library(void);
void try_unwinder(void);
void try_thread(void);
void try_top(void);
void try_pauses(void);
void try_leak_search(void);
void try_accessed_bits(void);
void try_guard(void);

/* trials_of_memory.c */
void try_huge_pages(void);
void try_swap(void);
void try_zram(void);
void try_memory_only_node(void);
void try_nodes(void);
void try_get_mempolicy(void);
void try_mbind(void);
void try_move_pages(void);
void try_affinity(void);
