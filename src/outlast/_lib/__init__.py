"""Helpers that know nothing of reliability: argument checks, errors, threads and files."""
