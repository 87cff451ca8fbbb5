"""From notebooks to documents: running them, exporting them, and keeping the results safe."""
