# The example solvers, linked into their test under names of their own.

EXAMPLE_SOLVERS := $(call objects,$(wildcard uploads/examples/solver_*.c))
$(EXAMPLE_SOLVERS): CFLAGS += -Dsolve=$(basename $(@F))
$(BUILD)/tests/user_solver_test: $(EXAMPLE_SOLVERS)
