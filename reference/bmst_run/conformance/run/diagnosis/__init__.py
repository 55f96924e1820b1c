"""Explaining a failure, by running the implementation again. `explainer.py` leads the others."""
