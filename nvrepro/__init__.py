"""Photon counts of nitrogen-vacancy centres, turned into estimates with error bars."""
