import json
from pathlib import Path
from typing import Literal

import numpy as np

import secenv
from secenv.loading.models.options import MaxRank, env_options, misfit, table

_TYPES = {"float": np.float32, "double": np.float64, "float16": np.float16}


def onnx_model(
    path: Path,
    problem: secenv.Problem,
    skip: bool | None = None,
    observation: Literal["features", "indices"] | None = None,
    max_rank: MaxRank | None = None,
    output: Literal["probability", "scores"] = "probability",
    stochastic: bool = False,
) -> secenv.Table:
    """An ONNX model from a batch of observations to, in its first output, chances of hiring.

    With `output = "scores"` it gives logits or Q-values for (pass, hire): the larger is taken,
    or with `stochastic` their softmax.
    """
    try:
        import onnxruntime
    except ModuleNotFoundError:
        hint = 'in your clone of secenv, run: pip install ".[onnx]"'
        raise secenv.InputError(f"onnxruntime is not installed; {hint}") from None

    settings = onnxruntime.SessionOptions()
    settings.intra_op_num_threads = 1  # so that figures do not depend on the number of cores
    try:
        session = onnxruntime.InferenceSession(str(path), settings, ["CPUExecutionProvider"])
    except Exception as error:
        raise secenv.InputError(f"{path.name} is not a whole ONNX model: {error}") from None
    if len(session.get_inputs()) != 1:
        raise secenv.InputError(f"{path.name} must have one input, a batch of observations")
    (port,) = session.get_inputs()
    recorded = json.loads(session.get_modelmeta().custom_metadata_map.get("secenv_options", "{}"))
    options = env_options(recorded, skip=skip, observation=observation, max_rank=max_rank)
    kind = options.get("observation", "features")
    wanted = secenv.Observer(problem, kind, options.get("max_rank")).space.shape or ()
    shape = tuple(port.shape[1:])
    if len(shape) != 1 or (isinstance(shape[0], int) and shape != wanted):
        raise misfit(shape, wanted, features=True)
    element = port.type.removeprefix("tensor(").removesuffix(")")
    fixed = port.shape[0] if isinstance(port.shape[0], int) else None

    def run(batch: np.ndarray) -> np.ndarray:
        padded = np.resize(batch, (fixed or len(batch), batch.shape[1]))
        feed = {port.name: padded.astype(_TYPES.get(element, element))}
        return np.atleast_1d(session.run(None, feed)[0])[: len(batch)]

    def predict(batch: np.ndarray) -> np.ndarray:
        step = fixed or len(batch)  # exporters fix the batch size unless told otherwise
        result = np.concatenate([run(batch[k : k + step]) for k in range(0, len(batch), step)])
        if output == "probability":
            if result.dtype.kind == "f" and not ((result >= 0) & (result <= 1)).all():
                hint = 'for logits or Q-values, set output = "scores"'
                raise secenv.InputError(f"{path.name} gives numbers outside 0 to 1; {hint}")
            return result
        if result.shape[1:] != (2,) or np.isnan(result).any():
            raise secenv.InputError(f"{path.name} must give two scores a row, for pass and hire")
        lead = result[:, 1].astype(np.float64) - result[:, 0]
        return (1 + np.tanh(lead / 2)) / 2 if stochastic else lead > 0

    return table(predict, problem, options)
