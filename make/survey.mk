# The surveys over all solvers; see docs/solvers.md.

.PHONY: fidelity ladder

SURVEY_OBJECTS := $(call objects,$(addprefix tests/survey/,published.c selection.c trial.c))

$(BUILD)/fidelity $(BUILD)/ladder: $(BUILD)/%: $(BUILD)/obj/tests/survey/%.o $(SURVEY_OBJECTS) $(CORE)
	@echo "  LINK  $@"
	@$(CC) $(LDFLAGS) $^ $(CORE_LIBS) -o $@

$(BUILD)/tests/survey_test: $(SURVEY_OBJECTS)

fidelity: ## Rerun the test set's published runs (a selection: ARGS="gamd hires rober")
	@scripts/packages build
	@$(SUBMAKE) $(BUILD)/fidelity
	@$(BUILD)/fidelity $(ARGS)

ladder: ## Count each solver's failures over all problems and tolerances (ARGS likewise)
	@scripts/packages build
	@$(SUBMAKE) $(BUILD)/ladder
	@$(BUILD)/ladder $(ARGS)
