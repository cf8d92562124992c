"""The files in which an ONNX model keeps its weights."""

import sys
from pathlib import Path

import numpy as np
import onnx
from onnx_files import save_onnx

import secenv
from secenv.models.onnx_file import external_data_files


def save_with_weights_in(location):
    external = {"save_as_external_data": True, "location": location, "size_threshold": 0}
    save_onnx("m.onnx", np.zeros((5, 1)), [0], "Sigmoid", **external)


def test_text_that_looks_like_a_location_is_not_one():
    Path("data").mkdir()
    Path("notes.txt").write_text("mine")
    save_with_weights_in("data/weights")
    model = onnx.load("m.onnx", load_external_data=False)
    model.metadata_props.add(key="location", value="notes.txt")
    onnx.save(model, "m.onnx")
    assert external_data_files(Path("m.onnx")) == {Path("data/weights")}


def test_onnxruntime_alone_scores_a_model_and_finds_its_weights(monkeypatch):
    save_with_weights_in("weights.bin")
    Path("weights").write_text("mine")
    problem = secenv.Problem(5)
    ratio = secenv.evaluate(problem, "m.onnx", skip=True).ratio
    monkeypatch.setitem(sys.modules, "onnx", None)
    assert external_data_files(Path("m.onnx")) == {Path("weights.bin")}
    assert secenv.evaluate(problem, "m.onnx", skip=True).ratio == ratio
