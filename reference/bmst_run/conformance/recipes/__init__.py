"""Drawn streams: short random frames, each described by a recipe of independent settings."""
