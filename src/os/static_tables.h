/* The library's static tables are large, and used sparsely. Where transparent huge pages are always
 * on, the first write to each would make 2 MiB resident. */
#pragma once

/* Does nothing. But in a library that calls it, the loader has kept huge pages off those tables. */
void rely_on_small_static_pages(void);
