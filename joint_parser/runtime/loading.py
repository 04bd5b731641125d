"""Making a saved model ready to run."""

from joint_parser.errors import JointParserError
from joint_parser.model.inputs import Featuriser
from joint_parser.model.saved import SavedModel
from joint_parser.runtime.analyser import Analyser


def load_analyser(model: SavedModel, device: str | None, threads: int | None) -> Analyser:
    if threads is not None and threads < 1:
        raise JointParserError(f"the number of threads must be 1 or more, not {threads}")
    featuriser = Featuriser(model.tokenizer(), model.config.encoder.framing, model.vocabulary.edits)

    import torch

    from joint_parser.model.loading import load_network
    from joint_parser.runtime.torch_backend import TorchBackend, choose_device

    if threads is not None:
        torch.set_num_threads(threads)
    chosen, network = choose_device(device), load_network(model)
    weights = network.weights(trained=False)
    backend = TorchBackend(network.to(chosen), featuriser)
    return Analyser(model.config, model.vocabulary, weights, featuriser, backend)
