# The targets that set themselves up. Each installs missing packages first, and builds in a new
# make, because this one may have started before PGXS was there.

.PHONY: test lint psql demo

export PG_CONFIG
INSTALL_PACKAGES = test/scripts/install-packages
BUILD = $(MAKE) --silent --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,--jobs=$$(nproc))

test:
	@$(INSTALL_PACKAGES) build server test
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
