/* page.html with its style and script inside. The script `embed` defines it at build time. */
#pragma once

/* Stands in the template, once, where the report goes. */
#define PAGE_DATA_MARK "@DATA@"

extern const char page_template[];
