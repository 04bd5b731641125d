"""The whole network: an encoder, pooling by word, and the heads."""

import torch
from torch import Tensor, nn
from torch.nn import functional
from transformers import PreTrainedModel

from joint_parser.arrays import Array
from joint_parser.model.config import ModelConfig, Vocabulary
from joint_parser.model.features.subwords import SUBWORD_SHAPES, Inputs
from joint_parser.model.nn.adapters import choose_trainable
from joint_parser.model.nn.heads import Decoder, WordLayer, WordVectors
from joint_parser.model.shapes import SHAPE_SCALE
from joint_parser.transitions import SYSTEMS

_SUBWORDS_AT_ONCE = 4096  # bounds the memory that the windows of a very long sentence take


class Network(nn.Module):
    def __init__(
        self,
        encoder: PreTrainedModel,
        config: ModelConfig,
        vocabulary: Vocabulary,
        dropout: float = 0.0,
    ) -> None:
        super().__init__()
        choose_trainable(encoder, config.pretrained.lora_rank)
        self.encoder = encoder
        # Added to the subword embeddings, so that every layer sees case and where words begin.
        size = encoder.get_input_embeddings().state_dict()["weight"].shape[1]
        self.subword_shapes = nn.Parameter(torch.zeros(SUBWORD_SHAPES, size))
        self.words = WordLayer(encoder.config.hidden_size, config.sizes, vocabulary, dropout)
        self.decoder = Decoder(config.sizes, vocabulary, len(SYSTEMS[config.system].moves), dropout)

    def tensor(self, array: Array) -> Tensor:
        """CUDA has copied the array aside when this returns. MPS would read it later, if let."""
        device = self.subword_shapes.device
        return torch.from_numpy(array).to(device, non_blocking=device.type == "cuda")

    def encode(self, subwords: Tensor, subword_shapes: Tensor, attended: Tensor) -> Tensor:
        """[windows, width] to [windows, width, hidden]."""
        embedded = self.encoder.get_input_embeddings()(subwords)
        embedded = embedded + SHAPE_SCALE * functional.embedding(
            subword_shapes, self.subword_shapes
        )
        hidden: Tensor = self.encoder(inputs_embeds=embedded, attention_mask=attended.long())[0]
        return hidden

    def forward(self, inputs: Inputs) -> WordVectors:
        subwords, subword_shapes, attended, positions, counts, shapes, suffixes, languages = map(
            self.tensor, inputs
        )
        rows = max(1, _SUBWORDS_AT_ONCE // subwords.shape[1])
        parts = zip(
            *(torch.split(part, rows) for part in (subwords, subword_shapes, attended)), strict=True
        )
        hidden = torch.cat([self.encode(*part) for part in parts]).flatten(0, 1)
        pooled = functional.embedding_bag(positions, hidden, counts.cumsum(0) - counts, mode="mean")
        vectors: WordVectors = self.words(pooled, shapes, suffixes, languages)
        return vectors

    def weights(self, trained: bool) -> dict[str, Array]:
        """The weights that training changes, or all the others."""
        changing = {name for name, parameter in self.named_parameters() if parameter.requires_grad}
        return {
            name: tensor.detach().float().cpu().numpy()
            for name, tensor in self.state_dict().items()
            if (name in changing) == trained
        }

    def assign(self, weights: dict[str, Array]) -> None:
        """Load every weight. One that is missing, unknown or misshapen is an error."""
        self.load_state_dict({name: torch.from_numpy(array) for name, array in weights.items()})
