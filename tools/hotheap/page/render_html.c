/* One file for a browser, which needs no other and makes no request. */
#include "render/render.h"

#include "page/page_data.h"
#include "page/template.h"

#include <string.h>

void render_html(FILE *out, const json_t *report)
{
    const char *const mark = strstr(page_template, PAGE_DATA_MARK);
    fwrite(page_template, 1, (size_t)(mark - page_template), out);
    write_page_data(out, report);
    fputs(mark + strlen(PAGE_DATA_MARK), out);
}
