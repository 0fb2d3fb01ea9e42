# Every target sets up what it needs, in .venv. It takes Python 3.11 or later.
PYTHON ?= python3
VENV := .venv
BIN := $(abspath $(VENV))/bin
STUBS := protos

.PHONY: demo install test test-slow test-deploy test-docs docs record lint stubs check-stubs check-wheel check-floors bench constraints clean

demo: install ## Size the example island
	@mkdir -p build/demo
	@cd build/demo && rm -f island.toml && "$(BIN)/gridfront" example island >/dev/null
	"$(BIN)/gridfront" run build/demo/island.toml --out build/demo/island-result

install: $(VENV)/.has-gridfront

test: $(VENV)/.has-test $(VENV)/pandapower/.done
	"$(BIN)/pytest" --numprocesses 2 --dist loadfile -m "not slow" $(ARGS)

test-slow: $(VENV)/.has-test $(VENV)/pandapower/.done
	"$(BIN)/pytest" --numprocesses 2 --dist loadfile -m slow $(ARGS)

test-deploy: $(VENV)/.has-test ## It needs Node.js and openssl
	npm install --prefix examples/node --no-package-lock --no-audit --no-fund --silent
	"$(BIN)/pytest" tests/deploy/test_*.py $(ARGS)

test-docs: $(VENV)/.has-test
	"$(BIN)/pytest" --numprocesses 2 tests/docs/test_*.py $(ARGS)

docs: install ## After a change to a model's keys
	"$(BIN)/python" docs/keys.py

record: $(VENV)/.has-test ## After an addition to the public surface
	"$(BIN)/python" -m tests.release.surface

lint: $(VENV)/.has-lint
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/python" .ci/check_encodings.py
	"$(BIN)/mypy"
	"$(BIN)/lint-imports"

stubs: $(VENV)/.has-lint ## After a change to a .proto file
	"$(BIN)/python" -m grpc_tools.protoc -Iprotos --python_out=$(STUBS) --pyi_out=$(STUBS) \
		--grpc_python_out=$(STUBS) protos/gridfront/v1/*.proto

check-stubs:
	rm -rf build/stubs && mkdir -p build/stubs
	$(MAKE) stubs STUBS=build/stubs
	diff -r -x '*.proto' -x __init__.py -x __pycache__ build/stubs/gridfront/v1 protos/gridfront/v1

check-wheel: $(VENV)/.has-lint
	PYTHON="$(BIN)/python" bash .ci/check-wheel

check-floors: ## The lowest versions of the dependencies; ARGS=tests runs the tests on them
	PYTHON="$(PYTHON)" bash .ci/check-floors $(ARGS)

bench: $(VENV)/.has-test ## One benchmark: make bench ARGS=sizing
	"$(BIN)/python" -m benchmarks $(ARGS)

constraints: ## Pin the newest versions of all dependencies
	rm -rf build/pins && $(PYTHON) -m venv build/pins
	build/pins/bin/pip install --quiet '.[test,lint]'
	build/pins/bin/pip list --format freeze --exclude gridfront --exclude pip \
		--exclude setuptools >constraints.txt

clean:
	rm -rf $(VENV) build dist

$(VENV)/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"gridfront needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV) || { rm -rf $(VENV); exit 1; }

# pandapower needs pandas 2, so it gets a folder of its own, which its tests put first on the path.
$(VENV)/pandapower/.done: $(VENV)/pyvenv.cfg constraints-pandapower.txt
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check --no-deps --upgrade \
		--target $(@D) --requirement constraints-pandapower.txt
	@touch $@

$(VENV)/.has-%: $(VENV)/pyvenv.cfg pyproject.toml constraints.txt
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check --constraint constraints.txt \
		--editable '.$(if $(filter gridfront,$*),,[$*])'
	@touch $@
