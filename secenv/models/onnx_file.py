"""ONNX files."""

import importlib.util
import json
import os
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from secenv._support.checks import import_extra
from secenv.envs.observation import Observer
from secenv.errors import InputError, SecenvWarning
from secenv.models.options import (
    MaxRank,
    ObservationKind,
    OutputKind,
    chances_from,
    load_normaliser,
    shape_misfit,
    warn_if_cut_finer,
)
from secenv.models.tabulate import model_table
from secenv.policies import Table
from secenv.problem import Problem

_TYPES = {"float": np.float32, "double": np.float64, "float16": np.float16}


def load_onnx(
    path: Path,
    problem: Problem,
    skip: bool | None = None,
    observation: ObservationKind | None = None,
    max_rank: MaxRank | None = None,
    output: OutputKind = "probability",
    stochastic: bool = False,
    vecnormalize: Path | None = None,
) -> Table:
    """An ONNX model from a batch of observations to, in its first output, chances of hiring.

    With `output = "scores"` it gives logits or Q-values for (pass, hire): the larger is taken,
    or with `stochastic` their softmax.
    """
    session = _open_session(path)
    recorded = json.loads(session.get_modelmeta().custom_metadata_map.get("secenv_options", "{}"))
    observer = Observer(
        problem,
        observation or recorded.get("observation", "features"),
        max_rank or recorded.get("max_rank"),
    )
    taken, given = tuple(session.get_inputs()[0].shape[1:]), observer.space.shape or ()
    if len(taken) != 1 or (isinstance(taken[0], int) and taken != given):
        raise shape_misfit(taken, given, confirmed=False)
    warn_if_cut_finer(problem, observer, path.name)
    normalise = np.asarray if vecnormalize is None else load_normaliser(vecnormalize)

    def predict(batch: np.ndarray) -> np.ndarray:
        return chances_from(_run(session, normalise(batch)), output, stochastic, path.name)

    table = model_table(predict, problem, observer, recorded.get("skip") if skip is None else skip)
    if stochastic and output == "probability" and np.isin(table.probabilities, (0, 1)).all():
        warnings.warn(
            f"{path.name} gives only 0 and 1, so stochastic changes nothing; "
            "if those are actions, export its probabilities or its scores",
            SecenvWarning,
            stacklevel=1,
        )
    return table


def external_data_files(path: Path) -> set[Path]:
    """The files in which a model keeps its weights, such as the .onnx.data that torch writes."""
    if not importlib.util.find_spec("onnx"):
        return _files_named_in(path)
    import onnx
    from google.protobuf.message import DecodeError

    try:
        model = onnx.load_model_from_string(path.read_bytes())
    except DecodeError:  # opening it says what is wrong
        return set()
    return {file for name in _locations(model) if os.path.isfile(file := path.parent / name)}


def _locations(message: Any) -> Iterator[str]:
    """Of every tensor in a part of a model. Graphs, nodes and functions may all hold some."""
    if message.DESCRIPTOR.name == "TensorProto":
        yield from (entry.value for entry in message.external_data if entry.key == "location")
        return
    for field, value in message.ListFields():
        if field.message_type:
            for part in [value] if hasattr(value, "ListFields") else value:
                yield from _locations(part)


def _files_named_in(path: Path) -> set[Path]:
    """For those who have onnxruntime alone: the files beside a model that it gives as locations."""
    content = path.read_bytes()
    names = {file: os.fsencode(file.name) for file in path.parent.iterdir() if file.is_file()}
    return {
        file
        for file, name in names.items()
        if b"location\x12%c%b" % (len(name) % 256, name) in content
    }


def _open_session(path: Path) -> Any:
    onnxruntime = import_extra("onnxruntime", "onnx")
    settings = onnxruntime.SessionOptions()
    settings.intra_op_num_threads = 1  # so that figures do not depend on the number of cores
    try:
        session = onnxruntime.InferenceSession(str(path), settings, ["CPUExecutionProvider"])
    except Exception as error:
        raise InputError(f"{path.name} is not a whole ONNX model: {error}") from None
    if len(session.get_inputs()) != 1:
        raise InputError(f"{path.name} must have one input, a batch of observations")
    return session


def _run(session: Any, batch: np.ndarray) -> np.ndarray:
    """The first output. Exporters fix the batch size unless told otherwise, so it may be padded."""
    (port,) = session.get_inputs()
    element = port.type.removeprefix("tensor(").removesuffix(")")
    size = port.shape[0] if isinstance(port.shape[0], int) else len(batch)
    outputs = []
    for start in range(0, len(batch), size):
        padded = np.resize(batch[start : start + size], (size, batch.shape[1]))
        feed = {port.name: padded.astype(_TYPES.get(element, element))}
        outputs.append(np.atleast_1d(session.run(None, feed)[0]))
    return np.concatenate(outputs)[: len(batch)]
