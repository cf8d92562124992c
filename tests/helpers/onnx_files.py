"""Small ONNX models for tests."""

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper


def save_onnx(name, weights, bias, last=None, batch="batch", **saving):
    """One linear layer, then perhaps one more operator."""
    nodes = [helper.make_node("Gemm", ["seen", "weights", "bias"], ["scores" if last else "out"])]
    kind, settings = (
        (TensorProto.INT64, {"axis": 1}) if last == "ArgMax" else (TensorProto.FLOAT, {})
    )
    nodes += [helper.make_node(last, ["scores"], ["out"], **settings)] if last else []
    constants = {"weights": weights, "bias": bias}
    graph = helper.make_graph(
        nodes,
        "policy",
        [helper.make_tensor_value_info("seen", TensorProto.FLOAT, [batch, len(weights)])],
        [helper.make_tensor_value_info("out", kind, [batch, "outputs"])],
        [numpy_helper.from_array(np.float32(value), key) for key, value in constants.items()],
    )
    onnx.save(
        helper.make_model(graph, opset_imports=[helper.make_opsetid("", 17)], ir_version=8),
        name,
        **saving,
    )
