"""The solvers of the paper's QP: an exact one for small groups of agents, and OSQP."""
