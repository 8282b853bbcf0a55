# The page of `hotheap report --format=html`. Its files are joined in this order.
page_files = \
	tools/hotheap/page/page.html \
	tools/hotheap/page/style/theme.css \
	tools/hotheap/page/style/page.css \
	tools/hotheap/page/style/charts.css \
	tools/hotheap/page/style/tables.css \
	tools/hotheap/page/script/dom.js \
	tools/hotheap/page/script/phrases.js \
	tools/hotheap/page/script/figures.js \
	tools/hotheap/page/script/heat.js \
	tools/hotheap/page/script/model.js \
	tools/hotheap/page/script/call_tree.js \
	tools/hotheap/page/script/tooltip.js \
	tools/hotheap/page/script/axes.js \
	tools/hotheap/page/script/table.js \
	tools/hotheap/page/script/columns.js \
	tools/hotheap/page/script/summary.js \
	tools/hotheap/page/script/owners.js \
	tools/hotheap/page/script/advice.js \
	tools/hotheap/page/script/timeline.js \
	tools/hotheap/page/script/flame_layout.js \
	tools/hotheap/page/script/flame.js \
	tools/hotheap/page/script/heat_map.js \
	tools/hotheap/page/script/sites.js \
	tools/hotheap/page/script/leaks.js \
	tools/hotheap/page/script/managed.js \
	tools/hotheap/page/script/numa.js \
	tools/hotheap/page/script/about.js \
	tools/hotheap/page/script/main.js

bin_hotheap_SOURCES += \
	tools/hotheap/page/page_data.c tools/hotheap/page/page_data.h \
	tools/hotheap/page/render_html.c \
	tools/hotheap/page/script_json.c tools/hotheap/page/script_json.h \
	tools/hotheap/page/template.h
nodist_bin_hotheap_SOURCES = bin/page_template.c
CLEANFILES += bin/page_template.c
EXTRA_DIST += $(page_files) tools/hotheap/page/embed tools/hotheap/page/script/.clang-format \
	tools/hotheap/page/script/data.d.ts tools/hotheap/page/script/tsconfig.json

bin/page_template.c: tools/hotheap/page/embed $(page_files)
	$(AM_V_GEN)$(MKDIR_P) bin && \
	(cd $(srcdir) && $(SHELL) tools/hotheap/page/embed $(page_files)) >$@.new && mv $@.new $@
