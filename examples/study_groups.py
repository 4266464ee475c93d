"""Find where history matters, and where two groups differ
=======================================================

A synthetic log of 300 sittings with a tutoring program. Half of the pupils were prompted to ask for
hints. docs/comparing.md goes through the answers.
"""

from pathlib import Path

import mmerge_graph as mm

log = mm.read_corpus(Path(__file__).parent / "data" / "tutoring.csv", group_column="Group")
for finding in mm.contexts(log):
    print(finding)

groups = mm.contrast(log)
print(groups)
mm.draw(groups, "study_groups.svg")
mm.draw(mm.with_intervals(groups.model, log), "study_intervals.svg")
