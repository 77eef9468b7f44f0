"""Between dimod's models and the arrays that the kernel takes."""
