"""Pictures of graphs: pruning, placing, routing, shapes and rendering."""
