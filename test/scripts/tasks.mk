# The targets that set themselves up. Each installs missing packages first, and builds in a new
# make, because this one may have started before PGXS was there.

.PHONY: test lint psql demo deb dist

export PG_CONFIG
INSTALL_PACKAGES = test/scripts/install-packages
BUILD = $(MAKE) --silent --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,--jobs=$$(nproc))

test:
	@$(INSTALL_PACKAGES) build server test package
	@MAKEFLAGS='-- $(subst ','\'',$(MAKEOVERRIDES))' exec test/scripts/run-tests

lint:
	@$(INSTALL_PACKAGES) build test bench lint
	@test/scripts/lint

psql:
	@$(INSTALL_PACKAGES) build server
	@$(BUILD) all
	@test/scripts/with-cluster psql --command='CREATE EXTENSION "avq_am"' --file=-

demo:
	@$(INSTALL_PACKAGES) build server demo
	@echo 'Building...'
	@$(BUILD) all
	@test/demo/run

deb:
	@$(INSTALL_PACKAGES) build package
	@$(BUILD) all
	@test/scripts/package deb

dist:
	@test/scripts/package dist

# These two are defined in test/unit/unit.mk, which knows nothing of packages.
ifneq ($(filter unit-test bench-codecs,$(MAKECMDGOALS)),)
.PHONY: core-packages
$(UNIT_CORE_OBJECTS) $(UNIT_TEST_OBJECTS) $(UNIT_BENCH_OBJECTS): | core-packages
core-packages:
	@$(INSTALL_PACKAGES) build test bench
endif
