# The pages: what they link with, the browser libraries that the server embeds, and their linters.

PAGES_LIBS := -lmd4c-html -lmd4c

JAVASCRIPT ?= /usr/share/javascript
CODEMIRROR_PARTS := lib/codemirror mode/clike/clike mode/fortran/fortran addon/edit/matchbrackets \
	addon/display/placeholder addon/runmode/runmode

PAGES_FILES := static/vendor/chart.js=$(JAVASCRIPT)/chart.js/chart.min.js \
	static/vendor/codemirror.js=$(BUILD)/generated/codemirror.js \
	static/vendor/codemirror.css=$(JAVASCRIPT)/codemirror/lib/codemirror.css \
	static/vendor/katex.js=$(JAVASCRIPT)/katex/katex.min.js \
	static/vendor/katex.css=$(JAVASCRIPT)/katex/katex.min.css \
	$(foreach font,$(wildcard $(JAVASCRIPT)/katex/fonts/*.woff2),\
		static/vendor/fonts/$(notdir $(font))=$(font))

$(BUILD)/generated/codemirror.js: $(CODEMIRROR_PARTS:%=$(JAVASCRIPT)/codemirror/%.js)
	@mkdir -p $(@D)
	@cat $^ > $@

$(eval $(call embed,templates,$(wildcard static/templates/*)))
$(BUILD)/tests/pages_test: $(call objects,$(wildcard server/pages/*.c)) $(BUILD)/obj/templates_files.o
$(BUILD)/tests/pages_test: LDLIBS += $(PAGES_LIBS) -lglib-2.0

# Only the linters come from npm, so building and testing need no Node.
SCRIPT_LINTERS := $(BUILD)/javascript

$(SCRIPT_LINTERS)/installed: make/javascript/package.json make/javascript/package-lock.json
	@mkdir -p $(@D) && cp $^ $(@D)
	@cd $(@D) && npm ci --ignore-scripts --no-audit --no-fund --loglevel=error
	@touch $@

.PHONY: lint-scripts
lint-checks: lint-scripts

# The linters look for their modules above the sources, so they get a copy.
lint-scripts: $(SCRIPT_LINTERS)/installed
	@rm -rf $(<D)/static && cp -r --parents static/js $(<D)
	@cp make/javascript/tsconfig.json make/javascript/eslint.config.js $(<D)
	@cd $(<D) && node_modules/.bin/tsc && node_modules/.bin/eslint static/js
