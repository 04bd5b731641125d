"""The ONNX Runtime back end: building int8 graphs, caching and running them."""
