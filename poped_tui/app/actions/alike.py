"""One key gives all groups the doses or the times of the group that has the cursor."""

from poped_tui.app.actions.action import Action, until_valid, where
from poped_tui.app.forms.alike import TIMES, Difference, differences
from poped_tui.app.forms.study import GROUPS
from poped_tui.app.services.store import Store
from poped_tui.app.state.steps import Step
from poped_tui.app.state.study import Study
from sessions.schema.tables import GroupAt


def is_in_a_groups_row(study: Study) -> bool:
    return study.step is Step.STUDY and study.is_in_form and study.form.row.table == GROUPS


def _offer(study: Study) -> tuple[Difference, int] | None:
    """With its group. Where both differ, it is the times only with the cursor on them."""
    if not is_in_a_groups_row(study):
        return None
    places = [field.place for field in study.form.row.fields if field.place]
    place = study.form.field.place
    offers = []
    for difference in differences(study.session, study.design_index):
        for group in difference.ways:
            key = GroupAt(study.design_index, group).key
            if difference.subject == TIMES and place and place.is_within(key / TIMES):
                return difference, group
            if any(own.is_within(key) for own in places):
                offers.append((difference, group))
    return next(iter(offers), None)


def _give_all(store: Store) -> None:
    offer = _offer(store.study)
    assert offer is not None
    difference, group = offer
    description = f"giving all groups the same {difference.subject}"
    store.study = store.study.edited(difference.ways[group].to_all, description)
    store.say(f"All groups now have this one's {difference.subject}. ^z takes that back.")


ACTIONS = [
    Action(
        "give-all",
        "Same for all",
        _give_all,
        keys="equals_sign",
        help="Give all groups this one's doses or times",
        applies=where(_offer),
        blocked=until_valid,
        shown_keys="=",
    )
]
