bin_PROGRAMS = bin/hotheap
dist_man_MANS += man/hotheap.1 man/hotheap.3
EXTRA_DIST += tests/fixtures tests/model

completiondir = $(datadir)/bash-completion/completions
dist_completion_DATA = tools/completion/hotheap

bin_hotheap_CPPFLAGS = $(AM_CPPFLAGS) -I$(srcdir)/tools/hotheap \
	$(LIBDW_CFLAGS) $(JANSSON_CFLAGS) $(ZLIB_CFLAGS) \
	-DHOTHEAP_BINDIR='"$(bindir)"' -DHOTHEAP_LIBDIR='"$(libdir)"'
bin_hotheap_LDADD = liboptions.la $(LIBDW_LIBS) $(JANSSON_LIBS) $(LIBIBERTY_LIBS) $(YAJL_LIBS) \
	$(ZLIB_LIBS)
bin_hotheap_SOURCES = \
	src/os/unnamed_file.c \
	tools/hotheap/commands.h \
	tools/hotheap/diff_command.c \
	tools/hotheap/doctor_command.c \
	tools/hotheap/main.c \
	tools/hotheap/report_command.c \
	tools/hotheap/run_command.c \
	tools/hotheap/run_request.c tools/hotheap/run_request.h \
	tools/hotheap/top_command.c \
	tools/hotheap/analysis/advice.c tools/hotheap/analysis/advice.h \
	tools/hotheap/analysis/advice_idle.c \
	tools/hotheap/analysis/advice_leaks.c \
	tools/hotheap/analysis/advice_managed.c \
	tools/hotheap/analysis/advisers.h \
	tools/hotheap/analysis/comparison.c tools/hotheap/analysis/comparison.h \
	tools/hotheap/analysis/matching.c tools/hotheap/analysis/matching.h \
	tools/hotheap/analysis/nodes.c tools/hotheap/analysis/nodes.h \
	tools/hotheap/analysis/phrases.c tools/hotheap/analysis/phrases.h \
	tools/hotheap/analysis/places.c tools/hotheap/analysis/places.h \
	tools/hotheap/analysis/rows.c tools/hotheap/analysis/rows.h \
	tools/hotheap/analysis/site_label.c tools/hotheap/analysis/site_label.h \
	tools/hotheap/analysis/stacks.c tools/hotheap/analysis/stacks.h \
	tools/hotheap/analysis/view.c tools/hotheap/analysis/view.h \
	tools/hotheap/analysis/wrappers.c tools/hotheap/analysis/wrappers.h \
	tools/hotheap/doctor/trial.c tools/hotheap/doctor/trial.h \
	tools/hotheap/doctor/trials.h \
	tools/hotheap/doctor/trials_of_memory.c \
	tools/hotheap/doctor/trials_of_runtime.c \
	tools/hotheap/document/report.c tools/hotheap/document/report.h \
	tools/hotheap/document/schema.c tools/hotheap/document/schema.h \
	tools/hotheap/document/schema_document.c \
	tools/hotheap/document/schema_keys.c tools/hotheap/document/schema_keys.h \
	tools/hotheap/document/sorting.c tools/hotheap/document/sorting.h \
	tools/hotheap/merge/merge.c tools/hotheap/merge/merge.h \
	tools/hotheap/merge/merge_figures.c tools/hotheap/merge/merge_figures.h \
	tools/hotheap/merge/merge_rules.c tools/hotheap/merge/merge_rules.h \
	tools/hotheap/merge/merge_time.c tools/hotheap/merge/merge_time.h \
	tools/hotheap/render/comparison_text.c \
	tools/hotheap/render/heading_text.c \
	tools/hotheap/render/leak_text.c \
	tools/hotheap/render/managed_text.c \
	tools/hotheap/render/node_text.c \
	tools/hotheap/render/protobuf.c tools/hotheap/render/protobuf.h \
	tools/hotheap/render/render.h \
	tools/hotheap/render/render_folded.c \
	tools/hotheap/render/render_json.c \
	tools/hotheap/render/render_pprof.c \
	tools/hotheap/render/render_text.c \
	tools/hotheap/render/sections.h \
	tools/hotheap/render/sheet.c tools/hotheap/render/sheet.h \
	tools/hotheap/render/site_text.c \
	tools/hotheap/render/use_text.c \
	tools/hotheap/run/child.c tools/hotheap/run/child.h \
	tools/hotheap/run/destination.c tools/hotheap/run/destination.h \
	tools/hotheap/run/harvest.c tools/hotheap/run/harvest.h \
	tools/hotheap/run/leak_check.c tools/hotheap/run/leak_check.h \
	tools/hotheap/run/preload.c tools/hotheap/run/preload.h \
	tools/hotheap/run/program.c tools/hotheap/run/program.h \
	tools/hotheap/run/scratch.c tools/hotheap/run/scratch.h \
	tools/hotheap/run/summary.c tools/hotheap/run/summary.h \
	tools/hotheap/run/suppressions.c tools/hotheap/run/suppressions.h \
	tools/hotheap/support/display.c tools/hotheap/support/display.h \
	tools/hotheap/support/elf_file.c tools/hotheap/support/elf_file.h \
	tools/hotheap/support/flag_table.c tools/hotheap/support/flag_table.h \
	tools/hotheap/support/flags.c tools/hotheap/support/flags.h \
	tools/hotheap/support/identity_map.c tools/hotheap/support/identity_map.h \
	tools/hotheap/support/input.c tools/hotheap/support/input.h \
	tools/hotheap/support/json_output.c tools/hotheap/support/json_output.h \
	tools/hotheap/support/json_reader.c tools/hotheap/support/json_reader.h \
	tools/hotheap/support/memory.c tools/hotheap/support/memory.h \
	tools/hotheap/support/numbering.c tools/hotheap/support/numbering.h \
	tools/hotheap/support/output.c tools/hotheap/support/output.h \
	tools/hotheap/support/progress.c tools/hotheap/support/progress.h \
	tools/hotheap/support/terminal.c tools/hotheap/support/terminal.h \
	tools/hotheap/symbols/debug_files.c tools/hotheap/symbols/debug_files.h \
	tools/hotheap/symbols/debug_info.c tools/hotheap/symbols/debug_info.h \
	tools/hotheap/symbols/function_names.c tools/hotheap/symbols/function_names.h \
	tools/hotheap/symbols/module.c tools/hotheap/symbols/module.h \
	tools/hotheap/symbols/ranges.c tools/hotheap/symbols/ranges.h \
	tools/hotheap/symbols/resolve.c tools/hotheap/symbols/resolve.h \
	tools/hotheap/symbols/symbol_table.c tools/hotheap/symbols/symbol_table.h \
	tools/hotheap/top/peer.c tools/hotheap/top/peer.h \
	tools/hotheap/top/process_facts.c tools/hotheap/top/process_facts.h \
	tools/hotheap/top/screen.c tools/hotheap/top/screen.h \
	tools/hotheap/top/top_session.c tools/hotheap/top/top_session.h \
	tools/hotheap/top/top_table.c tools/hotheap/top/top_table.h \
	tools/hotheap/top/top_view.c tools/hotheap/top/top_view.h
