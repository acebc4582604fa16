"""The paper's mathematics: barriers, switching, the QP's rows and Theorem 1."""
