"""Building the torch network of a saved model."""

from joint_parser.model.io import saved
from joint_parser.model.io.saved import SavedModel
from joint_parser.model.io.weights import all_weights, fitting
from joint_parser.model.nn.adapters import merge_adapters
from joint_parser.model.nn.encoder import empty_encoder
from joint_parser.model.nn.network import Network


def load_network(model: SavedModel) -> Network:
    """The network, ready to parse. No weight is left as it was initialised."""
    with fitting(model):
        weights = all_weights(model)
        network = Network(empty_encoder(model.json(saved.ENCODER)), model.config, model.vocabulary)
        # A base encoder may have a pooler, or more layers than the model kept.
        network.assign({name: weights[name] for name in network.state_dict()})
    merge_adapters(network.encoder)
    return network.eval().requires_grad_(False)
