#include "report/frames.h"

void write_frame(struct json_writer *json, const struct module *module, uintptr_t return_address)
{
    json_open_object(json, NULL);
    json_number_if(json, "module", module, module ? module_index(module) : 0);
    json_number(json, "offset", module ? return_address - module->load_bias : 0);
    json_close_object(json);
}

void write_frames(struct json_writer *json, const struct call_id *calls, size_t count)
{
    json_open_list(json, "frames");
    for (const struct call_id *call = calls; call < calls + count; call++)
        write_frame(json, call_module(*call), call_site(*call)->address);
    json_close_list(json);
}
