# Each target makes the environment that it needs under $(WORK). Those that run mpdit install it as a user
# gets it: from a wheel that is built from the source distribution, again whenever a source has changed.
# Libraries are installed at the tested versions, which constraints.txt lists.
# With -j, libraries are installed and the source is linted while the kernels compile.

PYTHON ?= python3
WORK ?= build/make
SET ?= netlib
TESTS ?= tests
WORKERS ?= auto
CONSTRAINTS ?= constraints.txt

ENV := $(WORK)/environment
BIN := $(abspath $(ENV))/bin
TOOLS := $(wildcard generator solver reporter)
# Folders count too, since that is where a removed file shows.
SOURCES := pyproject.toml setup.py MANIFEST.in \
	$(shell find mpdit $(TOOLS) -name __pycache__ -prune -o ! -name '*.so' -print)
REQUIREMENTS := pyproject.toml $(CONSTRAINTS)
export PIP_DISABLE_PIP_VERSION_CHECK = 1
# Python compiles the few modules that it uses, once; pip would compile all.
INSTALL := pip install --quiet --no-compile
PINNED := --constraint $(CONSTRAINTS)
# Turns requirements into exact versions. The header is left out, since it would name local paths and hosts.
RESOLVE := $(WORK)/resolver/bin/uv pip compile - --quiet --no-header --no-annotate
unexport PYTHONDONTWRITEBYTECODE

.PHONY: help demo test test-newest test-oldest lint sanitize problems benchmark wheel constraints clean

help:
	@echo 'make demo         generate, solve and report a land-use model'
	@echo 'make test         run the tests; TESTS=tests/cli picks some, WORKERS=0 keeps them in one process'
	@echo 'make test-newest  build and test with the newest version of every library'
	@echo 'make test-oldest  build and test with the lower bounds in pyproject.toml (needs Python 3.11)'
	@echo 'make lint         check style and types'
	@echo 'make sanitize     run the tests under the address and undefined-behaviour sanitizers (GCC on Linux)'
	@echo 'make problems     download the public problems into problems/; ARGS=netlib picks a set'
	@echo 'make benchmark    time the solver beside HiGHS; SET="netlib large" picks problems, ARGS takes flags'
	@echo 'make benchmark-NAME'
	@echo '                  run benchmarks/NAME.py with ARGS: accuracy, batch, convert, generate, papers, parametric,'
	@echo '                  plugins, report, report_scaling, startup, storage, sweeps or verdicts'
	@echo 'make wheel        build a manylinux wheel in dist/, and try it without a compiler (Linux)'
	@echo 'make constraints  add new requirements to constraints.txt; ARGS=--upgrade also renews the others'
	@echo 'make clean        remove the environments and all that was built'

demo: $(ENV)/mpdit
	$(BIN)/mpdit generate aez -o $(WORK)/aez.lp.parquet
	$(BIN)/mpdit solve $(WORK)/aez.lp.parquet
	$(BIN)/mpdit verify $(WORK)/aez.lp.parquet $(WORK)/aez.sol.parquet
	$(BIN)/mpdit report $(WORK)/aez.sol.parquet
	$(BIN)/mpdit report $(WORK)/aez.sol.parquet -o $(WORK)/aez.html

test: $(ENV)/mpdit $(ENV)/tools
	$(BIN)/pytest --numprocesses $(WORKERS) --dist worksteal $(TESTS)

# Each has its own environments and its own wheel, so the build's requirements are tested too. The versions
# are resolved on every run, but the file is replaced, and the environments renewed, only if they changed.
test-newest test-oldest: test-%: $(WORK)/resolver/installed
	@mkdir -p $(WORK)/$*
	$(PYTHON) .ci/requirements.py $(if $(filter oldest,$*),--oldest) build mpdit all test lint \
		| $(RESOLVE) --python $(<D)/bin/python --refresh > $(WORK)/$*/resolved.txt
	cd $(WORK)/$* && { cmp -s resolved.txt constraints.txt || cp resolved.txt constraints.txt; }
	$(MAKE) test WORK=$(WORK)/$* CONSTRAINTS=$(WORK)/$*/constraints.txt

# cython-lint looks for pycodestyle on the PATH. mypy needs the installed layout, with the tools inside the
# package, so it is given one made of links.
lint: $(ENV)/tools
	$(BIN)/ruff check --extend-exclude build
	$(BIN)/ruff format --check --exclude build
	PATH="$(BIN):$$PATH" cython-lint $(filter %.pyx %.pxd %.pxi,$(SOURCES))
	rm -rf $(WORK)/layout/mpdit && mkdir -p $(WORK)/layout/mpdit
	ln -s "$(CURDIR)"/mpdit/* $(TOOLS:%="$(CURDIR)"/%) $(WORK)/layout/mpdit
	cd $(WORK)/layout && $(BIN)/mypy --config-file "$(CURDIR)/pyproject.toml" -p mpdit

# The sanitizer can follow Arrow's C++ exceptions only if the C++ library is loaded from the start.
sanitize: $(WORK)/sanitize/installed
	LD_PRELOAD="$$(gcc -print-file-name=libasan.so) $$(gcc -print-file-name=libstdc++.so)" \
	ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 UBSAN_OPTIONS=print_stacktrace=1 \
	PYTHONMALLOC=malloc $(<D)/bin/pytest --capture=sys $(TESTS)

problems:
	$(PYTHON) benchmarks/problems/download.py $(ARGS)

benchmark: $(WORK)/benchmark/installed
	$(<D)/bin/python benchmarks/run.py $(SET) $(ARGS)

benchmark-%: $(WORK)/benchmark/installed benchmarks/%.py
	$(<D)/bin/python benchmarks/$*.py $(ARGS)

# auditwheel gives the wheel the oldest manylinux tag that its symbols allow, and looks for patchelf on the
# PATH. The trial has nothing on its PATH but a new environment, and pip may not compile anything for it.
wheel: $(WORK)/release/built $(WORK)/repair/installed
	rm -rf $(WORK)/trial && $(PYTHON) -m venv $(WORK)/trial
	PATH="$(abspath $(WORK))/repair/bin:$$PATH" auditwheel repair --strip --wheel-dir $(WORK)/trial $(<D)/*.whl
	export PATH="$(abspath $(WORK))/trial/bin" && $(INSTALL) $(PINNED) --only-binary :all: $(WORK)/trial/*.whl \
		&& cd $(WORK)/trial && "$(CURDIR)/.ci/try-wheel"
	mkdir -p dist && cp $(WORK)/trial/*.whl $(<D)/*.tar.gz dist

# One file serves every platform and version of Python, with as few different versions as possible.
constraints: $(WORK)/resolver/installed
	$(PYTHON) .ci/requirements.py build mpdit all test lint repair resolver \
		| $(RESOLVE) --universal --python-version 3.11 --fork-strategy fewest --output-file constraints.txt $(ARGS)

clean:
	rm -rf build dist mpdit.egg-info

# The demo, the tests and the linters share one environment, and each adds only what it needs.
$(ENV)/libraries: $(REQUIREMENTS)
	$(call environment,mpdit all,$(PINNED))

$(ENV)/tools: $(ENV)/libraries
	$(PYTHON) .ci/requirements.py mpdit all test lint > $@.txt
	$(BIN)/$(INSTALL) $(PINNED) --requirement $@.txt
	@touch $@

$(ENV)/mpdit: $(WORK)/release/built $(ENV)/libraries
	$(BIN)/$(INSTALL) --no-deps --force-reinstall $(<D)/*.whl
	@touch $@

# Not pinned: the peers are measured at their newest, and Pyoframe needs an older Polars than the tests use.
$(WORK)/benchmark/installed: $(WORK)/release/built
	$(call environment,all benchmark,$(<D)/*.whl)

$(WORK)/sanitize/installed: $(WORK)/sanitized/built $(REQUIREMENTS)
	$(call environment,all test,$(PINNED) $(<D)/*.whl)

$(WORK)/builder/installed: $(REQUIREMENTS)
	$(call environment,build,$(PINNED))

$(WORK)/repair/installed: $(REQUIREMENTS)
	$(call environment,repair,$(PINNED))

$(WORK)/resolver/installed: pyproject.toml
	$(call environment,resolver,$(PINNED))

# The builder holds only what the build declares, so it stands in for the two environments that isolation
# would make. The wheel is compiled in a scratch folder. An old egg-info would add to the archive's file list.
$(WORK)/release/built $(WORK)/sanitized/built: $(WORK)/%/built: $(SOURCES) | $(WORK)/builder/installed
	@echo 'Compiling the kernels, which takes a few minutes; the log is $(@D)/log.'
	@rm -rf $(@D) mpdit.egg-info && mkdir -p $(@D)
	MPDIT_SANITIZE=$(if $(filter sanitized,$*),1,0) $(WORK)/builder/bin/pyproject-build --no-isolation \
		--outdir $(@D) > $(@D)/log 2>&1 || { tail -n 60 $(@D)/log; exit 1; }
	@touch $@

# $(call environment,GROUPS,MORE) makes the target's folder a new environment, and installs the requirements
# of the GROUPS, which .ci/requirements.py explains. MORE holds further arguments for pip.
define environment
	$(PYTHON) -m venv --clear $(@D)
	$(PYTHON) .ci/requirements.py $(1) > $(@D)/requirements.txt
	$(@D)/bin/$(INSTALL) --requirement $(@D)/requirements.txt $(2)
	@touch $@
endef

.DELETE_ON_ERROR:
