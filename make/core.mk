# Compiler settings, and the numerical core: base/, problems/ and solvers/.

CC := gcc
OPTIMIZE ?= -O2
MULTIARCH := $(shell $(CC) -print-multiarch 2>/dev/null)
CPPFLAGS += -I. -Iproblems -Isolvers -I$(BUILD)/generated -isystem /usr/include/suitesparse \
	-D_GNU_SOURCE -DIVPLAB_VERSION='"$(VERSION)"'
# No contraction to fused multiply-adds, so that a problem gives the same digits under any compiler.
CFLAGS += -std=gnu11 -g $(OPTIMIZE) -ffp-contract=off -fno-math-errno -Wall -Wextra -Werror \
	$(SANITIZE)
LDFLAGS += $(SANITIZE)

# The programs and the generated files that sources include; other files of make/ add to both.
.PHONY: programs generated FORCE
programs: generated

objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))
library_cflags = $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(1) 2>/dev/null))
CPPFLAGS += $(call library_cflags,glib-2.0)

# Writes standard input to the target unless it is there already, so that nothing is rebuilt.
UPDATE_TARGET = { mkdir -p $(@D); cat > $@.new; cmp -s $@.new $@ && rm $@.new || mv $@.new $@; }

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D)
	@echo "  CC    $<"
	@$(CC) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/%.a:
	@rm -f $@
	@$(AR) rcsT $@ $^

# $(call embed,NAME,FILES) gives $(BUILD)/obj/NAME_files.o, the table of base/embedded.h.
# An item of FILES may be PATH=FILE, to embed FILE under another path.
define embed
$(BUILD)/generated/$(1)_files.s: FORCE
	@scripts/embed $(2) | $$(UPDATE_TARGET)
$(BUILD)/obj/$(1)_files.o: $(BUILD)/generated/$(1)_files.s \
		$(foreach item,$(2),$(lastword $(subst =, ,$(item))))
	@mkdir -p $$(@D)
	@$(CC) -c $$< -o $$@
endef

BUILTINS := $(sort $(basename $(notdir $(wildcard problems/builtin/*.c))))
generated: $(BUILD)/generated/builtin_names.h
$(BUILD)/generated/builtin_names.h: FORCE
	@for name in $(BUILTINS); do echo "BUILTIN($$name)"; done | $(UPDATE_TARGET)
$(BUILD)/obj/problems/catalogue.o: $(BUILD)/generated/builtin_names.h

# Problem files keep the signatures of ivp.h whether or not they need every argument.
$(BUILD)/obj/problems/builtin/%.o: CFLAGS += -Dprob=builtin_$(basename $(@F)) -Wno-unused-parameter
$(BUILD)/obj/solvers/%.o: OPTIMIZE += -O3

CORE_SOURCES := $(wildcard base/*.c problems/*.c problems/builtin/*.c solvers/*.c solvers/*/*.c \
	solvers/*/*/*.c)
CORE := $(BUILD)/libcore.a
$(CORE): $(call objects,$(CORE_SOURCES))

# Static where that is cheap, so that a worker has few mappings to fork. OpenBLAS is named by its
# folder: the system's default may be the threaded one, which a jail's limits forbid.
SERIAL_BLAS := /usr/lib/$(MULTIARCH)/openblas-serial
CORE_LIBS := -Wl,-Bstatic -lsundials_cvode -lsundials_ida -lsundials_arkode -lklu -lamd -lcolamd \
	-lbtf -lsuitesparseconfig -Wl,-Bdynamic -L$(SERIAL_BLAS) -Wl,-rpath,$(SERIAL_BLAS) -lopenblas -lm

# Loops of a few rounds over scattered entries, where the vectoriser only adds tests and stalls.
$(call objects,$(wildcard solvers/linalg/sparse*.c solvers/jacobian/*.c)): \
	CFLAGS += -fno-tree-vectorize

# The solvers may fuse multiply-adds. They may not join neighbouring loads, which would then wait for
# the separate stores that they follow. Tracking variables through their expansions takes too long.
$(BUILD)/obj/solvers/%.o: CFLAGS += -ffp-contract=fast -fno-tree-slp-vectorize -fno-var-tracking
