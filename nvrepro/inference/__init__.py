"""Samplers and fits that turn a likelihood into estimates with error bars."""
