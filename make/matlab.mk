# The interface for MATLAB and Octave. minterface builds it, so there is nothing to compile here.

MATLAB_SCRIPTS := $(wildcard problems/matlab/*.m problems/matlab/private/*.m)

# All that it needs, to be installed with these relative paths under share/ivplab/.
MATLAB_FILES := $(MATLAB_SCRIPTS) $(wildcard problems/matlab/*.[ch] problems/*.[ch] \
	problems/builtin/*.[ch] base/arena.[ch] base/failure.[ch])

TIDY_FLAGS += $(patsubst -I%,-isystem %,$(shell mkoctfile -p INCFLAGS 2>/dev/null))

.PHONY: matlab-files lint-octave
matlab-files:
	@printf '%s\n' $(MATLAB_FILES)

# Debian has no linter for these. Octave's parser finds syntax errors, statements that print, and
# operators that MATLAB lacks.
lint-checks: lint-octave
lint-octave:
	@octave-cli --norc --no-history --quiet --eval "files = strsplit('$(MATLAB_SCRIPTS)'); \
		warning('on', 'all'); \
		for file = files, __parse_file__(file{1}); end; \
		warning('off', 'all'); exit(~isempty(lastwarn()))"
