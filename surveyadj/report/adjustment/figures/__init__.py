"""The plan, the line and the residual charts."""
