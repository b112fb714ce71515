# The sandbox: the worker program, and libpool.a with POOL_LIBS for the program that uses it.

WIRE_OBJECTS := $(call objects,$(wildcard sandbox/wire/*.c))
JAIL_OBJECTS := $(call objects,$(wildcard sandbox/jail/*.c))

$(BUILD)/libpool.a: $(call objects,$(wildcard sandbox/pool/*.c)) $(WIRE_OBJECTS)
POOL_LIBS := -lglib-2.0 -lm

GCC_FOLDER := $(patsubst %/,%,$(dir $(shell $(CC) -print-libgcc-file-name 2>/dev/null)))
CPPFLAGS += -DGCC_FOLDER='"$(GCC_FOLDER)"' -DMULTIARCH='"$(MULTIARCH)"'

$(eval $(call embed,worker,$(wildcard problems/ivp*.h solvers/ivp_solver.h)))

# Uploads find their run-time libraries in the worker, since the jail lets them open none; those
# come first in the search. Binding every symbol at start spares each child that work.
WORKER_LIBS := -Wl,-z,now -Wl,--no-as-needed -lm -lc -lf2c -lgfortran \
	-Wl,-Bstatic -ltcc -lseccomp -Wl,-Bdynamic $(CORE_LIBS)

# The whole core is linked, so that a name that is defined twice is an error and not a wrong call.
programs: $(BUILD)/ivplab-worker
$(BUILD)/ivplab-worker: $(call objects,$(wildcard sandbox/worker/*.c sandbox/compile/*.c)) \
		$(JAIL_OBJECTS) $(WIRE_OBJECTS) $(BUILD)/obj/worker_files.o $(CORE)
	@echo "  LINK  $@"
	@$(CC) $(LDFLAGS) -Wl,--whole-archive $^ -Wl,--no-whole-archive $(WORKER_LIBS) -o $@

$(BUILD)/jail_rate: $(call objects,tests/bench/jail_rate.c base/arena.c base/failure.c) \
		$(JAIL_OBJECTS) $(WIRE_OBJECTS)
	@echo "  LINK  $@"
	@$(CC) $(LDFLAGS) $^ -Wl,-z,now -lseccomp -lm -o $@

POOL_TESTS := $(addprefix $(BUILD)/tests/,wire_test queue_test cache_test)
$(POOL_TESTS): $(BUILD)/libpool.a
$(POOL_TESTS): LDLIBS += $(POOL_LIBS)
