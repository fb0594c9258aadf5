PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
FOLDERS := detection distortion viz pipeline
# The benchmarks share the tests' simulated scenes.
MEASURE := PYTHONPATH=tests $(BIN)/python

.PHONY: setup demo test lint bench accuracy rigs diagnosis paper

setup: $(VENV)/installed

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable ".[test]"
# Without the system's libGL, as in slim containers, only OpenCV's headless build imports.
	$(BIN)/python -c "import cv2" 2>/dev/null || { \
		$(BIN)/python -m pip uninstall --quiet --yes opencv-python opencv-python-headless && \
		$(BIN)/python -m pip install --quiet opencv-python-headless; }
	touch $@

demo: setup
	$(BIN)/lenswright calibrate images --square 25mm -o out

test: setup
	$(BIN)/python -m pytest --quiet --numprocesses auto --maxprocesses 4 --dist loadfile

lint: setup
	$(BIN)/python -m pip install --quiet ruff mypy types-PyYAML
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
# mypy cannot follow the folders' mapping into one namespace, so it reads them through links.
	rm -rf build/typed && mkdir -p build/typed/lenswright
	for file in api/*.py; do ln -s ../../../$$file build/typed/lenswright/; done
	for folder in $(FOLDERS); do ln -s ../../../$$folder build/typed/lenswright/; done
	MYPYPATH=build/typed $(BIN)/mypy -p lenswright

bench: setup
# An installed package has its bytecode, even where Python is told to write none.
	$(BIN)/python -m compileall -q api $(FOLDERS)
	$(MEASURE) benchmarks/speed.py

accuracy: setup
	$(MEASURE) benchmarks/accuracy.py
	$(MEASURE) benchmarks/extrapolation.py
	$(MEASURE) benchmarks/finding.py
	$(MEASURE) benchmarks/video_offsets.py
	$(MEASURE) benchmarks/guidance.py

rigs: setup
	$(MEASURE) benchmarks/rigs.py

diagnosis: setup
	$(MEASURE) benchmarks/diagnosis.py

paper: setup
	$(MEASURE) benchmarks/paper.py
