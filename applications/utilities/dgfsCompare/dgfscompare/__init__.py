"""Compares results of dgfsFoam with reference answers."""
