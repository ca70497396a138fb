"""Errors, files, words, settings and fingerprints: what every other package may use."""
