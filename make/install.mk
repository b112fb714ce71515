# Installation and the Debian package; see docs/hosting.md.

.PHONY: install install-files uninstall deb

PREFIX ?= /usr/local
MAINTAINER ?= ivplab <root@localhost>
INSTALL_ROOT = $(DESTDIR)$(PREFIX)

# Each is PATH=FILE, with the path under the prefix.
INSTALLED_PROGRAMS = bin/ivplab=$(BUILD)/ivplab libexec/ivplab/ivplab-worker=$(BUILD)/ivplab-worker
INSTALLED_DATA = share/man/man1/ivplab.1=$(BUILD)/ivplab.1 \
	$(foreach file,$(MATLAB_FILES),share/ivplab/$(file)=$(file)) \
	$(foreach file,$(wildcard README.md LICENSE* docs/*),share/doc/ivplab/$(file)=$(file)) \
	$(foreach file,$(wildcard uploads/examples/* deploy/haproxy.cfg),\
		share/doc/ivplab/examples/$(notdir $(file))=$(file))
INSTALLED_UNIT := lib/systemd/system/ivplab.service
INSTALLED_PATHS = $(INSTALLED_UNIT) \
	$(foreach item,$(INSTALLED_PROGRAMS) $(INSTALLED_DATA),$(firstword $(subst =, ,$(item))))

install_each = for item in $(2); do \
	install -D $(1) "$${item\#*=}" "$(INSTALL_ROOT)/$${item%%=*}" || exit; done

$(BUILD)/ivplab.1: deploy/ivplab.1.in scripts/manual-page $(BUILD)/ivplab
	@scripts/manual-page $(BUILD)/ivplab < $< > $@

install: ## Install under /usr/local (elsewhere: PREFIX=..., DESTDIR=...)
	@scripts/packages build
	@$(SUBMAKE) install-files
	@echo "Installed $(INSTALL_ROOT)/bin/ivplab"

install-files: programs $(BUILD)/ivplab.1
	@$(call install_each,-s -m 755,$(INSTALLED_PROGRAMS))
	@$(call install_each,-m 644,$(INSTALLED_DATA))
	@sed 's|@PREFIX@|$(PREFIX)|' deploy/ivplab.service | \
		install -D -m 644 /dev/stdin "$(INSTALL_ROOT)/$(INSTALLED_UNIT)"

# File by file: under the prefix ~/.local, share/ivplab is also the usual data directory.
uninstall: ## Remove what make install put there, and no data
	@for path in $(INSTALLED_PATHS); do rm -f "$(INSTALL_ROOT)/$$path"; done
	@for folder in libexec/ivplab share/doc/ivplab \
			$(addprefix share/ivplab/,$(sort $(dir $(MATLAB_FILES)))); do \
		[ ! -d "$(INSTALL_ROOT)/$$folder" ] || \
			find "$(INSTALL_ROOT)/$$folder" -type d -empty -delete; done
	@rmdir "$(INSTALL_ROOT)/share/ivplab" 2>/dev/null || true

DEB_DIR ?= $(BUILD)
DEB_TREE = $(DEB_DIR)/debian/ivplab

deb: ## Build the Debian package, as build/ivplab_VERSION_ARCHITECTURE.deb
	@scripts/packages build deb
	@rm -rf "$(DEB_TREE)"
	@$(SUBMAKE) install-files DESTDIR="$(DEB_TREE)" PREFIX=/usr
	@VERSION=$(VERSION) MAINTAINER="$(MAINTAINER)" GCC_VERSION=$(notdir $(GCC_FOLDER)) \
		scripts/deb "$(DEB_DIR)"
