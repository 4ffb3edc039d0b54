"""What to say first when the experiments that are done reach a target by themselves."""

from sessions.english import listing, quoted
from sessions.schema.tables import Session


def already_reached(session: Session, target: str, figure: str, higher_aim: str) -> str:
    done = listing(quoted(design.name) for design in session.designs if design.done)
    return (
        f"What is done ({done}) already reaches {target}: {figure}. That needs no further study; "
        f"to size one, ask for {higher_aim}. Below is only the least that a study can be."
    )
