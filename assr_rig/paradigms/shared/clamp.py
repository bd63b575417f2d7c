"""What the operator is asked before a control with the tubes clamped."""

from assr_rig.results.question import Question

CLAMP = Question("clamp", "Clamp the tube of each earphone, and leave everything else in place.", number=1, open=True)
CLAMP_SKIPPED = "The run with the tubes clamped was skipped, so artefact is not ruled out."
