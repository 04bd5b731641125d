"""Building the torch network of a saved model."""

from safetensors import SafetensorError
from safetensors.torch import load_file

from joint_parser.model import saved
from joint_parser.model.encoder import empty_encoder, merge_adapters
from joint_parser.model.network import Network
from joint_parser.model.saved import SavedModel
from joint_parser.model.tensors import damaged


def load_network(model: SavedModel) -> Network:
    """The network, ready to parse. No weight is left as it was initialised."""
    base = model.base_folder
    weights = model.tensors(saved.WEIGHTS)[0]
    try:
        network = Network(empty_encoder(model.json(saved.ENCODER)), model.config, model.vocabulary)
        if base is None:
            weights |= model.tensors(saved.FROZEN)[0]
        else:
            pretrained = load_file(base / "model.safetensors")
            for name in network.weights(trained=False):
                own = name.removeprefix("encoder.").replace(".base_layer", "")
                prefixed = f"{network.encoder.base_model_prefix}.{own}"
                weights[name] = pretrained[own if own in pretrained else prefixed].float().numpy()
        network.assign(weights)
    except (RuntimeError, ValueError, TypeError, KeyError, SafetensorError) as error:
        cause = " ".join(str(error).split())[:200]
        raise damaged(model.folder, f"its settings and weights do not fit: {cause}") from error
    merge_adapters(network.encoder)
    return network.eval().requires_grad_(False)
