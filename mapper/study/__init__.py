"""The dish study: scenario and layers, then margins, counts and cost."""
