"""T.1.1's built-in tests: parts of `nav` against references that share no code with them."""

from campaigns.built_in import conditioning, jacobians, references
from campaigns.judging.assessment import Findings
from campaigns.judging.tally import Figure


def findings() -> Findings:
    """R2.8's figures, one for each comparison."""
    mishandled = [name for name, handled in conditioning.trials().items() if not handled]
    groups = {
        "time_scale_error": ("s", references.time_scale_errors()),
        "frame_error": ("m", references.frame_errors()),
        "unit_error": ("", references.constant_errors()),
        "jacobian_error": ("", jacobians.transition_errors() | jacobians.range_partial_errors()),
        "link_budget_error": ("", references.link_budget_errors()),
        "ill_conditioned_failures": ("", {"; ".join(mishandled): float(len(mishandled))}),
    }
    figures = {
        name: tuple(Figure(value, unit, note) for note, value in errors.items())
        for name, (unit, errors) in groups.items()
    }
    return Findings(figures, {})
