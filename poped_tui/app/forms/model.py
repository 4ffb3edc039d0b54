"""Step 1: the PK and PD models, and the units."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from engine.models.library.pd import EFFECT_COMPARTMENT, PD_MODELS
from engine.models.library.pk import (
    ABSORPTION,
    ABSORPTION_KINDS,
    ABSORPTION_TIME,
    CENTRAL,
    ELIMINATIONS,
    FIRST_ORDER,
    INTRAVENOUS,
    LINEAR,
    ORAL,
    PK_MODELS,
    TRANSIT,
    ZERO_ORDER,
)
from engine.models.parameters import ModelParameter
from poped_tui.app.forms import fields
from poped_tui.app.forms.equations import LANGUAGE, equation_rows
from poped_tui.app.forms.fields import NONE, Field, FormOptions, Row, Section, prose, row
from poped_tui.app.forms.help import Help
from poped_tui.app.forms.units import units_section
from sessions.checks.likely_mistakes import model_notices
from sessions.edits import about, equations, model, typical
from sessions.edits.edit import Edit
from sessions.edits.rivals import remove_rival
from sessions.edits.routes import Given, absorbed_route, give, how_given
from sessions.english import listing
from sessions.faults import Key
from sessions.schema.tables import CUSTOM, Pd, Session
from sessions.translate.model import is_absorbed, pd_of

_TYPED = "opens the model as equations for you to edit"
_GIVEN = {
    Given.BY_VEIN: "into the blood",
    Given.ABSORBED: "or another absorbed route",
    Given.BOTH_WAYS: f"two arms, which gives {ABSORPTION.fraction.name}",
}
_WAYS_IN = {
    FIRST_ORDER: f"→ {{site}} ─{ABSORPTION.rate.name}→",
    ZERO_ORDER: f"─over {ABSORPTION_TIME.name}→",
    TRANSIT: f"→ {{site}} → transit ─{ABSORPTION.rate.name}→",
}


def model_form(session: Session, options: FormOptions) -> list[Section]:
    sections = [
        Section("pk", "Concentration", list(_pk_rows(session, options.more))),
        Section("pd", "Effect", list(_pd_rows(session))),
    ]
    if _has_typed_parts(session):
        sections.append(Section("equations", "Equations", list(_typed_rows(session, options.more))))
    if session.rivals:
        sections.append(Section("rivals", "Rival models", list(_rival_rows(session))))
    about_study = Section("about", "About the study", list(_about_rows(session, options.more)))
    return [*sections, units_section(session, options), about_study]


def _choose_model(part: model.Part, name: str) -> Edit:
    return model.choose_model(part, None if name == NONE else name)


def _option_toggles(session: Session, parameters: Iterable[ModelParameter]) -> list[Field]:
    return [
        fields.toggle(
            Key("parameters", own.name),
            own.option.label,
            own.name in session.parameters,
            partial(model.use_optional_parameter, own.name),
            Help(f"Whether the model has the {own.meaning}, {own.name}.", more=own.option.help),
        )
        for own in parameters
        if own.option
    ]


def _pk_rows(session: Session, more: bool) -> Iterator[Row]:
    pk = session.pk
    models = {name: entry.description for name, entry in PK_MODELS.items()} | {CUSTOM: _TYPED}
    help = Help(
        "How the body handles the compound.",
        more="Choose by the phases of a log plot: two give 2-compartment.",
    )
    choose = partial(_choose_model, "pk")
    choice = fields.choice(Key("pk", "model"), "PK model", pk.model, models, choose, help)
    yield row("PK model", choice)
    if pk.model != CUSTOM:
        yield from _library_pk_rows(session, more)
        return
    help = Help(
        "The concentration, as dose over volume.", more=f"{LANGUAGE}", example=f"{CENTRAL}/V1"
    )
    key = Key("pk", "concentration")
    set_formula = equations.set_concentration
    formula = fields.formula(key, "Concentration", pk.concentration, set_formula, help, width=0)
    yield row("C =", formula)


def _library_pk_rows(session: Session, more: bool) -> Iterator[Row]:
    help = Help(
        "How the compound is given, in all planned designs.",
        more="Study sets it dose by dose.",
        example=f"{Given.BOTH_WAYS} gives {ABSORPTION.fraction.name}.",
    )
    route = absorbed_route(session)
    names = {
        Given.BY_VEIN: INTRAVENOUS,
        Given.ABSORBED: route,
        Given.BOTH_WAYS: f"{INTRAVENOUS} + {route}",
    }
    ways = {name: way for way, name in names.items()}
    given = fields.choice(
        Key("route"),
        "Given",
        names[how_given(session)],
        {name: _GIVEN[way] for name, way in ways.items()},
        lambda name: give(ways[name], route),
        help,
    )
    remark = "This sets the route in every planned design; check their doses in Study."
    yield row("Given", replace(given, remark=remark))

    if more or session.pk.elimination != LINEAR:
        elimination = fields.choice(
            Key("pk", "elimination"),
            "Elimination",
            session.pk.elimination,
            {name: entry.description for name, entry in ELIMINATIONS.items()},
            model.set_elimination,
            Help(
                "How the compound is removed.",
                example="michaelis-menten, if exposure grows faster than the dose.",
            ),
        )
        yield row("Elimination", elimination)

    # The fraction comes with the choice of two arms, so it alone does not unfold the row.
    unusual = [own for own in ABSORPTION.parameters if own.option and own != ABSORPTION.fraction]
    is_unusual = any(own.name in session.parameters for own in unusual)
    if is_absorbed(session) and (more or is_unusual or session.pk.absorption != FIRST_ORDER):
        kind = fields.choice(
            Key("pk", "absorption"),
            "Absorption",
            session.pk.absorption,
            ABSORPTION_KINDS,
            model.set_absorption,
            Help("How an absorbed dose enters.", example=f"{TRANSIT}, if C rises in an S."),
        )
        yield row("Absorption", kind, *_option_toggles(session, ABSORPTION.parameters))
    yield row("", diagram(session))


def diagram(session: Session) -> str:
    """Of a library PK model, in one line."""
    disposition = PK_MODELS[session.pk.model]
    central = disposition.central_volume.name
    way_in = "→"
    if is_absorbed(session):
        site = "gut" if absorbed_route(session) == ORAL else f"{absorbed_route(session)} site"
        way_in = _WAYS_IN[session.pk.absorption].format(site=site)
    way_out = ",".join(own.name for own in ELIMINATIONS[session.pk.elimination].parameters)
    exchanges = [
        f"{central} ←{tissue.flow.name}→ {tissue.volume.name}" for tissue in disposition.tissues
    ]
    return "; ".join([f"dose {way_in} plasma {central} ─{way_out}→ out", *exchanges])


def _pd_rows(session: Session) -> Iterator[Row]:
    models = {
        NONE: "concentrations only",
        **{name: entry.description for name, entry in PD_MODELS.items()},
        CUSTOM: f"type your own equation; {_TYPED}",
    }
    help = Help(
        "What the compound does, if you measure it.",
        more="Choose custom to type an equation.",
        example="emax.",
    )
    chosen = session.pd.model if session.pd else NONE
    choose = partial(_choose_model, "pd")
    yield row(
        "PD model", fields.choice(Key("pd", "model"), "PD model", chosen, models, choose, help)
    )
    if session.pd:
        yield _effect_row(session, session.pd)
        yield _pd_options_row(session, session.pd)


def _effect_row(session: Session, pd: Pd) -> Row:
    if pd.model == CUSTOM:
        help = Help(
            "The effect, from C or from a state below.",
            more=f"{LANGUAGE}",
            example=f"{typical.EFFECT}",
        )
        key = Key("pd", "effect")
        formula = fields.formula(key, "Effect", pd.effect, equations.set_effect, help, width=0)
        return row("E =", formula)
    submodel = pd_of(session)
    assert submodel is not None
    if submodel.states:
        return row("", f"dE/dt = {submodel.states[0].rate}")
    return row("", f"E = {submodel.output}")


def _pd_options_row(session: Session, pd: Pd) -> Row:
    (rate,) = EFFECT_COMPARTMENT.declared
    help = Help(
        f"The effect follows {EFFECT_COMPARTMENT.output}, which lags behind C at the "
        f"rate {rate.name}.",
        example="on, if the effect peaks after C.",
    )
    label = "delayed (effect compartment)"
    link = fields.toggle(Key("pd", "link"), label, pd.link, model.set_link, help)
    declared = () if pd.model == CUSTOM else PD_MODELS[pd.model].parameters
    return row("", link, *_option_toggles(session, declared))


def _has_typed_parts(session: Session) -> bool:
    is_custom = any(part.model == CUSTOM for part in (session.pk, session.pd) if part)
    return is_custom or bool(session.states or session.definitions)


def _typed_rows(session: Session, more: bool) -> Iterator[Row]:
    yield from equation_rows(session, more)
    yield row("Parameters", ", ".join(session.parameters))
    if targets := dict.fromkeys(dose.into for dose in session.every_dose if dose.into):
        yield row("Doses go into", f"{listing(targets)} (set in Study)")
    for notice in model_notices(session):
        yield prose(notice, "caution")


def _rival_rows(session: Session) -> Iterator[Row]:
    help = Help("A design must serve this model too, until it is removed.")
    for index, rival in enumerate(session.rivals):
        label = f"Remove {rival.name}"
        button = fields.button(f"remove rival {index}", label, help, remove_rival(index))
        yield row("", replace(button, caption="Remove"), rival.name)


def _about_rows(session: Session, more: bool) -> Iterator[Row]:
    free_text = partial(fields.text_field, width=0, any_text=True)
    help = Help("A name for the study.", example="AZ-123 rat PK")
    yield row("Title", free_text(Key("title"), "Title", session.title, about.set_title, help))
    if more:
        help = Help(
            "Anything that a reader of the report should know.",
            example="guesses from the mouse study.",
        )
        yield row("Notes", free_text(Key("notes"), "Notes", session.notes, about.set_notes, help))
    elif session.notes:
        yield row("Notes", session.notes)
