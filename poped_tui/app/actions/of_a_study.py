"""The actions that need an open study."""

from dataclasses import replace

from poped_tui.app.actions import (
    alike,
    analytes,
    designs,
    fields,
    files,
    groups,
    pilot,
    plots,
    results,
    samples,
    searching,
    steps,
    summary_numbers,
)

_BY_TOPIC = {
    "Forms": fields.ACTIONS,
    "Results": results.ACTIONS,
    "Searching": [*searching.ACTIONS, *pilot.ACTIONS, *summary_numbers.ACTIONS],
    "Designs": [
        *designs.ACTIONS,
        *groups.ACTIONS,
        *alike.ACTIONS,
        *samples.ACTIONS,
        *analytes.ACTIONS,
    ],
    "Plot": plots.ACTIONS,
    "Steps": [*steps.ACTIONS, *steps.JUMPS],
    "Files": files.ACTIONS,
}
ACTIONS = [replace(own, topic=topic) for topic, actions in _BY_TOPIC.items() for own in actions]
