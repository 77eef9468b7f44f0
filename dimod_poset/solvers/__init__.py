"""Outside solvers. They propose, and the kernel checks."""
