bin_PROGRAMS = bin/hotheap
dist_man_MANS += man/hotheap.1 man/hotheap.3
EXTRA_DIST += tests/fixtures tests/model

completiondir = $(datadir)/bash-completion/completions
dist_completion_DATA = tools/completion/hotheap

bin_hotheap_CPPFLAGS = $(AM_CPPFLAGS) $(LIBDW_CFLAGS) $(JANSSON_CFLAGS) $(ZLIB_CFLAGS) \
	-DHOTHEAP_BINDIR='"$(bindir)"' -DHOTHEAP_LIBDIR='"$(libdir)"'
bin_hotheap_LDADD = liboptions.la $(LIBDW_LIBS) $(JANSSON_LIBS) $(LIBIBERTY_LIBS) $(YAJL_LIBS) \
	$(ZLIB_LIBS)
bin_hotheap_SOURCES = \
	src/os/unnamed_file.c \
	tools/hotheap/advice.c tools/hotheap/advice.h \
	tools/hotheap/advice_idle.c \
	tools/hotheap/advice_leaks.c \
	tools/hotheap/advice_managed.c \
	tools/hotheap/advisers.h \
	tools/hotheap/child.c tools/hotheap/child.h \
	tools/hotheap/commands.h \
	tools/hotheap/comparison.c tools/hotheap/comparison.h \
	tools/hotheap/comparison_text.c \
	tools/hotheap/debug_files.c tools/hotheap/debug_files.h \
	tools/hotheap/debug_info.c tools/hotheap/debug_info.h \
	tools/hotheap/destination.c tools/hotheap/destination.h \
	tools/hotheap/diff_command.c \
	tools/hotheap/display.c tools/hotheap/display.h \
	tools/hotheap/doctor_command.c \
	tools/hotheap/elf_file.c tools/hotheap/elf_file.h \
	tools/hotheap/flag_table.c tools/hotheap/flag_table.h \
	tools/hotheap/flags.c tools/hotheap/flags.h \
	tools/hotheap/function_names.c tools/hotheap/function_names.h \
	tools/hotheap/harvest.c tools/hotheap/harvest.h \
	tools/hotheap/heading_text.c \
	tools/hotheap/identity_map.c tools/hotheap/identity_map.h \
	tools/hotheap/input.c tools/hotheap/input.h \
	tools/hotheap/json_output.c tools/hotheap/json_output.h \
	tools/hotheap/json_reader.c tools/hotheap/json_reader.h \
	tools/hotheap/leak_check.c tools/hotheap/leak_check.h \
	tools/hotheap/leak_text.c \
	tools/hotheap/main.c \
	tools/hotheap/managed_text.c \
	tools/hotheap/matching.c tools/hotheap/matching.h \
	tools/hotheap/memory.c tools/hotheap/memory.h \
	tools/hotheap/merge.c tools/hotheap/merge.h \
	tools/hotheap/merge_figures.c tools/hotheap/merge_figures.h \
	tools/hotheap/merge_rules.c tools/hotheap/merge_rules.h \
	tools/hotheap/merge_time.c tools/hotheap/merge_time.h \
	tools/hotheap/module.c tools/hotheap/module.h \
	tools/hotheap/node_text.c \
	tools/hotheap/nodes.c tools/hotheap/nodes.h \
	tools/hotheap/numbering.c tools/hotheap/numbering.h \
	tools/hotheap/output.c tools/hotheap/output.h \
	tools/hotheap/peer.c tools/hotheap/peer.h \
	tools/hotheap/phrases.c tools/hotheap/phrases.h \
	tools/hotheap/places.c tools/hotheap/places.h \
	tools/hotheap/preload.c tools/hotheap/preload.h \
	tools/hotheap/process_facts.c tools/hotheap/process_facts.h \
	tools/hotheap/program.c tools/hotheap/program.h \
	tools/hotheap/progress.c tools/hotheap/progress.h \
	tools/hotheap/protobuf.c tools/hotheap/protobuf.h \
	tools/hotheap/ranges.c tools/hotheap/ranges.h \
	tools/hotheap/render.h \
	tools/hotheap/render_folded.c \
	tools/hotheap/render_json.c \
	tools/hotheap/render_pprof.c \
	tools/hotheap/render_text.c \
	tools/hotheap/report.c tools/hotheap/report.h \
	tools/hotheap/report_command.c \
	tools/hotheap/resolve.c tools/hotheap/resolve.h \
	tools/hotheap/rows.c tools/hotheap/rows.h \
	tools/hotheap/run_command.c \
	tools/hotheap/run_request.c tools/hotheap/run_request.h \
	tools/hotheap/schema.c tools/hotheap/schema.h \
	tools/hotheap/schema_document.c \
	tools/hotheap/schema_keys.c tools/hotheap/schema_keys.h \
	tools/hotheap/scratch.c tools/hotheap/scratch.h \
	tools/hotheap/screen.c tools/hotheap/screen.h \
	tools/hotheap/sections.h \
	tools/hotheap/sheet.c tools/hotheap/sheet.h \
	tools/hotheap/site_label.c tools/hotheap/site_label.h \
	tools/hotheap/site_text.c \
	tools/hotheap/sorting.c tools/hotheap/sorting.h \
	tools/hotheap/stacks.c tools/hotheap/stacks.h \
	tools/hotheap/summary.c tools/hotheap/summary.h \
	tools/hotheap/suppressions.c tools/hotheap/suppressions.h \
	tools/hotheap/symbol_table.c tools/hotheap/symbol_table.h \
	tools/hotheap/terminal.c tools/hotheap/terminal.h \
	tools/hotheap/top_command.c \
	tools/hotheap/top_session.c tools/hotheap/top_session.h \
	tools/hotheap/top_table.c tools/hotheap/top_table.h \
	tools/hotheap/top_view.c tools/hotheap/top_view.h \
	tools/hotheap/trial.c tools/hotheap/trial.h \
	tools/hotheap/trials.h \
	tools/hotheap/trials_of_memory.c \
	tools/hotheap/trials_of_runtime.c \
	tools/hotheap/use_text.c \
	tools/hotheap/view.c tools/hotheap/view.h \
	tools/hotheap/wrappers.c tools/hotheap/wrappers.h
