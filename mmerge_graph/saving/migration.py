"""Files of earlier formats, brought up to today's.

Formats 2 and 4 only added fields, and a missing one means what the format before meant.
"""

from mmerge_graph.saving.fields import Data


def migrated(data: Data, version: int) -> Data:
    """The same content in format 4. What is damaged is left for the reader to name."""
    if version == 2:
        graphs = data.get("graphs")
        for counts in [data, data.get("result"), *(graphs if isinstance(graphs, list) else [])]:
            if isinstance(counts, dict) and isinstance(edges := counts.get("edges"), list):
                # Format 2 marked re-estimated counts only by writing each with a decimal point.
                counts["fractional"] = all(
                    isinstance(edge, list) and list(map(type, edge[2:])) == [float]
                    for edge in edges
                )
    return data
