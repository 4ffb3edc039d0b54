"""What a warning calls a group."""

from sessions.english import quoted
from sessions.schema.tables import Design, Session


def group_names(design: Design) -> list[str]:
    """Such as `group oral`, or `group 2` for want of a name."""
    return [f"group {group.name or number}" for number, group in enumerate(design.groups, 1)]


def counted_group_names(session: Session, design: Design) -> list[str]:
    """The design's own, and then those of the experiments already run."""
    done = [other for other in session.designs if other.done and other is not design]
    earlier = [f"{name} of {quoted(other.name)}" for other in done for name in group_names(other)]
    return [*group_names(design), *earlier]
