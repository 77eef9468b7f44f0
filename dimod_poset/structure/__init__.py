"""What a model's biases reveal: its order and its inequalities."""
