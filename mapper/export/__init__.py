"""Exporters. Each reads a Result and computes nothing."""
