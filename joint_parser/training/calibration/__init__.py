"""What is fitted once the weights are final: int8 scales and confidence."""
