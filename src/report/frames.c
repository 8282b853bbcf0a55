#include "report/frames.h"

void write_frames(struct json_writer *json, const struct call_id *calls, size_t count)
{
    json_open_list(json, "frames");
    for (const struct call_id *call = calls; call < calls + count; call++) {
        const struct module *const module = call_module(*call);
        json_open_object(json, NULL);
        json_number_if(json, "module", module, module ? module_index(module) : 0);
        json_number(json, "offset", module ? call_site(*call)->address - module->load_bias : 0);
        json_close_object(json);
    }
    json_close_list(json);
}
